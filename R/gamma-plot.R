#' Plot a gamma map and its histogram
#'
#' Draws one slice of a map from [gammaIndex()], beside the histogram of all its points. Points that
#' pass are blue, and points that fail are orange to red. Points below the threshold are white. The
#' last bar of the histogram also holds all greater values.
#'
#' Any other grid is drawn by [plotSlice()].
#'
#' @param x,object A gamma map.
#' @param y,structures Structures to outline on the map, as for [plotSlice()]. Give either.
#' @param z The slice's position in mm; the nearest plane of the map is shown. By default it is the
#'   plane in which most points fail.
#' @param view `"axial"`, `"coronal"` or `"sagittal"`. By default axial, or the map's own plane if
#'   it has only one.
#' @param panel `"both"`, `"map"` or `"histogram"`. To add layers to a ggplot, choose one panel.
#' @param ... `col`, `lwd`, `legend` and `orientation`, as for [plotSlice()]. Titles and limits,
#'   such as `main` and `xlim`, apply to the map, or to the histogram if that is drawn alone.
#' @return `plot()` gives the slice's position in mm, invisibly. `autoplot()` gives a ggplot.
#' @concept gamma map
#' @concept gamma histogram
#' @family figures
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' gamma <- gammaIndex(rt$dose, rt$dose * 1.04)
#' plot(gamma)
#' plot(gamma, structures = rt$structures["PTV_A"], view = "coronal", panel = "map")
#' @export
plot.rtgrid <- function(x, y = NULL, ..., structures = y, z = NULL, view = NULL, panel = "both") {
  if (length(x) == 0) abort("argument", "there is nothing to plot: the grid is empty.")
  # Two grids make a scatter plot, and a profile a curve, as plain arrays do.
  is_image <- is.numeric(x) && has_coordinates(x) && sum(dim(x) > 1) > 1
  if (is.numeric(y) && length(y) == length(x) || !is_image && !is_gamma_map(x)) {
    return(NextMethod())
  }
  if (!is_gamma_map(x)) {
    return(plotSlice(x, structures, z, ..., view = view))
  }
  figure <- gamma_figure(x, structures, z, view, panel, ...)
  panel <- figure$options$panel
  if (panel == "both") {
    old <- graphics::par(c("mfrow", "cex", "mar", "mgp"))
    on.exit(graphics::par(old))
    graphics::layout(rbind(1:2), widths = c(3, 2))
    graphics::par(cex = 0.8, mar = c(4, 4, 2.5, 1), mgp = c(2.6, 0.7, 0))
  }
  if (panel != "histogram") draw_scene(figure$scene, figure$options)
  if (panel != "map") draw_gamma_histogram(figure)
  invisible(figure$scene$z)
}

draw_gamma_histogram <- function(figure) {
  bars <- figure$bars
  defaults <- list(
    x = c(0, max(bars$to)), y = c(0, 1.04 * max(bars$percent)), type = "n", yaxs = "i", las = 1,
    font.main = 1, cex.main = 1
  )
  draw_with(graphics::plot.default, c(defaults, figure$labels), figure$bar_axes)
  graphics::rect(
    bars$from, 0, bars$to, bars$percent,
    col = bars$colour, border = "grey40", lwd = 0.5
  )
  graphics::abline(v = 1, lty = 2)
}

#' @rdname plot.rtgrid
#' @exportS3Method ggplot2::autoplot
autoplot.rtgrid <- function(object, ...) {
  if (!is_gamma_map(object)) {
    return(autoplot.RTdata(object, ...))
  }
  figure <- gamma_figure(object, ...)
  switch(figure$options$panel,
    map = gg_scene(figure$scene, figure$options),
    histogram = gg_gamma_histogram(figure),
    both = gg_side_by_side(gg_scene(figure$scene, figure$options), gg_gamma_histogram(figure))
  )
}

gg_gamma_histogram <- function(figure) {
  columns <- gg_columns(xmin = "from", xmax = "to", ymax = "percent", fill = "colour")
  ggplot2::ggplot(figure$bars) +
    ggplot2::geom_rect(columns, ymin = 0, colour = "grey40", linewidth = gg_width(0.5)) +
    ggplot2::geom_vline(xintercept = 1, linetype = 2) +
    ggplot2::scale_fill_identity() +
    ggplot2::scale_y_continuous(limits = c(0, NA), expand = ggplot2::expansion(c(0, 0.04))) +
    ggplot2::coord_cartesian(xlim = figure$bar_axes$xlim, ylim = figure$bar_axes$ylim) +
    gg_titles(figure$labels, figure$bar_axes) +
    gg_theme()
}

# Two plots as one. They are laid out only when drawn, because that needs an open device.
gg_side_by_side <- function(left, right) {
  draw_panel <- function(data, panel_params, coord) {
    placed <- function(plot, x, width) {
      place <- grid::viewport(x, width = width, just = "left")
      grid::grobTree(ggplot2::ggplotGrob(plot), vp = place)
    }
    grid::grobTree(placed(left, 0, 0.58), placed(right, 0.58, 0.42))
  }
  force(left)
  force(right)
  geom <- ggplot2::ggproto("GeomSideBySide", ggplot2::Geom, draw_panel = draw_panel)
  ggplot2::ggplot() +
    ggplot2::layer(geom, "identity", data.frame(row = 1), NULL, "identity", inherit.aes = FALSE) +
    ggplot2::theme_void()
}
