#' @rdname autoplot.DVH
#' @include autoplot.R
#' @exportS3Method ggplot2::autoplot
autoplot.RTdata <- function(object, ...) {
  scene <- slice_scene(object, ...)
  # Axial slices have the front, where y is least, at the top.
  flip <- scene$axis == 3
  ggplot2::ggplot() +
    lapply(scene_images(scene), gg_image, flip) +
    gg_isodoses(scene$planes$isodose) +
    gg_outlines(scene) +
    gg_key(scene$planes$dose) +
    (if (flip) ggplot2::scale_y_reverse()) +
    ggplot2::coord_fixed(
      xlim = scene$limits[, 1], ylim = scene$limits[if (flip) 2:1 else 1:2, 2], expand = FALSE
    ) +
    ggplot2::labs(x = scene$labels$xlab, y = scene$labels$ylab, title = scene$labels$main) +
    gg_theme() +
    ggplot2::theme(
      panel.grid.major = ggplot2::element_blank(),
      panel.background = ggplot2::element_rect(if (is.null(scene$planes$CT)) "white" else "black")
    )
}

#' @rdname autoplot.DVH
#' @exportS3Method ggplot2::autoplot
autoplot.structure3D <- autoplot.RTdata

#' @rdname autoplot.DVH
#' @exportS3Method ggplot2::autoplot
autoplot.structure.list <- autoplot.RTdata

#' @rdname autoplot.DVH
#' @exportS3Method ggplot2::autoplot
autoplot.labelmap <- autoplot.RTdata

#' @rdname autoplot.DVH
#' @exportS3Method ggplot2::autoplot
autoplot.planimeter_mesh <- autoplot.RTdata

# Annotations are placed after the scale has been reversed, and list their rows from the top.
gg_image <- function(image, flip) {
  edges <- lapply(image[c("x", "y")], function(at) range(at) + c(-1, 1) * (at[2] - at[1]) / 2)
  rows <- t(plane_colours(image))
  if (flip) edges$y <- -rev(edges$y) else rows <- rows[rev(seq_len(nrow(rows))), ]
  ggplot2::annotation_raster(rows, edges$x[1], edges$x[2], edges$y[1], edges$y[2])
}

segment_table <- function(ends) {
  data.frame(x = ends[, 1], y = ends[, 2], xend = ends[, 3], yend = ends[, 4])
}

segment_columns <- function(...) gg_columns(x = "x", y = "y", xend = "xend", yend = "yend", ...)

gg_isodoses <- function(plane) {
  levels <- if (!is.null(plane)) isodose_levels(plane)
  if (length(levels) > 0) {
    ends <- do.call(rbind, lapply(levels, level_segments, plane = plane))
    list(
      ggplot2::geom_segment(
        segment_columns(), segment_table(ends),
        colour = "grey85", linewidth = 0.2, lineend = "round"
      ),
      ggplot2::labs(caption = paste("Isodoses at", toString(levels), plane$units))
    )
  }
}

gg_outlines <- function(scene) {
  labels <- scene_legend(scene)
  outline <- function(cut, label, width) {
    data <- segment_table(cut$ends)
    data$structure <- rep(label, nrow(data))
    ggplot2::geom_segment(
      segment_columns(colour = "structure"), data,
      linewidth = 0.35 * width, lineend = "round"
    )
  }
  colours <- ggplot2::scale_colour_manual(
    NULL,
    values = scene$style$col, limits = labels, guide = ggplot2::guide_legend(order = 1)
  )
  if (length(labels) > 0) c(unname(Map(outline, scene$cuts, labels, scene$style$lwd)), colours)
}

# An image has no legend of its own, so a layer that draws nothing carries its scale.
gg_key <- function(plane) {
  if (!is.null(plane)) {
    data <- data.frame(x = plane$x[1], y = plane$y[1], value = plane$limits)
    list(
      ggplot2::geom_point(gg_columns(x = "x", y = "y", fill = "value"), data, alpha = 0),
      ggplot2::scale_fill_gradientn(plane$units, colours = plane$colours)
    )
  }
}
