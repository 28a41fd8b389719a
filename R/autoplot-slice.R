#' @rdname autoplot.DVH
#' @include autoplot.R
#' @exportS3Method ggplot2::autoplot
autoplot.RTdata <- function(object, ...) {
  options <- slice_options(...)
  gg_scene(slice_scene(object, options), options)
}

gg_scene <- function(scene, options) {
  view <- scene$view
  ggplot2::ggplot() +
    lapply(scene$images, gg_image) +
    gg_lines(scene$isodoses$ends, scene$ink, 0.5) +
    gg_lines(scene$casing$ends, "black", scene$casing$lwd) +
    gg_outlines(scene) +
    gg_isodose_labels(scene) +
    (if (options$orientation) gg_orientation(scene)) +
    gg_key(scene) +
    (if (view$reversed[1]) ggplot2::scale_x_reverse()) +
    (if (view$reversed[2]) ggplot2::scale_y_reverse()) +
    ggplot2::coord_fixed(xlim = page_limits(view, 1), ylim = page_limits(view, 2), expand = FALSE) +
    gg_titles(view$labels, view$axes) +
    gg_theme() +
    gg_legend_theme(if (options$legend) "beside" else "none", length(scene$labels)) +
    ggplot2::theme(
      panel.grid.major = ggplot2::element_blank(),
      panel.background = ggplot2::element_rect(scene$paper),
      legend.key = ggplot2::element_rect("white", NA)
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

# The image's corners are the layer's data, so the scales place and mirror it as they do the
# outlines. annotation_raster() obeys a reversed scale in only some versions of ggplot2.
gg_image <- function(image) {
  draw_panel <- function(data, panel_params, coord) {
    corners <- coord$transform(data, panel_params)
    size <- c(diff(corners$x), diff(corners$y))
    grid::rasterGrob(
      image_raster(image, reversed = size < 0), mean(corners$x), mean(corners$y),
      width = abs(size[1]), height = abs(size[2]), default.units = "npc", interpolate = FALSE
    )
  }
  geom <- ggplot2::ggproto(
    "GeomSliceImage", ggplot2::Geom,
    required_aes = c("x", "y"), draw_panel = draw_panel
  )
  ggplot2::layer(
    geom, "identity", as.data.frame(image_edges(image)), gg_columns(x = "x", y = "y"), "identity",
    inherit.aes = FALSE, show.legend = FALSE
  )
}

segment_table <- function(ends) {
  data.frame(x = ends[, 1], y = ends[, 2], xend = ends[, 3], yend = ends[, 4])
}

segment_columns <- function(...) gg_columns(x = "x", y = "y", xend = "xend", yend = "yend", ...)

gg_lines <- function(ends, colour, lwd) {
  if (length(ends) > 0) {
    ggplot2::geom_segment(
      segment_columns(), segment_table(ends),
      colour = colour, linewidth = gg_width(lwd), lineend = "round"
    )
  }
}

gg_isodose_labels <- function(scene) {
  if (!is.null(scene$isodoses)) {
    ggplot2::geom_label(
      gg_columns(x = "x", y = "y", label = "text"), scene$isodoses$labels,
      colour = scene$ink, fill = scene$paper, size = 2.6,
      label.padding = ggplot2::unit(0.12, "lines"), label.r = ggplot2::unit(0, "lines")
    )
  }
}

gg_orientation <- function(scene) {
  ggplot2::geom_text(
    gg_columns(x = "x", y = "y", label = "text"), orientation_marks(scene$view),
    colour = scene$ink, fontface = "bold", size = 3.6
  )
}

gg_outlines <- function(scene) {
  labels <- scene$labels
  outline <- function(cut, label, lwd) {
    data <- segment_table(cut$ends)
    data$structure <- rep(label, nrow(data))
    ggplot2::geom_segment(
      segment_columns(colour = "structure"), data,
      linewidth = gg_width(lwd), lineend = "round", show.legend = c(colour = TRUE, fill = FALSE)
    )
  }
  if (length(labels) > 0) {
    colours <- ggplot2::scale_colour_manual(
      NULL,
      values = translucent(scene$style$col, 1), limits = labels, guide = gg_guide(length(labels))
    )
    c(unname(Map(outline, scene$cuts, labels, scene$style$lwd)), colours)
  }
}

# An image has no legend of its own, so a layer that draws nothing carries its scale.
gg_key <- function(scene) {
  if (!is.null(scene$key)) {
    corner <- scene$view$limits[1, ]
    data <- data.frame(x = corner[1], y = corner[2], value = scene$key$limits)
    list(
      ggplot2::geom_point(gg_columns(x = "x", y = "y", fill = "value"), data, alpha = 0),
      gg_fill_scale(scene$key)
    )
  }
}
