# Labelmaps whose voxels line up go onto one grid by reordering alone, and so stay exactly the same.

# Files round their geometry. Voxels line up if none is further off than this part of a voxel.
alignment_tolerance <- 0.02

# The `values` and `offset` that `x` has in the indices of `grid`, and the `first` and `last` voxel
# of its own grid there. All may lie outside `grid`. NULL if the voxels do not line up.
aligned_window <- function(x, grid) {
  to_grid <- solve(voxel_steps(grid), cbind(voxel_steps(x), x@origin - grid@origin))
  whole <- round(to_grid)
  turn <- whole[, 1:3]
  drift <- abs(to_grid - whole) %*% c(x@size, 1)
  if (max(drift) > alignment_tolerance || any(crossprod(turn) != diag(3))) {
    return(NULL)
  }
  values <- x@values
  if (any(turn != diag(3))) {
    values <- aperm(values, max.col(abs(turn), "first"))
    in_order <- function(count, sign) if (sign < 0) rev(seq_len(count)) else seq_len(count)
    at <- Map(in_order, dim(values), rowSums(turn))
    values <- values[at[[1]], at[[2]], at[[3]], drop = FALSE]
  }
  ends <- function(offset, shape) whole %*% cbind(c(offset, 1), c(offset + shape - 1, 1))
  window <- ends(x@offset, dim(x@values))
  extent <- ends(c(0, 0, 0), x@size)
  list(
    values = values, offset = pmin(window[, 1], window[, 2]),
    first = pmin(extent[, 1], extent[, 2]), last = pmax(extent[, 1], extent[, 2])
  )
}

# `x` with the geometry of `grid`, and these values there.
placed_on <- function(x, grid, values, offset) {
  for (name in c("size", "origin", "spacing", "direction")) {
    slot(x, name, check = FALSE) <- slot(grid, name)
  }
  x@values <- values
  x@offset <- if (length(values) > 0) offset else c(0, 0, 0)
  x
}

# The maps on the first one's grid, extended to hold the others' grids. NULL unless all line up.
on_shared_grid <- function(maps) {
  grid <- maps[[1]]
  windows <- lapply(maps, aligned_window, grid)
  if (any(lengths(windows) == 0)) {
    return(NULL)
  }
  first <- Reduce(pmin, lapply(windows, `[[`, "first"))
  grid@size <- Reduce(pmax, lapply(windows, `[[`, "last")) - first + 1
  grid@origin <- grid@origin + c(voxel_steps(grid) %*% first)
  place <- function(map, window) placed_on(map, grid, window$values, window$offset - first)
  Map(place, maps, windows)
}

# Any solids on the grid of a labelmap. Only those that were fractional maps are fractional there.
on_grid <- function(solids, grid, model = "slab", caps = "half") {
  check_frames(solids, grid)
  reordered <- function(x) {
    window <- if (is(x, "labelmap")) aligned_window(x, grid)
    fits <- !is.null(window) &&
      all(window$offset >= 0 & window$offset + dim(window$values) <= grid@size)
    if (fits) placed_on(x, grid, window$values, window$offset)
  }
  maps <- lapply(solids, reordered)
  pending <- vapply(maps, is.null, NA)
  is_soft <- function(x) is(x, "labelmap") && is_fractional(x)
  soft <- replace(pending, pending, vapply(solids[pending], is_soft, NA))
  grid@frame <- ""
  for (fractional in unique(soft[pending])) {
    chosen <- pending & soft == fractional
    maps[chosen] <- suppressWarnings(
      as.labelmap(solids[chosen], grid, fractional, model, caps), "planimeter_warning_frame"
    )
  }
  maps
}
