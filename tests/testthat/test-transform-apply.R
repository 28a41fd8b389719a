placed <- function(x, frame) `frameOfReference<-`(x, frame)

rigid <- rigidTransform(c(12, -4, 30), c(3, -8, 10), centre = c(5, 5, 5))
bend <- field_of(wavy)

test_that("a rigid transform turns about x, then y, then z, around its centre", {
  moved <- function(point, ...) applyTransform(point, rigidTransform(...))
  expect_near(moved(c(1, 0, 0), rotation = c(0, 0, 90)), c(0, 1, 0))
  expect_near(moved(c(0, 1, 0), rotation = c(90, 0, 0)), c(0, 0, 1))
  expect_near(moved(c(0, 0, 1), rotation = c(0, 90, 0)), c(1, 0, 0))
  expect_near(moved(c(0, 1, 0), rotation = c(90, 90, 90)), c(0, 1, 0))
  expect_near(moved(c(11, 0, 0), c(0, 0, 5), c(0, 0, 90), centre = c(10, 0, 0)), c(10, 1, 5))
  expect_output(print(rigid), "3, -8, 10 degrees")
})

test_that("points keep their form, their names and their NA", {
  table <- data.frame(x = c(1, NA), y = 2:3, z = 0, row.names = c("a", "b"))
  expected <- data.frame(x = c(2, NA), y = c(4, NA), z = c(3, NA), row.names = c("a", "b"))
  shift <- rigidTransform(1:3)
  expect_identical(applyTransform(table, shift), expected)
  expect_identical(applyTransform(list(p = as.matrix(table)), shift), list(p = as.matrix(expected)))
  expect_identical(applyTransform(matrix(0, 0, 3), bend), matrix(0, 0, 3))
})

test_that("a rigid move keeps a structure's slices, gaps, marks and volume, however it turns", {
  withr::local_seed(3)
  slices <- c(-9, -6, -3, 0, 1, 2, 5, 9, 14, 15)
  drifting <- function(z) circle(6, z, c(40 + z, -200), count = 12)
  rois <- list(
    All = lapply(slices, drifting), Parts = lapply(c(-6, 1, 2, 14), drifting),
    Lone = list(drifting(2)), Seed = list(cbind(1, 2, 3)), Empty = list()
  )
  set <- suppressWarnings(read_quietly(case_folder(rs = dicom_structures(rois))))$structures
  by_hand <- from_rings(lapply(c(0, 2, 4, 7), drifting), skipped = c(FALSE, FALSE, TRUE))
  set <- c(set, by_hand, from_rings(list(drifting(2)), thickness = 3))
  angles <- c(
    list(c(180, 0, 0), c(0, 90, 0), c(0.05, -0.1, 1), c(135, 0, 0)),
    replicate(4, stats::runif(3, -180, 180), simplify = FALSE)
  )
  for (rotation in angles) {
    move <- rigidTransform(stats::runif(3, -50, 50), rotation)
    expect_silent(moved <- applyTransform(set, move))
    expect_near(structureVolume(moved), structureVolume(set), 1e-10)
    expect_equal(moved$volume, set$volume, tolerance = 1e-10)
    expect_near(moved[["Seed"]]$marks$POINT, applyTransform(c(1, 2, 3), move))
    back <- applyTransform(moved, move, inverse = TRUE)
    for (name in c("closed.polys", "vertices", "origin", "skipped", "thickness", "marks")) {
      expect_equal(do.call(`$`, list(back, name)), do.call(`$`, list(set, name)), tolerance = 1e-10)
    }
    expect_equal(back[["Parts"]]$slices, set[["Parts"]]$slices, tolerance = 1e-10)
  }
})

test_that("an affine transform scales every volume by its determinant", {
  linear <- rbind(c(1.2, 0.1, 0), c(0, -0.9, 0.2), c(0.1, 0, 1.5))
  affine <- read.transform(reg_file("1.1", rigid_item("1.2", homogeneous(linear, 1:3))))
  lone <- from_rings(list(circle(5, 0)), thickness = 2)
  solids <- list(box(), lone, as.mesh(sphere()), as.labelmap(sphere(), 2))
  moved <- applyTransform(solids, affine)
  expect_near(structureVolume(moved), abs(det(linear)) * structureVolume(solids), relative = 1e-5)
  corners <- function(k) moved[[3]]$vb[1:3, moved[[3]]$it[k, ]]
  cones <- colSums(corners(1) * (corners(2)[c(2, 3, 1), ] * corners(3)[c(3, 1, 2), ] -
    corners(2)[c(3, 1, 2), ] * corners(3)[c(2, 3, 1), ]))
  expect_gt(sum(cones), 0)
})

test_that("contours, meshes and labelmaps go to the same place", {
  withr::local_seed(1)
  shape <- blob()
  for (move in list(rigid, bend)) {
    solids <- list(shape, as.mesh(shape), as.labelmap(shape, 1), as.labelmap(shape, 1, FALSE))
    moved <- applyTransform(solids, move)
    expect_identical(lapply(moved, class), lapply(solids, class))
    for (other in moved[-1]) expect_gt(between(moved[[1]], other, "DSC"), 0.93)
    expect_lt(between(moved[[1]], shape, "DSC"), 0.9)
    expect_identical(vapply(moved[3:4], is_fractional, NA), c(TRUE, FALSE))
    expect_equal(applyTransform(moved[[2]], move, TRUE), solids[[2]], tolerance = 1e-6)
  }
})

test_that("deformed shapes have the volume and the bend that the field gives them", {
  # The fixed point x stands for the moving point 1.25 x.
  shrink <- field_of(function(p) p / 4)
  cube <- box(c(-10, 10), c(-10, 10), c(-10, 10))
  expect_near(applyTransform(cube, shrink)$volume, 8 / 1.25^3, relative = 1e-6)
  expect_near(structureVolume(applyTransform(as.labelmap(cube, 2), shrink)), 4.096, relative = 3e-3)
  # This shear leaves the cube's corners in line, and bends only its faces.
  shear <- function(p) cbind(p[, 2]^2 / 40, 0, 0)
  bulge <- field_of(shear, spacing = c(40, 1, 40), size = c(3, 81, 3))
  bent <- applyTransform(cube, bulge)
  expect_near(range(bent)[, "x"], c(-12.5, 10), 0.05)
  expect_near(bent$volume, 8, relative = 2e-3)
})

test_that("a labelmap keeps its grid and label, or takes the grid of `onto`", {
  map <- with_label(as.labelmap(box(), 2, fractional = FALSE), 7, NULL)
  shift <- constant_field(c(-20, 0, 8))
  moved <- applyTransform(map, shift)
  expect_identical(moved$label, 7)
  expect_near(between(moved, shiftStructure(map, c(20, 0, -8)), "DSC"), 1, 1e-9)
  grid <- as.labelmap(box(c(-30, 24), c(-30, 30), c(-30, 30)), 2)
  for (move in list(shift, rigidTransform(c(20, 0, -8)))) {
    expect_warning(cut <- applyTransform(map, move, onto = grid), "outside")
    expect_identical(cut$size, grid$size)
    expect_lt(structureVolume(cut), structureVolume(map))
  }
})

test_that("a linear dose comes through exactly, with all that its grid knows", {
  dose <- as.rtgrid(
    dose_of(linear, z = c(-30, -22, -20, -9, 0, 4, 17, 30)),
    prescription = 60, quantity = "EQD2"
  )
  onto <- dose_of(linear, -3:3 * 2 + 10, -3:3 * 3, -4:4 * 5)
  nodes <- as.matrix(expand.grid(grid_coordinates(onto)))
  turned <- rotation_about(1, 20)
  oblique <- field_of(wavy, c(turned %*% c(-40, -40, -40)), direction = turned)
  for (move in list(rigid, bend, oblique)) {
    for (inverse in c(FALSE, TRUE)) {
      source <- applyTransform(nodes, move, !inverse)
      inside <- apply(abs(source), 1, max) <= 30
      moved <- applyTransform(dose, move, inverse, onto)
      expect_near(moved[inside], linear(source[, 1], source[, 2], source[, 3])[inside], 1e-5)
      expect_true(all(is.na(moved[apply(abs(source), 1, max) > 37])))
      expect_mapequal(grid_traits(moved), grid_traits(dose))
    }
    back <- applyTransform(applyTransform(dose, move), move, TRUE, dose)
    # A field bends the ramp, and the way back interpolates that bend.
    error <- if (identical(move, rigid)) 1e-6 else 0.05
    expect_near(back[5:17, 5:21, 3:6], dose[5:17, 5:21, 3:6], error)
  }
})

test_that("a moved dose has the value that approx3D() gives at each node's source", {
  withr::local_seed(4)
  noise <- function(x, y, z) stats::runif(length(x), 0, 60)
  even <- dose_of(noise, -20:20, -5:5 * 4, -4:4 * 5)
  doses <- list(even, replace(even, sample(length(even), 300), NA), even[-c(3, 9), , -4])
  onto <- dose_of(linear, -70:70 * 0.37, -4:4 * 6.1, -3:3 * 7.3)
  nodes <- as.matrix(expand.grid(grid_coordinates(onto)))
  mirrored <- field_of(wavy, c(40, -40, -40), direction = diag(c(-1, 1, 1)))
  pre <- homogeneous(rotation_about(3, 10), 1:3)
  between_matrices <- reg_file("1.1", deformable_item("1.2", vector_grid(wavy), pre, solve(pre)))
  for (move in list(rigidTransform(1:3, 4:6), bend, mirrored, read.transform(between_matrices))) {
    sources <- applyTransform(nodes, move, inverse = TRUE)
    for (dose in doses) {
      moved <- c(applyTransform(dose, move, onto = onto))
      expect_equal(moved, c(approx3D(dose, sources)), tolerance = 1e-9)
    }
  }
})

test_that("a translation or a quarter turn changes no value, and a plane stays a plane", {
  dose <- as.rtgrid(dose_of(peaked, x = 1:5 * 2))
  quarter <- rigidTransform(c(0.3, 0, 0), c(90, 0, 180))
  expect_identical(applyTransform(applyTransform(dose, quarter), quarter, inverse = TRUE), dose)
  at <- c(4, 5, -2)
  moved <- applyTransform(list(dose, at), quarter)
  expect_near(approx3D(moved[[1]], moved[[2]]), approx3D(dose, at))
  expect_type(applyTransform(dose > 30, rigid), "logical")
  plane <- dose[, , 8, drop = FALSE]
  expect_identical(dimnames(applyTransform(plane, rigidTransform(1:3, c(0, 0, 20))))[[3]], "1")
  expect_error(applyTransform(plane, rigid), "single plane", class = "planimeter_error_geometry")
})

test_that("moving a whole case rigidly keeps its DVHs", {
  case <- phantom()
  move <- rigidTransform(c(12, -4, 30), c(3, -8, 10), phantom_centre)
  moved <- applyTransform(case, move, onto = 1.5)
  metrics <- function(x) {
    dvhs <- as(x$structures[c("PTV_A", "Brainstem")], "DVH.list")
    as.matrix(dvhMetrics(dvhs, c("Volume[cc]", "Mean[Gy]", "D95%[Gy]", "D5%[Gy]"))[-1])
  }
  expect_near(metrics(moved), metrics(case), 0.2)
  centre <- applyTransform(phantom_centre, move)
  expect_near(approx3D(moved$CT, centre), approx3D(case$CT, phantom_centre), 1)
  expect_identical(moved$plan, case$plan)
  expect_length(moved$study, 0)
})

test_that("frames of reference are checked, and passed on", {
  registration <- read.transform(reg_file("1.1", rigid_item("1.2", as.matrix(rigid))))
  dose <- as.rtgrid(dose_of(linear))
  case <- new("RTdata", dose = dose, structures = c(box()))
  refused <- function(x, hint) {
    expect_error(applyTransform(x, registration), hint, class = "planimeter_error_frame")
  }
  for (x in list(box(), as.mesh(box()), as.labelmap(box(), 2), dose, case)) {
    moved <- applyTransform(placed(x, "1.2"), registration)
    expect_identical(known_frames(moved), "1.1")
    expect_identical(known_frames(applyTransform(moved, registration, TRUE)), "1.2")
    refused(moved, "inverse = TRUE")
    refused(placed(x, "1.3"), "Check that")
    expect_identical(known_frames(applyTransform(placed(x, "1.3"), rigid)), "1.3")
    expect_length(known_frames(applyTransform(placed(x, "1.3"), bend)), 0)
  }
  expect_identical(frameOfReference(applyTransform(dose, bend, onto = placed(dose, "1.4"))), "1.4")
  expect_error(
    applyTransform(dose, registration, onto = placed(dose, "1.4")), "`onto`",
    class = "planimeter_error_frame"
  )
})

test_that("the inverse of a field is found, also if it holds a large turn", {
  withr::local_seed(2)
  fixed <- matrix(stats::runif(3000, -40, 40), ncol = 3)
  half_turn <- function(p) p %*% rotation_about(3, 170) - p + wavy(p) + 200
  steep <- function(p) cbind(4.5 * sin(p[, 1] / 5), 12 * sin(p[, 1] / 9), 3 * cos(p[, 2] / 4))
  for (displacement in list(half_turn, steep)) {
    field <- field_of(displacement)
    expect_near(applyTransform(applyTransform(fixed, field, TRUE), field), fixed, 1e-3)
  }
})

test_that("a fold gives a warning on reading, and for the data that lie in it", {
  crease <- function(p) cbind(-1.5 * pmin(pmax(p[, 1], 0), 8), 0, 0)
  expect_warning(folded <- field_of(crease), "folds.*320 of", class = "planimeter_warning_geometry")
  for (x in list(c(-2, 0, 0), box(c(-8, 2)), as.labelmap(box(c(-8, 2)), 2), dose_of(linear))) {
    expect_match(capture_warnings(applyTransform(x, folded)), "folds", all = FALSE)
  }
  expect_silent(applyTransform(c(-20, 0, 0), folded))
})

test_that("outside a field, a dose is NA and shapes get a warning", {
  half <- function(p) cbind(ifelse(p[, 1] > 0, NaN, 2), 0, 0)
  fields <- list(field_of(half), constant_field(c(2, 0, 0), size = c(11, 17, 11)))
  dose <- dose_of(linear)
  for (field in fields) {
    expect_warning(moved <- applyTransform(dose, field, onto = dose), "% of the grid lies outside")
    expect_identical(unname(!is.na(moved[, 1, 1])), seq(-30, 30, by = 3) < 2)
    expect_warning(point <- applyTransform(c(20, 0, 0), field), "1 of 1 points lie outside")
    expect_near(point, c(18, 0, 0), 1e-6)
    expect_warning(applyTransform(box(), field), "Box", class = "planimeter_warning_coverage")
    expect_warning(applyTransform(as.labelmap(box(), 2), field), "voxels lie outside")
  }
  far <- rigidTransform(c(500, 0, 0))
  expect_error(applyTransform(dose, far, onto = dose), "no value", class = "planimeter_error")
})

test_that("results do not depend on the number of threads", {
  run <- function(threads) {
    withr::local_options(planimeter.threads = threads)
    applyTransform(list(dose_of(peaked), sphere(), as.labelmap(sphere(), 2)), bend, inverse = TRUE)
  }
  expect_identical(run(1), run(2))
})
