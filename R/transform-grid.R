# Doses and images through one step of a transform.

moved_grid <- function(x, step, onto = NULL) {
  if (is.logical(x)) {
    return(moved_grid(x + 0, step, onto) >= 0.5)
  }
  grid <- grid_spec(x, "x")
  traits <- grid_traits(x)
  traits$frame <- if (nzchar(step$frame)) step$frame
  if (is.null(onto) && keeps_nodes(step)) {
    traits$parts <- if (length(traits$parts) > 0) lapply(traits$parts, relabelled, step)
    return(new_grid(relabelled(x, step), traits))
  }
  axes <- target_axes(onto, if (is.null(onto) || is_spacing(onto)) list(moved_axes(grid, step)))
  traits$parts <- moved_parts(x, step, axes)
  pulled_back(grid, step, axes, traits) %||% abort(
    "geometry", "once transformed, `x` has no value at any node of ",
    if (is.null(onto)) "its new grid." else "`onto`.",
    hint = "Check that the transform belongs to these data, and whether `inverse` is right."
  )
}

# NULL if no node gets a value.
pulled_back <- function(grid, step, axes, traits = list()) {
  attributes <- attributes_on(axes, traits)
  call_core(core_transform_grid, grid, step, axes, attributes, progress = "Resampling")
}

# Where the doses in a sum have values (see grid-sum.R), once the sum has been moved.
moved_parts <- function(x, step, axes) {
  moved <- function(support) {
    values <- suppressWarnings(
      pulled_back(grid_spec(support + 0), step, axes), "planimeter_warning"
    )
    known <- if (is.null(values)) NA else unclass(values) > 0
    array(known, lengths(axes, use.names = FALSE), axis_labels(axes))
  }
  parts <- grid_trait(x, "parts")
  if (length(parts) > 0) lapply(parts, moved)
}

# Whether each axis goes to an axis, so that the moved nodes are still a grid.
keeps_nodes <- function(step) !is_deformable(step) && sum(abs(step$matrix[1:3, 1:3]) > 1e-12) == 3

# For such a step, the same values with their new coordinates.
relabelled <- function(x, step) {
  matrix <- step_matrix(step)
  source <- max.col(abs(matrix[1:3, 1:3]), "first")
  old <- grid_coordinates(x)[source]
  axes <- lapply(1:3, function(k) matrix[k, source[k]] * old[[k]] + matrix[k, 4])
  if (!identical(source, 1:3) || any(vapply(axes, is.unsorted, NA))) {
    at <- lapply(axes, order)
    x <- aperm(unclass(x), source)[at[[1]], at[[2]], at[[3]], drop = FALSE]
  }
  dimnames(x) <- axis_labels(lapply(axes, sort))
  x
}

# Even nodes over the place that a grid goes to, as fine as the axes that come to lie along each.
moved_axes <- function(grid, step) {
  axes <- grid[c("x", "y", "z")]
  steps <- vapply(axes, finest_step, 0)
  anchor <- vapply(axes, function(nodes) nodes[(length(nodes) + 1) %/% 2], 0)
  if (!is_deformable(step)) {
    linear <- step_matrix(step)[1:3, 1:3]
    cosines <- abs(linear) / rep(sqrt(colSums(linear^2)), each = 3)
    steps <- apply(cosines, 1, function(row) min(steps[row >= min(0.5, max(row))]))
    anchor <- c(moved_points(rbind(anchor), step))
  }
  box <- call_core(core_transform_box, vapply(axes, axis_extent, c(0, 0)), step)
  along <- function(axis) {
    if (!is.finite(steps[axis])) {
      return(only_plane(box[, axis]))
    }
    ends <- (box[, axis] - anchor[axis]) / steps[axis]
    check_limit("axis.cells", diff(ends), "Give a coarser spacing as `onto`.")
    first <- ceiling(ends[1] - 1e-9)
    unname(anchor[axis] + steps[axis] * seq(first, max(first, floor(ends[2] + 1e-9))))
  }
  lapply(c(x = 1, y = 2, z = 3), along)
}

only_plane <- function(ends) {
  if (diff(ends) > 10 * node_tolerance) {
    abort(
      "geometry", "the grid is a single plane, which this transform would tilt or bend.",
      hint = "Transform the other data with `inverse = TRUE`, and leave this grid where it is."
    )
  }
  mean(ends)
}
