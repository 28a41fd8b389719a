#' Plot structures or a case
#'
#' Structures are drawn as their contours in perspective. A case is drawn as one axial slice, seen
#' from the feet: its image, dose and the contours on the nearest plane.
#'
#' @param x A structure, a [structure.list-class] or an [RTdata-class].
#' @param theta,phi The direction of view, as in [graphics::persp()].
#' @param z The slice, in mm; by default the one with the highest dose, or the middle one.
#' @param ... Passed to [graphics::persp()] or [graphics::plot.default()], such as `main`.
#' @param col,lwd Each structure's colour and line width.
#' @param legend Whether to name the structures.
#' @return `x`, invisibly.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plot(rt$structures[c("PTV_A", "Brainstem", "Artery")])
#' plot(rt)
#' @export
plot.structure3D <- function(x, ..., col = NULL, lwd = 1, theta = 30, phi = 20, legend = TRUE) {
  solids <- as_solids(x)
  rings <- lapply(solids, check_rings)
  if (sum(lengths(rings)) == 0) abort("argument", "there is nothing to plot: `x` has no contours.")
  limits <- apply(do.call(rbind, unlist(rings, recursive = FALSE)), 2, range) + c(-1, 1)
  style <- line_styles(length(solids), col, lwd = lwd)
  if (check_flag(legend)) {
    old <- make_legend_room(names(solids))
    on.exit(graphics::par(old))
  }
  box <- list(
    x = limits[, 1], y = limits[, 2], z = matrix(NA_real_, 2, 2), zlim = limits[, 3], scale = FALSE,
    theta = theta, phi = phi, d = 4, ticktype = "detailed", nticks = 3, cex.axis = 0.7,
    xlab = "x (mm)", ylab = "y (mm)", zlab = "z (mm)"
  )
  view <- draw_with(graphics::persp, box, ...)
  for (index in seq_along(rings)) {
    for (ring in rings[[index]]) {
      graphics::polygon(
        grDevices::trans3d(ring[, 1], ring[, 2], ring[, 3], view),
        border = style$col[index], lty = style$lty[index], lwd = style$lwd[index]
      )
    }
  }
  if (legend) side_legend(names(solids), style)
  invisible(x)
}

#' @rdname plot.structure3D
#' @export
plot.structure.list <- plot.structure3D
