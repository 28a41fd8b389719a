# cohortMetrics(): ten times the cases, and two workers against one.

cohort <- file.path(tempfile(), sprintf("case%03d", 1:200))
for (case in cohort) {
  dir.create(case, recursive = TRUE)
  file.symlink(list.files(folder, "dcm$", full.names = TRUE), case)
}

# Each case gets a shift and a dose of its own, so that no cached gradient serves two.
measure <- function(rt) {
  organs <- rt$structures[!names(rt$structures) %in% c("BODY", "BRAIN", "optBRAIN")]
  structureMetrics(
    organs, shiftStructure(organs, stats::runif(3, -3, 3)), rt$dose * stats::runif(1, 0.9, 1.1),
    c("dsc", "mdsc", "hd95", "msd", "surface.dsc")
  )
}

# The few are timed on both sides of the many, against the machine's drift.
few <- timed(cohortMetrics(cohort[1:20], measure, tempfile()), 1)
many <- timed(cohortMetrics(cohort, measure, tempfile()), 1)
later <- timed(cohortMetrics(cohort[1:20], measure, tempfile()), 1)
few$seconds <- mean(c(few$seconds, later$seconds))
stopifnot(nrow(many$value) == 200 * 13, all(is.na(many$value$error)))
report_growth("cohortMetrics() of 20 cases, with a cache", "cases", few, many)
add_row(
  "Memory of a cohort", many$megabytes <= 1.1 * few$megabytes + 32,
  Job = "cohortMetrics()", "Peak MB, 20 cases" = memory(few), "Peak MB, 200 cases" = memory(many)
)

# Starting the workers is not timed, and their memory is not counted.
single_threaded <- function(plan) {
  options(planimeter.threads = 1)
  if (plan != "sequential") future::plan(plan, workers = 2)
}
if (nzchar(system.file(package = "future"))) {
  plans <- c("multisession", "sequential", "multicore")
  # The machine drifts, so the one worker runs between the two pairs.
  runs <- lapply(stats::setNames(nm = plans), function(plan) {
    timed(cohortMetrics(cohort[1:100], measure), 1, single_threaded(plan))
  })
  one <- runs$sequential
  for (plan in plans[-2]) {
    two <- runs[[plan]]
    stopifnot(identical(two$value, one$value))
    report(
      paste("100 cases, 2", plan, "workers"), "1 worker", two, one, 1.7,
      errors = "identical", table = "Other jobs"
    )
  }
} else {
  message("future is not installed.")
}
