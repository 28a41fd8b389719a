# Which slice to draw, if the user does not say. `cutting` is as for cut_solids().

# The positions of a structure's contours or a labelmap's slices; NULL if it has none in this view.
drawn_planes <- function(x, axis) {
  if (is(x, "labelmap")) {
    if (is_oblique(x) || length(x@values) == 0) {
      return(NULL)
    }
    return(evenly_through(x, axis, dim(x@values)[which.max(abs(x@direction[axis, ]))]))
  }
  is_flat <- function(ring) all(abs(ring[, axis] - ring[1, axis]) < 0.05)
  rings <- if (is(x, "structure3D")) Filter(function(ring) nrow(ring) > 2, check_rings(x))
  if (length(rings) > 0 && all(vapply(rings, is_flat, NA))) {
    unique(round(vapply(rings, function(ring) ring[1, axis], 0), 3))
  }
}

evenly_through <- function(x, axis, count = 40) {
  points <- solid_points(x)
  if (length(points) > 0) {
    limits <- range(points[, axis])
    round(limits[1] + (seq_len(count) - 0.5) / count * diff(limits), 3)
  }
}

slice_positions <- function(x, axis) drawn_planes(x, axis) %||% evenly_through(x, axis)

nearest_plane <- function(planes, z) {
  if (length(planes) > 0) planes[which.min(abs(planes - z))] else z
}

# The slice that is drawn gives the same warnings once.
trial_cuts <- function(solids, z, cutting) {
  suppressWarnings(cut_solids(solids, z, cutting), classes = "planimeter_warning")
}

# Through the highest `dose` if that cuts a structure, and else through the first structure.
default_slice <- function(solids, dose, cutting) {
  solids <- Filter(function(x) length(solid_points(x)) > 0, solids)
  z <- if (!is.null(dose)) hottest_plane(dose, cutting$axis)
  if (!is.null(z)) z <- nearest_plane(unlist(lapply(solids, drawn_planes, cutting$axis)), z)
  if (length(solids) == 0 || !is.null(z) && any(is_cut(trial_cuts(solids, z, cutting)))) {
    return(z)
  }
  middle_slice(solids[1], cutting)
}

hottest_plane <- function(grid, axis) {
  hottest <- which.max(grid$values)
  if (length(hottest) > 0) grid_nodes(grid, axis)[arrayInd(hottest, dim(grid$values))[axis]]
}

grid_nodes <- function(grid, axis) grid[[c("x", "y", "z")[axis]]]

# `solids` holds one. Its middle may lie between its parts, as between two lungs.
middle_slice <- function(solids, cutting) {
  axis <- cutting$axis
  middle <- round(mean(range(solid_points(solids[[1]])[, axis])), 1)
  z <- nearest_plane(drawn_planes(solids[[1]], axis), middle)
  if (is_cut(trial_cuts(solids, z, cutting))) {
    return(z)
  }
  outline_length <- function(z) {
    ends <- trial_cuts(solids, z, cutting)[[1]]$ends
    sum(sqrt((ends[, 3] - ends[, 1])^2 + (ends[, 4] - ends[, 2])^2))
  }
  positions <- slice_positions(solids[[1]], axis)
  positions[which.max(vapply(positions, outline_length, 0))]
}

# The area of disagreement counts by the `weight` there, unless that is nowhere above zero.
worst_slice <- function(solids, weight, cutting) {
  axis <- cutting$axis
  score <- function(z) {
    cuts <- trial_cuts(solids, z, cutting)
    image <- disagreement_of(cuts, 150)
    if (is.null(image)) {
      return(c(both_differ = 0, weighted = 0, area = 0, extent = 0))
    }
    at <- which(image$z != 0, arr.ind = TRUE)
    points <- append(list(image$x[at[, 1]], image$y[at[, 2]]), z, axis - 1)
    weights <- if (!is.null(weight) && nrow(at) > 0) do.call(approx3D, c(list(weight), points))
    c(
      both_differ = all(is_cut(cuts)) && nrow(at) > 0,
      weighted = sum(weights, na.rm = TRUE) * image$area, area = nrow(at) * image$area,
      extent = image$area
    )
  }
  positions <- sort(unique(round(as.double(unlist(lapply(solids, slice_positions, axis))), 2)))
  if (length(positions) == 0) abort("argument", "there is nothing to plot: both are empty.")
  scores <- as.data.frame(t(vapply(positions, score, numeric(4))))
  positions[order(-scores$both_differ, -scores$weighted, -scores$area, -scores$extent)[1]]
}
