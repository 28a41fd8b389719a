# earthMover() and the EMD of structures against POT.

set.seed(1)
cloud <- function(count, shift = 0) {
  matrix(stats::rnorm(3 * count), count) + rep(c(shift, 0, 0), each = count)
}

for (apart in c(0.5, 10)) {
  x <- cloud(5000)
  y <- cloud(5000, apart)
  ours <- timed(earthMover(x, y)$distance, 5)
  theirs <- in_python("transport", as_file(cbind(x, 1)), as_file(cbind(y, 1)))
  report(
    paste("earthMover(), 5,000 a side,", if (apart > 1) "far apart" else "overlapping"), "POT",
    ours, theirs, 20, 50, sprintf("differ by %.1g", abs(ours$value / theirs$value - 1))
  )
}

source("dev/bench/emd-cells.R")
cells <- difference_cells(density_difference(targets), 6000)
ours <- timed(compareStructures(targets, "EMD")[1, 2], 7)
theirs <- in_python("transport", as_file(cells$surplus), as_file(cells$deficit))
truth <- expected("pairs")$emd_mm[1]
report(
  "EMD of PTV1 and CTV to 1%", "POT, 6,000 cells a side", ours, theirs, 50, 200,
  c(worst_percent(ours$value, truth), worst_percent(theirs$value * cells$moved, truth))
)
