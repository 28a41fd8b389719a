rt <- lopsided_case()
# The last place along each axis at which the images are white.
white_until <- c(131, -275, 71)

for (name in names(engines)) {
  engine <- engines[[name]]

  for (axis in 1:3) {
    view <- c("sagittal", "coronal", "axial")[axis]
    limits <- lopsided_limits[, -axis]

    test_that(paste(name, "puts images, outlines and sides in place, in the", view, "view"), {
      draw <- function(...) engine(rt, z = lopsided_point[axis], view = view, col = "red", ...)
      shown <- picture(draw, limits, wash = FALSE, isodoses = FALSE, orientation = FALSE)
      expect_identical(c(shown$rightwards, shown$upwards), c(1, if (axis == 3) -1 else 1))
      expect_near(shown$pixel_size[1], shown$pixel_size[2], relative = 0.02)
      expect_near(apply(shown$where("red"), 2, range), lopsided_box[, -axis], 1)
      corner <- white_until[-axis]
      greys <- shown$colour_at(corner[1] + c(-2, 2, -2, 40), corner[2] + c(-2, -2, 2, 40))
      expect_near(greys, rep(c(255, 128, 128, 128), 3), 1)

      texts <- texts_on_page(draw(isodoses = FALSE))
      sides <- texts[texts$text %in% c("R", "L", "A", "P", "S", "I"), ]
      ends <- with(sides, text[c(which.min(x), which.max(x), which.max(y), which.min(y))])
      expect_identical(paste(ends, collapse = ""), c("APSI", "RLSI", "RLAP")[axis])
    })
  }

  limits <- lopsided_limits[, 1:2]

  test_that(paste(name, "washes the images by dose, and labels each isodose on its line"), {
    shown <- picture(
      engine, limits, rt, z = 91, wash = c(20, 50), isodoses = FALSE, orientation = FALSE
    )
    x <- c(110, 140, 160, 190)
    y <- c(-230, -280, -230, -270)
    tints <- t(grDevices::col2rgb(grDevices::hcl.colors(64, "Plasma")))
    expected <- 0.6 * 128 + 0.4 * tints[round((lopsided_dose(x, y, 91) - 20) / 30 * 63) + 1, ]
    expect_near(shown$colour_at(x, y), expected, 4)
    expect_near(shown$colour_at(105, -260), 128, 1)

    # On black images, only the line and its label are white.
    shown <- picture(
      engine, limits + c(2, -2), rt, list(), z = 91, wash = FALSE, isodoses = 30,
      window = c(900, 999), orientation = FALSE
    )
    line <- shown$where("white")
    doses <- lopsided_dose(line[, 1], line[, 2], 91)
    expect_near(stats::median(doses), 30, 0.3)
    expect_near(doses, 30, 4)
    expect_gt(diff(range(line[, 2])), 70)
    expect_true(all(c("30 Gy", "45 Gy") %in% drawn(engine(rt, z = 91, isodoses = c(30, 45, 99)))))
  })

  test_that(paste(name, "draws a dose darker where it is higher"), {
    shown <- picture(engine, limits, rt, z = 91, background = "dose", isodoses = FALSE)
    x <- c(108, 125, 140, 190, 190)
    y <- c(-294, -230, -230, -290, -245)
    expect_identical(order(-shown$colour_at(x, y)[, 1]), order(lopsided_dose(x, y, 91)))
  })

  test_that(paste(name, "shades a mask, and what lies in one structure only"), {
    other <- box(c(160, 190), c(-260, -230), c(84, 100))
    colours <- c("red", "blue")
    around <- cbind(c(146, 194), c(-268, -222))
    pair <- c(rt$structures[[1]], other)
    shown <- picture(engine, around, pair, z = 91, disagreement = TRUE, col = colours)
    expected <- rbind(c(255, 140, 140), 255, c(140, 140, 255), c(140, 140, 255), 255)
    x <- c(155, 170, 185, 170, 155)
    expect_near(shown$colour_at(x, c(-250, -250, -250, -235, -235)), expected, 2)

    upright <- box(c(150, 160), c(-260, -230), c(84, 100))
    corner <- as.labelmap(combineStructures(upright, rt$structures[[1]], "union"), 1)
    shown <- picture(engine, cbind(c(148, 182), c(-262, -228)), corner, z = 91, col = "red")
    expected <- rbind(c(255, 102, 102), c(255, 102, 102), 255)
    expect_near(shown$colour_at(c(155, 175, 170), c(-235, -250, -235)), expected, 2)
  })

  test_that(paste(name, "keeps the front at the top within limits, and mirrors on request"), {
    part <- cbind(c(120, 190), c(-285, -230))
    shown <- picture(
      engine, part, rt, z = 91, xlim = c(190, 120), ylim = c(-285, -230), col = "red", wash = FALSE,
      isodoses = FALSE
    )
    expect_identical(c(shown$rightwards, shown$upwards), c(-1, -1))
    expect_near(apply(shown$where("red"), 2, range), lopsided_box[, 1:2], 1)
    expect_near(shown$colour_at(c(123, 187, 123), c(-282, -282, -233))[, 1], c(255, 128, 128), 1)
  })

  test_that(paste(name, "of a slice takes the planning system's colours, titles and no legend"), {
    rt$structures[[1]]$colour <- "#12AB34"
    shown <- picture(engine, limits, rt, z = 91, col = "planning", isodoses = FALSE)
    expect_near(apply(shown$where("#12AB34"), 2, range), lopsided_box[, 1:2], 1)
    text <- drawn(engine(rt, legend = FALSE, main = "Title", orientation = FALSE))
    expect_identical(c("Title", "Target", "Gy", "R") %in% text, c(TRUE, FALSE, FALSE, FALSE))
  })

  test_that(paste(name, "warns of a slice whose parts are in different frames of reference"), {
    withr::local_pdf(NULL)
    frameOfReference(rt) <- "1.2"
    expect_no_warning(engine(rt, isodoses = FALSE))
    for (part in c("structures", "dose", "CT")) {
      mixed <- rt
      frameOfReference(slot(mixed, part)) <- "3.4"
      expect_warning(engine(mixed, isodoses = FALSE), class = "planimeter_warning_frame")
    }
  })
}

test_that("the default slice is one that was drawn on", {
  withr::local_pdf(NULL)
  # The dose is highest at z = 120, far above the last contour.
  expect_identical(plotSlice(rt), 99)
  expect_true(plotSlice(rt, "Target") %in% c(91, 93))
  islands <- from_rings(c(box_rings(z = c(0, 6)), box_rings(z = c(40, 48))))
  expect_identical(plotSlice(islands), 41)
  lungs <- from_rings(c(box_rings(c(0, 10)), box_rings(c(50, 60), c(0, 20))))
  for (x in list(lungs, as.mesh(lungs), as.labelmap(lungs, 2))) {
    expect_near(plotSlice(x, view = "sagittal"), 55, 5)
  }
})

test_that("the cut of oblique contours is their boundary, without stripes", {
  for (degrees in c(0.5, 7, 30, 80)) {
    tilted <- turned(box(c(100, 130), c(40, 60), c(10, 40)), rotation_about(1, degrees))
    ends <- cut_solids(as_solids(tilted), 112, list(axis = 1))[[1]]$ends
    expect_near(sum(sqrt(rowSums((ends[, 1:2] - ends[, 3:4])^2))), 2 * (20 + 30), 1e-3)
  }
  # A step between two slabs is boundary, and stays.
  steps <- from_rings(c(box_rings(z = c(0, 4)), box_rings(y = c(0, 6), z = c(4, 10))))
  ends <- cut_solids(as_solids(turned(steps, rotation_about(1, 25))), 5, list(axis = 1))[[1]]$ends
  expect_near(sum(sqrt(rowSums((ends[, 1:2] - ends[, 3:4])^2))), 40, 1e-3)
})

test_that("every outline on a slice has a colour that can be told from the others", {
  boxes <- lapply(1:40, function(k) box(c(0, k), z = if (k %% 2 == 0) c(0, 10) else c(20, 30)))
  for (x in list(list(), rt$CT)) {
    colours <- slice_scene(x, slice_options(boxes, z = 5))$style$col
    lab <- grDevices::convertColor(t(grDevices::col2rgb(colours)) / 255, "sRGB", "Lab")
    expect_length(colours, 20)
    expect_gt(min(stats::dist(lab)), 20)
  }
})
