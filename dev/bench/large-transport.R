# earthMover() on 50,000 points a side, against POT's solver that needs no cost matrix.

set.seed(1)
x <- matrix(stats::rnorm(150000), 50000)
y <- matrix(stats::rnorm(150000), 50000) + rep(c(0.5, 0, 0), each = 50000)
ours <- timed(earthMover(x, y)$distance, 3)
# POT is stopped once it has taken a hundred times as long.
theirs <- in_python("lazy_transport", as_file(x), as_file(y), 100 * ours$seconds)
difference <- abs(ours$value / theirs$value - 1)
report(
  "earthMover(), 50,000 a side", "POT, lazy", ours, theirs, 50, 100,
  if (is.na(difference)) "POT was stopped" else sprintf("differ by %.1g", difference)
)
