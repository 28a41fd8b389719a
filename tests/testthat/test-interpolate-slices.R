cone <- function() from_rings(Map(circle, seq(20, 2), 0:18))

test_that("a cone and a sphere are filled in from one slice in three", {
  expect_gte(refilled_dice(cone(), "linear"), 0.999)
  ball <- sphere(12.5, -12:12)
  expect_gte(refilled_dice(ball, "linear"), 0.97)
  expect_gt(refilled_dice(ball, "spline"), refilled_dice(ball, "linear"))
})

test_that("a ratio keeps the drawn planes, the extent and the gaps", {
  x <- from_rings(lapply(c(0, 3, 6, 20, 23, 40), circle, radius = 8))
  for (ratio in 2:5) {
    finer <- interpolateSlices(x, ratio)
    expect_true(all(x$closed.polys %in% finer$closed.polys))
    expect_length(Filter(function(z) z >= 0 && z <= 6, planes_of(finer)), 2 * ratio + 1)
    expect_gt(between(x, finer, "DSC"), 0.9995)
  }
  expect_near(planes_of(interpolateSlices(x, z = -5:50)), 0:40, 1e-12)
  expect_warning(x$thickness <- 1, "not on every slice")
  expect_near(interpolateSlices(x)$volume, 41 * pi * 0.064, relative = 2e-3)
})

test_that("a keyhole's channel leaves no slit", {
  ring <- function(z) rbind(circle(9, z)[c(90, 1:90), ], circle(4, z)[c(90:1, 90), ])
  expect_length(interpolateSlices(from_rings(lapply(c(0, 2), ring)), z = 1)$closed.polys, 4)
})

test_that("a labelmap's undrawn slices are filled, on pixels that are not square", {
  for (fractional in c(TRUE, FALSE)) {
    whole <- as.labelmap(cone(), c(0.5, 0.8, 1), fractional)
    shares <- as.array(whole)
    shares[, , !dimnames(shares)[[3]] %in% c(0, 2, 6, 9, 14, 18)] <- 0
    filled <- interpolateSlices(as.labelmap(shares))
    expect_gt(between(whole, filled, "DSC"), 0.99)
    expect_identical(as.array(filled)[, , "6"], shares[, , "6"])
    expect_identical(is_fractional(filled), fractional)
  }
})

test_that("an upsampled labelmap keeps its slices, extent and gaps", {
  x <- from_rings(lapply(c(0, 3, 6, 18, 21), circle, radius = 8))
  for (fractional in c(TRUE, FALSE)) {
    map <- as.labelmap(x, c(1, 1, 3), fractional)
    for (ratio in 2:3) {
      finer <- interpolateSlices(map, ratio, "spline")
      expect_equal(finer$spacing, c(1, 1, 3 / ratio))
      expect_identical(as.array(finer)[, , "3"], as.array(map)[, , "3"])
      expect_identical(sum(as.array(finer)[, , "12"]), 0)
      expect_near(structureVolume(finer), structureVolume(map), relative = 5e-3)
    }
  }
})

test_that("the interpolated model follows a sphere between its planes", {
  ball <- sphere(12, seq(-9, 9, by = 3))
  zone <- pi * (144 * 18 - 2 * 243) / 1000 * sin(pi / 45) / (pi / 45)
  expect_near(structureVolume(ball, "interpolated", "none"), zone, relative = 2e-4)
  expect_near(structureVolume(box(), "interpolated"), 1, 1e-4)
  truth <- sphere(12, seq(-8.95, 8.95, by = 0.1))
  expect_gt(
    between(as.labelmap(ball, 1, model = "interpolated", caps = "none"), truth, "DSC"), 0.999
  )
})

test_that("requests that cannot be met are refused", {
  refused <- function(pattern, ...) {
    expect_error(interpolateSlices(...), pattern, class = "planimeter_error")
  }
  refused("`z`, or a `ratio`", box())
  refused("0.05 mm", box(), 100)
  refused("`ratio`", box(), 1.5)
  refused("contours or a labelmap", as.mesh(box()), 2)
})
