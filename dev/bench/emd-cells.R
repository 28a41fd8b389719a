# POT gets the same head start as we do: shared mass cancelled, and the rest gathered into cells.

# The two densities are sampled on a fine lattice, on each drawn plane's slab.
density_difference <- function(pair) {
  box <- range(pair)
  step <- pair[[1]]$thickness
  across <- expand.grid(x = seq(box[1, 1], box[2, 1], 0.4), y = seq(box[1, 2], box[2, 2], 0.4))
  inside <- function(x, z) {
    odd <- logical(nrow(across))
    for (ring in Filter(function(ring) abs(ring[1, 3] - z) < 0.05, x$closed.polys)) {
      to <- ring[c(2:nrow(ring), 1), ]
      for (edge in which(ring[, 2] != to[, 2])) {
        share <- (across$y - ring[edge, 2]) / (to[edge, 2] - ring[edge, 2])
        spans <- (ring[edge, 2] > across$y) != (to[edge, 2] > across$y)
        odd <- xor(odd, spans & across$x < ring[edge, 1] + share * (to[edge, 1] - ring[edge, 1]))
      }
    }
    odd
  }
  slab <- function(z) {
    members <- cbind(inside(pair[[1]], z), inside(pair[[2]], z))
    rows <- cbind(across$x, across$y, z, members)[rowSums(members) > 0, ]
    do.call(rbind, lapply((-2:2) * step / 5, function(up) sweep(rows, 2, c(0, 0, up, 0, 0), "+")))
  }
  samples <- do.call(rbind, lapply(seq(box[1, 3], box[2, 3] + 0.05, by = step), slab))
  excess <- samples[, 4] / sum(samples[, 4]) - samples[, 5] / sum(samples[, 5])
  list(points = samples[, 1:3], excess = excess)
}

# Tables of x, y, z and mass, with about `cells` rows each, and the mass `moved`.
difference_cells <- function(difference, cells) {
  side <- function(mass) {
    points <- difference$points[mass > 0, ]
    cube <- function(size) c(floor(points / size) %*% c(1, 1e3, 1e6))
    size <- stats::uniroot(function(size) length(unique(cube(size))) - cells, c(1, 10))$root
    sums <- rowsum(cbind(points, 1) * mass[mass > 0], cube(size))
    cbind(sums[, 1:3] / sums[, 4], sums[, 4])
  }
  excess <- difference$excess
  list(surplus = side(excess), deficit = side(-excess), moved = sum(excess[excess > 0]))
}
