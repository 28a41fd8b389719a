extremes_in <- function(x, dose, ...) unname(range(calculate.DVH(x, dose, ...)))

test_that("a linear dose has its extremes at the corners of a mesh, and of tilted slabs", {
  withr::local_seed(3)
  at <- function(points) range(linear(points[, 1], points[, 2], points[, 3]))
  mesh <- as.mesh(blob(c(3, -2, 1)))
  expect_near(extremes_in(mesh, dose_of(linear)), at(t(mesh$vb)), 1e-9)
  corners <- as.matrix(expand.grid(c(0, 10), c(-4, 12), c(2, 10)))
  for (turn in list(c(2, 90), c(1, 90), c(1, 0.5), c(2, 37), c(1, 130))) {
    rotation <- rotation_about(3, 20) %*% rotation_about(turn[1], turn[2])
    slabs <- turned(box(c(0, 10), c(-4, 12), c(2, 10)), rotation)
    expect_near(extremes_in(slabs, dose_of(linear)), at(corners %*% t(rotation)), 1e-6)
    map <- as.labelmap(box(c(-0.5, 9.5), c(-0.5, 5.5), c(0.5, 8.5)), 1)
    voxels <- t(as.matrix(expand.grid(c(-0.5, 9.5), c(-0.5, 5.5), c(0.5, 8.5))))
    map@direction <- rotation
    expect_near(
      extremes_in(map, dose_of(linear)), at(t(rotation %*% (voxels - map@origin) + map@origin)),
      1e-6
    )
  }
})

test_that("a peak is found on a node inside a solid, and in the middle of a face or a side", {
  spike <- dose_of(function(x, y, z) 10 + 50 * (x == 3 & y == 2.5 & z == 2))
  for (x in list(as.mesh(sphere()), turned(sphere(), rotation_about(1, 50)))) {
    expect_near(extremes_in(x, spike), c(10, 60), 1e-9)
  }
  # One cell holds each solid. On x + y + z = 9 the product is greatest at (3, 3, 3).
  product <- dose_of(function(x, y, z) x * y * z, c(0, 10), c(0, 10), c(0, 10))
  faces <- cbind(c(1, 3, 2), c(1, 2, 4), c(1, 4, 3), c(2, 3, 4))
  corner <- structure(list(vb = cbind(0, diag(9, 3)), it = faces), class = "mesh3d")
  expect_near(extremes_in(corner, product), c(0, 27), 1e-3)
  wedge <- from_rings(lapply(c(1, 3), function(z) cbind(c(0, 9, 0), c(0, 0, 9), z)))
  expect_near(extremes_in(wedge, product), c(0, 4.5 * 4.5 * 4), 1e-9)
})

test_that("the maximum of a mesh comes from the part that the dose covers", {
  mesh <- as.mesh(box(c(0, 50)))
  dose <- dose_of(linear)
  expect_warning(found <- extremes_in(mesh, dose), class = "planimeter_warning_coverage")
  expect_near(found, c(0, linear(30, 0, 10)), 1e-9)
  dose <- dose_of(function(x, y, z) ifelse(x > 10, NA, 40 + y + z))
  expect_warning(found <- extremes_in(mesh, dose), class = "planimeter_warning_coverage")
  expect_near(found, c(0, 60), 1e-9)
})
