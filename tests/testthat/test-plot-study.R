test_that("the shaded areas are those that lie in only one structure", {
  ring <- from_rings(c(box_rings(c(0, 20), c(0, 20)), box_rings(c(5, 10), c(5, 10))))
  other <- box(c(0, 24), c(0, 15))
  for (kind in list(identity, as.mesh)) {
    image <- disagreement_of(cut_solids(as_solids(list(ring, kind(other))), 5, list(axis = 3)), 700)
    expect_near(c(sum(image$z == 1), sum(image$z == -1)) * image$area, c(100, 60 + 25), 1)
  }
})

test_that("the worst slice is where disagreement meets the gradient", {
  widths <- c(10, 18, 10, 13, 10, 30)
  other <- from_rings(Map(function(x, z) rectangle(c(0, x), c(0, 10), z), widths, seq(1, 11, 2)))
  pair <- list(box(), other)
  dose <- dose_of(function(x, y, z) y * pmax(z - 4, 0) + 300, z = -5:15)
  withr::local_pdf(NULL)
  expect_identical(plotSlice(pair, disagreement = TRUE), 3)
  expect_identical(plotSlice(dose, pair, background = "gradient"), 7)
  # Only their lengths differ.
  longer <- list(box(), box(z = c(0, 12), name = "Long"))
  expect_true(all(c("z = 11 mm", "Box (absent)") %in% drawn(plot(new("RTdata"), longer,
    disagreement = TRUE
  ))))
  expect_error(plotSlice(box(), disagreement = TRUE), "two structures", class = "planimeter_error")
})

test_that("the flow of a shift is that shift", {
  text <- drawn(flow <- plotFlow(box(), shiftStructure(box(), c(3, 0, 4), "Moved"), cells = 300))
  expect_true(all(c("Box", "Moved", "x (mm)", "z (mm)") %in% text))
  expect_near(as.numeric(gsub("[^0-9.]", "", grep("^EMD", text, value = TRUE))), 5, 0.03)
  expect_near(colSums((flow[4:6] - flow[1:3]) * flow$mass), c(3, 0, 4), 1e-3)
  arrows <- flow_arrows(flow, 2, 2)
  expect_lt(nrow(arrows), nrow(flow))
  expect_near(with(arrows, c(sum((x1 - x0) * mass), sum((y1 - y0) * mass))), c(3, 4), 1e-3)
  expect_true("EMD 0 mm" %in% drawn(plotFlow(box(), box())))
})

test_that("a table's panels have units, and its boxes are quartiles of the finished cases", {
  table <- data.frame(case = 1:6, structure = "Cord", hd95 = c(1:5, 99), error = c(rep(NA, 5), "x"))
  expect_true(all(c("Cord", "HD95 (mm)") %in% drawn(plotMetrics(table))))
  expect_equal(unlist(metric_boxes(metric_points(table))[3:5]), c(low = 2, middle = 3, high = 4))
  metrics <- structureMetrics(box(), box(c(1, 10), name = "Cut"), dose_of(linear), "dose.mean")
  expect_true(all(c("Cut vs Box", "Test mean (Gy)") %in% drawn(plot(metrics))))
  expect_error(plotMetrics(table, "dsc"), "`metrics`", class = "planimeter_error")
  expect_error(plotMetrics(table[6, ]), "nothing to plot", class = "planimeter_error")
})

test_that("autoplot() draws the values that it was given", {
  skip_if_not_installed("ggplot2")
  line <- function(top) {
    new("DVH", structure.name = "Cord", dose.units = "Gy", doses = c(0, top), volumes = c(100, 0))
  }
  dvhs <- new("DVH.list", lapply(c(20, 40, 50), line))
  curves <- ggplot2::layer_data(ggplot2::autoplot(dvhs))
  expect_identical(curves$x[curves$y == 0], c(20, 40, 50))
  expect_length(unique(curves$colour), 3)
  bands <- ggplot2::autoplot(dvhs, group = "structure", width = "range")
  band <- ggplot2::layer_data(bands)
  expect_near(band$ymin, pmax(100 - 5 * band$x, 0), 1e-9)
  expect_near(band$ymax, pmax(100 - 2 * band$x, 0), 1e-9)
  expect_true(all(c("Cord (n = 3)", "Mean and range", "Dose (Gy)") %in% drawn(print(bands))))
  expect_error(ggplot2::autoplot(dvhs, group = 1:2), "`group`", class = "planimeter_error")

  pair <- list(box(), box(c(5, 15), name = "Half"))
  shows <- function(text, ...) {
    expect_identical(setdiff(text, drawn(print(ggplot2::autoplot(...)))), character())
  }
  shows(c("Half", "0.500"), compareStructures(pair, "DSC"))
  shows("5.00", compareStructures(pair, "EMD"))
  shows(c("Half vs Box", "HD95 (mm)"), structureMetrics(pair[[1]], pair[[2]]))
  shows(c("PTV_B", "Gy/mm"), phantom(), structures = c("PTV_A", "PTV_B"), disagreement = TRUE)
  shows(c("Box", "z (mm)"), as.labelmap(box()), view = "coronal")
  expect_error(ggplot2::autoplot(matrix(1:6, 2)), "square", class = "planimeter_error")
})
