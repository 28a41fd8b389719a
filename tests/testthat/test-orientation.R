# Turning the patient must change no result.

turned_mask <- function(map, rotation) {
  map@origin <- c(rotation %*% map@origin)
  map@direction <- rotation %*% map@direction
  map
}

turned_solid <- function(x, rotation) {
  if (inherits(x, "labelmap")) turned_mask(x, rotation) else turned(x, rotation)
}

off_centre <- c(30, -20, 15)

# A linear dose is the same on any grid, so it turns exactly.
turned_dose <- function(rotation) {
  centre <- c(rotation %*% off_centre)
  slope <- c(rotation %*% c(0.5, -0.3, 0.2))
  axes <- lapply(centre, function(middle) round(middle) + seq(-30, 30, by = 5))
  ramp <- function(x, y, z) 40 + (cbind(x, y, z) - rep(centre, each = length(x))) %*% slope
  dose_of(ramp, axes[[1]], axes[[2]], axes[[3]])
}

random_rotation <- function(degrees) {
  about <- rotation_about(3, stats::runif(1, 0, 360)) %*% rotation_about(1, stats::runif(1, 0, 180))
  about %*% rotation_about(3, degrees) %*% t(about)
}

measures_after <- function(pair, rotation) {
  pair <- lapply(pair, turned_solid, rotation)
  dose <- turned_dose(rotation)
  row <- structureMetrics(pair[[1]], pair[[2]], dose, "all", tolerance = 1.3)
  dvh <- dvhMetrics(calculate.DVH(pair[[1]], dose), c("Min[Gy]", "D95%[Gy]", "D5%[Gy]", "Max[Gy]"))
  c(unlist(Filter(is.numeric, c(row, dvh))), cut = as.structure3D(pair[[1]])$volume)
}

test_that("turning structures, masks and dose together changes no metric", {
  withr::local_seed(3)
  contours <- list(blob(off_centre), blob(off_centre + c(2, 1, 2.4), 11))
  grid <- dose_of(linear, 10:50, seq(-40, 0, by = 1), seq(-3, 36, by = 3))
  pairs <- list(
    contours = contours, masks = lapply(contours, as.labelmap, grid, FALSE),
    fractional = lapply(contours, as.labelmap, grid)
  )
  pairs$mixed <- list(pairs$masks[[1]], contours[[2]])
  rotations <- c(lapply(c(0.001, 0.2, 35, 125), random_rotation), list(rotation_about(2, 90)))
  for (kind in names(pairs)) {
    upright <- measures_after(pairs[[kind]], diag(3))
    # What the help pages state: overlaps to 0.003, distances to 0.02 mm, and the EMD to 1%.
    tolerance <- 0.003 * pmax(abs(upright), 1)
    tolerance[c("hd", "hd95", "msd")] <- 0.02
    tolerance[c("emd", "memd")] <- c(0.01, 0.03) * upright[c("emd", "memd")]
    for (rotation in rotations) {
      change <- abs(measures_after(pairs[[kind]], rotation) - upright)
      expect_identical(names(upright)[!change <= tolerance], character(), label = kind)
    }
  }
})

test_that("a mask is cut on its own slices, whichever way they face", {
  mask <- as.labelmap(sphere(), c(1, 1, 3), FALSE)
  upright <- as.structure3D(mask)
  for (degrees in c(0.001, 30, 90, 180)) {
    rotation <- rotation_about(1, degrees)
    contours <- as.structure3D(turned_mask(mask, rotation))
    heights <- vapply(contours$closed.polys, function(ring) range(ring %*% rotation[, 3]), c(0, 0))
    expect_near(sort(heights), rep(planes_of(upright), each = 2), 1e-6)
    expect_near(contours$volume, upright$volume, relative = 1e-6)
  }
  # The same voxels, stored with the slice index first.
  reordered <- mask
  reordered@values <- aperm(mask@values, c(3, 1, 2))
  for (name in c("spacing", "size", "offset")) slot(reordered, name) <- slot(mask, name)[c(3, 1, 2)]
  reordered@direction <- mask@direction[, c(3, 1, 2)]
  expect_identical(planes_of(as.structure3D(reordered)), planes_of(upright))
})
