test_that("each metric has its meaning, on every type of DVH", {
  expected <- c(
    "Volume[cc]" = 40, "Mean[Gy]" = 20, "Min[Gy]" = 10, "Max[cGy]" = 3000, "Median[%]" = 80,
    "D95%[Gy]" = 11, "D100%[Gy]" = 10, "D0%[Gy]" = 30, "D2cc[Gy]" = 29, "DC10cc[Gy]" = 15,
    "DC25%[%]" = 60, "V25Gy[%]" = 25, "V100%[cc]" = 10, "V50Gy[cc]" = 0, "V0Gy[%]" = 100,
    "CV1500cGy[cc]" = 10, " d.5 CC [gy]" = 29.75
  )
  forms <- list(
    cord(),
    cord(volume.type = "absolute", volumes = c(40, 40, 0, 0)),
    cord(dose.type = "relative", doses = c(0, 40, 120, 160)),
    cord(type = "differential", dose.units = "Gy", doses = c(5, 15, 25), volumes = c(0, 50, 50))
  )
  found <- dvhMetrics(forms, names(expected), prescription = 25)
  expect_named(found, c("structure", names(expected)))
  expect_near(t(found[-1]), rep(expected, 4), 1e-9)
})

test_that("the prescription comes from the argument, by name, or from the DVH", {
  expect_near(metric(cord(dose.rx = 4000), "Mean[%]"), 50, 1e-9)
  two <- c(cord(), cord(structure.name = "B"))
  expect_near(metric(two, "Mean[%]", prescription = c(B = 40, Cord = 20)), c(100, 50), 1e-9)
  expect_error(metric(cord(), "V95%[cc]"), "no prescription", class = "planimeter_error_dose")
})

test_that("what cannot be known is NA, with the reason", {
  expect_warning(found <- metric(cord(), "D41cc[Gy]"), "more volume than \"Cord\"")
  expect_identical(found, NA_real_)
  expect_warning(found <- metric(cord(structure.volume = NA), "V20Gy[cc]"), "states no volume")
  expect_identical(found, NA_real_)
})

test_that("unknown metrics and broken DVHs are refused", {
  faulty <- c("D95Gy", "V2,000cGy", "V20Gy[Gy]", "Mean5cc[Gy]", "D[Gy]", "Foo[Gy]", "", "%s%n")
  for (text in faulty) {
    expect_error(metric(cord(), text), "not a known metric", class = "planimeter_error_argument")
  }
  broken <- cord()
  broken@volumes <- 1
  expect_error(metric(broken, "Mean[Gy]"), "as long as", class = "planimeter_error_argument")
  expect_error(metric(box(), "Mean[Gy]"), "calculate.DVH", class = "planimeter_error_argument")
})

test_that("as.data.frame() gives the cumulative curves in one unit", {
  other <- cord(structure.name = "B", dose.units = "Gy", doses = c(0, 5), volumes = c(100, 0))
  expect_equal(as.data.frame(c(cord(), other)), data.frame(
    structure = rep(c("Cord", "B"), c(4, 2)), dose = c(0, 1000, 3000, 4000, 0, 500),
    volume = c(40, 40, 0, 0, 40, 0), volume.pct = c(100, 100, 0, 0, 100, 0)
  ))
})
