step_at <- function(dose, name = "A", units = "Gy") {
  new("DVH",
    structure.name = name, dose.units = units,
    doses = c(0, dose, dose + 1e-9), volumes = c(100, 100, 0)
  )
}

ramp <- function(shift = 0, name = "A") {
  new("DVH", structure.name = name, dose.units = "Gy", doses = 0:100 + shift, volumes = 100:0)
}

test_that("a point agrees when the other curve passes through its ellipse", {
  # On this ramp a shift s leaves the curves s / sqrt(2) tolerances apart.
  expect_equal(compareDVH(ramp(), ramp(1.4)), c(A = 100))
  expect_equal(compareDVH(ramp(), ramp(1.45)), c(A = 100 * 2 / 101))
  expect_equal(compareDVH(ramp(), ramp(1.45), dose.tolerance = 1.1), c(A = 100))
  expect_equal(compareDVH(ramp(), ramp(1.45), volume.tolerance = 1.1), c(A = 100))
  expect_equal(compareDVH(ramp(), ramp(1.45), dose.max = 110), c(A = 100))
})

test_that("units are converted, and a curve is 0 past its end", {
  expect_equal(compareDVH(step_at(50), step_at(5040, units = "cGy")), c(A = 100))
  expect_equal(compareDVH(step_at(50), step_at(40)), c(A = 100 * 2 / 3))
})

test_that("lists are paired by name", {
  expect_warning(
    found <- compareDVH(c(ramp(0, "A"), ramp(0, "B"), ramp(0, "C")), c(ramp(9, "B"), ramp(0, "A"))),
    "no partner, and are left out: \"C\""
  )
  expect_equal(found, c(A = 100, B = 100 * 2 / 101))
})
