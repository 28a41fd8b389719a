test_that("DVHs and cases are built as RadOnc's scripts build them", {
  dvh <- new("DVH", "Doe", 123456789012, "Cord", 40, "cum",
    doses = c(0, 10), volumes = c(40, 0), volume.type = "abs", dose.units = "Gy"
  )
  expect_identical(
    list(dvh$patient, dvh$ID, names(dvh), dvh$structure.volume, dvh$type, dvh$volume.type),
    list("Doe", "123456789012", "Cord", 40, "cumulative", "absolute")
  )
  expect_identical(new("DVH", ID = 1e5, type = "diff")$ID, "100000")
  expect_error(new("DVH", type = "both"), "`type`", class = "planimeter_error_argument")
  case <- new("RTdata", "Doe", dose_of(linear), dose_of(peaked), "cGy", c(box()))
  expect_identical(c(attr(case$dose, "dose.units"), names(case$structures)), c("cGy", "Box"))
})

test_that("a difference with negative values has a DVH", {
  # Even on -6 to 4 Gy in the box.
  difference <- as.rtgrid(dose_of(function(x, y, z) 40 + z)) - dose_of(function(x, y, z) 46 + 0 * x)
  asked <- c("Min[Gy]", "Mean[Gy]", "Median[Gy]", "Max[Gy]", "D90%[Gy]", "V0Gy[%]", "V1Gy[%]")
  dvh <- calculate.DVH(box(), difference)
  forms <- list(
    dvh, calculate.DVH(box(), difference, method = "axial"), convert.DVH(dvh, "cumulative"),
    mean(c(dvh, dvh)), median(c(dvh, dvh, dvh), type = "differential")
  )
  for (form in forms) {
    expect_near(unlist(dvhMetrics(form, asked)[-1]), c(-6, -1, -1, 4, -5, 40, 30), 0.01)
  }
  expect_near(dvh["Dintegral"], -1, 1e-3)
  expect_equal(unname(compareDVH(dvh, dvh)), 100)
  expect_error(gEUD(dvh, 2), "negative", class = "planimeter_error_dose")
  # Half of it lies past the grid's edge at x = 31.5.
  expect_warning(outside <- calculate.DVH(box(x = c(26.5, 36.5)), difference - 10), "50.00%")
  expect_near(c(range(outside), mean(outside), outside["D25%"]), c(-16, 0, -5.5, 0), 0.01)
})

test_that("the DVH of a gradient or an image has that grid's units", {
  gradient <- calculate.DVH(box(), doseGradient(dose_of(linear)))
  expect_equal(gradient["Dmean"], c("Gy/mm" = sqrt(0.38)))
  expect_error(metric(gradient, "Mean[Gy]"), "Gy/mm", class = "planimeter_error_dose")
  image <- calculate.DVH(box(), as.rtgrid(dose_of(function(x, y, z) 20 * x - 900), "HU"))
  expect_near(c(range(image), image["D25%"]), c(-900, -700, -750), 0.1)
  expect_near(mean(mean(c(image, image))), -800, 0.1)
  expect_match(format(image), "mean -800 HU")
})
