# Where two structures differ on a slice, and the slice on which they differ most.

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

# The area of disagreement counts by the `weight` there, unless that is nowhere above zero.
worst_slice <- function(solids, axis, weight, model, caps) {
  score <- function(z) {
    cuts <- cut_solids(solids, axis, z, model, caps)
    image <- disagreement_of(cuts, 150)
    if (is.null(image)) {
      return(c(0, 0, 0, 0))
    }
    at <- which(image$z != 0, arr.ind = TRUE)
    points <- append(list(image$x[at[, 1]], image$y[at[, 2]]), z, axis - 1)
    weights <- if (!is.null(weight) && nrow(at) > 0) do.call(approx3D, c(list(weight), points))
    both <- all(lengths(lapply(cuts, `[[`, "extent")) > 0)
    c(both && nrow(at) > 0, c(sum(weights, na.rm = TRUE), nrow(at), 1) * image$area)
  }
  positions <- sort(unique(unlist(lapply(solids, slice_positions, axis))))
  if (length(positions) == 0) abort("argument", "there is nothing to plot: both are empty.")
  # The slice that is drawn gives the same warnings once.
  scores <- suppressWarnings(vapply(positions, score, numeric(4)), classes = "planimeter_warning")
  positions[order(-scores[1, ], -scores[2, ], -scores[3, ], -scores[4, ])[1]]
}

# The planes that a solid was drawn on, or else even ones through it.
slice_positions <- function(x, axis) {
  points <- solid_points(x)
  if (length(points) == 0) {
    return(NULL)
  }
  limits <- range(points[, axis])
  is_flat <- function(ring) all(abs(ring[, axis] - ring[1, axis]) < 0.05)
  if (is(x, "structure3D") && all(vapply(x@closed.polys, is_flat, NA))) {
    return(round(points[, axis], 2))
  }
  upright <- is(x, "labelmap") && !is_oblique(x)
  count <- if (upright) dim(x@values)[which.max(abs(x@direction[axis, ]))] else 40
  round(limits[1] + (seq_len(count) - 0.5) / count * diff(limits), 2)
}
