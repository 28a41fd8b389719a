test_that("a DVH plot has units and names its curves", {
  text <- drawn(plot(calculate.DVH(phantom()), main = "Title"))
  expect_true(all(c("Dose (Gy)", "Volume (%)", "Title", names(phantom()$structures)) %in% text))
  expect_false("PTV_A" %in% drawn(plot(phantom()$structures[[1]]$DVH, legend = FALSE)))
})

test_that("structures and cases are drawn with their names", {
  expect_true(all(c("Trachea", "x (mm)") %in% drawn(plot(phantom()$structures[["Trachea"]]))))
  text <- drawn(plot(phantom(), z = 75))
  expect_true(all(c("z = 75 mm", "PTV_B") %in% text))
  expect_false("Cochlea" %in% text)
})

test_that("nothing to plot is an error", {
  expect_error(plot(new("structure3D")), "nothing to plot", class = "planimeter_error")
  expect_error(plot(new("DVH")), "nothing to plot", class = "planimeter_error")
})

test_that("a slice is cut in each of the three views", {
  for (x in list(box(c(1, 5), c(2, 8), c(3, 11)), as.mesh(box(c(1, 5), c(2, 8), c(3, 11))))) {
    for (axis in 1:3) {
      cut <- cut_solids(as_solids(x), 4.2, list(axis = axis))[[1]]
      expect_near(apply(cut$extent, 2, range), cbind(c(1, 5), c(2, 8), c(3, 11))[, -axis], 1e-6)
      # Only the boundary: no line where two slabs meet.
      expect_near(sum(abs(cut$ends[, 1:2] - cut$ends[, 3:4])), 2 * sum(c(4, 6, 8)[-axis]), 1e-5)
    }
  }
  rt <- phantom()
  map <- as.labelmap(rt$structures[["PTV_A"]], rt$dose)
  text <- drawn(plotSlice(rt, map, view = "sagittal", background = "gradient"))
  expect_true(all(c("PTV_A", "Gy/mm", "y (mm)", "z (mm)") %in% text))
})

test_that("rgl gets every triangle", {
  skip_if_not_installed("rgl")
  mesh <- as.mesh(sphere())
  plot(mesh, engine = "rgl", legend = FALSE)
  withr::defer(rgl::close3d())
  shapes <- rgl::ids3d()
  expect_identical(
    nrow(rgl::rgl.attrib(shapes$id[shapes$type == "triangles"], "centers")), ncol(mesh$it)
  )
})

test_that("each type of DVH plot labels what it shows", {
  dvhs <- calculate.DVH(phantom(), resolution.dose = 1)
  shows <- function(text, ...) expect_identical(setdiff(text, drawn(plot(...))), character())
  shows(c("Dose (%)", "Volume per bin (cc)"), dvhs, dose = "rel", volume = "abs", type = "diff")
  shows(
    c("T", "O"), dvhs[1:3], dvhs[4:7], plot.type = "g", width = "IQR", legend.labels = c("T", "O")
  )
  shows(c("p-value", "Group 2", "Main"), dvhs[1:3], dvhs[4:7], plot.type = "t", main = "Main")
  shows("Difference in volume (%)", dvhs[1:3], dvhs[4:7], plot.type = "w")
  shows(c("Cochlea", "Dose (Gy)"), dvhs, plot.type = "b")
  shows("Correlation (kendall)", dvhs, 1:8, plot.type = "c", method = "kendall")
  shows("z (mm)", calculate.DVH(box(), dose_of(linear), method = "axial"))
  expect_true("z = 75" %in% drawn(compareStructures(phantom()$structures[1:2], pixels = 20)))
})
