#' @rdname plot.structure3D
#' @export
plot.RTdata <- function(x, ..., z = NULL, col = NULL, lwd = 2, legend = TRUE) {
  grids <- lapply(Filter(length, list(image = x@CT, dose = x@dose)), grid_spec, "x")
  if (length(grids) == 0) {
    plot(x@structures, ..., col = col, legend = legend)
    return(invisible(x))
  }
  z <- z %||% default_slice(grids)
  if (!is_number(z)) refuse(z, "z", "a position in mm")
  cuts <- lapply(as_solids(x), rings_near, z)
  style <- lapply(line_styles(length(cuts), col, lwd = lwd), `[`, lengths(cuts) > 0)
  cuts <- Filter(length, cuts)
  if (check_flag(legend)) {
    old <- make_legend_room(names(cuts))
    on.exit(graphics::par(old))
  }
  frame <- list(
    x = range(grids[[1]]$x), y = range(grids[[1]]$y), ylim = rev(range(grids[[1]]$y)), type = "n",
    asp = 1, las = 1, bty = "n", xlab = "x (mm)", ylab = "y (mm)", main = paste("z =", z, "mm")
  )
  draw_with(graphics::plot.default, frame, ...)
  draw_backdrop(grids, z)
  for (index in seq_along(cuts)) {
    for (ring in cuts[[index]]) {
      graphics::polygon(
        ring[, 1], ring[, 2],
        border = style$col[index], lty = style$lty[index], lwd = style$lwd[index]
      )
    }
  }
  if (legend && length(cuts) > 0) side_legend(names(cuts), style)
  invisible(x)
}

default_slice <- function(grids) {
  hottest <- which.max(grids$dose$values)
  if (length(hottest) == 0) {
    return(stats::median(grids[[1]]$z))
  }
  grids$dose$z[arrayInd(hottest, dim(grids$dose$values))[3]]
}

# The axial contours whose slab holds `z`.
rings_near <- function(x, z) {
  rings <- Filter(function(ring) nrow(ring) > 0 && diff(range(ring[, 3])) < 0.05, check_rings(x))
  away <- vapply(rings, function(ring) abs(ring[1, 3] - z - 1e-6), 0)
  reach <- if (is.na(x@thickness)) Inf else x@thickness / 2
  rings[away <= min(min(away, Inf) + 1e-7, reach)]
}

draw_backdrop <- function(grids, z) {
  slice <- function(grid) {
    at <- as.matrix(expand.grid(grid$x, grid$y, z))
    list(x = grid$x, y = grid$y, z = matrix(approx3D(grid$values, at), length(grid$x)))
  }
  planes <- Filter(function(plane) !all(is.na(plane$z)), lapply(grids, slice))
  if (!is.null(planes$image)) {
    graphics::image(planes$image, col = grDevices::grey.colors(256, 0, 1, gamma = 1), add = TRUE)
  }
  if (!is.null(planes$dose) && min(dim(planes$dose$z)) > 1) {
    ink <- if (is.null(planes$image)) "grey30" else "#F0E442"
    graphics::contour(planes$dose, nlevels = 5, col = ink, lwd = 0.7, add = TRUE)
  }
}
