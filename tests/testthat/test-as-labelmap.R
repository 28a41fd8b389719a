# The share of each voxel around `centres` that lies within `limits`.
overlap <- function(centres, step, limits) {
  pmax(pmin(centres + step / 2, limits[2]) - pmax(centres - step / 2, limits[1]), 0) / step
}

test_that("shares are exact, from contours and from a mesh", {
  limits <- list(c(0.3, 7.9), c(-2.2, 4.6), c(0.5, 8.5))
  x <- do.call(box, limits)
  for (source in list(x, as.mesh(x))) {
    shares <- as.array(as.labelmap(source, c(1, 2, 2.5)))
    along <- Map(overlap, lapply(dimnames(shares), as.numeric), c(1, 2, 2.5), limits)
    expect_near(shares, Reduce(outer, along), 1 / 255)
    expect_near(sum(shares) * 5 / 1000, x$volume, relative = 2e-4)
  }
})

test_that("a mesh's shares equal those of its own thin sections", {
  withr::local_seed(1)
  mesh <- as.mesh(turned(blob(), rotation_about(2, 35)))
  thin <- as.structure3D(mesh, z = seq(-20.03125, 20, by = 0.0625))
  # The grid cuts the solid on every side.
  grid <- dose_of(linear, seq(-8, 7, by = 1.5), seq(-9, 8), seq(-8, 8, by = 2))
  shares <- function(x) {
    expect_warning(
      map <- as.labelmap(x, grid), "reaches outside", class = "planimeter_warning_coverage"
    )
    as.array(map)
  }
  expect_near(shares(mesh), shares(thin), 0.02)
})

test_that("a binary map holds the voxels whose centres are inside", {
  mask <- as.array(as.labelmap(box(c(0.3, 3.2), c(-0.4, 1.9), c(0, 4)), fractional = FALSE))
  expect_true(all(mask[c("1", "2", "3"), c("0", "1"), c("0", "1", "2", "3")] == 1))
  expect_identical(sum(mask), 24)
})

test_that("a map matches a given grid but stores only its own box", {
  rt <- phantom()
  map <- as.labelmap(rt$structures[["Cochlea"]], rt$CT)
  expect_identical(dimnames(as.array(map)), dimnames(rt$CT))
  expect_lt(length(map$values), 100)
  expect_identical(as.labelmap(as.array(map))$values, map$values)
  expect_identical(as.array(as.labelmap(rt$dose > 50)) == 1, (rt$dose > 50)[, , ])
})

oblique_grid <- function(direction) {
  new("labelmap",
    size = c(40, 44, 30), spacing = c(1, 0.9, 1.3), direction = direction,
    origin = c(direction %*% c(-20, -20, -19))
  )
}

test_that("flipped, swapped and oblique grids hold the same solid", {
  withr::local_seed(2)
  x <- blob(c(1, -2, 1))
  mean_dose <- calculate.DVH(x, dose_of(linear))$dose.mean
  swapped <- diag(c(-1, 1, 1))[, c(3, 1, 2)]
  for (direction in list(swapped, rotation_about(3, 30), rotation_about(1, 25) %*% swapped)) {
    for (source in list(x, as.mesh(x))) {
      map <- as.labelmap(source, oblique_grid(direction))
      expect_near(map$direction, direction, 1e-12)
      expect_near(structureVolume(map), structureVolume(source), relative = 1e-3)
      expect_near(calculate.DVH(map, dose_of(linear))$dose.mean, mean_dose, 0.01)
      expect_gt(between(map, source, "DSC"), 0.997)
      expect_gt(between(as.mesh(map), source, "DSC"), 0.96)
    }
  }
  expect_error(as.array(map), "as.labelmap\\(x, grid", class = "planimeter_error_geometry")
  upright <- as.array(as.labelmap(box(), oblique_grid(swapped)))
  expect_near(approx3D(upright, c(5, -5, 5), 5, c(5, 5, 15)), c(1, 0, 0), 1e-9)
})

test_that("structures, labelmaps and meshes mix in every measure", {
  a <- box(c(-0.5, 9.5), c(-0.5, 9.5), c(-0.5, 9.5))
  b <- shiftStructure(a, c(2, 0, 1))
  forms <- function(x) list(x, as.mesh(x), as.labelmap(x), as.labelmap(x, 0.7))
  dose <- dose_of(linear)
  for (other in forms(b)) {
    for (own in forms(a)[1:3]) expect_near(between(own, other, "DSC"), 0.72, 3e-3)
    expect_near(between(as.mesh(a), other, "mDSC", dose = dose), 0.72, 3e-3)
    expect_near(between(as.labelmap(a), other, "EMD"), sqrt(5), relative = 0.01)
    expect_near(calculate.DVH(other, dose)$dose.mean, linear(6.5, 4.5, 5.5), 2e-3)
  }
  expect_near(between(as.labelmap(a, 0.7), as.labelmap(a, 2.1), "DSC"), 1, 3e-3)
})

test_that("two fractional voxels overlap by the smaller share", {
  even <- function(share) as.labelmap(dose_of(function(x, y, z) share))
  expect_near(between(even(0.2), even(0.6), "DSC"), 0.5, 1e-9)
})

test_that("the 50% surface and contours of a sphere's map lie on the sphere", {
  map <- as.labelmap(sphere(12, seq(-11.9, 11.9, by = 0.2)), c(1, 1, 1.5))
  expect_near(sqrt(colSums(as.mesh(map)$vb[1:3, ]^2)), 12, 0.15)
  contours <- as.structure3D(map)
  expect_near(diff(planes_of(contours)), 1.5, 1e-9)
  expect_near(contours$volume, 4 / 3 * pi * 1.728, relative = 0.015)
})

test_that("empty slices of a map stay gaps in its contours", {
  mask <- dose_of(function(x, y, z) abs(x) < 9 & abs(y) < 9 & z %in% c(-10, -2, 6))
  expect_near(as.structure3D(as.labelmap(mask))$volume, structureVolume(as.labelmap(mask)), 0, 0.02)
})

test_that("what cannot be a labelmap is refused, and what is lost is said", {
  refused <- function(pattern, ...) {
    expect_error(as.labelmap(...), pattern, class = "planimeter_error")
  }
  refused("coarser `grid`", box(), 1e-6)
  refused("`grid`", box(), -1)
  refused("uneven steps along z", box(), dose_of(linear, z = c(0, 1, 5)))
  refused("x == label", dose_of(linear))
  expect_warning(as.labelmap(box(c(1, 2)), 5, fractional = FALSE), "too small")
  broken <- as.labelmap(box())
  broken@offset <- c(50, 0, 0)
  expect_error(structureVolume(broken), "offset", class = "planimeter_error_argument")
})

test_that("a fractional labelmap becomes binary at one half, on its own grid", {
  map <- as.labelmap(sphere(), grid = 2)
  binary <- as.labelmap(map, fractional = FALSE)
  expect_identical(c(as.array(binary)), as.double(as.array(map) >= 0.5))
  expect_identical(binary$origin, map$origin)
})
