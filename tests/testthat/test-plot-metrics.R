# The centres of a colour's marks from the top of the page down, where no two share a row.
marks_in <- function(pixels, colour) {
  at <- pixels_in(pixels, colour)
  mark <- cumsum(c(TRUE, diff(at[, 2]) > 1))
  unname(rowsum(at, mark) / tabulate(mark))
}

for (name in names(engines)) {
  engine <- engines[[name]]

  test_that(paste(name, "puts each structure's value on its line, and gives a point none"), {
    dvhs <- c(falling(10, 30, "A"), new("DVH", structure.name = "Point"), falling(50, 70, "B"))
    table <- dvhMetrics(c(dvhs, falling(20, 40, "C")), "Mean[Gy]")
    across <- marks_in(pixels_of(engine(table, col = "red")), "red")[, 1]
    expect_gt(across[2], across[1])
    expect_near((across - across[1]) / (across[2] - across[1]), c(0, 1, 0.25), 0.01)
    texts <- texts_on_page(engine(table, main = "Title"))
    texts <- texts$text[order(-texts$y)]
    expect_identical(texts[!grepl("^[0-9]", texts)], c("Title", "A", "B", "C", "Mean[Gy]"))
  })

  test_that(paste(name, "shows which constraints are not met, and by how much"), {
    rules <- c(Cord = "Mean[Gy] < 30", Cord = "Max[Gy] < 25", Cord = "Min[Gy] > 8")
    pixels <- pixels_of(engine(checkConstraints(falling(10, 30), rules), col = "blue"))
    met <- marks_in(pixels, "blue")
    failed <- marks_in(pixels, "#D55E00")
    expect_true(met[1, 2] < failed[, 2] && failed[, 2] < met[2, 2])
    expect_near((met[2, 1] - failed[, 1]) / (met[1, 1] - failed[, 1]), 7 / 15, 0.01)
  })

  test_that(paste(name, "draws a cohort's DVH metrics"), {
    paths <- file.path(withr::local_tempdir(), c("a", "b", "absent"))
    for (k in 1:2) write_case(paths[k], k)
    dose <- dose_of(linear)
    means <- function(rt) dvhMetrics(calculate.DVH(rt, dose), c("Mean[Gy]", "D2%[Gy]"))
    table <- suppressMessages(cohortMetrics(paths, means))
    expect_true(all(c("Mean[Gy]", "D2%[Gy]", "Box", "Other") %in% drawn(engine(table))))
  })

  test_that(paste(name, "draws a matrix with its first row at the top"), {
    boxes <- list(A = box(), B = box(c(1, 11)), C = box(c(20, 30)))
    distances <- compareStructures(boxes, "EMD", cells = 30)
    texts <- texts_on_page(engine(distances, digits = 2))
    at <- function(text) texts[texts$text == text, ][1:2, ]
    expect_gt(min(at("1.0")$y), min(at("19")$y))
    expect_lt(max(at("1.0")$x), max(at("19")$x))
    pixels <- pixels_of(engine(distances, digits = NULL))
    darkest <- pixels_in(pixels, grDevices::hcl.colors(64, "Blues 3")[1])
    # The largest distance is in the top right and bottom left corners.
    expect_lt(stats::cor(darkest)[1, 2], -0.8)
  })
}

test_that("the numeric columns of a table plot as those of any data frame", {
  table <- dvhMetrics(c(falling(10, 30), falling(50, 70)), c("Min[Gy]", "Max[Gy]"))[-1]
  expect_identical(pixels_of(plot(table)), pixels_of(plot(as.data.frame(table))))
})

test_that("the arrows of a flow lead from the first structure to the second", {
  first <- box(c(100, 110), c(-60, -50))
  draw <- function(marks) {
    plotFlow(first, shiftStructure(first, c(30, 20, 0)), cells = 10, col = c("red", "green"))
    graphics::points(marks, pch = 15, col = c("magenta", "cyan"))
  }
  shown <- picture(draw, cbind(c(98, 142), c(-62, -28)))
  expect_identical(shown$upwards, -1)
  expect_near(apply(shown$where("red"), 2, range), c(100, 110, -60, -50), 0.5)
  expect_near(apply(shown$where("green"), 2, range), c(130, 140, -40, -30), 0.5)
  arrows <- shown$where(grDevices::hcl.colors(80, "Purples")[1])
  expect_gt(stats::cor(arrows)[1, 2], 0.8)
})

test_that("surfaces are drawn with the higher one above, and the nearer one in front", {
  cubes <- list(box(z = c(0, 10)), box(z = c(30, 40)), box(c(-2, 12), c(-9, -5), c(-2, 12)))
  share_of <- function(solids) {
    colours <- c("red", "green", "blue")
    pixels <- pixels_of(plot(
      new("structure.list", solids),
      col = colours, theta = 0, phi = 0, legend = FALSE, engine = "base"
    ))
    rgb <- grDevices::col2rgb(pixels)
    lapply(1:3, function(k) col(pixels)[rgb[k, ] > 60 + colSums(rgb[-k, ])])
  }
  rows <- share_of(cubes[1:2])
  expect_gt(min(rows[[1]]), max(rows[[2]]))
  expect_identical(lengths(share_of(cubes)) > 0, c(FALSE, TRUE, TRUE))
})

test_that("the lattice of compareStructures() is shaded inside the outlines", {
  corner <- from_rings(lapply(c(1, 3), function(z) cbind(c(100, 130, 100), c(50, 50, 80), z)))
  pixels <- pixels_of(compareStructures(list(corner, corner), "axial", pixels = 30))
  shaded <- pixels_in(pixels[, 1:120], "#A6A6A6")
  # The right angle is at the least x and y, which is the top left.
  offsets <- colMeans(shaded) - apply(shaded, 2, min)
  expect_near(offsets / apply(shaded, 2, function(at) diff(range(at))), 1 / 3, 0.05)
})
