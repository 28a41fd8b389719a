by_linear_programme <- function(x, y, wx, wy) {
  cost <- as.matrix(stats::dist(rbind(x, y)))[seq_len(nrow(x)), nrow(x) + seq_len(nrow(y))]
  sense <- function(own, other) rep(if (sum(own) > sum(other) + 1e-9) "<=" else "=", length(own))
  solved <- lpSolve::lp.transport(
    cost, "min", sense(wx, wy), wx, sense(wy, wx), wy, integers = NULL
  )
  solved$objval / min(sum(wx), sum(wy))
}

test_that("it equals a linear programme's optimum, with a feasible flow", {
  skip_if_not_installed("lpSolve")
  withr::local_seed(1)
  layouts <- list(
    random = function(n) matrix(stats::rnorm(3 * n), n),
    gridded = function(n) matrix(sample(0:4, 3 * n, TRUE), n),
    duplicated = function(n) matrix(stats::rnorm(6), 3)[sample(3, n, TRUE), ],
    collinear = function(n) outer(stats::runif(n), c(1, -2, 3))
  )
  for (layout in layouts) {
    for (normalize in c(TRUE, FALSE)) {
      x <- layout(45)
      y <- layout(37)
      wx <- sample(0:5, 45, TRUE)
      wy <- stats::runif(37, 0, sample(c(2, 12), 1))
      found <- earthMover(x, y, wx, wy, normalize)
      if (normalize) {
        wx <- wx / sum(wx)
        wy <- wy / sum(wy)
      }
      expect_near(found$distance, by_linear_programme(x, y, wx, wy), relative = 1e-9)
      flow <- found$flow
      expect_near(sum(flow$mass), min(sum(wx), sum(wy)), relative = 1e-12)
      expect_true(all(rowsum(flow$mass, flow$from) <= wx[sort(unique(flow$from))] + 1e-12))
      expect_true(all(rowsum(flow$mass, flow$to) <= wy[sort(unique(flow$to))] + 1e-12))
      work <- sum(flow$mass * sqrt(rowSums((x[flow$from, ] - y[flow$to, ])^2)))
      expect_near(work / sum(flow$mass), found$distance, relative = 1e-12)
    }
  }
})

test_that("it takes vectors and data frames, and lists no flow that is only rounding", {
  expect_equal(earthMover(c(0, 1, 2), c(2.5, 0.5, 1.5)), list(
    distance = 0.5, flow = data.frame(from = 1:3, to = c(2L, 3L, 1L), mass = 1 / 3)
  ))
  expect_identical(earthMover(data.frame(0, 0), data.frame(3L, 4L))$distance, 5)
})

test_that("bad points and masses are refused", {
  x <- diag(3)
  refused <- function(pattern, ...) {
    expect_error(earthMover(...), pattern, class = "planimeter_error")
  }
  refused("`y` has an NA or infinite coordinate in row 2", x, rbind(1:3, c(1, Inf, 2)))
  refused("`x` has an NA", x * NA, x)
  refused("at least one row", x[0, ], x)
  refused("3 columns", x, x[, 1:2])
  refused("`wx`", x, x, wx = c(1, -1, 1))
  refused("`wy`", x, x, wy = c(0, 0, 0))
  refused("`wy`", x, x, wy = 1)
})
