test_that("DSC of boxes is exact, also on different planes", {
  a <- box()
  expect_near(between(a, shiftStructure(a, c(1, -2, 0.7)), "DSC"), 0.9 * 0.8 * 0.93, 1e-12)
  expect_near(between(a, box(z = c(4, 19), step = 3), "DSC"), 2 * 600 / 2500, 1e-12)
  expect_identical(between(a, shiftStructure(a, c(10, 0, 0)), "DSC"), 0)
})

test_that("DSC across orientations is within 0.003", {
  a <- box(c(-5, 5), c(-5, 5), c(-5, 5))
  sagittal <- turned(a, rotation_about(2, 90))
  expect_near(between(a, shiftStructure(sagittal, c(1, 2, 3)), "DSC"), 0.9 * 0.8 * 0.7, 1e-9)
  # A square and itself turned by 45 degrees share a regular octagon.
  expect_near(between(a, turned(a, rotation_about(1, 45)), "DSC"), 2 * (sqrt(2) - 1), 3e-3)
  tilted <- lapply(list(a, shiftStructure(a, c(1, 2, 3))), turned, rotation_about(1, 30))
  expect_near(between(tilted[[1]], tilted[[2]], "DSC"), 0.9 * 0.8 * 0.7, 1e-9)
})

test_that("mDSC integrates its weight exactly", {
  a <- box()
  b <- shiftStructure(a, c(4, 1, 3))
  product <- dose_of(function(x, y, z) (x + 30) * (y + 30) * (z + 30))
  expected <- 2 * 6 * 9 * 7 * 37 * 35.5 * 36.5 / (1000 * (35^3 + 39 * 36 * 38))
  expect_near(between(a, b, "mDSC", dose = product, weight = "dose"), expected, 1e-12)
  expect_near(between(a, b, "wDSC", weight = product), expected, 1e-12)
})

test_that("mDSC equals DSC in a linear dose, and uses the gradient otherwise", {
  withr::local_seed(1)
  a <- blob()
  b <- blob(c(3, 1, 1.3))
  expect_near(between(a, b, "mDSC", dose = dose_of(linear)), between(a, b, "DSC"), 1e-12)
  dose <- dose_of(peaked)
  expect_identical(
    between(a, b, "mDSC", dose = dose), between(a, b, "mDSC", weight = doseGradient(dose))
  )
})

test_that("mDSC of small structures is the same as with the whole dose's gradient", {
  withr::local_seed(2)
  nodes <- function() cumsum(stats::runif(40, 1, 3)) - 40
  dose <- dose_of(peaked, nodes(), nodes(), nodes())
  dose[] <- dose + stats::runif(length(dose))
  holed <- replace(dose, sample(length(dose), length(dose) / 10), NA)
  # The later centres lie at and past the grid's border.
  for (centre in list(c(3, -7, 11), c(-34, 20, 0), c(12, 41, -38))) {
    pair <- list(blob(centre, 6), blob(centre + c(2, 1, 1.3), 6))
    for (one in list(dose, holed)) {
      mdsc <- function(...) with_warnings(between(pair[[1]], pair[[2]], "mDSC", ...))
      expect_equal(mdsc(dose = one), mdsc(weight = doseGradient(one)), tolerance = 1e-12)
    }
  }
})

test_that("a weight of zero gives NA, and a partly covered structure a warning", {
  flat <- dose_of(function(x, y, z) 5)
  for (method in c("mDSC", "EMD")) {
    found <- with_warnings(between(box(), box(c(1, 11)), method, dose = flat, weight = "gradient"))
    expect_identical(found$value, NA_real_)
    expect_identical(unique(found$classes), "planimeter_warning_dose")
  }
  expect_warning(
    found <- between(box(c(20, 30)), box(c(26.5, 36.5), name = "Out"), "mDSC", weight = flat),
    "\"Out\": only 50.00%",
    class = "planimeter_warning_coverage"
  )
  expect_near(found, 2 * 3.5 / 15, 1e-12)
})

test_that("EMD has its closed forms", {
  withr::local_seed(2)
  a <- blob()
  for (by in list(c(0.01, 0, 0), c(0.4, -0.3, 0.6), c(0, 0, 2.4), c(50, 20, 0))) {
    expect_near(between(a, shiftStructure(a, by), "EMD"), sqrt(sum(by^2)), relative = 5e-3)
  }
  # Stretching about the middle moves each point by |x|, and scaling a disc by its radius.
  found <- compareStructures(list(box(c(-5, 5)), box(c(-10, 10))), method = "EMD")
  expect_near(found[1, 2], 2.5, relative = 0.01)
  expect_lt(attr(found, "error")[1, 2], 0.025)
  angle <- seq(0, 2 * pi, length.out = 400)[-1]
  disc <- function(r) {
    from_rings(lapply(0:3 * 2, function(z) cbind(r * cos(angle), r * sin(angle), z)))
  }
  expect_near(between(disc(9), disc(12), "EMD"), 2 / 3 * 3, relative = 0.01)
})

test_that("weighted EMD along one axis is the area between the two distributions", {
  parabola <- dose_of(function(x, y, z) x^2 / 2, x = seq(-2, 22))
  ramp <- dose_of(function(x, y, z) x, x = seq(0, 22))
  # Densities of x on 0..10 and 0..20 have means 20/3 and 40/3, and one dominates the other.
  pair <- list(box(), box(c(0, 20)))
  expect_near(between(pair[[1]], pair[[2]], "EMD", dose = ramp, weight = "dose"), 20 / 3, 0, 0.01)
  expect_near(
    between(pair[[1]], pair[[2]], "EMD", dose = parabola, weight = "gradient"), 20 / 3, 0, 0.01
  )
})

test_that("mEMD is the dose times the EMD in a uniform dose, and follows a linear one", {
  a <- box()
  b <- box(c(3, 17), c(-2, 6))
  uniform <- dose_of(function(x, y, z) 7)
  expect_near(between(a, b, "mEMD", dose = uniform), 7 * between(a, b, "EMD"), relative = 1e-9)
  shifted <- shiftStructure(a, c(6, 0, 8))
  expect_near(between(a, shifted, "mEMD", dose = dose_of(linear)), 10 * linear(8, 5, 9), 0, 5e-3)
})

test_that("every method is symmetric, knows identity, and ignores a shift of everything", {
  withr::local_seed(3)
  shapes <- list(a = blob(), b = blob(c(3, -2, 1), 10), c = blob(c(-4, 1, 2.5), 13))
  by <- c(101.3, -57.9, 33.3)
  dose <- moved_dose <- dose_of(peaked)
  dimnames(moved_dose) <- Map(function(axis, step) as.numeric(axis) + step, dimnames(dose), by)
  for (method in c("DSC", "mDSC", "EMD", "mEMD")) {
    found <- compareStructures(shapes, method = method, dose = dose)
    expect_identical(dimnames(found), list(names(shapes), names(shapes)))
    expect_true(isSymmetric(found))
    expect_near(compareStructures(rev(shapes), method, dose = dose)[3:1, 3:1], found, 1e-12)
    same <- if (endsWith(method, "DSC")) 1 else 0
    expect_near(c(diag(found), between(shapes$a, shapes$a, method, dose = dose)), same, 1e-12)
    moved <- lapply(shapes, shiftStructure, by)
    expect_near(compareStructures(moved, method, dose = moved_dose), found, relative = 1e-6)
  }
})

test_that("EMD obeys the triangle inequality within its error", {
  withr::local_seed(4)
  shapes <- lapply(c(0, 1, 2, 5), function(x) blob(c(x, 0, x / 2), stats::runif(1, 10, 12)))
  triples <- as.matrix(expand.grid(1:4, 1:4, 1:4))
  for (weight in c("uniform", "gradient")) {
    found <- compareStructures(shapes, method = "EMD", dose = dose_of(peaked), weight = weight)
    high <- unclass(found) + attr(found, "error")
    low <- unclass(found) - attr(found, "error")
    expect_true(all(low[triples[, 1:2]] <= high[triples[, c(1, 3)]] + high[triples[, 3:2]]))
  }
})

test_that("a thin structure beside a large one is resolved, and its error is honest", {
  pair <- phantom()$structures[c("Body", "Artery")]
  found <- compareStructures(pair, method = "EMD")
  expect_near(found[1, 2], 50.89, attr(found, "error")[1, 2] + 0.01)
})

test_that("the EMD's error stays out of print and kable()", {
  found <- compareStructures(list(box(), box(c(1, 12))), method = "EMD", cells = 100)
  expect_identical(dim(attr(found, "error")), c(2L, 2L))
  expect_length(capture.output(print(found)), 3)
  expect_length(capture.output(print(round(found, 2))), 3)
  skip_if_not_installed("knitr")
  expect_length(knitr::kable(found), 4)
})

test_that("empty structures are skipped with a warning", {
  nothing <- new("structure3D", name = "100% none")
  expect_warning(found <- compareStructures(list(box(), nothing, box()), "DSC"), "100% none")
  expect_identical(dim(found), c(2L, 2L))
  expect_error(compareStructures(list(nothing, nothing), "DSC"), class = "planimeter_error")
})

test_that("bad input says what to do", {
  pair <- list(box(), box())
  refused <- function(pattern, ...) {
    expect_error(compareStructures(...), pattern, class = "planimeter_error")
  }
  refused("needs a dose grid.*Pass `dose = rt\\$dose`", pair, "mDSC")
  refused("needs a dose grid", pair, "mEMD")
  refused("needs a dose grid", pair, "EMD", weight = "gradient")
  refused("at least two", list(), "DSC")
  refused("`method` must be one of .*\"DSC\".* not \"dice\"", pair, "dice")
  refused("`weight` must be one of", pair, "mDSC", weight = "heavy")
  refused("must not be negative", pair, "mDSC", weight = -dose_of(linear))
  refused("`cells`", pair, "EMD", cells = 0.5)
  refused("limit", list(box(), box(c(1, 12))), "EMD", cells = 1e12)
  refused("must be a structure", list(box(), 3), "DSC")
  refused("`structures` is missing")
})

test_that("a mask on the dose is a weight, with or without its coordinates", {
  dose <- dose_of(function(x, y, z) x, x = c(-30, 4.999, 5.001, 30))
  pair <- list(box(), box(c(5, 20)))
  for (mask in list(dose > 5, array(dose > 5, dim(dose)))) {
    expect_near(between(pair[[1]], pair[[2]], "mDSC", dose = dose, weight = mask), 0.5, 1e-3)
  }
  expect_error(compareStructures(pair, "DSC", weight = dose), "mDSC", class = "planimeter_error")
})
