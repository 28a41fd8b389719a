# Each way of running a job gives its `seconds`, its `value`, and the `megabytes` that it added to
# its process at the peak.

# The jobs are quoted code, and take along the variables that they name.
in_worker <- function(jobs, runs, scope, before = NULL, setup = NULL, package = "planimeter",
                      rehearsed = FALSE) {
  used <- unique(unlist(lapply(c(jobs, before, setup), all.names)))
  given <- mget(intersect(used, c(ls(scope), ls(globalenv()))), scope, inherits = TRUE)
  files <- c(tempfile(), tempfile())
  on.exit(unlink(files))
  request <- list(
    jobs = jobs, runs = runs, before = before, setup = setup, package = package,
    rehearsed = rehearsed, given = serialize(given, NULL)
  )
  saveRDS(request, files[1], compress = FALSE)
  stopifnot(system2("Rscript", c("dev/bench/worker.R", files), stdout = FALSE) == 0)
  readRDS(files[2])
}

# The median of several runs, or of fewer slow ones. `before` precedes each, and is not timed.
timed <- function(code, runs = 15, before = NULL) {
  in_worker(list(substitute(code)), runs, parent.frame(), substitute(before))[[1]]
}

# If `rehearsed`, each timed call follows an untimed one of the same job.
timed_in_turn <- function(first, second, runs = 21, before = NULL, rehearsed = FALSE) {
  jobs <- list(substitute(first), substitute(second))
  scope <- parent.frame()
  before <- substitute(before)
  alone <- function(result, job) {
    replace(result, "megabytes", in_worker(list(job), 1, scope, before)[[1]]$megabytes)
  }
  Map(alone, in_worker(jobs, runs, scope, before, rehearsed = rehearsed), jobs)
}

in_python <- function(...) {
  output <- system2(python, shQuote(c("dev/bench/peers.py", ...)), stdout = TRUE)
  stopifnot(is.null(attr(output, "status")))
  numbers <- scan(text = output[length(output)], quiet = TRUE)
  list(seconds = numbers[1], megabytes = numbers[2], value = numbers[-(1:2)])
}

with_pydicom3 <- function(...) {
  withr::local_envvar(PYTHONPATH = file.path(dirname(dirname(python)), "pydicom3"))
  in_python(...)
}

# The best of three, or one run that takes seconds. Its memory is the whole program's, and its value
# what it printed.
in_shell <- function(...) {
  usage <- tempfile()
  arguments <- shQuote(c("-f", "%M", "-o", usage, ...))
  seconds <- Inf
  for (run in 1:3) {
    taken <- system.time(output <- system2("/usr/bin/time", arguments, TRUE, FALSE))
    stopifnot(is.null(attr(output, "status")))
    seconds <- min(seconds, taken[["elapsed"]])
    if (seconds > 2) break
  }
  list(seconds = seconds, megabytes = scan(usage, quiet = TRUE) / 1024, value = output)
}

# A table of numbers for the Python peers.
as_file <- function(table) {
  file <- tempfile(fileext = ".csv")
  utils::write.table(table, file, sep = ",", row.names = FALSE, col.names = FALSE)
  file
}
