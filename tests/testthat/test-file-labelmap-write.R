cube_at <- function(x, name, fractional = FALSE) {
  as.labelmap(shiftStructure(box(name = name), c(x, 0.5, 0.5)), 1, fractional)
}

written <- function(x, name, ...) read.labelmap(write.labelmap(x, scratch(name), ...))

test_that("a list is written as labels, by its names, its own labels or its order", {
  cubes <- list(cube_at(30.5, "A"), cube_at(0.5, "B"))
  for (name in c("a.nii.gz", "a.nrrd", "a.mha")) {
    expect_named(written(cubes, name), c("1", "2"))
    maps <- written(structure(cubes, names = c("70000", "300")), name)
    expect_equal(structureVolume(maps), c("300" = 1, "70000" = 1))
    expect_near(mask_centre(maps[["70000"]]), mask_centre(cubes[[1]]), 1e-6)
    expect_named(written(structure(maps, names = c("B", "A")), name), c("300", "70000"))
  }
  expect_warning(written(list(cube_at(0.2, "A", TRUE)), "a.nii"), "fractional")
  coarse <- as.labelmap(box(), 2, FALSE)
  expect_error(written(c(cubes, coarse), "a.nii"), "different grids", class = "planimeter_error")
})

test_that("only a .seg.nrrd holds structures that overlap", {
  cubes <- list(A = cube_at(0.5, "A"), B = cube_at(5.5, "B"), C = cube_at(10.5, "C"))
  expect_error(written(cubes, "a.nii"), "\"A\" and \"B\" overlap", class = "planimeter_error")
  file <- write.labelmap(cubes, scratch("a.seg.nrrd"))
  expect_length(grepRaw("sizes: 2 ", readBin(file, "raw", 1e3)), 1)
  expect_equal(structureMetrics(cubes, read.labelmap(file), metrics = "dsc")$dsc, c(1, 1, 1))
})

test_that("with a reference, the file has that image's voxel order", {
  inside <- array(c(1, 0, 0, 1, 1, 0, 0), 4:6)
  fields <- c("space: LPS", "space directions: (0,-2,0) (-1,0,0) (0,0,-5)", "space origin: (9,8,7)")
  image <- nrrd(scratch("image.nrrd"), inside, fields)
  theirs <- read.labelmap(image)
  upright <- as.labelmap(as.array(theirs))
  expect_identical(upright$direction, diag(3))
  for (reference in list(image, theirs)) {
    ours <- written(upright, "a.nrrd", reference)
    for (part in c("size", "origin", "spacing", "direction", "values", "offset")) {
      expect_identical(slot(ours, part), slot(theirs, part), label = part)
    }
  }
  expect_error(written(box(), "a.nii"), "`reference`", class = "planimeter_error_argument")
  expect_error(written(box(), "a.nii", new("RTdata")), "no images", class = "planimeter_error")
})

test_that("a case or a DICOM series gives its images' own order, and their tilt", {
  cube <- shiftStructure(box(), c(41, -200, 70))
  folder <- prone_series()
  for (reference in list(folder, read_quietly(folder))) {
    map <- written(cube, "a.nrrd", reference)
    expect_equal(c(map$size, map$origin, map$spacing), c(30, 40, 10, 70, -170, 63, 2, 1.5, 3))
    expect_equal(map$direction, diag(c(-1, -1, 1)))
    expect_near(mask_centre(map), mask_centre(cube), 1.5)
  }
  folder <- prone_series(function(k) c(70, -170 + k, 60 + 3 * k))
  tilted <- written(cube, "a.nrrd", folder)
  expect_equal(tilted$direction[, 3] * tilted$spacing[3], c(0, 1, 3))
  expect_near(mask_centre(tilted), mask_centre(cube), 1.5)
  uneven <- prone_series(function(k) c(70, -170, 60 + k^2))
  expect_error(written(cube, "a.nrrd", uneven), "evenly", class = "planimeter_error_geometry")
})
