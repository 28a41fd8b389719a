# The gradient against a copy, and mDSC against the thesis's way and our own DSC.

# One trilinear interpolation in plain R. The coordinates are parsed once, which favours the peer.
interpolate <- function(values, axes, point) {
  cell <- c(
    findInterval(point[1], axes[[1]]), findInterval(point[2], axes[[2]]),
    findInterval(point[3], axes[[3]])
  )
  share <- numeric(3)
  for (k in 1:3) share[k] <- (point[k] - axes[[k]][cell[k]]) / diff(axes[[k]][cell[k] + 0:1])
  corners <- values[cell[1] + 0:1, cell[2] + 0:1, cell[3] + 0:1]
  face <- corners[, , 1] * (1 - share[3]) + corners[, , 2] * share[3]
  edge <- face[, 1] * (1 - share[2]) + face[, 2] * share[2]
  edge[1] * (1 - share[1]) + edge[2] * share[1]
}

signs <- rbind(diag(3), -diag(3), as.matrix(expand.grid(c(-1, 1), c(-1, 1), c(-1, 1))))

# The net of the 14 vectors from a voxel's centre, by 15 interpolations.
magnitude <- function(centre, size, dose, axes) {
  middle <- interpolate(dose, axes, centre)
  net <- 0
  for (row in 1:14) {
    outer <- interpolate(dose, axes, centre + signs[row, ] * size / 2)
    net <- net + signs[row, ] * (outer - middle)
  }
  sqrt(sum((net / (5 * size))^2))
}

# The thesis's standard lattice is 100 x 100 x 100 over the joint box, and each voxel inside either
# structure takes a magnitude. A sample is timed and scaled; finding the voxels is not timed.
thesis_way <- function(pair, dose, axes, sample = 1000) {
  box <- range(pair)
  size <- (box[2, ] - box[1, ]) / 100
  dice <- compareStructures(pair, method = "DSC")[1, 2]
  voxels <- 1000 * sum(structureVolume(pair)) * (1 - dice / 2) / prod(size)
  centres <- replicate(sample, stats::runif(3, box[1, ], box[2, ]), simplify = FALSE)
  job <- bquote(lapply(.(centres), magnitude, size, dose, axes))
  result <- in_worker(list(job), 5, environment(), setup = quote(list(signs, interpolate)))[[1]]
  replace(result, "seconds", result$seconds * voxels / sample)
}

set.seed(1)
dose <- rt$dose
axes <- lapply(dimnames(dose), as.numeric)
both <- timed_in_turn(
  doseGradient(dose), replace(dose, 1, 0), 41, planimeter:::core_forget_gradients()
)
nodes <- vapply(dim(dose), function(count) sample(2:(count - 1), 500, TRUE), integer(500))
spacing <- vapply(axes, function(at) mean(diff(at)), 0)
direct <- apply(nodes, 1, function(node) magnitude(mapply(`[`, axes, node), spacing, dose, axes))
report(
  "gradient grid", "one copy of the dose", both[[1]], both[[2]], 1 / 8, 1 / 2,
  sprintf("%.1g Gy/mm", max(abs(both[[1]]$value[nodes] - direct)))
)

cold <- timed(
  compareStructures(targets, "mDSC", dose = dose)[1, 2], 31, planimeter:::core_forget_gradients()
)
report(
  "mDSC of PTV1 and CTV, cold", "the thesis's way", cold, thesis_way(targets, dose, axes), 2e4, 1e5,
  c(sprintf("%.1g", abs(cold$value - expected("pairs")$mdsc_gradient[1])), "sampled only")
)

both <- timed_in_turn(
  compareStructures(rt$structures, "mDSC", dose = dose), compareStructures(rt$structures, "DSC")
)
report(
  "mDSC matrix of 16, cached", "our DSC matrix", both[[1]], both[[2]], 1 / 3,
  table = "Other jobs"
)
