#' Plot a slice
#'
#' Draws structures over a slice of the images, the dose or its gradient. Contours and meshes are
#' drawn as the outline of their cut. A labelmap is drawn both by opacity and by its interpolated
#' 50% outline. Axial slices are seen from the feet, coronal from the front, and sagittal from
#' the left.
#'
#' @section Disagreement:
#' With `disagreement`, what lies in only one of two structures is shaded in that one's colour. By
#' default it is drawn over the magnitude of the [dose gradient][doseGradient], which shows the
#' differences that matter to the dose, and on the worst slice. That is the one with the largest
#' integral of the gradient over the shaded area; on another background, the largest such area. The
#' slices tried are the structures' own, or 40 even ones where they have none in that view. Those
#' that cut both structures come first: a difference in length shows better from another `view`.
#'
#' @param x An [RTdata-class]; an array like a dose; or structures, to draw them on their own.
#' @param structures A structure, labelmap or mesh, a list of them, or a selection from the case's
#'   own. By default all of those.
#' @param z The slice's position in mm, along the axis that the view looks down. By default it goes
#'   through the middle of the first of `structures`, or else through the highest dose.
#' @param ... Passed to [graphics::plot.default()], such as `xlim` or `main`.
#' @param view `"axial"`, `"coronal"` or `"sagittal"`.
#' @param background `"CT"` (with isodose lines), `"dose"`, `"gradient"` or `"none"`. By default the
#'   first of these that `x` has.
#' @param window The values at the two ends of the background's scale. For CT the default is -250
#'   to 450.
#' @param zoom Whether to show only the surroundings of the structures; by default only with
#'   `disagreement`.
#' @param disagreement Whether to shade where two structures differ. By default that is done if
#'   there are two, and `background` is `"gradient"`.
#' @param col,lwd Each structure's colour and line width.
#' @param legend Whether to name the structures, and show the scale of a dose.
#' @inheritParams structureVolume
#' @return The slice's position in mm, invisibly.
#' @seealso [autoplot()][autoplot.DVH] draws the same with ggplot2.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plotSlice(rt, z = 0)
#' plotSlice(rt, c("PTV_A", "PTV_B"), disagreement = TRUE)
#' plotSlice(rt, "^PTV", view = "coronal", background = "dose", zoom = TRUE)
#' plotSlice(as.labelmap(rt$structures[["Cochlea"]]))
#' @export
plotSlice <- function(x, structures = NULL, z = NULL, ..., view = "axial", background = NULL,
                      window = NULL, zoom = NULL, disagreement = NULL, col = NULL, lwd = 2,
                      legend = TRUE, model = "slab", caps = "half") {
  check_given(x)
  limits <- list(...)[c("xlim", "ylim")]
  scene <- slice_scene(
    x, structures, z, view, background, window, zoom, disagreement, col, lwd, model, caps, limits
  )
  labels <- scene_legend(scene)
  old <- graphics::par("mar")
  on.exit(graphics::par(mar = old))
  # A long legend would run into the scale, and so stands beside it.
  indent <- if (length(labels) > 5 && !is.null(scene$planes$dose)) 0.6 else 0
  next_panel()
  if (check_flag(legend)) make_legend_room(c(labels, "Gy/mm"), indent)
  open_view(scene$limits, scene$axis, scene$labels, ...)
  draw_scene(scene)
  graphics::box()
  if (legend && length(labels) > 0) side_legend(labels, scene$style, indent)
  if (legend && !is.null(scene$planes$dose)) draw_key(scene$planes$dose)
  invisible(scene$z)
}

#' @rdname plotSlice
#' @export
plot.RTdata <- function(x, ...) plotSlice(x, ...)

#' @rdname plotSlice
#' @export
plot.labelmap <- function(x, ...) plotSlice(x, ...)

# Until it is entered, par() gives the size of the panel before.
next_panel <- function() {
  graphics::plot.new()
  graphics::par(new = TRUE)
}

# Widens the margins until the frame has the shape of `limits`. The caller restores them.
open_view <- function(limits, axis, labels, ...) {
  size <- c(diff(limits))
  room <- graphics::par("pin")
  spare <- room - pmax(size * min(room / size), 0.4 * room)
  graphics::par(mai = graphics::par("mai") + pmax(spare[c(2, 1, 2, 1)], 0) / 2)
  frame <- list(
    x = limits[, 1], y = limits[, 2], ylim = limits[if (axis == 3) 2:1 else 1:2, 2],
    type = "n", asp = 1, las = 1, xaxs = "i", yaxs = "i", font.main = 1, cex.main = 1
  )
  draw_with(graphics::plot.default, c(frame, labels), ...)
}

draw_scene <- function(scene) {
  if (!is.null(scene$planes$CT)) {
    corners <- graphics::par("usr")
    graphics::rect(corners[1], corners[3], corners[2], corners[4], col = "black")
  }
  for (image in scene_images(scene)) draw_image(image, image$colours, image$limits)
  isodose <- scene$planes$isodose
  levels <- if (!is.null(isodose)) isodose_levels(isodose)
  if (length(levels) > 0) {
    graphics::contour(
      isodose[1:3],
      levels = levels, labels = paste(levels, isodose$units), col = "grey85", lwd = 0.6, add = TRUE
    )
  }
  for (k in seq_along(scene$cuts)) draw_outline(scene$cuts[[k]]$ends, lapply(scene$style, `[`, k))
}

draw_image <- function(plane, colours, limits) {
  plane$z[] <- pmin(pmax(plane$z, limits[1]), limits[2])
  raster <- identical(grDevices::dev.capabilities("rasterImage")$rasterImage, "yes")
  graphics::image(plane[1:3], col = colours, zlim = limits, add = TRUE, useRaster = raster)
}

draw_outline <- function(ends, style) {
  graphics::segments(ends[, 1], ends[, 2], ends[, 3], ends[, 4], col = style$col, lwd = style$lwd)
}
