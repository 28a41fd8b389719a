# Run by dev/test: the R tests, against the installed package. An argument filters them by name.

filter <- commandArgs(TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter, package = "planimeter", load_package = "installed",
  reporter = "summary", stop_on_failure = FALSE
))
failed <- sum(results$failed > 0 | results$error | results$warning > 0)
skipped <- sum(results$skipped)
cat(
  sprintf("%d passed, %d failed, %d skipped\n", nrow(results) - failed - skipped, failed, skipped)
)
# With the reference data at hand, nothing has a reason to skip.
if (failed > 0 || skipped > 0 && nzchar(Sys.getenv("PLANIMETER_REFERENCE_DATA"))) quit(status = 1)
