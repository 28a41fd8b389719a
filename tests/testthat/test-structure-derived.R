ball_volume <- function(radius) 4 / 3 * pi * radius^3 / 1000

test_that("a sphere grown or shrunk by a margin is a sphere", {
  for (step in c(1, 2.5)) {
    x <- sphere(20, seq(step / 2 - 20, 20, by = step))
    for (margin in c(3, 5, 10, -5)) {
      moved <- expandStructure(x, margin)
      expect_near(structureVolume(moved), ball_volume(20 + margin), relative = 0.01)
      expect_near(diff(planes_of(moved)), step, 1e-9)
    }
  }
  for (x in list(globe(20), as.labelmap(globe(20), 1))) {
    expect_near(structureVolume(expandStructure(x, 5)), ball_volume(25), relative = 0.01)
  }
})

test_that("each side of a box moves by its own margin", {
  x <- box(c(0, 30), c(0, 20), c(0, 20), step = 0.5)
  extent <- function(x) range(x) + cbind(0, 0, c(-0.25, 0.25))
  margin <- c(1, 2, 3, 4, 5, 6)
  grown <- expandStructure(x, margin)
  expect_near(extent(grown), c(-1, 32, -3, 24, -5, 26), 0.01)
  # The box, its faces' slabs, its edges' quarter cylinders and its corners' eighths of ellipsoids.
  size <- c(30, 20, 20)
  both <- colSums(matrix(margin, 2))
  steiner <- prod(size) + sum(both * prod(size) / size) + pi / 4 * sum(size * prod(both) / both) +
    pi / 6 * prod(both)
  expect_near(structureVolume(grown), steiner / 1000, relative = 0.002)
  expect_near(extent(expandStructure(x, -margin)), c(1, 28, 3, 16, 5, 14), 0.01)
  expect_near(extent(expandStructure(x, c(2, -3, 0))), c(-2, 32, 3, 17, 0, 20), 0.01)
  expect_near(structureVolume(expandStructure(x, 0)), 12, 1e-9)
})

test_that("a grown contour lies at the margin from the surface", {
  withr::local_seed(3)
  x <- blob()
  for (margin in c(2, 8, -3)) {
    points <- expandStructure(x, margin)$vertices
    expect_near(distances_to(as.mesh(x), points), abs(margin), relative = 0.01)
  }
})

test_that("margins close holes and gaps, and can leave nothing", {
  tube <- from_rings(c(lapply(1:20, circle, radius = 10), lapply(1:20, circle, radius = 3)))
  rings <- function(x) length(x$closed.polys) / length(planes_of(x))
  expect_equal(rings(expandStructure(tube, c(2, 2, 0))), 2)
  expect_equal(rings(expandStructure(tube, c(4, 4, 0))), 1)
  apart <- from_rings(c(box_rings(), box_rings(z = c(20, 30))))
  expect_identical(planes_of(expandStructure(apart, 6)), seq(-5, 35, by = 2))
  expect_near(structureVolume(expandStructure(apart, c(0, 0, 2))), 2.8, 1e-6)
  expect_warning(gone <- expandStructure(box(), -6), class = "planimeter_warning_geometry")
  expect_identical(unname(structureVolume(gone)), 0)
})

test_that("a list keeps its names, and oblique contours take one margin", {
  expect_named(expandStructure(list(box(name = "A"), box(name = "B")), 2), c("A", "B"))
  tilted <- turned(sphere(20, seq(-19.5, 19.5)), rotation_about(1, 30))
  expect_near(structureVolume(expandStructure(tilted, 5)), ball_volume(25), relative = 0.01)
  expect_error(expandStructure(tilted, 1:3), class = "planimeter_error_geometry")
})

combined_volumes <- function(a, b) {
  volume <- function(operation) structureVolume(combineStructures(a, b, operation))
  vapply(c("union", "intersection", "difference"), volume, 0)
}

test_that("boxes combine exactly, on the same planes or on others", {
  expect_near(combined_volumes(box(), shiftStructure(box(), c(4, 0, 2))), c(1.52, 0.48, 0.52), 1e-9)
  other <- box(c(5, 20), z = c(3.5, 12.5), step = 3)
  expect_near(combined_volumes(box(), other), c(2.025, 0.325, 0.675), 1e-9)
  expect_near(combined_volumes(box(), box(z = c(30, 40))), c(2, 0, 1), 1e-9)
  expect_near(combined_volumes(box(), from_rings(list())), c(1, 0, 1), 1e-9)
  expect_near(combined_volumes(box(), box(c(2, 8), c(2, 8), c(4, 8))), c(1, 0.144, 0.856), 1e-9)
  expect_identical(planes_of(combineStructures(box(), box(c(5, 20)), "union")), planes_of(box()))
})

exact_volumes <- function(a, b) {
  volumes <- structureVolume(list(a, b))
  shared <- between(a, b, "DSC") * sum(volumes) / 2
  c(sum(volumes) - shared, shared, volumes[1] - shared)
}

test_that("union and intersection add up to the two volumes", {
  withr::local_seed(4)
  for (trial in 1:6) {
    a <- blob()
    # On the same planes, between them, and on planes half as far apart.
    rises <- c(2.4, runif(1, 0.2, 2.2), runif(1, 0.2, 1))
    for (b in Map(blob, lapply(rises, function(z) c(rnorm(2, sd = 4), z)), c(12, 12, 6))) {
      expect_near(combined_volumes(a, b), exact_volumes(a, b), 1e-6)
    }
  }
})

test_that("slabs that end within 0.2 mm of one another end together", {
  found <- combined_volumes(box(), shiftStructure(box(), c(4, 0, 2.15)))
  expect_near(found, c(1.52, 0.48, 0.52), 1e-9)
  withr::local_seed(4)
  for (trial in 1:6) {
    a <- blob()
    b <- blob(rnorm(3, sd = 4), 9)
    # A slab's end moves by under 0.2 mm, over the ring by which its neighbour is wider or narrower.
    expect_near(combined_volumes(a, b), exact_volumes(a, b), 0.2 * pi * 9^2 / 1000)
  }
})

test_that("meshes, labelmaps and crossing planes combine", {
  lens <- pi * (4 * 20 + 10) * (2 * 20 - 10)^2 / 12 / 1000
  expected <- c(2 * ball_volume(20) - lens, lens, ball_volume(20) - lens)
  other <- globe(20, c(6, 0, 8))
  tilted <- turned(sphere(20, seq(-19.5, 19.5)), rotation_about(1, 50))
  for (x in list(globe(20), as.labelmap(globe(20), 1), tilted)) {
    expect_near(combined_volumes(x, other), expected, relative = 0.01)
  }
  grid <- as.labelmap(box(c(-4, 30), c(-4, 30), c(-4, 30)), 1)
  maps <- lapply(list(box(), box(c(5, 20)), from_rings(list())), function(x) {
    suppressWarnings(as.labelmap(shiftStructure(x, c(0.5, 0.5, 0.5)), grid))
  })
  expect_s4_class(combineStructures(maps[[1]], maps[[2]], "union"), "labelmap")
  expect_near(combined_volumes(maps[[1]], maps[[2]]), c(2, 0.5, 0.5), 1e-9)
  expect_near(combined_volumes(maps[[3]], maps[[2]]), c(1.5, 0, 0), 1e-9)
})

test_that("an isodose structure holds the volume that a DVH gives", {
  dose <- dose_of(peaked)
  everything <- calculate.DVH(box(c(-30, 30), c(-30, 30), c(-30, 30)), dose)
  for (level in c(5, 20, 50)) {
    found <- isodoseStructure(dose, level)
    expected <- metric(everything, paste0("V", level, "Gy[cc]"))
    expect_near(structureVolume(found), expected, relative = 0.01)
  }
  expect_near(approx3D(dose, found$vertices), 50, 0.01)
  expect_identical(found$name, "Isodose 50 Gy")
  half <- isodoseStructure(dose_of(function(x, y, z) 40 + x, z = seq(-30, 30, by = 3)), 50)
  # The dose reaches half a voxel past the outer nodes.
  expect_near(structureVolume(half), 21.5 * 62.5 * 63 / 1000, 1e-6)
  expect_warning(isodoseStructure(dose, 70), class = "planimeter_warning_dose")
})

test_that("a majority is more than half", {
  observers <- lapply(c(0, 2, 6, 7), function(x) box(c(x, x + 10)))
  extent <- function(x) unname(range(consensusStructure(x))[, 1])
  expect_equal(extent(observers[1:3]), c(2, 12))
  expect_equal(extent(observers), c(6, 12))
  expect_equal(extent(c(observers[1:2], from_rings(list()))), c(2, 10))
})

test_that("the conformity index sums the intersections and the unions of all pairs", {
  observers <- lapply(c(0, 2, 6), function(x) box(c(x, x + 10)))
  expect_equal(conformityIndex(observers), (8 + 4 + 6) / (12 + 16 + 14))
  expect_equal(conformityIndex(observers[1:2]), 8 / 12)
  expect_error(conformityIndex(observers[1]), class = "planimeter_error")
})

test_that("STAPLE finds the observers who stray", {
  observers <- list(
    a = box(), b = box(), c = box(), short = box(c(0, 6)), long = box(c(0, 15))
  )
  found <- consensusStructure(observers, "STAPLE", domain = 11)
  expect_near(structureVolume(found), 1, 1e-9)
  expect_near(found$sensitivity, c(1, 1, 1, 0.6, 1), 1e-6)
  expect_near(found$specificity, c(1, 1, 1, 1, 0.95), 1e-6)
  expect_named(found$sensitivity, names(observers))
  expect_output(print(found), "short +0.6")
  expect_error(consensusStructure(observers, "STAPLE", 1), class = "planimeter_error_argument")
})
