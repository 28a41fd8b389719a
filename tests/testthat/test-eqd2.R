# Even on 50 to 70 Gy in the box.
ramp <- as.rtgrid(dose_of(function(x, y, z) pmax(50 + 2 * x, 0), x = -2:10 * 3))
case <- new("RTdata",
  dose = ramp, structures = c(box(), box(name = "Other")),
  plan = list(prescription = 60, fractions = 20)
)
eqd2 <- function(dose, aB = 3, count = 20) dose * (1 + dose / (count * aB)) / (1 + 2 / aB)

test_that("a grid is converted voxel by voxel, into Gy", {
  expect_equal(c(EQD2(case, 3)), eqd2(c(ramp)))
  expect_equal(c(BED(as.rtgrid(ramp * 100, "cGy"), 10, 5)), c(ramp) * (1 + c(ramp) / 50))
  expect_mapequal(
    grid_traits(EQD2(case, 3)),
    list(dose.units = "Gy", quantity = "EQD2", aB = 3, fractions = 20, prescription = 72)
  )
  case$dose <- as.rtgrid(ramp, fractions = 5)
  expect_equal(c(EQD2(case, 3)), eqd2(c(ramp), count = 5))
  expect_error(EQD2(ramp, 3), "fractions", class = "planimeter_error_dose")
  expect_error(EQD2(ramp - 50, 3, 5), "negative", class = "planimeter_error_dose")
  expect_error(EQD2(doseGradient(ramp), 3, 5), "not a dose", class = "planimeter_error_dose")
})

test_that("a DVH is converted bin by bin, with alpha/beta by structure", {
  converted <- EQD2(calculate.DVH(case, dose.units = "cGy"), c(other = 10, Lung = 1, box = 3))
  expect_near(metric(converted, "D25%[Gy]"), eqd2(65, c(3, 10)), relative = 1e-4)
  mean_square <- 60^2 + 20^2 / 12
  expect_near(mean(converted[[1]]), (60 + mean_square / 60) / (1 + 2 / 3), relative = 1e-6)
  expect_near(metric(converted, "V100%[%]"), 50, 0.01)
  expect_identical(converted[[2]]$quantity, "EQD2")
  expect_equal(mean(BED(cord(), 10, fractions = 10)), 20 + (400 + 400 / 12) / 100)
  expect_error(EQD2(calculate.DVH(case), c(Box = 3)), "Other", class = "planimeter_error_argument")
})

test_that("converting twice is an error, by any route", {
  dvh <- calculate.DVH(case)[[1]]
  once <- list(
    EQD2(case, 3), BED(dvh, 3), LQE(dvh, 3, 3, dose.units = "Gy", method = "voxel"),
    calculate.DVH(box(), EQD2(case, 3), method = "axial"), mean(EQD2(c(dvh, dvh), 3)),
    LQE(case, 3, 2, method = "voxel"), sumDoses(list(EQD2(case, 3), EQD2(case, 3)))[-1, , ]
  )
  for (x in once) {
    expect_error(EQD2(x, 3, 20), "already", class = "planimeter_error_dose")
    expect_error(LQE(x, 3, 200, method = "voxel"), "already", class = "planimeter_error_dose")
  }
})

test_that("LQE() takes a grid's own units, and its method", {
  expect_equal(c(LQE(ramp, 3, c(6, 2))), 1.8 * c(ramp))
  expect_equal(c(LQE(ramp, 3, c(600, 200))), 1.8 * c(ramp))
  effect <- function(dose, count) c(dose * (1 + dose / (3 * count)))
  for (units in list(NULL, "cGy")) {
    expect_equal(effect(LQE(ramp, 3, N = c(20, 5), dose.units = units), 5), effect(ramp, 20))
  }
  expect_equal(c(LQE(case, 3, c(3, 2), method = "voxel")), eqd2(c(ramp)))
  in_cgy <- LQE(as.rtgrid(ramp * 100, "cGy"), 3, 200, N = 20, method = "voxel")
  expect_equal(c(in_cgy), 100 * eqd2(c(ramp)))
  expect_identical(attr(in_cgy, "dose.units"), "cGy")
  expect_error(LQE(ramp, 3, c(3, 2), method = "voxel"), "`N`", class = "planimeter_error_dose")
})

test_that("LQE() keeps the volume at 100% and at the prescription, and doubts 2 cGy", {
  dvh <- calculate.DVH(case)[[1]]
  dvh$dose.rx <- 54
  dvh$rx.isodose <- 90
  for (method in c("schedule", "voxel")) {
    converted <- LQE(dvh, 3, 200, method = method)
    expect_near(metric(converted, "V100%[%]"), 50, 0.01)
    expect_near(converted[paste0("V", converted$dose.rx, "cGy(%)")], 80, 0.01)
  }
  expect_warning(LQE(dvh, 3, 2), "2 cGy", class = "planimeter_warning_dose")
  expect_warning(LQE(6000, 3, c(3, 2)), "2 cGy", class = "planimeter_warning_dose")
})

test_that("gEUD counts the volume at 0 Gy as 0 Gy", {
  # A fifth at 0 Gy, and the rest even on 0 to 24 Gy.
  dvh <- calculate.DVH(box(), dose_of(function(x, y, z) pmax(0, 3 * (x - 2)), x = -5:10 * 2))
  a <- c(0.05, 0.1, 0.5, 2)
  for (form in list(dvh, convert.DVH(dvh, "cumulative"))) {
    expect_near(gEUD(form, a, "Gy"), 24 * (0.8 / (1 + a))^(1 / a), relative = 0.005)
    expect_identical(gEUD(form, c(0, -0.5, -10), "Gy"), c(0, 0, 0))
  }
  expect_identical(TCP(dvh, 10, 2, -10), 0)
  edge <- calculate.DVH(box(), dose_of(function(x, y, z) pmax(0, 3 * x), x = -5:10 * 2))
  expect_near(gEUD(edge, c(0, 0.1), "Gy"), 30 * c(exp(-1), 1.1^-10), relative = 0.005)
  table <- cord(type = "differential", doses = c(0, 1000, 2000), volumes = c(50, 25, 25))
  expect_equal(gEUD(table, 0.5), (0.25 * sqrt(1000) + 0.25 * sqrt(2000))^2)
})
