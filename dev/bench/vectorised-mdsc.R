# mDSC in vectorised base R, as a peer. It works on a crop of the dose, and samples each plane on a
# lattice of 100 x 100 points. It needs evenly spaced nodes and planes.

# Applies a matrix along each axis of a 3-D array. Each product moves the first axis to the end.
along_axes <- function(values, matrices) {
  for (one in matrices) {
    dim(values) <- c(ncol(one), length(values) / ncol(one))
    values <- t(one %*% values)
  }
  values
}

# The matrix that takes values at `nodes` to their linear interpolation at `points`.
interpolation_matrix <- function(nodes, points) {
  pmax(1 - abs(outer(points, nodes, "-")) / (nodes[2] - nodes[1]), 0)
}

# The gradient of the 14 vectors is a sum of separable stencils: one part of a central difference,
# and four parts of the same, smoothed along the other two axes.
gradient_magnitude <- function(values, axes) {
  # The crop has a margin, so what these bring in at its border is never used.
  stride <- cumprod(c(1, dim(values)))
  ahead <- function(x, k) c(x[(stride[k] + 1):length(x)], numeric(stride[k]))
  behind <- function(x, k) c(numeric(stride[k]), x[seq_len(length(x) - stride[k])])
  smooth <- function(x, k) (behind(x, k) + 2 * x + ahead(x, k)) / 4
  squares <- 0
  for (k in 1:3) {
    difference <- (ahead(values, k) - behind(values, k)) / (axes[[k]][3] - axes[[k]][1])
    smoothed <- Reduce(smooth, setdiff(1:3, k), difference)
    squares <- squares + ((difference + 4 * smoothed) / 5)^2
  }
  sqrt(squares)
}

# The positions, in an array of x by y by planes, of the lattice's points inside the rings.
inside_rings <- function(rings, lattice, planes) {
  from <- do.call(rbind, rings)
  sizes <- vapply(rings, nrow, 0L)
  following <- seq_len(nrow(from)) + 1
  following[cumsum(sizes)] <- cumsum(sizes) - sizes + 1
  to <- from[following, ]
  row_from <- findInterval(from[, 2], lattice$y)
  crossed <- abs(row_from[following] - row_from)
  edge <- rep(seq_along(crossed), crossed)
  row <- sequence(crossed, pmin(row_from, row_from[following]) + 1)
  fraction <- (lattice$y[row] - from[edge, 2]) / (to[edge, 2] - from[edge, 2])
  x <- from[edge, 1] + fraction * (to[edge, 1] - from[edge, 1])
  line <- (match(round(from[edge, 3], 2), planes) - 1) * length(lattice$y) + row - 1
  # By the even-odd rule, the sorted crossings are the two ends of each run of points in turn.
  ends <- matrix(sort(line * length(lattice$x) + findInterval(x, lattice$x)), 2)
  sequence(ends[2, ] - ends[1, ], ends[1, ] + 1)
}

vectorised_mdsc <- function(first, second, dose, count = 100) {
  points <- do.call(rbind, c(first, second))
  limits <- apply(points, 2, range)
  axes <- lapply(dimnames(dose), as.numeric)
  crop <- lapply(1:3, function(k) {
    cells <- findInterval(limits[, k], axes[[k]])
    seq(cells[1] - 2, cells[2] + 3)
  })
  axes <- Map(`[`, axes, crop)
  gradient <- gradient_magnitude(dose[crop[[1]], crop[[2]], crop[[3]]], axes)

  centres <- function(k) limits[1, k] + (seq_len(count) - 0.5) * diff(limits[, k]) / count
  lattice <- list(x = centres(1), y = centres(2))
  planes <- sort(unique(round(points[, 3], 2)))
  # A plane's weight is the mean of five heights in its slab.
  heights <- lapply(-2:2 * stats::median(diff(planes)) / 5, `+`, planes)
  slabs <- Reduce(`+`, lapply(heights, interpolation_matrix, nodes = axes[[3]])) / 5
  weights <- along_axes(gradient, c(Map(interpolation_matrix, axes[1:2], lattice), list(slabs)))

  a <- inside_rings(first, lattice, planes)
  b <- inside_rings(second, lattice, planes)
  in_a <- replace(logical(length(weights)), a, TRUE)
  2 * sum(weights[b[in_a[b]]]) / (sum(weights[a]) + sum(weights[b]))
}
