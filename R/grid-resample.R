#' Resample a dose or image onto another grid (trilinear interpolation)
#'
#' Each node of the new grid gets the value that [approx3D()] gives there: trilinear between the
#' nodes of `x`, and the edge value for half a voxel past them. Nodes further out are `NA`. Nothing
#' is averaged, so a coarser grid can miss a narrow peak. To resample across a registration, use
#' [applyTransform()].
#'
#' @param x An [rtgrid], or a case for its dose.
#' @param onto The new grid: a grid, a labelmap, or a case for the grid of its dose. Or a spacing in
#'   mm, as one number or three; the new grid then covers `x` and includes its first node.
#' @return An [rtgrid] with the units, quantity and prescription of `x`. Grids that do not overlap,
#'   or are in different [frames of reference][frameOfReference], are an error.
#' @family dose grid functions
#' @concept voxel size
#' @concept interpolate dose
#' @concept regrid
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' resampleGrid(rt$dose, rt$CT)
#' resampleGrid(rt$dose, c(2, 2, 5))
#' @export
resampleGrid <- function(x, onto) {
  check_given(x, onto)
  grid <- grid_spec(if (is(x, "RTdata")) planned_grid(x) else x, "x")
  if (is.null(onto)) refuse(onto, "onto", "a grid, a labelmap or a spacing")
  axes <- target_axes(onto, list(grid))
  require_one_frame(grid$values, onto_frame(onto))
  if (!overlaps(grid, axes)) {
    abort(
      "geometry", "no node of `onto` lies within `x`.",
      hint = "Print both grids to compare their coordinates."
    )
  }
  traits <- grid_traits(grid$values)
  traits$frame <- utils::head(known_frames(grid$values, onto_frame(onto)), 1)
  weighted_sum(list(grid), 1, axes, outside = NA_real_, traits)
}

# With `outside = NULL`, the result is NULL if the sum meets a value that is NA or infinite.
weighted_sum <- function(grids, weights, axes, outside, traits) {
  call_core(
    core_sum_grids, grids, as.double(weights), axes, outside, attributes_on(axes, traits),
    progress = "Resampling"
  )
}

axis_labels <- function(axes) lapply(unname(axes), function(nodes) as.character(round(nodes, 9)))

# The attributes of a new grid with these coordinates.
attributes_on <- function(axes, traits) {
  grid_attributes(lengths(axes, use.names = FALSE), axis_labels(axes), traits)
}

is_spacing <- function(x) {
  is.numeric(x) && length(dim(x)) < 3 && length(x) %in% c(1, 3) && all(is.finite(x) & x > 0)
}

# Of a case, only the dose is used.
onto_frame <- function(onto) if (inherits(onto, "RTdata")) onto@dose else onto

# The coordinates x, y and z that `onto` stands for. A spacing, or NULL, covers all of the grids.
target_axes <- function(onto, grids) {
  if (inherits(onto, "RTdata")) onto <- grid_spec(onto)$values
  if (inherits(onto, "labelmap")) {
    return(labelmap_axes(onto))
  }
  if (is.atomic(onto) && length(dim(onto)) == 3) {
    return(grid_axes(onto, "onto"))
  }
  if (!is.null(onto) && !is_spacing(onto)) {
    refuse(onto, "onto", "a grid, a labelmap, or one or three positive spacings in mm")
  }
  steps <- if (is_spacing(onto)) as.list(rep_len(as.double(onto), 3)) else list(NULL)
  along <- function(axis, step) covering_nodes(lapply(grids, `[[`, axis), step, axis)
  Map(along, c(x = "x", y = "y", z = "z"), steps)
}

labelmap_axes <- function(map) {
  if (sum(abs(check_object(map)@direction) > 1e-6) > 3) {
    abort(
      "geometry", "labelmap ", quoted(map@name), " is oblique, but a grid lies along x, y and z.",
      hint = "Give a spacing, or an upright labelmap from `as.labelmap(x, grid = 1)`."
    )
  }
  check_limit("voxels", prod(map@size), "Use a smaller grid.")
  lapply(c(x = 1, y = 2, z = 3), function(axis) {
    index <- which.max(abs(map@direction[axis, ]))
    step <- map@direction[axis, index] * map@spacing[index]
    sort(map@origin[axis] + step * (seq_len(map@size[index]) - 1))
  })
}

# Even nodes over the extents of several grids along one axis. They include those of the finest
# grid, whose values then need no interpolation.
covering_nodes <- function(each, step, axis) {
  first <- each[[1]]
  same <- all(vapply(each, same_nodes, NA, first))
  if (same && (is.null(step) || length(first) == 1)) {
    return(first)
  }
  if (all(lengths(each) == 1)) {
    abort("geometry", "the grids are single planes at different ", axis, ".")
  }
  steps <- vapply(each, finest_step, 0)
  step <- step %||% min(steps)
  anchor <- each[[which.min(signif(steps, 6))]][1]
  ends <- (range(vapply(each, axis_extent, c(0, 0))) - anchor) / step
  check_limit("voxels", diff(ends), "Give a coarser spacing as `onto`.")
  anchor + step * seq(ceiling(ends[1] - 1e-9), floor(ends[2] + 1e-9))
}

# Rounded coordinates do not make an even axis uneven.
finest_step <- function(nodes) {
  steps <- diff(nodes)
  if (length(steps) == 0) Inf else mean(steps[steps <= 1.05 * min(steps)])
}

# From half a voxel before the first node to half a voxel past the last.
axis_extent <- function(nodes) {
  steps <- if (length(nodes) > 1) diff(nodes) else 2 * node_tolerance
  range(nodes) + c(-steps[1], steps[length(steps)]) / 2
}

# For each axis, which of the nodes `axes` lie within a grid's extent.
nodes_within <- function(grid, axes) {
  within <- function(nodes, ends) nodes >= ends[1] - 1e-9 & nodes <= ends[2] + 1e-9
  Map(within, axes[c("x", "y", "z")], lapply(grid[c("x", "y", "z")], axis_extent))
}

overlaps <- function(grid, axes) all(vapply(nodes_within(grid, axes), any, NA))
