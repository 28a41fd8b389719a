# Runs code in a new R, under a shell's limits, and gives its value. It sees the test helpers.
in_child <- function(code, data = list(), limits = "-v 2000000", seconds = 60) {
  skip_on_cran()
  skip_if_not(Sys.info()[["sysname"]] == "Linux", "the shell's limits are Linux's")
  job <- scratch("job.rds")
  saveRDS(list(code = substitute(code), data = data), job)
  helpers <- normalizePath(list.files(test_path(), "^helper-", full.names = TRUE))
  script <- scratch("child.R")
  writeLines(deparse(bquote({
    .libPaths(.(.libPaths()))
    suppressMessages(library(planimeter))
    options(planimeter.threads = 2)
    for (helper in .(helpers)) source(helper)
    job <- readRDS(.(job))
    saveRDS(list(value = eval(job$code, job$data)), .(job))
  })), script)
  command <- paste(
    "ulimit", limits, "; OPENBLAS_NUM_THREADS=1 R_TESTS= exec",
    shQuote(file.path(R.home("bin"), "Rscript")), "--vanilla", shQuote(script)
  )
  log <- suppressWarnings(
    system2("sh", c("-c", shQuote(command)), stdout = TRUE, stderr = TRUE, timeout = seconds)
  )
  if (!is.null(attr(log, "status"))) {
    stop("the child R ended with status ", attr(log, "status"), ":\n", paste(log, collapse = "\n"))
  }
  readRDS(job)$value
}
