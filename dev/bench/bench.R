# Run by dev/bench/run. Prints one row a job: our time, the peer's, their ratio, and both errors.

library(planimeter)
arguments <- commandArgs(TRUE)
folder <- arguments[1]
python <- arguments[2]
rt <- read.DICOM.RT(folder, DVH = FALSE, verbose = FALSE)
expected <- function(name) utils::read.csv(file.path(folder, paste0("expected-", name, ".csv")))

# The median time of several runs, and the value.
timed <- function(job, runs = 15, before = function() NULL) {
  seconds <- numeric(runs)
  for (run in seq_len(runs)) {
    before()
    start <- Sys.time()
    value <- suppressWarnings(job(), classes = "planimeter_warning_coverage")
    seconds[run] <- as.numeric(Sys.time() - start, units = "secs")
  }
  list(seconds = stats::median(seconds), value = value)
}

# Two jobs in turn, so that the machine's drift falls on both alike.
timed_in_turn <- function(first, second, runs = 21) {
  turns <- replicate(runs, list(timed(first, 1), timed(second, 1)))
  lapply(1:2, function(job) {
    list(
      seconds = stats::median(vapply(turns[job, ], `[[`, 0, "seconds")),
      value = turns[[job, 1]]$value
    )
  })
}

in_python <- function(...) {
  output <- system2(python, shQuote(c("dev/bench/peers.py", ...)), stdout = TRUE)
  numbers <- scan(text = output[length(output)], quiet = TRUE)
  list(seconds = numbers[1], value = numbers[-1])
}

as_file <- function(table) {
  file <- tempfile(fileext = ".csv")
  writeLines(apply(table, 1, function(row) paste(sprintf("%.17g", row), collapse = ",")), file)
  file
}

missed <- character()
report <- function(job, peer, ours, theirs, least, accuracy) {
  ratio <- theirs$seconds / ours$seconds
  if (ratio < least) missed <<- c(missed, job)
  cat(sprintf(
    "| %s | %.3g s | %s | %.3g s | %sx | %sx | %s |\n", job, ours$seconds, peer, theirs$seconds,
    format(signif(ratio, 3), big.mark = ",", scientific = FALSE), signif(least, 2), accuracy
  ))
}

worst_percent <- function(found, truth) sprintf("%.2g%%", 100 * max(abs(found / truth - 1)))

cat("| job | ours | peer | peer's | ratio | at least | accuracy |\n|---|---|---|---|---|---|---|\n")
topics <- if (length(arguments) > 2) arguments[-(1:2)] else c(
  "overlap", "dvh", "labelmaps", "transport", "radonc"
)
for (topic in topics) source(file.path("dev/bench", paste0(topic, ".R")))
if (length(missed) > 0) stop("too slow: ", toString(missed), call. = FALSE)
