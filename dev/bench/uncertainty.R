# Set-up scenarios against a plain loop of shiftStructure() and calculate.DVH().

source("tests/testthat/helper-uncertainty.R")
dose <- rt$dose
metrics <- c("Mean[Gy]", "D95%[Gy]", "D2%[Gy]", "Max[Gy]")
ours <- timed(dvhUncertainty(organs, dose, metrics, setup = 3, n = 1000), 3)

# Each turn of the loop costs the same, so a tenth of it is run.
tenth <- dvhUncertainty(organs, dose, metrics, setup = 3, n = 100)
shifts <- scenarios_of(tenth)$shifts
loop <- timed(
  looped_intervals(100, function(k) shiftStructure(organs, shifts[k, ]), dose, metrics), 1
)
loop$seconds <- 10 * loop$seconds
report(
  "1,000 set-up scenarios of 15 structures", "our own loop (100 turns, times 10)", ours, loop, 10,
  50, sprintf("%.2g Gy apart", max(abs(intervals_of(tenth) - loop$value)))
)

with_all_errors <- timed(dvhUncertainty(organs, dose, metrics, 3, 1, 2, 1.5, n = 1000), 1)
report_copies("1,000 set-up scenarios", ours, dose)
report_copies("1,000 scenarios of all four errors", with_all_errors, dose)
