# earthMover() against POT.

set.seed(1)
cloud <- function(count, shift = 0) {
  matrix(stats::rnorm(3 * count), count) + rep(c(shift, 0, 0), each = count)
}

for (apart in c(0.5, 10)) {
  x <- cloud(5000)
  y <- cloud(5000, apart)
  ours <- timed(earthMover(x, y)$distance, 9)
  theirs <- in_python("transport", as_file(cbind(x, 1)), as_file(cbind(y, 1)))
  report(
    paste("earthMover(), 5,000 a side,", if (apart > 1) "far apart" else "overlapping"), "POT",
    ours, theirs, 50, 100, sprintf("differ by %.1g", abs(ours$value / theirs$value - 1))
  )
}
