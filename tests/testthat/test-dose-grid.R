test_that("dose is trilinear, held for half a voxel, and NA beyond", {
  product <- function(x, y, z) x * y * z + x
  dose <- dose_of(product, z = c(-30, -10, -7, 0, 20))
  expect_near(approx3D(dose, c(1.3, -29), c(2.2, 7), -8), product(c(1.3, -29), c(2.2, 7), -8), 1e-9)
  expect_near(approx3D(dose, rbind(c(31.5, 1, 1), c(1, 1, 29.9))), c(60, 21), 1e-9)
  expect_identical(approx3D(dose, c(31.6, NA, Inf), 0, 0), rep(NA_real_, 3))
  expect_identical(approx3D(dose, numeric(), 0, 0), numeric())
})

test_that("the gradient is the thesis's 14 vectors", {
  withr::local_seed(1)
  dose <- dose_of(function(x, y, z) stats::runif(length(x)))
  step <- c(3, 2.5, 4)
  signs <- rbind(diag(3), -diag(3), as.matrix(expand.grid(c(-1, 1), c(-1, 1), c(-1, 1))))
  by_definition <- function(node) {
    rise <- approx3D(dose, t(node + t(signs) * step / 2)) - approx3D(dose, node)
    sqrt(sum((colSums(signs * rise) / (5 * step))^2))
  }
  nodes <- rbind(c(0, 0, 2), c(-27, 27.5, 26), c(12, -5, -26))
  expect_near(approx3D(doseGradient(dose), nodes), apply(nodes, 1, by_definition), 1e-12)
})

test_that("the gradient is exact on a linear dose, to the border and on uneven spacing", {
  dose <- dose_of(linear, x = c(0, 1, 3, 7), y = c(-5, 0, 0.5), z = c(0, 5, 6, 10))
  gradient <- doseGradient(dose)
  expect_near(gradient, sqrt(0.25 + 0.09 + 0.04), 1e-12)
  expect_identical(dimnames(gradient), dimnames(dose))
  expect_identical(attr(gradient, "dose.units"), "Gy/mm")
})

test_that("a changed dose never gets the old gradient", {
  dose <- dose_of(peaked)
  first <- doseGradient(dose)
  dose[10, 12, 7] <- 0
  expect_gt(max(abs(doseGradient(dose) - first)), 1)
  dose <- dose_of(peaked)
  dimnames(dose) <- lapply(dimnames(dose), function(axis) 2 * as.numeric(axis))
  expect_near(doseGradient(dose), first / 2, 1e-12)
})

test_that("a border of NA acts just as cropping does", {
  padded <- dose_of(peaked)
  cropped <- structure(padded[1:13, 9:25, 1:10], dose.units = "Gy")
  padded[14:21, , ] <- padded[, 1:8, ] <- padded[, , 11:16] <- NA
  withr::local_seed(2)
  points <- matrix(stats::runif(3000, -15, 15), ncol = 3)
  expect_equal(approx3D(padded, points), approx3D(cropped, points))
  expect_equal(doseGradient(padded)[1:13, 9:25, 1:10], doseGradient(cropped)[, , ])
  expect_identical(is.na(doseGradient(padded)), is.na(padded))
  shapes <- list(blob(), blob(c(2, 1, 1)))
  quietly <- function(code) suppressWarnings(code, classes = "planimeter_warning_coverage")
  measures <- function(dose) {
    dvh <- quietly(calculate.DVH(shapes[[1]], dose))
    weighted <- quietly(between(shapes[[1]], shapes[[2]], "mDSC", dose = dose))
    c(dvh$covered, dvh$dose.mean, dvh$dose.max, weighted)
  }
  expect_near(measures(padded), measures(cropped), relative = 1e-9)
})

test_that("grids that cannot serve are refused", {
  dose <- dose_of(linear)
  expect_error(doseGradient(unname(dose)), "dimnames", class = "planimeter_error_dose")
  expect_error(doseGradient(dose[21:1, , ]), "along x", class = "planimeter_error_dose")
  expect_error(doseGradient(dose / 0), "infinite", class = "planimeter_error_dose")
  expect_error(doseGradient(dose[, , 1]), "array", class = "planimeter_error_argument")
  expect_error(approx3D(dose, 1:2, 1:3, 1), "`x`", class = "planimeter_error_argument")
})
