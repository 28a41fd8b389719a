# Run by dev/test: the R tests, against the installed package. An argument filters them by name.

filter <- commandArgs(TRUE)
tests <- testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter, package = "planimeter", load_package = "installed",
  reporter = "summary", stop_on_failure = FALSE
)
results <- as.data.frame(tests)
failed <- results$failed > 0 | results$error | results$warning > 0
skipped <- results$skipped & !failed

seconds <- utils::head(sort(tapply(results$real, results$file, sum), decreasing = TRUE), 5)
cat("Slowest: ", toString(sprintf("%s %.0f s", names(seconds), seconds)), "\n", sep = "")
passed <- !failed & !skipped
cat(sprintf("%d passed, %d failed, %d skipped\n", sum(passed), sum(failed), sum(skipped)))

# With the reference data at hand, the one reason to skip is a package that this R cannot have.
unavailable <- scan(text = Sys.getenv("PLANIMETER_UNAVAILABLE"), what = "", quiet = TRUE)
is_excused <- function(test) {
  skip <- Find(function(result) inherits(result, "expectation_skip"), test$results)
  conditionMessage(skip) %in% sprintf("Reason: {%s} is not installed", unavailable)
}
unexcused <- Filter(Negate(is_excused), unclass(tests)[skipped])
if (!nzchar(Sys.getenv("PLANIMETER_REFERENCE_DATA"))) unexcused <- list()
for (test in unexcused) cat("This test must not be skipped:", test$test, "\n")
if (any(failed) || length(unexcused) > 0) quit(status = 1)
