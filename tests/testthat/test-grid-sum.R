nodes_of <- function(grid) expand.grid(grid_coordinates(grid))

first <- as.rtgrid(dose_of(linear, x = 0:10 * 4, y = 0:8 * 3 - 50, z = c(0, 2, 4, 8, 12, 14)))
second <- as.rtgrid(dose_of(peaked, x = 0:9 * 2.5 + 21, y = 0:5 * 5 - 61, z = 0:6 * 3 - 5))

test_that("resampling and summing give each dose's own value at every node, on random grids", {
  withr::local_seed(4)
  random_grid <- function() {
    random_axis <- function(count) stats::runif(1, -2, 0) + cumsum(stats::runif(count, 1, 3))
    axes <- lapply(sample(2:9, 3), random_axis)
    values <- array(stats::runif(prod(lengths(axes))), lengths(axes), axes)
    if (stats::runif(1) < 0.4) values[sample(length(values), 4)] <- NA
    as.rtgrid(values, "Gy")
  }
  for (turn in 1:25) {
    a <- random_grid()
    b <- random_grid()
    moved <- resampleGrid(a, 0.7)
    expect_equal(c(moved), approx3D(a, nodes_of(moved)), tolerance = 1e-7)
    total <- suppressWarnings(sumDoses(list(a, b), c(2, 0.5)), "planimeter_warning_geometry")
    values <- cbind(2 * approx3D(a, nodes_of(total)), 0.5 * approx3D(b, nodes_of(total)))
    expect_near(total, rowSums(values, na.rm = TRUE), 1e-7)
    expect_identical(is.na(c(resampleGrid(a, total))), is.na(values[, 1]))
  }
})

test_that("a sum covers all the grids at their finest spacing, or lies on `onto`", {
  axes <- grid_coordinates(sumDoses(list(first, second)))
  expect_equal(axes, list(x = -9:9 * 2.5 + 21, y = -4:8 * 3 - 50, z = -3:7 * 2))
  expect_identical(c(sumDoses(list(first, first))), 2 * c(first))
  expect_identical(dimnames(sumDoses(list(first, second), onto = second)), dimnames(second))
  flipped <- new("labelmap",
    size = c(3, 4, 2), origin = c(20, -40, 3), spacing = c(1, 2, 3),
    direction = cbind(c(0, -1, 0), c(-1, 0, 0), c(0, 0, 1))
  )
  moved <- resampleGrid(first, flipped)
  expect_equal(grid_coordinates(moved), list(x = c(14, 16, 18, 20), y = -42:-40, z = c(3, 6)))
  expect_equal(c(moved), do.call(linear, nodes_of(moved)))
})

test_that("units and prescriptions add up", {
  primary <- new("RTdata", dose = first, plan = list(prescription = 50, fractions = 25))
  boost <- as.rtgrid(first * 20, "cGy", prescription = 10)
  total <- sumDoses(list(primary, boost))
  expect_equal(c(total), 1.2 * c(first))
  expect_identical(attr(total, "dose.units"), "Gy")
  expect_identical(planned(total), list(prescription = 60, fractions = NA_real_))
  expect_identical(attr(sumDoses(list(primary, boost), c(0.5, 2)), "prescription"), 45)

  target <- box(x = c(10, 20), y = c(-45, -35))
  primary$structures <- c(target)
  primary$dose <- total
  expect_equal(metric(calculate.DVH(primary), "Mean[%]"), 100 * 1.2 * linear(15, -40, 5) / 60)
  primary$dose <- sumDoses(list(first, boost))
  expect_error(metric(calculate.DVH(primary), "Mean[%]"), "no prescription")

  beam <- structure(as.rtgrid(first, prescription = 50, fractions = 25), part.of = "1.5")
  expect_identical(planned(sumDoses(list(beam, beam))), list(prescription = 50, fractions = 25))
  expect_identical(attr(sumDoses(list(beam, boost, beam)), "prescription"), 60)

  relative <- as.rtgrid(first, "%")
  expect_error(sumDoses(list(first, relative)), "relative dose", class = "planimeter_error_dose")
  expect_equal(c(sumDoses(list(first, as.rtgrid(relative, prescription = 20)))), 1.2 * c(first))
})

test_that("a structure that reaches outside one of the doses gives a warning", {
  total <- sumDoses(list(first, second), onto = first)
  expect_no_warning(calculate.DVH(box(x = c(24, 34), y = c(-48, -38)), total))
  # The second dose starts at x = 19.75.
  across <- box(x = c(14.75, 24.75), y = c(-48, -38))
  for (grid in list(total, total * 2, EQD2(total, 3, 5), sumDoses(list(total, first)))) {
    expect_warning(dvh <- calculate.DVH(across, grid), "50.00%", class = "planimeter_warning")
    expect_equal(dvh$covered, 0.5)
  }
  holed <- resampleGrid(second, first)
  expect_warning(calculate.DVH(across, sumDoses(list(first, holed))), "summed doses")
})

test_that("doses that do not belong together are not added in silence", {
  far <- first
  dimnames(far)[[3]] <- grid_coordinates(first)$z + 100
  expect_warning(sumDoses(list(first, far)), "not overlap", class = "planimeter_warning_geometry")
  expect_warning(sumDoses(list(far), onto = first), "adds nothing")
  expect_error(resampleGrid(far, first), class = "planimeter_error_geometry")
  expect_warning(sumDoses(list(first, as.rtgrid(first, quantity = "effective"))), "quantities")
  expect_error(sumDoses(list(first, EQD2(first, 3, 5))), "EQD2", class = "planimeter_error_dose")
  expect_warning(sumDoses(list(EQD2(first, 3, 5), EQD2(first, 10, 5))), "alpha/beta")
  expect_error(sumDoses(list(first, doseGradient(first))), "Gy/mm", class = "planimeter_error_dose")
  expect_error(sumDoses(list(first), onto = 1e-4), class = "planimeter_error_limit")
})

test_that("an infinite dose in a sum is refused, and a single NA counts as 0 with a warning", {
  flat <- as.rtgrid(dose_of(function(x, y, z) 10 + 0 * x), dose.units = "Gy")
  spoilt <- function(value) {
    flat[11, 13, 12] <- value
    flat
  }
  expect_error(sumDoses(list(flat, spoilt(Inf))), "infinite", class = "planimeter_error_dose")
  total <- sumDoses(list(flat, spoilt(NA)))
  expect_identical(sort(unique(c(unclass(total)))), c(10, 20))
  expect_identical(sum(unclass(total) == 10), 1L)
  around <- box(c(-20, 20), c(-20, 20), c(-20, 20))
  expect_warning(calculate.DVH(around, total), "summed", class = "planimeter_warning_coverage")
})
