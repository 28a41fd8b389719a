first <- as.rtgrid(dose_of(peaked), frame = "1.1", prescription = 50)
second <- as.rtgrid(dose_of(linear) * 100, "cGy", frame = "1.2", prescription = 10)
matrix <- homogeneous(rotation_about(3, 20), c(25, 0, 3))
registration <- read.transform(reg_file("1.1", rigid_item("1.2", matrix)))

test_that("each dose is brought into the first one's frame, whichever way the REG was made", {
  reversed <- read.transform(reg_file("1.2", rigid_item("1.1", solve(matrix))))
  nodes <- as.matrix(expand.grid(x = c(9, 15, 45), y = c(-5, 10), z = c(-2, 6)))
  source <- through(nodes, solve(matrix))
  expected <- 0.5 * linear(source[, 1], source[, 2], source[, 3]) +
    ifelse(nodes[, 1] < 30, peaked(nodes[, 1], nodes[, 2], nodes[, 3]), 0)
  forms <- list(registration, list(reversed), list(NULL, reversed), list(reversed, reversed))
  for (transforms in forms) {
    total <- sumDoses(list(first, second), c(1, 0.5), transforms = transforms)
    expect_near(approx3D(total, nodes), expected, 1e-6)
    expect_identical(frameOfReference(total), "1.1")
    expect_identical(attr(total, "prescription"), 55)
  }
})

test_that("a sum through a field is the sum of the moved dose", {
  bend <- field_of(wavy)
  moved <- applyTransform(second, bend, onto = first) / 100
  total <- sumDoses(list(first, second), onto = first, transforms = bend)
  expect_near(total, unclass(first) + replace(unclass(moved), is.na(moved), 0), 1e-10)
  expect_identical(frameOfReference(total), "1.1")
})

test_that("a structure that one of the doses misses gets a warning, also once the sum has moved", {
  total <- sumDoses(list(first, second), transforms = registration)
  both <- box(c(10, 20))
  only_first <- box(c(-25, -15))
  for (move in list(rigidTransform(), rigidTransform(1:3, c(0, 0, 90)), rigidTransform(1:3, 4:6))) {
    dvh <- function(x) calculate.DVH(applyTransform(x, move), applyTransform(total, move))
    expect_silent(dvh(both))
    expect_warning(dvh(only_first), "the summed doses", class = "planimeter_warning_coverage")
  }
})

test_that("transforms that do not fit the doses are refused", {
  third <- as.rtgrid(second, frame = "1.3")
  expect_error(sumDoses(list(first, second)), "read.transform", class = "planimeter_error_frame")
  expect_error(
    sumDoses(list(first, third), transforms = registration), "doses[[2]]",
    fixed = TRUE, class = "planimeter_error_frame"
  )
  expect_error(
    sumDoses(list(first, second, third), transforms = list(registration, NULL)),
    class = "planimeter_error_frame"
  )
  expect_error(
    sumDoses(list(first, second), transforms = list(NULL, NULL, registration)),
    class = "planimeter_error_argument"
  )
  expect_error(sumDoses(list(third, third), transforms = registration), "its transform joins")
  expect_warning(sumDoses(list(first, first), transforms = registration), "is not used")
  expect_warning(
    sumDoses(list(first, second), transforms = rigidTransform(c(200, 0, 0))), "does not overlap"
  )
})
