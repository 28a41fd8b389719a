#' @rdname plot.contouring.study
#' @include study-plot.R
#' @exportS3Method ggplot2::autoplot
autoplot.contouring.study <- function(object, metrics = NULL, type = c("metrics", "dose"),
                                      col = NULL, ...) {
  study <- compared_rows(check_study(object, "object"))
  axes <- check_axes(list(...))
  is_dose <- check_choice(type, c("metrics", "dose")) == "dose"
  figure <- (if (is_dose) study_dose_points else study_distributions)(study, metrics, col)
  models <- figure$style$labels
  figure$points$model <- factor(models, models)[figure$points$model]
  caption <- if (any(figure$points[["missed"]])) "A cross is a missed organ."
  by_model <- function(scale, values) {
    scale(NULL, values = structure(values, names = models), limits = models)
  }
  (if (is_dose) gg_dose_effects(figure) else gg_distributions(figure)) +
    by_model(ggplot2::scale_colour_manual, figure$style$col) +
    by_model(ggplot2::scale_shape_manual, figure$style$pch) +
    ggplot2::coord_cartesian(axes[["xlim"]]) +
    gg_titles(list(caption = caption), axes) +
    gg_panel_theme(length(figure$labels)) +
    ggplot2::theme(
      legend.position = if (length(models) > 1) "top" else "none",
      panel.grid.major.y = if (!is_dose) ggplot2::element_blank()
    )
}

gg_distributions <- function(figure) {
  points <- figure$points
  boxes <- figure$boxes
  boxes$model <- factor(levels(points$model), levels(points$model))[boxes$model]
  count <- length(figure$labels)
  box <- ggplot2::geom_crossbar(
    gg_columns(x = "middle", y = "centre", xmin = "low", xmax = "high", group = "centre"), boxes,
    orientation = "y", width = figure$width, fill = "grey96", linewidth = 0.3, show.legend = FALSE
  )
  misses <- ggplot2::geom_point(
    data = points[points$missed, ], shape = missed_symbol, size = 1.8, show.legend = FALSE
  )
  ggplot2::ggplot(points, gg_columns(x = "value", y = "line", colour = "model")) +
    ggplot2::geom_hline(yintercept = seq_len(count) + 0.5, colour = "grey85", linewidth = 0.3) +
    (if (nrow(boxes) > 0) box) +
    ggplot2::geom_point(
      gg_columns(shape = "model"), points[!points$missed, ],
      alpha = 0.7, size = if (nrow(boxes) > 0) 1.2 else 2
    ) +
    (if (any(points$missed)) misses) +
    gg_metric_panels(nlevels(points$metric), figure$labels, margin = 0.5)
}

gg_dose_effects <- function(figure) {
  named <- figure$points[nzchar(figure$points$label), ]
  ggplot2::ggplot(figure$points, gg_columns(x = "x", y = "y")) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey40", linewidth = 0.3) +
    ggplot2::geom_point(gg_columns(colour = "model", shape = "model"), alpha = 0.75) +
    ggplot2::geom_text(
      gg_columns(label = "label"), named,
      hjust = ifelse(named$is_left, 1.15, -0.15), size = 2.8
    ) +
    ggplot2::facet_grid(effect ~ overlap, scales = "free", switch = "both")
}
