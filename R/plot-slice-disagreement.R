# Where two structures differ on a slice.

# Whether each point of a lattice lies in a cut: an odd number of segments pass to its left.
inside_cut <- function(cut, x, y) {
  ends <- cut$ends
  below <- function(level) findInterval(level, y, left.open = TRUE)
  first <- below(pmin(ends[, 2], ends[, 4]))
  counts <- below(pmax(ends[, 2], ends[, 4])) - first
  row <- sequence(counts, first + 1)
  ends <- ends[rep(seq_along(counts), counts), , drop = FALSE]
  at <- ends[, 1] + (y[row] - ends[, 2]) / (ends[, 4] - ends[, 2]) * (ends[, 3] - ends[, 1])
  # Each row has a last place for crossings past its end, so it starts outside.
  size <- length(x) + 1
  crossings <- tabulate(findInterval(at, x) + 1 + (row - 1) * size, size * length(y))
  matrix(cumsum(crossings) %% 2 == 1, size)[-size, , drop = FALSE]
}

# An image that is 1 in the first cut only, -1 in the second only, and 0 elsewhere.
disagreement_of <- function(cuts, pixels) {
  extent <- cuts_extent(cuts)
  if (is.null(extent)) {
    return(NULL)
  }
  step <- pmax(extent[2, ] - extent[1, ], 1e-6) / pixels
  centres <- lapply(1:2, function(k) extent[1, k] + (seq_len(pixels) - 0.5) * step[k])
  inside <- lapply(cuts, inside_cut, centres[[1]], centres[[2]])
  list(x = centres[[1]], y = centres[[2]], z = inside[[1]] - inside[[2]], area = prod(step))
}
