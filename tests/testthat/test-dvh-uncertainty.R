z95 <- stats::qnorm(0.975)
slope <- c(0.5, -0.3, 0.2)
centre <- c(101.3, -40.2, 17.7)

# A function of the distance from `centre` along each axis, on uneven nodes.
dose_around <- function(value, step = 2) {
  nodes <- seq(-44, 44, by = step)
  centred <- function(x, y, z) value(x - centre[1], y - centre[2], z - centre[3])
  dose_of(centred, 100 + nodes, -40 + 1.1 * nodes, 18 + nodes + 0.2 * step * (nodes %% (2 * step)))
}

ramp <- dose_around(function(x, y, z) 20 + linear(x, y, z))
lump <- withr::with_seed(3, blob(centre))
brick <- shiftStructure(box(c(-10, 10), c(-5, 5), c(-4, 4), name = "Brick"), centre)
dose_metrics <- paste0(c("Mean", "D98%", "D50%", "D2%", "D0.03cc", "DC1cc", "Min", "Max"), "[Gy]")

# The intervals less the nominal values, against the same half-width for all.
expect_spread <- function(result, half_width, tolerance) {
  expected <- outer(rep_len(half_width, nrow(result)), c(-1, 0, 1))
  expect_near(intervals_of(result) - result$nominal, expected, tolerance)
}

test_that("in a linear dose, every dose metric has the interval of the gradient times the error", {
  solids <- list(Lump = lump, Mesh = globe(9, centre), Map = as.labelmap(lump, 1.5))
  result <- expect_silent(dvhUncertainty(solids, ramp, dose_metrics, setup = 3))
  expect_named(result, c("structure", "metric", "nominal", "lower", "median", "upper"))
  expect_identical(result$structure, rep(names(solids), each = 8))
  expect_identical(result$metric, rep(dose_metrics, 3))
  expect_equal(result$nominal, c(t(dvhMetrics(calculate.DVH(solids, ramp), dose_metrics)[-1])))
  half_width <- z95 * 3 * sqrt(sum(slope^2))
  expect_spread(result, half_width, 0.03 * half_width)

  uneven <- dvhUncertainty(lump, ramp, "Mean", setup = c(z = 4, x = 1, y = 0), level = 0.8)
  expect_spread(uneven, stats::qnorm(0.9) * sqrt(0.5^2 + 0.8^2), 0.03)
})

test_that("without error, or with a random one in a linear dose, all scenarios are the nominal", {
  metrics <- c(dose_metrics, "V61Gy[%]", "CV61Gy[cc]", "Volume")
  expect_spread(dvhUncertainty(lump, ramp, metrics, n = 2), 0, 1e-5)
  expect_spread(dvhUncertainty(lump, ramp, metrics, random = c(3, 2, 4), n = 2), 0, 1e-5)
})

test_that("a random error blurs an edge into the normal distribution's curve", {
  edge <- dose_of(function(x, y, z) 30 + 30 * sign(x), x = seq(-30, 30, by = 0.5))
  result <- dvhUncertainty(box(c(2, 6)), edge, c("Min", "Median", "Max"), random = 4, n = 2)
  expect_near(result$nominal, 60, 1e-9)
  expect_near(result$median, 60 * stats::pnorm(c(2, 4, 6) / 4), 0.1)
  along <- dvhUncertainty(box(c(2, 6)), edge, "Min", random = c(0, 4, 4), n = 2)
  expect_near(along$median, 60, 1e-5)

  # A parabola falls everywhere by the variance, also where that is small beside a voxel.
  bowl <- dose_around(function(x, y, z) 90 - (x^2 + 2 * z^2) / 100)
  small <- dvhUncertainty(lump, bowl, "Mean", random = c(0.7, 5, 1), n = 2)
  expect_near(small$nominal - small$median, (0.7^2 + 2) / 100, 1e-4)
})

test_that("a sphere's volume and doses have the intervals of its radius", {
  cone <- dose_around(function(x, y, z) 80 - sqrt(x^2 + y^2 + z^2), 1)
  drawn <- shiftStructure(sphere(15, seq(-14.5, 14.5)), centre)
  radii <- 15 + c(-1, 0, 1) * z95 * 1.5
  mesh <- globe(15, centre, 72)
  for (ball in list(mesh, drawn, as.labelmap(mesh, 1.2))) {
    metrics <- c("Volume", "Min", "Mean", "D50%", "V60Gy[cc]")
    found <- intervals_of(dvhUncertainty(ball, cone, metrics, contour = 1.5, n = 140))
    expect_near(found[c(1, 5), ], rep(4 / 3 * pi * radii^3 / 1000, each = 2), relative = 0.015)
    expect_near(found[3:4, ], 80 - outer(c(0.75, 0.5^(1 / 3)), rev(radii)), 0.1)
    # The minimum lies at the corner of a slab or voxel, up to a voxel's diagonal further out.
    expect_near(found[2, ], 80 - rev(radii), if (inherits(ball, "mesh3d")) 0.1 else 1.2 * sqrt(3))
  }
})

test_that("a contour error may be for one axis, or for one structure", {
  along_x <- dvhUncertainty(brick, ramp, "Volume", contour = c(1, 0, 0))
  expect_spread(along_x, 2 * z95 * 10 * 8 / 1000, 0.02)
  named <- dvhUncertainty(c(lump, brick), ramp, "Volume", contour = c(blob = 1), n = 50)
  expect_gt(named$upper[1], 1.3 * named$nominal[1])
  expect_spread(named[2, ], 0, 1e-9)
})

test_that("structures turn together about their joint centroid", {
  # Their volumes are as 1 to 3, so their centres lie 30 and 10 mm from that centroid.
  pair <- c(box(y = c(25, 35), name = "A"), box(y = c(-25, 5), name = "B"))
  along_x <- dose_of(function(x, y, z) 40 + x, y = seq(-50, 50, by = 5))
  result <- dvhUncertainty(pair, along_x, "Mean", rotation = c(0, 0, 5))
  expect_spread(result, c(30, 10) * sin(z95 * 5 * pi / 180), 0.03)
  expect_spread(dvhUncertainty(pair, along_x, "Mean", rotation = c(5, 0, 0), n = 50), 0, 1e-4)
  # A part of the table keeps the centre of the whole.
  rule <- c(A = paste("Mean <", 45 + 30 * sin(5 * pi / 180), "Gy"))
  expect_near(checkConstraints(result[1, ], rule)$probability, stats::pnorm(1), 0.005)
})

test_that("the intervals are those of a plain loop over the same scenarios", {
  withr::local_seed(13)
  spots <- matrix(stats::runif(15, -12, 12), 3)
  bumps <- function(x, y, z) {
    bump <- function(k) exp(-((x - spots[1, k])^2 + (y - spots[2, k])^2 + (z - spots[3, k])^2) / 90)
    30 * Reduce(`+`, lapply(1:5, bump))
  }
  dose <- dose_around(bumps)
  solids <- c(lump, brick)
  metrics <- c(dose_metrics, "V20Gy[%]", "V30Gy[cc]")
  result <- dvhUncertainty(solids, dose, metrics, setup = c(2, 3, 4), n = 40, level = 0.9)
  looped <- shifted_intervals(result, solids, dose, metrics, 0.9)
  # 1% of the highest dose, and of the volume.
  limits <- 0.01 * rbind(matrix(max(dose), 8, 2), 100, structureVolume(solids))
  expect_near(intervals_of(result), looped, c(limits))
})

test_that("a constraint's probability is the normal distribution's, in any units", {
  result <- dvhUncertainty(c(lump, brick), ramp, "D2%", setup = 2, prescription = 50)
  deviation <- 2 * sqrt(sum(slope^2))
  rules <- c(
    Brick = "Mean < 61 Gy", Brick = "Mean >= 5950 cGy", Brick = "D50% > 122%",
    Brick = "V61Gy < 50%", Brick = "V61Gy[%] > 0.8 cc", Brick = "Max < 100 Gy",
    Brick = "Volume >= 1.6 cc", Blob = "Min > 100 Gy"
  )
  table <- expect_silent(checkConstraints(result, rules))
  expected <- stats::pnorm(c(1, 0.5, -1, 1, -1, Inf, Inf, -Inf) / deviation)
  expect_near(table$probability, expected, 0.01)
  usual <- checkConstraints(calculate.DVH(c(lump, brick), ramp), rules, 50)
  expect_equal(table[names(usual)], usual)
  expect_warning(absent <- checkConstraints(result[2, ], rules[c(8, 1)]), "no DVH of \"Blob\"")
  expect_identical(absent$probability, c(NA, table$probability[1]))
})

test_that("the units and the quantity of the dose carry through", {
  metrics <- c(mean = "Mean[Gy]", "D95%[%]", "V120%[cc]")
  measure <- function(dose, ...) {
    as.data.frame(dvhUncertainty(lump, dose, metrics, 2, random = 1, n = 50, ...))
  }
  usual <- measure(ramp, prescription = 50)
  expect_identical(usual$metric, c("mean", "D95%[%]", "V120%[cc]"))
  in_cgy <- as.rtgrid(ramp * 100, dose.units = "cGy", prescription = 50)
  expect_equal(measure(in_cgy), usual, tolerance = 1e-3)
  relative <- as.rtgrid(ramp * 2, dose.units = "%")
  expect_equal(measure(relative, prescription = 50), usual, tolerance = 1e-3)
  expect_error(measure(relative), "prescription", class = "planimeter_error")
  expect_error(dvhUncertainty(lump, ramp, "Mean[EQD2Gy]"), "the converted dose")
  converted <- EQD2(ramp, 3, 30)
  expect_equal(
    dvhUncertainty(lump, converted, "Mean[EQD2Gy]", n = 2)$median,
    metric(calculate.DVH(lump, converted), "Mean[EQD2Gy]"),
    tolerance = 1e-6
  )
  difference <- dvhUncertainty(lump, ramp - 60, c("Min", "D50%"), setup = c(2, 0, 0))
  expect_spread(difference, z95, 0.05)
})

test_that("the draws follow the seed alone, and leave R's random state as it was", {
  run <- function(...) {
    as.data.frame(dvhUncertainty(lump, ramp, c("D95%", "Max"), 2, 1, 1, 1, n = 30, ...))
  }
  withr::local_seed(1)
  state <- .Random.seed
  first <- withr::with_options(list(planimeter.threads = 1), run())
  expect_identical(.Random.seed, state)
  set.seed(2)
  expect_identical(withr::with_options(list(planimeter.threads = 2), run()), first)
  expect_false(identical(run(seed = 2), first))

  draws <- normal_draws(1000, 7, 5)
  expect_near(colMeans(draws), 0, 0.005)
  expect_near(stats::cov(draws), diag(7), 0.05)
})

test_that("leaving the dose grid, shrinking away and being empty are reported", {
  flat <- dose_of(function(x, y, z) 10 + 0 * x, x = -12:12)
  expect_warning(
    result <- dvhUncertainty(box(), flat, "Mean", setup = c(2.5, 0, 0), level = 0.9),
    "outside the dose grid.* \"Box\" in 15\\d of the 1000",
    class = "planimeter_warning_coverage"
  )
  expect_near(result$lower, 10 - 2.5 * (stats::qnorm(0.95) - 1), 0.03)
  expect_warning(
    small <- dvhUncertainty(globe(2, centre), ramp, c("Volume", "Mean"), contour = 2, n = 100),
    "in 1\\d of the 100 scenarios", class = "planimeter_warning_geometry"
  )
  expect_identical(small$lower[1], 0)
  empty <- suppressWarnings(dvhUncertainty(c(from_rings(list()), brick), ramp, "Mean", 1, 1, 0, 1))
  expect_identical(rowSums(is.na(empty)), c(4, 0), ignore_attr = TRUE)
})

test_that("senseless errors, too many scenarios and edited tables are refused", {
  expect_error(dvhUncertainty(lump, ramp, "Mean", setup = -1), "`setup`")
  expect_error(dvhUncertainty(lump, ramp, "Mean", setup = c(z = 1)), "all three axes")
  expect_error(dvhUncertainty(lump, ramp, "Mean", contour = c(Cord = 1)), "\"Cord\"")
  expect_error(dvhUncertainty(lump, ramp, "Mean", n = 1e9), class = "planimeter_error_limit")
  result <- dvhUncertainty(lump, ramp, "Mean", setup = 1, n = 10)
  expect_identical(class(rbind(result, result)), "data.frame")
  result$upper <- 0
  expect_error(checkConstraints(result, c(Blob = "Mean < 1 Gy")), "not as one call")
})

test_that("the band is the DVH moved along the dose by the interval, in both engines", {
  # The box's DVH falls in a straight line from 35 to 55 Gy.
  along_x <- dose_of(function(x, y, z) 40 + x)
  result <- dvhUncertainty(box(c(-5, 15)), along_x, "Mean", setup = 2, n = 140)
  band <- band_figure(result, band_plot_setup(result, list()))$curves[[1]]
  line <- function(shift) pmin(pmax(5 * (55 + shift - band$dose), 0), 100)
  expect_near(unlist(band[c("volume", "low", "high")]), sapply(c(0, -2, 2) * z95, line), 0.6)
  scale <- list(volume = "absolute", dose.units = "cGy")
  scaled <- band_figure(result, band_plot_setup(result, scale))$curves[[1]]
  expect_near(stats::approx(scaled$dose, scaled$high, 4500)$y, 1 + 0.2 * z95, 0.02)

  for (engine in engines) {
    seen <- picture(engine, cbind(c(0, 60), c(0, 100)), result, col = "red", legend = FALSE)
    colours <- seen$colour_at(c(39.5, 42.5, 47.5, 50.5), 52)
    expect_identical(colours[, 1] > colours[, 3], c(FALSE, TRUE, TRUE, FALSE))
    expect_match(drawn(engine(result)), "central 95% of 140 scenarios", all = FALSE)
  }
})

test_that("only the dose that the scenarios can reach is kept, and it gives what the whole gives", {
  nodes <- seq(-90, 90, by = 3)
  wavy <- function(x, y, z) 30 + 10 * sin(x / 9) * cos(y / 11) + 5 * sin(z / 7)
  wide <- dose_of(wavy, 100 + nodes, -40 + nodes, 18 + nodes)
  corner <- function(sign) shiftStructure(box(c(-1, 1), c(-1, 1), c(-2, 2)), centre + sign * 70)
  for (model in c("slab", "interpolated")) {
    measure <- function(solids) {
      dvhUncertainty(solids, wide, dose_metrics, 2, 0, 3, 1, n = 40, model = model)
    }
    alone <- expect_silent(measure(lump))
    expect_lt(length(attr(alone, "analysis")$dose), length(wide) / 4)
    among <- suppressWarnings(measure(list(lump, corner(-1), corner(1))))
    expect_identical(dim(attr(among, "analysis")$dose), dim(wide))
    expect_near(intervals_of(alone), intervals_of(among)[seq_along(dose_metrics), ], 1e-3)
  }
})
