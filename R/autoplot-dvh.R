# Draws a dvh_figure() in ggplot2.

gg_dvh_figure <- function(figure, setup) {
  if (!all(is.na(setup$density))) {
    warn("argument", "ggplot2 draws no hatching, so `density` is not used.")
  }
  plot <- switch(figure$kind,
    curves = gg_curves(figure, setup),
    bars = gg_bars(figure, setup),
    map = gg_map(figure, setup)
  )
  # Each of two panels has its own title beside it.
  titles <- gg_titles(figure, setup$axes)
  plot + titles + if (!is.null(figure$p_values)) ggplot2::labs(y = NULL)
}

gg_curves <- function(figure, setup) {
  keys <- distinct_labels(as.character(figure$labels %||% ""))
  with_key <- function(curve, key) data.frame(curve, group = factor(key, keys))
  data <- do.call(rbind, unname(Map(with_key, figure$curves, keys)))
  legend <- figure[["legend"]]
  if (!is.null(legend)) {
    data$structure <- legend$structures[data$group]
    data$plan <- legend$plans[data$group]
  }
  entries <- length(legend_entries(figure)$labels)
  panels <- distinct_labels(c("p-value (log10)", format(setup$axes[["ylab"]] %||% figure$ylab)))
  data$panel <- factor(panels[2], panels)
  is_test <- !is.null(figure$p_values)
  limits <- utils::modifyList(curve_limits(figure), setup$axes)
  ggplot2::ggplot(data, gg_columns(x = "dose", y = "volume")) +
    (if (is.null(legend)) gg_curve_layers(figure, setup, keys) else gg_plan_layers(legend)) +
    (if (is_test) gg_p_values(figure, setup, factor(panels, panels))) +
    (if (isTRUE(figure$zero_line)) gg_level(0, data$panel[1], colour = "grey50")) +
    ggplot2::scale_x_continuous(expand = ggplot2::expansion(c(0, 0.02))) +
    ggplot2::scale_y_continuous(expand = ggplot2::expansion(0.02)) +
    ggplot2::coord_cartesian(limits$xlim, if (!is_test) limits$ylim) +
    gg_theme() +
    gg_legend_theme(if (is.null(figure$labels)) "none" else legend_place(setup), entries) +
    (if (!is.null(legend)) gg_plan_theme()) +
    ggplot2::theme(
      legend.key.width = ggplot2::unit(1.8, "lines"), strip.placement = "outside",
      strip.background = ggplot2::element_blank(), strip.text = ggplot2::element_text(size = 11)
    ) +
    (if (!isTRUE(setup$grid)) ggplot2::theme(panel.grid.major = ggplot2::element_blank()))
}

gg_curve_layers <- function(figure, setup, keys) {
  style <- figure$style
  scale <- function(aesthetic, values) {
    ggplot2::scale_discrete_manual(
      aesthetic,
      values = unname(values), name = NULL, breaks = keys, labels = figure$labels %||% keys,
      guide = gg_guide(length(keys))
    )
  }
  has_band <- any(is.finite(unlist(lapply(figure$curves, `[[`, "low"))))
  band <- if (has_band && isTRUE(setup$fill)) {
    edges <- gg_columns(ymin = "low", ymax = "high", fill = "group")
    list(ggplot2::geom_ribbon(edges, na.rm = TRUE), scale("fill", style$fill))
  }
  marks <- if (setup$as.points) {
    list(
      ggplot2::geom_point(gg_columns(colour = "group", shape = "group"), na.rm = TRUE),
      scale("shape", style$pch)
    )
  } else {
    columns <- gg_columns(colour = "group", linetype = "group", linewidth = "group")
    list(
      ggplot2::geom_line(columns, na.rm = TRUE), scale("linetype", style$lty),
      scale("linewidth", gg_width(style$lwd))
    )
  }
  c(band, marks, scale("colour", style$col))
}

# A legend for the plans' line types, and one for the structures' colours.
gg_plan_layers <- function(legend) {
  columns <- gg_columns(
    group = "group", colour = "structure", linetype = "plan", linewidth = "plan"
  )
  plan_scale <- function(aesthetic, values) {
    guide <- ggplot2::guide_legend(order = 1)
    ggplot2::scale_discrete_manual(aesthetic, values = unname(values), name = NULL, guide = guide)
  }
  structures <- ggplot2::guide_legend(
    ncol = ceiling(nlevels(legend$structures) / (20 - nlevels(legend$plans))), order = 2,
    override.aes = list(linewidth = gg_width(legend$lwd[1]))
  )
  list(
    ggplot2::geom_line(columns, na.rm = TRUE), plan_scale("linetype", legend$lty),
    plan_scale("linewidth", gg_width(legend$lwd)),
    ggplot2::scale_colour_manual(values = unname(legend$col), name = NULL, guide = structures)
  )
}

gg_plan_theme <- function() {
  ggplot2::theme(
    legend.box = "vertical", legend.box.just = "left", legend.margin = ggplot2::margin(2, 2, 2, 2),
    legend.spacing.y = ggplot2::unit(2, "pt")
  )
}

gg_level <- function(level, panel, ...) {
  ggplot2::geom_hline(gg_columns(yintercept = "level"), data.frame(level, panel), ...)
}

# The first of the two `panels`.
gg_p_values <- function(figure, setup, panels) {
  values <- data.frame(
    dose = figure$p_values$dose, volume = log10(figure$p_values$p), panel = panels[1]
  )
  significant <- if (nrow(figure$significant) > 0) {
    ggplot2::geom_rect(
      gg_columns(xmin = "from", xmax = "to"), data.frame(figure$significant, panel = panels[1]),
      ymin = -Inf, ymax = Inf, fill = setup$highlight[1], colour = setup$highlight[1],
      inherit.aes = FALSE
    )
  }
  list(
    significant, gg_level(log10(setup$alpha), panels[1], colour = "grey50", linetype = 2),
    ggplot2::geom_line(data = values, na.rm = TRUE),
    ggplot2::facet_wrap("panel", ncol = 1, scales = "free_y", strip.position = "left")
  )
}

gg_bars <- function(figure, setup) {
  tops <- apply(figure$volumes, 2, cumsum)
  bar <- c(col(figure$volumes))
  data <- data.frame(
    left = bar - 0.42, right = bar + 0.42, bottom = c(tops - figure$volumes), top = c(tops),
    dose = figure$dose
  )
  columns <- gg_columns(xmin = "left", xmax = "right", ymin = "bottom", ymax = "top", fill = "dose")
  ggplot2::ggplot(data) +
    ggplot2::geom_rect(columns) +
    gg_fill_scale(figure$key) +
    ggplot2::scale_x_continuous(
      breaks = unique(bar), labels = if (legend_place(setup) != "none") figure$labels,
      expand = ggplot2::expansion(add = 0.2)
    ) +
    gg_theme() +
    ggplot2::theme(axis.text.x = ggplot2::element_text(angle = 90, hjust = 1, vjust = 0.5))
}

gg_map <- function(figure, setup) {
  ggplot2::ggplot(figure$cells) +
    ggplot2::geom_rect(
      gg_columns(xmin = "left", xmax = "right", ymin = "bottom", ymax = "top", fill = "volume")
    ) +
    gg_fill_scale(figure$key) +
    ggplot2::coord_cartesian(setup$axes[["xlim"]], setup$axes[["ylim"]], expand = FALSE) +
    gg_theme()
}
