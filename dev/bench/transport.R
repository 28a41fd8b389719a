# earthMover() and the EMD of structures against POT.

set.seed(1)
cloud <- function(count, shift = 0) {
  matrix(stats::rnorm(3 * count), count) + rep(c(shift, 0, 0), each = count)
}

for (apart in c(0.5, 10)) {
  x <- cloud(5000)
  y <- cloud(5000, apart)
  ours <- timed(earthMover(x, y)$distance, 5)
  theirs <- in_python("transport", as_file(cbind(x, 1)), as_file(cbind(y, 1)))
  report(
    paste("earthMover(), 5,000 a side,", if (apart > 1) "far apart" else "overlapping"), "POT",
    ours, theirs, 20, 50, sprintf("differ by %.1g", abs(ours$value / theirs$value - 1))
  )
}

# POT gets the same head start as we do: shared mass cancelled, and the rest gathered into cells.
# The two densities are sampled on a fine lattice, on each drawn plane's slab.
difference_cells <- function(pair, cells) {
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
  side <- function(mass) {
    points <- samples[mass > 0, 1:3]
    cube <- function(size) c(floor(points / size) %*% c(1, 1e3, 1e6))
    size <- stats::uniroot(function(size) length(unique(cube(size))) - cells, c(1, 10))$root
    sums <- rowsum(cbind(points, 1) * mass[mass > 0], cube(size))
    cbind(sums[, 1:3] / sums[, 4], sums[, 4])
  }
  list(surplus = side(excess), deficit = side(-excess), moved = sum(excess[excess > 0]))
}

cells <- difference_cells(targets, 6000)
ours <- timed(compareStructures(targets, "EMD")[1, 2], 7)
theirs <- in_python("transport", as_file(cells$surplus), as_file(cells$deficit))
truth <- expected("pairs")$emd_mm[1]
report(
  "EMD of PTV1 and CTV to 1%", "POT, 6,000 cells a side", ours, theirs, 50, 200,
  c(worst_percent(ours$value, truth), worst_percent(theirs$value * cells$moved, truth))
)
