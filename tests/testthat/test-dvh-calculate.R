test_that("a box in a linear dose has its closed-form DVH", {
  dvh <- calculate.DVH(box(c(-4.3, 5.7), c(0.2, 8.2), c(-3, 9)), dose_of(linear))
  widths <- c(0.5 * 10, 0.3 * 8, 0.2 * 12)
  mean <- linear(0.7, 4.2, 3)
  expect_near(c(dvh$structure.volume, sum(dvh$volumes)), 0.96, 1e-12)
  expect_near(
    c(dvh$dose.min, dvh$dose.mean, dvh$dose.max), mean + c(-1, 0, 1) * sum(widths) / 2, 1e-9
  )
  expect_near(dvh$dose.STD, sqrt(sum(widths^2) / 12), 1e-9)
  expect_near(dvh$dose.median, mean, 1e-3)

  # The distribution of a sum of three uniforms.
  corners <- as.matrix(expand.grid(0:1, 0:1, 0:1))
  below <- function(dose) {
    past <- pmax(dose - dvh$dose.min - corners %*% widths, 0)
    sum((-1)^rowSums(corners) * past^3) / (6 * prod(widths))
  }
  curve <- as.data.frame(dvh)
  expect_near(curve$volume.pct, 100 * (1 - vapply(curve$dose, below, 0)), 0.02)
})

test_that("extremes are found on edges, between the contour's points", {
  dose <- dose_of(function(x, y, z) 50 - abs(x) + y - abs(z - 2))
  dvh <- calculate.DVH(box(c(-7, 8), c(0, 9), c(-1, 9)), dose)
  expect_near(c(dvh$dose.min, dvh$dose.max), c(35, 59), 1e-9)
})

test_that("a structure far smaller than a voxel keeps its volume and dose", {
  dvh <- calculate.DVH(box(c(1, 1.2), c(1, 1.2), c(0, 0.2), step = 0.1), dose_of(linear))
  expect_near(
    c(dvh$structure.volume, dvh$dose.mean), c(8e-6, linear(1.1, 1.1, 0.1)), relative = 1e-9
  )
})

test_that("a uniform dose is received by the whole structure", {
  for (level in c(0, 0.3, 20, 57.777)) {
    dvh <- calculate.DVH(box(), dose_of(function(x, y, z) level))
    asked <- c(
      "Min[Gy]", "D99%[Gy]", "D1%[Gy]", "Max[Gy]", paste0("V", level + 0:1 / 1000, "Gy[%]")
    )
    expect_near(unlist(dvhMetrics(dvh, asked)[-1]), c(rep(level, 4), 100, 0), 1e-9)
  }
})

test_that("what lies outside the grid counts as 0 Gy, with a warning", {
  dose <- dose_of(function(x, y, z) 10)
  expect_warning(dvh <- calculate.DVH(box(c(24, 34)), dose), "\"Box\": only 75.00%")
  expect_near(c(dvh$covered, dvh$dose.mean, dvh$dose.min), c(0.75, 7.5, 0), 1e-12)
  expect_near(metric(dvh, "V5Gy[%]"), 75, 1e-9)
  expect_warning(dvh <- calculate.DVH(box(c(50, 60)), dose), "only 0.00%")
  expect_near(c(dvh$structure.volume, dvh$dose.max, metric(dvh, "D50%[Gy]")), c(1, 0, 0), 1e-12)
})

test_that("the binary method counts the voxels whose centres are inside", {
  dose <- dose_of(linear)
  dvh <- calculate.DVH(box(c(-1, 7), c(-1, 4), c(-3, 7)), dose, method = "binary")
  inside <- dose[c("0", "3", "6"), c("0", "2.5"), c("-2", "2", "6")]
  expect_near(dvh$structure.volume, 18 * 30 / 1000, 1e-12)
  expect_near(
    c(dvh$dose.min, dvh$dose.mean, dvh$dose.max), c(min(inside), mean(inside), max(inside)), 1e-9
  )
  expect_warning(dvh <- calculate.DVH(box(c(1, 2)), dose, method = "binary"), "no dose voxel")
  expect_identical(metric(dvh, "Mean[Gy]"), NA_real_)
})

test_that("bins and units follow the dose and the arguments", {
  dose <- dose_of(linear)
  width <- function(...) diff(calculate.DVH(box(), ...)$doses[1:2])
  expect_near(
    c(width(dose), width(dose / 1e4), width(dose, resolution.dose = 0.5)), c(0.01, 1e-6, 0.5), 0,
    1e-9
  )
  centigray <- structure(100 * dose, dose.units = "cGy")
  expect_near(c(width(centigray), width(dose, dose.units = "cGy")), 1, 1e-9)
  expect_near(calculate.DVH(box(), centigray, dose.units = "Gy")$dose.mean, linear(5, 5, 5), 1e-9)

  relative <- calculate.DVH(box(), structure(dose, dose.units = "%"))
  expect_error(metric(relative, "Mean[Gy]"), "no prescription", class = "planimeter_error_dose")
  expect_near(metric(relative, "Mean[Gy]", prescription = 50), linear(5, 5, 5) / 2, 1e-9)
  expect_error(calculate.DVH(box(), dose[, , ]), "units", class = "planimeter_error_dose")
})

test_that("the default cells agree with much finer ones", {
  rt <- phantom()
  organs <- rt$structures[c("Brainstem", "Cochlea", "Trachea", "PTV_B")]
  asked <- c("D98%[Gy]", "D50%[Gy]", "D2%[Gy]", "D0.03cc[Gy]")
  table <- function(...) as.matrix(dvhMetrics(calculate.DVH(organs, rt$dose, ...), asked)[-1])
  expect_near(table(), table(resolution.xyz = c(0.25, 0.25, 0.25)), relative = 2e-3)
})

test_that("a case's DVHs keep its order, patient and prescription", {
  rt <- phantom()
  rt$structures <- c(new("structure3D", name = "None"), rt$structures[1:2])
  dvhs <- calculate.DVH(rt)
  expect_identical(names(dvhs), c("None", "PTV_A", "PTV_B"))
  expect_identical(dvhs[[2]], rt$structures[[2]]$DVH)
  expect_identical(c(dvhs[[2]]$ID, dvhs[[2]]$type), c("PHANTOM", "differential"))
  expect_identical(c(dvhs[[2]]$dose.rx, dvhs[[2]]$dose.fx), c(60, 30))
  expect_identical(calculate.DVH(rt, rt$dose / 2)[[2]]$dose.rx, NA_real_)
})

test_that("doses and arguments that cannot serve are refused", {
  dose <- dose_of(linear)
  refused <- function(pattern, ...) {
    expect_error(calculate.DVH(...), pattern, class = "planimeter_error")
  }
  refused("needs a dose", box())
  refused("no structures", list(), dose)
  refused("single plane", box(), dose_of(linear, z = 0))
  refused("resolution.dose", box(), dose, resolution.dose = 1e-12)
  refused("resolution.xyz", box(), dose, resolution.xyz = c(1e-9, 1, 1))
  refused("`method`", box(), dose, method = "exact")
})

test_that("method \"surface\" is the mesh model, and a relative dose does not become Gy", {
  dose <- dose_of(peaked)
  expect_identical(
    calculate.DVH(sphere(), dose, method = "surface"), calculate.DVH(sphere(), dose, model = "mesh")
  )
  attr(dose, "dose.units") <- "%"
  expect_error(
    calculate.DVH(box(), dose, dose.units = "Gy"), "prescription", class = "planimeter_error_dose"
  )
})

test_that("a leaning frustum's mesh has its exact mean in a dose of x times y times z", {
  # Its section is a rectangle, whose half-widths and centre change linearly.
  section <- function(z) {
    rectangle(5 + 0.3 * z + c(-1, 1) * (9 + 0.2 * z), 7 - 0.2 * z + c(-1, 1) * (8 + 0.2 * z), z)
  }
  frustum <- from_rings(lapply(seq(-11, 13, by = 2), section))
  area <- function(z) 4 * (9 + 0.2 * z) * (8 + 0.2 * z)
  moment <- function(z) area(z) * (5 + 0.3 * z) * (7 - 0.2 * z) * z
  dose <- dose_of(function(x, y, z) 40 + x * y * z / 1000)
  dvh <- calculate.DVH(frustum, dose, model = "mesh", caps = "none")
  mean <- stats::integrate(moment, -11, 13)$value / stats::integrate(area, -11, 13)$value
  expect_near(metric(dvh, "Mean[Gy]"), 40 + mean / 1000, 2e-5)
})
