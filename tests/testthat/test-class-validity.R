test_that("a broken slot is named, with its object and its value", {
  dvh <- cord()
  dvh@doses <- rev(dvh@doses)
  expect_error(metric(dvh, "Mean[Gy]"), "DVH \"Cord\": `doses` must be ascending")
  expect_error(validObject(dvh), "`doses` must be ascending")
  expect_error(cord(dose.rx = c(1, 2)), "`dose.rx` must be one finite number, not 1, 2")
  map <- as.labelmap(box())
  map@spacing[2] <- 0
  expect_error(structureVolume(map), "`spacing` must be positive, not 1, 0, 1")
})

test_that("an empty slot counts as unknown", {
  expect_identical(cord(dose.rx = numeric(), patient = character()), cord())
  dvh <- cord()
  dvh@dose.mean <- numeric()
  expect_equal(mean(dvh), 2000)
})

test_that("a broken element does not cost the others", {
  both <- c(box(name = "Sound"), box(name = "Broken"))
  both@structures[[2]]@closed.polys[[3]][1] <- NA
  expect_error(structureVolume(both), "\"Broken\".*contour", class = "planimeter_error")
  expect_equal(structureVolume(both["Sound"]), c(Sound = 1))
})

test_that("an infinite dose is refused, not measured", {
  dose <- dose_of(linear)
  dose["3", "5", "6"] <- Inf
  pair <- c(box(), box(c(2, 12)))
  expect_error(calculate.DVH(box(), dose), "infinite", class = "planimeter_error")
  expect_error(compareStructures(pair, "mDSC", dose = dose), "infinite", class = "planimeter_error")
  expect_error(compareStructures(pair, "mEMD", dose = dose), "infinite", class = "planimeter_error")
})

test_that("an object from a newer release is refused", {
  newer <- function(x) `attr<-`(x, "format.version", 99L)
  for (x in list(box(), c(box()), as.mesh(box()), as.labelmap(box()), phantom())) {
    expect_error(structureVolume(newer(x)), "format 99", class = "planimeter_error_version")
  }
  for (x in list(cord(), c(cord()))) {
    expect_error(dvhMetrics(newer(x), "Mean[Gy]"), "format 99", class = "planimeter_error_version")
  }
})
