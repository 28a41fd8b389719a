gamma_quietly <- function(...) suppressWarnings(gammaIndex(...), "planimeter_warning_coverage")

slope <- c(0.5, -0.3, 0.2)
inner <- dose_of(linear, x = -4:4 * 2.1, y = c(-7, -3, -2, 1, 8), z = -2:2 * 3.3)

# The ramp `linear`, moved. Its nodes are uneven, and are not those of `inner`.
moved_ramp <- function(shift, ...) {
  ramp <- function(x, y, z) linear(x - shift[1], y - shift[2], z - shift[3])
  dose_of(ramp, x = c(-30, -11, -4, -3.5, 0, 0.2, 6, 13, 30), ...)
}

# The distance from a point to a plane, in the space of scaled position and dose.
ramp_gamma <- function(shift, tolerance, distance, slope) {
  abs(sum(slope * shift)) / sqrt(tolerance^2 + distance^2 * sum(slope^2))
}

test_that("a shifted ramp has its closed form, global and local, on uneven and unequal grids", {
  for (shift in list(c(1, 0, 0), c(2, -1.5, 3), c(-5, 2, -1))) {
    evaluated <- moved_ramp(shift)
    global <- expect_silent(gammaIndex(inner, evaluated, 2, 3, max.gamma = Inf))
    expect_near(global, ramp_gamma(shift, 0.02 * max(inner), 3, slope), 1e-3)
    local <- gammaIndex(inner, evaluated, 1, 2, local = TRUE, max.gamma = Inf)
    expect_near(local, ramp_gamma(shift, 0.01 * c(inner), 2, slope), 1e-3)
    normalised <- gammaIndex(inner, evaluated, normalisation = 70)
    expect_near(normalised, ramp_gamma(shift, 2.1, 2, slope), 1e-3)
  }
  expect_identical(class(global), c("rtgrid", "array"))
  expect_identical(dimnames(global), dimnames(inner))
  expect_identical(attr(global, "quantity"), "gamma")
  expect_null(attr(global, "dose.units"))
})

test_that("two planes are compared in their plane, and a plane with a volume in all directions", {
  shift <- c(2, -1.5, 3)
  volume <- moved_ramp(shift)
  for (axis in 1:3) {
    at <- replace(list(TRUE, TRUE, TRUE), axis, 3)
    plane <- do.call(`[`, c(list(inner), at, drop = FALSE))
    expect_near(
      gammaIndex(plane, volume, normalisation = 50), ramp_gamma(shift, 1.5, 2, slope), 1e-3
    )
    nodes <- replace(grid_coordinates(volume), axis, grid_coordinates(plane)[axis])
    cut <- resampleGrid(volume, array(0, lengths(nodes), nodes))
    within <- abs(sum(slope * shift)) / sqrt(1.5^2 + 4 * sum(slope[-axis]^2))
    expect_near(expect_silent(gammaIndex(plane, cut, normalisation = 50)), within, 1e-3)
    dimnames(cut)[[axis]] <- 100
    expect_warning(
      apart <- gammaIndex(plane, cut, normalisation = 50), "same plane",
      class = "planimeter_warning_geometry"
    )
    expect_near(apart, within, 1e-3)
  }
})

# Along x the dose is linear in each cell, so the minimum on a line is exact. This tries many lines,
# and then more around the best ones.
gamma_by_lines <- function(evaluated, point, dose, tolerance, distance) {
  nodes <- grid_coordinates(evaluated)
  on_lines <- function(y, z) {
    y <- pmin(pmax(y, min(nodes$y)), max(nodes$y))
    z <- pmin(pmax(z, min(nodes$z)), max(nodes$z))
    count <- length(nodes$x)
    each <- function(values) rep(values, each = count)
    doses <- approx3D(evaluated, rep(nodes$x, length(y)), each(y), each(z))
    g <- matrix((doses - dose) / tolerance, count)
    x <- (nodes$x - point[1]) / distance
    step <- diff(x)
    rise <- diff(g)
    t <- pmin(pmax(-(x[-count] * step + g[-count, ] * rise) / (step^2 + rise^2), 0), 1)
    along <- do.call(pmin, asplit((x[-count] + t * step)^2 + (g[-count, ] + t * rise)^2, 1))
    data.frame(y, z, value = c(along) + ((y - point[2])^2 + (z - point[3])^2) / distance^2)
  }
  fine <- function(nodes) unique(c(nodes, seq(min(nodes), max(nodes), by = 0.15)))
  lines <- do.call(on_lines, expand.grid(y = fine(nodes$y), z = fine(nodes$z)))
  # Each step is taken twice, so that the search can follow a narrow valley.
  for (step in 0.15 / 4^rep(1:4, each = 2)) {
    best <- utils::head(lines[order(lines$value), ], 12)
    around <- expand.grid(y = -4:4 * step, z = -4:4 * step)
    lines <- on_lines(c(outer(best$y, around$y, "+")), c(outer(best$z, around$z, "+")))
  }
  sqrt(min(lines$value))
}

test_that("gamma is the true minimum in rough doses with many local ones", {
  withr::local_seed(15)
  for (turn in 1:8) {
    axis <- function(count) cumsum(stats::runif(count, 0.4, 2))
    noise <- function(spread) function(x, y, z) 50 + spread * stats::rnorm(length(x))
    planes <- if (turn > 2) axis(5) else 0
    evaluated <- dose_of(noise(c(1, 8)[turn %% 2 + 1]), axis(9), axis(6), planes)
    within <- lapply(grid_coordinates(evaluated), function(nodes) {
      unique(sort(stats::runif(2, min(nodes), max(nodes))))
    })
    reference <- dose_of(noise(c(2, 12)[turn %% 2 + 1]), within$x, within$y, within$z)
    tolerance <- c(0.1, 0.5, 2)[turn %% 3 + 1]
    gamma <- gammaIndex(reference, evaluated, tolerance, 1.5, 0, FALSE, 100, Inf)
    points <- as.matrix(expand.grid(grid_coordinates(reference)))
    truth <- function(k) gamma_by_lines(evaluated, points[k, ], reference[k], tolerance, 1.5)
    expect_near(gamma, vapply(seq_along(reference), truth, 0), 1.1e-3)
  }
})

test_that("a uniform difference is its own gamma, which passes at exactly 1 and stops at the cap", {
  flat <- dose_of(function(x, y, z) 2.1 + 0 * x, -2:2, -2:2, -2:2)
  expect_near(gammaIndex(flat, flat), 0)
  expect_near(gammaIndex(flat, flat * 1.03), 1)
  expect_identical(summary(gammaIndex(flat, flat * 0.97))$pass.rate, 100)
  expect_identical(summary(gammaIndex(flat, flat * 1.030001))$pass.rate, 0)
  expect_near(gammaIndex(flat, flat * 1.3), 2)
  expect_near(gammaIndex(flat, flat * 1.3, max.gamma = 1.2), 1.2)
  expect_near(gammaIndex(flat, flat * 1.3, max.gamma = Inf), 10, 1e-9)
})

test_that("either criterion can be made to decide alone", {
  evaluated <- moved_ramp(c(1, 0, 0))
  expect_near(gammaIndex(inner, evaluated, 1e-9, 2), 0.5 / sqrt(sum(slope^2)) / 2, 1e-3)
  expect_near(gammaIndex(inner, evaluated, 3, 1e-9), 0.5 / (0.03 * max(inner)), 1e-3)
  expect_near(gammaIndex(inner, evaluated, 3, 1e9), 0, 1e-3)
})

test_that("the threshold includes its own level, and a local dose of 0 has a gamma", {
  steps <- dose_of(function(x, y, z) pmax(x, 0) * 0.07, -3:10, 0:2, 0:1)
  expect_identical(!is.na(unname(gammaIndex(steps, steps, threshold = 30)[, 1, 1])), -3:10 >= 3)
  halved <- gammaIndex(steps, steps, threshold = 30, normalisation = 0.35)
  expect_identical(!is.na(unname(halved[, 1, 1])), -3:10 >= 2)
  moved <- dose_of(function(x, y, z) pmax(x + 2, 0) * 0.07, -3:10, 0:2, 0:1)
  local <- gammaIndex(steps, moved, threshold = 0, local = TRUE)
  expect_near(local[1:4, 2, 1], c(0, 0, 0.5, 1), 1e-3)
})

test_that("points outside the evaluated dose are kept, counted and reported", {
  flat <- dose_of(function(x, y, z) 10 + 0 * x, 0:9, 0:2, 0:1)
  expect_warning(
    gamma <- gammaIndex(flat, flat[1:4, , ]), "36 of the 60",
    class = "planimeter_warning_coverage"
  )
  # The dose reaches half a voxel past its last node, to x = 3.5.
  expect_near(gamma[, 1, 1], pmin(pmax(0:9 - 3.5, 0) / 2, 2), 1e-3)
  expect_equal(summary(gamma)[-1], data.frame(
    points = 60L, pass.rate = 60, mean = 0.8, max = 2, outside = 36L
  ), ignore_attr = "class")
  expect_identical(summary(gamma[3:6, 1:2, ])$outside, 8L)
  expect_identical(summary(gamma, box(c(2.5, 5.5), c(-1, 3), c(-1, 3)))$outside, 12L)
  expect_identical(summary(resampleGrid(gamma, 0.7))$outside, NA_integer_)
})

test_that("NA in the evaluated dose is outside it, and NA in the reference is left out", {
  reference <- dose_of(peaked, -6:6 * 2, -4:4 * 2.5, -3:3 * 2)
  evaluated <- dose_of(peaked, -8:8 * 1.7, -5:5 * 2.2, -4:4 * 2) * 1.04
  masked <- evaluated
  masked[11:17, , ] <- NA
  masked[, 1:3, ] <- NA
  cropped <- gamma_quietly(reference, evaluated[1:10, 4:11, ], max.gamma = 5)
  expect_warning(gamma <- gammaIndex(reference, masked, max.gamma = 5), "where it is NA")
  expect_near(gamma, cropped, 1e-3)
  expect_identical(summary(gamma)$outside, summary(cropped)$outside)

  reference[1:2, , ] <- NA
  gamma <- expect_silent(gammaIndex(reference, evaluated))
  expect_identical(which(is.na(gamma)), which(is.na(reference)))
  expect_error(gammaIndex(reference, evaluated * NA), "are NA", class = "planimeter_error_dose")
  expect_error(gammaIndex(reference * NA, evaluated), "no dose", class = "planimeter_error_dose")
  expect_error(gammaIndex(reference / 0, evaluated), "infinite", class = "planimeter_error_dose")
  expect_error(gammaIndex(reference, evaluated / 0), "infinite", class = "planimeter_error_dose")
})

test_that("units are converted, and what cannot be converted is refused", {
  evaluated <- moved_ramp(c(1, 2, 0))
  usual <- gammaIndex(inner, evaluated, normalisation = 50)
  in_cgy <- function(x) as.rtgrid(x * 100, dose.units = "cGy")
  relative <- function(x, rx, ...) as.rtgrid(x * 100 / rx, dose.units = "%", ...)
  expect_near(gammaIndex(inner, in_cgy(evaluated), normalisation = 50), usual, 1e-9)
  expect_near(gammaIndex(in_cgy(inner), evaluated, normalisation = 5000), usual, 1e-9)
  of_40 <- relative(evaluated, 40, prescription = 40)
  expect_near(gammaIndex(inner, of_40, normalisation = 50), usual, 1e-9)
  of_50 <- relative(inner, 50, prescription = 50)
  expect_near(gammaIndex(of_50, of_40, normalisation = 100), usual, 1e-9)
  expect_error(gammaIndex(inner, relative(evaluated, 40)), "without a prescription")
  expect_warning(gammaIndex(relative(inner, 40), relative(evaluated, 40)), "both doses are")
  expect_error(gammaIndex(inner, as.rtgrid(evaluated, dose.units = "HU")), "units of `evaluated`")
  expect_warning(gammaIndex(inner, as.rtgrid(evaluated, quantity = "EQD2")), "different quantities")
  expect_warning(gammaIndex(in_cgy(inner), evaluated, normalisation = 50), "maximum .* is 4762 cGy")
  expect_error(gammaIndex(inner, evaluated, normalisation = 5000), "no point reaches")
})

test_that("other frames, grids apart and senseless criteria are reported", {
  expect_warning(
    gammaIndex(as.rtgrid(inner, frame = "1.2"), as.rtgrid(inner, frame = "1.3")),
    class = "planimeter_warning_frame"
  )
  apart <- dose_of(linear, x = 100:103)
  expect_error(gammaIndex(inner, apart), "do not overlap", class = "planimeter_error_geometry")
  expect_error(gammaIndex(inner, inner, max.gamma = 1), "every point would pass")
  expect_error(gammaIndex(inner, inner, threshold = 101), "from 0 to 100")
  expect_error(gammaIndex(inner, inner, distance = 0), "`distance`")
})

test_that("the result does not depend on the number of threads", {
  dose <- dose_of(peaked)
  with_threads <- function(count) {
    withr::with_options(list(planimeter.threads = count), gammaIndex(dose, dose * 1.03, 1, 1))
  }
  expect_identical(with_threads(1), with_threads(2))
})

test_that("summary() counts the nodes in each structure", {
  case <- lopsided_case()
  gamma <- gammaIndex(case, case@dose * 1.06)
  target <- box(c(149, 181), c(-261, -239), c(83, 101), name = "Target")
  inside <- gamma[as.character(75:90 * 2), as.character(-130:-120 * 2), as.character(42:50 * 2)]
  map <- as.labelmap(target, grid = 1)
  table <- summary(gamma, list(target, Map = map, box(name = "Far")))
  expect_named(table, c("structure", "points", "pass.rate", "mean", "max", "outside"))
  expect_identical(table$structure, c("Target", "Map", "Far"))
  expect_identical(table$points, c(length(inside), length(inside), 0L))
  expect_equal(table$pass.rate, 100 * mean(inside <= 1) * c(1, 1, NA))
  expect_equal(table$mean, mean(inside) * c(1, 1, NA))
  expect_equal(table$max, max(inside) * c(1, 1, NA))
  expect_gt(table$pass.rate[1] * (100 - table$pass.rate[1]), 0)
  expect_identical(summary(gamma)$points, sum(case@dose >= 0.1 * max(case@dose) - 1e-9))
  expect_identical(summary(gamma, case)$structure, "Target")
  expect_identical(summary(as.rtgrid(inner)), summary(c(inner)))
})

test_that("a gamma map prints its criteria and its pass rate", {
  gamma <- gammaIndex(inner, inner, 2, 1.5, 20, local = TRUE)
  expect_output(print(gamma), "2%/1.5 mm, local, 20% threshold")
  expect_output(print(gamma), "pass rate: +100.00% of 225 points")
  expect_identical(pass_rate_label(c(2, numeric(99999))), "99.99% of 100000 points")
})
