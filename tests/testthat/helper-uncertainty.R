# What dvhUncertainty() must agree with: its own scenarios, measured one by one.
# dev/bench uses it too.

scenarios_of <- function(result) attr(result, "analysis")$draws

# A matrix like `result[c("lower", "median", "upper")]`. `move` gives the structures of a scenario.
looped_intervals <- function(count, move, dose, metrics, level = 0.95, ...) {
  measure <- function(index) c(t(dvhMetrics(calculate.DVH(move(index), dose), metrics, ...)[-1]))
  values <- do.call(cbind, lapply(seq_len(count), measure))
  t(apply(values, 1, stats::quantile, 0.5 + c(-0.5, 0, 0.5) * level, type = 5, na.rm = TRUE))
}

intervals_of <- function(result) as.matrix(result[c("lower", "median", "upper")])

shifted_intervals <- function(result, structures, ...) {
  shifts <- scenarios_of(result)$shifts
  looped_intervals(nrow(shifts), function(index) shiftStructure(structures, shifts[index, ]), ...)
}
