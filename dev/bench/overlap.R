# The gradient against a copy, and mDSC against our own DSC.

# One trilinear interpolation in plain R.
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

both <- timed_in_turn(
  compareStructures(rt$structures, "mDSC", dose = dose), compareStructures(rt$structures, "DSC")
)
report(
  "mDSC matrix of 16, cached", "our DSC matrix", both[[1]], both[[2]], 1 / 3,
  table = "Other jobs"
)
