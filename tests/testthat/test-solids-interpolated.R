# Rings with the true circles' areas, on the multiples of `step`.
ball_rings <- function(radius, step, centre = c(0, 0, 0)) {
  z <- Filter(function(z) abs(z - centre[3]) < radius - 1e-9, -50:50 * step)
  widen <- sqrt(2 * pi / 90 / sin(2 * pi / 90))
  lapply(z, function(z) circle(widen * sqrt(radius^2 - (z - centre[3])^2), z, centre))
}

smooth_volume <- function(rings, ...) {
  unname(structureVolume(from_rings(rings), "interpolated", ...))
}

test_that("each lesion is interpolated as if it were alone", {
  withr::local_seed(4)
  tag <- dose_of(function(x, y, z) 20 * (x > 40), seq(-30, 90, by = 2))
  for (turn in 1:3) {
    lesions <- list(
      ball_rings(15, 2), ball_rings(runif(1, 2.5, 5), 2, c(60, 0, runif(1, -16, 16))),
      ball_rings(4, 2, c(0, 22, runif(1, -5, 5)))
    )
    for (caps in c("half", "none")) {
      alone <- vapply(lesions, smooth_volume, 0, caps = caps)
      together <- from_rings(do.call(c, lesions))
      all <- calculate.DVH(together, tag, model = "interpolated", caps = caps)
      expect_near(metric(all, "Volume[cc]"), sum(alone), relative = 1e-9)
      expect_near(metric(all, "V10Gy[cc]"), alone[2], relative = 1e-6)
    }
  }
})

test_that("a thin organ that runs obliquely stays one lesion", {
  nerve <- lapply(0:5, function(k) circle(1, 2 * k, c(3 * k, 0)))
  area <- 45 * sin(2 * pi / 90)
  expect_near(smooth_volume(nerve, caps = "none"), 10 * area / 1000, relative = 1e-3)
})

test_that("a cap tapers where the areas head for zero, and only there", {
  for (offset in c(0.1, 0.5, 0.9)) {
    expect_near(smooth_volume(ball_rings(4, 2, c(0, 0, offset))), 0.256 * pi / 3, relative = 0.02)
  }
  expect_near(smooth_volume(box_rings()), 1, relative = 1e-3)
})

test_that("the area at a tip follows its power of the distance", {
  # A cylinder on its side, whose first and last planes just graze it.
  half_width <- function(z) sqrt(10.0001^2 - z^2)
  rings <- lapply(seq(-10, 10, by = 2.5), function(z) {
    rectangle(c(0, 20), c(-1, 1) * half_width(z), z)
  })
  expect_near(smooth_volume(rings), 2 * pi, relative = 0.003)
})
