# Binary masks are compared on their lattice. Their meshes take the general path, as a check.

mask_metrics <- c("hd", "hd95", "msd", "surface.dsc")

measured <- function(a, b, tolerance = 2, metrics = mask_metrics) {
  unlist(structureMetrics(a, b, metrics = metrics, tolerance = tolerance)[metrics])
}

expect_as_meshes <- function(masks, tolerance, label) {
  general <- measured(as.mesh(masks[[1]]), as.mesh(masks[[2]]), tolerance)
  found <- measured(masks[[1]], masks[[2]], tolerance)
  expect_near(found, general, c(0.02, 0.02, 0.02, 0.003), label = label)
}

voxels_at <- function(size, ...) {
  inside <- array(FALSE, size)
  inside[...] <- TRUE
  inside
}

untidy_cases <- function() {
  size <- c(70, 12, 9)
  block <- voxels_at(size, 2:69, 2:11, 2:8)
  c(convention_cases(), list(
    hole = list(block, block & !voxels_at(size, 60:66, 5:8, 4:6), spacing = c(0.6, 1.7, 2)),
    whole.grid = list(array(TRUE, c(64, 5, 4)), voxels_at(c(64, 5, 4), 64, 5, 4), spacing = 3:1),
    one.voxel = list(voxels_at(size, 65, 6, 5), block, spacing = c(1, 1, 5))
  ))
}

tilted <- function(mask, degrees = 17) {
  mask@direction <- rotation_about(1, degrees) %*% rotation_about(3, 2 * degrees)
  mask
}

test_that("masks have the distances of their meshes, on upright and oblique grids", {
  cases <- untidy_cases()
  for (name in names(cases)) {
    masks <- convention_masks(cases[[name]])
    expect_as_meshes(masks, 1.3, name)
    turned <- lapply(masks, tilted)
    expect_near(
      measured(turned[[1]], turned[[2]], 1.3), measured(masks[[1]], masks[[2]], 1.3), 1e-4,
      label = name
    )
  }
})

test_that("masks on different grids have the distances of their meshes", {
  masks <- convention_masks(convention_cases()$thick)
  finer <- masks[[2]]
  finer@spacing <- c(0.9, 1, 2.2)
  others <- list(
    shifted = shiftStructure(masks[[2]], c(0.3, -0.6, 1.1)), finer = finer,
    tilted = tilted(masks[[2]], 8), whole.steps = shiftStructure(masks[[2]], c(-1.5, 2.5, 3))
  )
  for (name in names(others)) expect_as_meshes(list(masks[[1]], others[[name]]), 2, name)
})

test_that("two single voxels are two octahedra", {
  voxel <- function(k) mask_of(voxels_at(c(3, 3, 41), 2, 2, k), c(1, 2, 3))
  # So far apart, a point is nearest to the other's tip, and its distance is nearly its height's.
  # The area within t of an octahedron's own tip is (t / 1.5)^2 / 2 of the whole.
  expected <- c(120, 120 - 1.5 * sqrt(0.1), 118.5, 0.5)
  expect_near(measured(voxel(1), voxel(41), 118.5), expected, c(1e-9, 0.02, 0.02, 0.003))
  expect_identical(unname(measured(voxel(5), voxel(5), 0)), c(0, 0, 0, 1))
})

test_that("a face that lies just at the tolerance is within it", {
  plate <- function(top) mask_of(voxels_at(c(40, 40, 12), , , seq_len(top)), c(1, 1, 0.6))
  expect_identical(unname(measured(plate(4), plate(9), 3)[-3]), c(3, 3, 1))
  # Just under it, the thicker plate loses its top, which is a fifth of the two surfaces.
  expect_near(measured(plate(4), plate(9), 2.99)[["surface.dsc"]], 0.8, 0.01)
})

test_that("overlaps, centroids and added path length are those of the voxels", {
  cases <- untidy_cases()
  for (name in names(cases)) {
    case <- cases[[name]]
    masks <- lapply(convention_masks(case), if (name == "island") tilted else identity)
    centre <- function(inside) colMeans(which(inside, arr.ind = TRUE)) * case$spacing
    counts <- c(sum(case[[1]]), sum(case[[2]]))
    expected <- c(
      counts * prod(case$spacing) / 1000, 2 * sum(case[[1]] & case[[2]]) / sum(counts),
      sqrt(sum((centre(case[[1]]) - centre(case[[2]]))^2))
    )
    columns <- c("volume.reference", "volume.test", "dsc", "centroid.distance")
    expect_near(measured(masks[[1]], masks[[2]], metrics = columns), expected, 1e-9, label = name)
    for (tolerance in c(0, 1.3)) {
      general <- measured(masks[[1]], as.mesh(masks[[2]]), tolerance, "apl")
      found <- measured(masks[[1]], masks[[2]], tolerance, "apl")
      expect_near(found, general, 1e-3, 1e-5, label = paste(name, tolerance))
    }
  }
})

test_that("an empty mask overlaps nothing and has no distances", {
  organ <- convention_masks(convention_cases()$thick)[[1]]
  blank <- mask_of(array(FALSE, dim(organ)), organ@spacing)
  columns <- c("dsc", mask_metrics, "centroid.distance", "apl")
  outline <- measured(organ, shiftStructure(organ, c(0, 0, 300)), metrics = "apl")[[1]]
  expect_warning(found <- measured(organ, blank, metrics = columns), "it is empty")
  expect_equal(unname(found), c(0, NA, NA, NA, 0, NA, outline))
  expect_warning(found <- measured(blank, organ, metrics = columns), "it is empty")
  expect_equal(unname(found), c(0, NA, NA, NA, 0, NA, 0))
  expect_true(all(is.na(suppressWarnings(measured(blank, blank, metrics = columns[-7])))))
})

test_that("a pair of masks depends on neither its company nor the number of threads", {
  masks <- convention_masks(convention_cases()$thick)
  withr::local_options(planimeter.threads = 1)
  alone <- structureMetrics(masks[[1]], masks[[2]])
  tests <- list(mask = masks[[2]], mesh = as.mesh(masks[[2]]))
  withr::local_options(planimeter.threads = 3)
  together <- structureMetrics(masks[[1]], tests)
  expect_identical(unlist(together[1, -(1:2)]), unlist(alone[-(1:2)]))
})

test_that("large masks, whose faces are sampled in groups, have the distances of their meshes", {
  ball <- function(radius, centre) {
    squares <- Map(function(count, at) (seq_len(count) - at)^2, c(112, 112, 108), centre)
    mask_of(outer(outer(squares[[1]], squares[[2]], "+"), squares[[3]], "+") < radius^2, 8:10 / 10)
  }
  masks <- list(ball(50, c(55, 56, 53)), ball(51, c(57.3, 54.2, 54.6)))
  expect_as_meshes(masks, 1.3, "one grid")
  expect_as_meshes(list(masks[[1]], tilted(masks[[2]], 1)), 2, "two grids")
})
