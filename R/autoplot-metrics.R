# A method for arrays reaches matrices too, and displaces no other package's method for those.
#' @rdname autoplot.DVH
#' @include autoplot.R
#' @exportS3Method ggplot2::autoplot
autoplot.array <- function(object, label = NULL, digits = 3, ...) {
  map <- heat_map(object, label, digits, "object")
  cells <- map$cells
  cells$row <- factor(map$names[cells$row], rev(map$names))
  cells$column <- factor(map$names[cells$column], map$names)
  values <- if (!is.null(digits)) {
    size <- min(3.5, 34 / length(map$names))
    ggplot2::geom_text(gg_columns(label = "text"), colour = cells$ink, size = size)
  }
  ggplot2::ggplot(cells, gg_columns(x = "column", y = "row")) +
    ggplot2::geom_tile(gg_columns(fill = "value"), colour = "white", linewidth = 0.5) +
    values +
    gg_fill_scale(map$key, na.value = "grey80") +
    ggplot2::coord_fixed(expand = FALSE) + gg_titles(list(), list(...)) + gg_theme() +
    ggplot2::theme(
      axis.text.x = ggplot2::element_text(angle = 45, hjust = 1),
      axis.ticks = ggplot2::element_blank()
    )
}

#' @rdname autoplot.DVH
#' @exportS3Method ggplot2::autoplot
autoplot.structure.metrics <- function(object, metrics = NULL, by = NULL, col = "#0072B2", ...) {
  axes <- check_axes(list(...))
  points <- metric_points(object, metrics, by)
  boxes <- metric_boxes(points)
  style <- point_style(points, col)
  groups <- levels(points$group)
  box <- ggplot2::geom_crossbar(
    gg_columns(x = "middle", xmin = "low", xmax = "high", group = "line"), boxes,
    orientation = "y", width = 0.64, fill = "grey94", colour = "grey35", linewidth = 0.3
  )
  margins <- unique(points["metric"][points$metric == margin_label, , drop = FALSE])
  limit <- if (nrow(margins) > 0) {
    ggplot2::geom_vline(gg_columns(xintercept = "zero"), cbind(margins, zero = 0), linewidth = 0.4)
  }
  ggplot2::ggplot(points, gg_columns(x = "value", y = "line")) +
    (if (nrow(boxes) > 0) box) +
    ggplot2::geom_point(colour = style$col, shape = style$pch, size = 1.7 * style$cex) +
    limit +
    gg_metric_panels(nlevels(points$metric), groups, margin = 0.6) +
    ggplot2::coord_cartesian(axes[["xlim"]]) + gg_titles(list(), axes) +
    gg_panel_theme(length(groups))
}

#' @rdname autoplot.DVH
#' @exportS3Method ggplot2::autoplot
autoplot.metric.table <- autoplot.structure.metrics
