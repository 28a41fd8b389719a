# mDSC against the thesis's way, and against our own DSC.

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

# The thesis's standard lattice is 100 x 100 x 100 over the joint box, and each voxel inside either
# structure takes 15 interpolations. A sample is timed and scaled; finding the voxels is not timed.
thesis_way <- function(pair, dose, sample = 1000) {
  box <- range(pair)
  size <- (box[2, ] - box[1, ]) / 100
  dice <- compareStructures(pair, method = "DSC")[1, 2]
  voxels <- 1000 * sum(structureVolume(pair)) * (1 - dice / 2) / prod(size)
  axes <- lapply(dimnames(dose), as.numeric)
  signs <- rbind(diag(3), -diag(3), as.matrix(expand.grid(c(-1, 1), c(-1, 1), c(-1, 1))))
  magnitude <- function(centre) {
    middle <- interpolate(dose, axes, centre)
    net <- 0
    for (row in 1:14) {
      net <- net + signs[row, ] * (interpolate(
        dose, axes, centre + signs[row, ] * size / 2
      ) - middle)
    }
    sqrt(sum((net / (5 * size))^2))
  }
  centres <- replicate(sample, stats::runif(3, box[1, ], box[2, ]), simplify = FALSE)
  seconds <- replicate(3, system.time(lapply(centres, magnitude))[["elapsed"]])
  list(seconds = min(seconds) * voxels / sample)
}

set.seed(1)
pair <- rt$structures[c("PTV1", "CTV")]
cold <- timed(
  function() compareStructures(pair, method = "mDSC", dose = rt$dose)[1, 2],
  before = planimeter:::core_forget_gradients
)
report(
  "mDSC of PTV1 and CTV, cold", "the thesis's way", cold, thesis_way(pair, rt$dose), 10000,
  sprintf("ours %.1g off", abs(cold$value - expected("pairs")$mdsc_gradient[1]))
)

both <- timed_in_turn(
  function() compareStructures(rt$structures, method = "mDSC", dose = rt$dose),
  function() compareStructures(rt$structures, method = "DSC")
)
report("mDSC matrix of 16, cached", "our DSC matrix", both[[1]], both[[2]], 1 / 3, "both exact")
