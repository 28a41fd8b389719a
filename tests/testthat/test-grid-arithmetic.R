axis <- c(20, 30, 40)
dose <- as.rtgrid(dose_of(linear, x = axis, y = axis - 70, z = axis + 5), frame = "1.2")
in_cgy <- as.rtgrid(dose * 100, dose.units = "cGy")

test_that("Gy and cGy are converted to the left grid's units", {
  expect_equal(c(dose + in_cgy), 2 * c(dose))
  expect_equal(c(in_cgy + dose), 200 * c(dose))
  expect_equal(c(dose + unclass(in_cgy)), 2 * c(dose))
  expect_equal(c(unclass(in_cgy) - dose), numeric(27))
  expect_identical(attr(in_cgy + dose, "dose.units"), "cGy")
  expect_true(all(dose * 1.01 > in_cgy))
  expect_equal(c(dose / in_cgy), rep(1, 27))
  expect_null(attr(dose / in_cgy, "dose.units"))
  expect_equal(c(doseGradient(dose) - doseGradient(in_cgy)), numeric(27))
  expect_error(dose + as.rtgrid(dose, "%"), "cannot be combined", class = "planimeter_error_dose")
})

test_that("grids with other coordinates are refused", {
  moved <- dose
  dimnames(moved)[[2]] <- axis - 60
  expect_error(dose + moved, "along y.*sumDoses.*resampleGrid", class = "planimeter_error_geometry")
  expect_error(dose > unclass(moved), class = "planimeter_error_geometry")
  expect_error(dose - dose[-1, , ], "along x", class = "planimeter_error_geometry")
  expect_error(dose[moved > 0], class = "planimeter_error_geometry")
  expect_equal(c(dose + array(1, dim(dose))), c(dose) + 1)
})

test_that("subsets, masks and scaled grids keep what still applies", {
  full <- as.rtgrid(dose, quantity = "Effective", prescription = 60, fractions = 30)
  mask <- full > stats::median(full)
  for (same in list(full[-1, , ], full[, , 2, drop = FALSE], 2 * full, mask * full, full * mask)) {
    expect_s3_class(same, "rtgrid")
    expect_mapequal(grid_traits(same), grid_traits(full))
  }
  expect_identical(attr(full, "quantity"), "effective")
  expect_identical(full[, , 2], unclass(full)[, , 2])
  expect_identical(full[mask], c(full)[c(mask)])
  expect_identical(full[cbind(1, 2, 3)], unclass(full)[1, 2, 3])
  for (same in list(mask, !mask, mask & mask, 50 < full)) {
    expect_identical(grid_traits(same), list(frame = "1.2"))
  }
  expect_identical(attr(full - full, "quantity"), "difference")
  expect_identical(attr(full + full, "prescription"), 120)
  expect_identical(attr(full + full, "fractions"), NA_real_)
})

test_that("different quantities are not added in silence", {
  effective <- as.rtgrid(dose, quantity = "effective")
  expect_warning(total <- dose + effective, "effective", class = "planimeter_warning_dose")
  expect_identical(attr(total, "quantity"), "effective")
  expect_error(dose + as.rtgrid(dose, quantity = "EQD2"), class = "planimeter_error_dose")
  expect_warning(dose - as.rtgrid(dose, quantity = "BED"), class = "planimeter_warning_dose")
  expect_identical(attr((dose - dose) + effective, "quantity"), "effective")
})

test_that("pmax() and pmin() do not mix Gy and cGy", {
  flat <- dose * 0 + 75
  expect_equal(c(pmax(dose, flat)), pmax(c(dose), 75))
  flat <- as.rtgrid(flat * 100, dose.units = "cGy")
  expect_error(pmax(dose, flat), "cannot mix", class = "planimeter_error_dose")
  expect_error(pmin(flat, dose), "cannot mix", class = "planimeter_error_dose")
})
