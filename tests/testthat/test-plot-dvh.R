pair <- c(falling(10, 30, "Low"), falling(40, 70, "High"))
limits <- cbind(c(0, 70), c(0, 100))

# The points of a curve must run from one end of a straight line to the other.
expect_on_line <- function(points, from, to, height = 100) {
  points <- points[points[, 2] < 0.97 * height & points[, 2] > 0.03 * height, , drop = FALSE]
  expect_near(points[, 1], to - (to - from) * points[, 2] / height, 0.015 * to + 0.3)
  expect_near(range(points[, 2]), c(0, height), 0.06 * height)
}

for (name in names(engines)) {
  engine <- engines[[name]]

  test_that(paste(name, "draws each DVH through its own points, upright"), {
    shown <- picture(engine, limits, pair, col = c("red", "blue"), lwd = 3)
    expect_identical(c(shown$rightwards, shown$upwards), c(1, 1))
    expect_on_line(shown$where("red"), 10, 30)
    expect_on_line(shown$where("blue"), 40, 70)
    shown <- picture(
      engine, limits * rep(c(100, 0.5), each = 2), pair,
      col = c("red", "blue"), lwd = 3, dose.units = "cGy", volume = "absolute"
    )
    expect_on_line(shown$where("blue"), 4000, 7000, height = 50)
  })

  test_that(paste(name, "draws a group's middle curve and band"), {
    dvhs <- c(falling(10, 30), falling(20, 40), falling(50, 70))
    shown <- picture(
      engine, limits, dvhs,
      group = "structure", width = "quantile", quantile = 0:1, col = "red", lwd = 3
    )
    expect_on_line(shown$where("red"), 20, 40)
    blue <- shown$colour_at(c(16, 23, 56, 64), 45)[, 3]
    expect_identical(blue < 210, c(FALSE, TRUE, TRUE, FALSE))
  })

  test_that(paste(name, "names all of 35 curves beside axes that end with the data"), {
    names <- paste("Structure", 1:35)
    dvhs <- new("DVH.list", Map(falling, 1:35, 39 + 1:35, names))
    # An export may go on after the last dose that any volume receives.
    dvhs[[1]] <- new("DVH", structure.name = names[1], dose.units = "Gy",
      doses = c(0, 40, 120), volumes = c(100, 0, 0)
    )
    texts <- texts_on_page(engine(dvhs), c(7, 4))
    legend <- texts[match(names, texts$text), ]
    expect_true(all(legend$y > 0 & legend$y + legend$size < 4 * 72))
    expect_true(all(legend$x + 5 * legend$size < 7 * 72 & legend$size >= 6))
    expect_gt(min(stats::dist(legend[c("x", "y")])), max(legend$size))
    ticks <- texts[grepl("^[0-9]+$", texts$text), ]
    ticks <- ticks[ticks$y == min(ticks$y), ]
    expect_identical(max(as.numeric(ticks$text)), 60)
    dose_74 <- max(ticks$x) + diff(range(ticks$x)) * 14 / 60
    expect_gt(min(legend$x), dose_74)
  })

  test_that(paste(name, "takes each DVH's colour from the planning system"), {
    dvhs <- c(structure(pair[[1]], colour = "#F0E442"), structure(pair[[2]], colour = "#CC79A7"))
    pixels <- pixels_of(engine(dvhs, col = "planning", legend = FALSE))
    expect_true(all(c("#F0E442", "#CC79A7") %in% pixels))
    expect_warning(drawn(engine(pair, col = "planning")), "colours", class = "planimeter_warning")
  })

  test_that(paste(name, "marks the doses at which two groups differ"), {
    low <- c(falling(10, 20), falling(11, 21), falling(12, 22))
    high <- c(falling(40, 50), falling(41, 51), falling(42, 52))
    pixels <- pixels_of(engine(
      low, high,
      plot.type = "ttest", col = c("red", "blue"), highlight = "green", legend = FALSE, lwd = 3
    ))
    # The higher group's curve runs from 0 to 52 Gy.
    curve <- pixels_in(pixels, "blue")
    marked <- pixels_in(pixels, "green")
    doses <- (range(marked[, 1]) - min(curve[, 1])) / diff(range(curve[, 1])) * 52
    expect_near(doses, c(13, 49), 1.5)
    expect_lt(max(marked[, 2]), min(curve[, 2]))
  })

  test_that(paste(name, "stacks each bar from the lowest dose up"), {
    pixels <- pixels_of(engine(pair, plot.type = "bars", col = c("red", "blue")))
    blue <- matrix(grDevices::col2rgb(pixels)[3, ], nrow(pixels))
    is_bar <- matrix(grDevices::col2rgb(pixels)[2, ] == 0, nrow(pixels)) & pixels != "#000000"
    dose_range <- function(column) 70 * blue[column, rev(range(which(is_bar[column, ])))] / 255
    expect_near(c(dose_range(130), dose_range(300)), c(10, 30, 40, 70), 4)
  })

  test_that(paste(name, "maps a zDVH over dose and z"), {
    dvh <- calculate.DVH(box(z = c(10, 30)), dose_of(function(x, y, z) z + 30), method = "axial")
    shown <- picture(engine, cbind(c(0, 58), c(10, 30)), dvh, col = "red")
    expect_identical(shown$colour_at(c(38, 46, 46), c(12, 12, 24))[, 2] < 99, c(TRUE, FALSE, TRUE))
  })
}

test_that("plot() and autoplot() write the same words for the same options", {
  dvhs <- c(pair, falling(5, 20, "Low"), falling(30, 60, "High"))
  words <- function(engine, options) {
    text <- drawn(do.call(engine, c(list(dvhs), options)))
    sort(unique(sub(" (log10)", "", grep("[a-df-z]", text, value = TRUE), fixed = TRUE)))
  }
  for (options in list(
    list(main = "Title", xlab = "Across", legend.labels = letters[1:4], type = "diff"),
    list(group = "structure", width = "quantile"), list(group = c(1, 2, 1, 2), legend = FALSE),
    list(pair, plot.type = "grouped"), list(pair, plot.type = "g", width = "sd", multiplier = 2),
    list(1:4, plot.type = "corr", method = "kendall"), list(legend = "topr", as.points = TRUE)
  )) {
    expect_identical(words(engines[[2]], options), words(engines[[1]], options))
  }
  expect_warning(ggplot2::autoplot(pair, las = 2), "\"las\"", class = "planimeter_warning")
})

test_that("a density of NA fills a band, and a positive one hatches it at its angle", {
  bands <- list(c(falling(5, 6), falling(30, 31)), c(falling(40, 41), falling(69, 70)))
  shown <- picture(
    engines[[1]], limits, bands[[1]], bands[[2]],
    plot.type = "grouped", col = c("red", "blue"), fill.transparency = 1, density = c(NA, 10),
    angle = list(NA, 90), grid = FALSE
  )
  expect_true(all(shown$colour_at(seq(8, 28, 0.2), 30)[, 2] == 0))
  across <- shown$colour_at(seq(43, 60, 0.2), 30)[, 2] == 0
  expect_near(mean(across), 0.2, 0.15)
  expect_identical(shown$colour_at(seq(43, 60, 0.2), 70)[, 2] == 0, across)
})

test_that("curves are added on the scale of the last plot in base graphics", {
  skip_if_not_installed("ggplot2")
  draw <- function(marks) {
    engines[[1]](pair, col = "grey", dose.units = "cGy", marks = marks)
    ggplot2::autoplot(pair)
    lines(falling(20, 50), col = "red", lwd = 3)
  }
  expect_on_line(picture(draw, limits * rep(c(100, 1), each = 2))$where("red"), 2000, 5000)
})
