# What all figures in ggplot2 share.

# A mapping from the names of columns.
gg_columns <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

# The `linewidth` that looks like a `lwd` of base graphics.
gg_width <- function(lwd) 0.35 * lwd

gg_theme <- function() {
  ggplot2::theme_bw() + ggplot2::theme(
    panel.grid.minor = ggplot2::element_blank(),
    axis.text = ggplot2::element_text(colour = "black"),
    panel.border = ggplot2::element_rect(colour = "grey60"),
    plot.title = ggplot2::element_text(size = ggplot2::rel(1), hjust = 0.5)
  )
}

# A panel for each of `count` metrics, with a line for each label. `margin` is in lines.
gg_metric_panels <- function(count, labels, margin) {
  list(
    ggplot2::facet_wrap(
      "metric",
      ncol = panel_shape(count)[2], scales = "free_x", strip.position = "bottom", drop = FALSE
    ),
    ggplot2::scale_y_reverse(
      breaks = seq_along(labels), labels = labels, limits = c(length(labels) + margin, 1 - margin),
      expand = c(0, 0)
    ),
    ggplot2::scale_x_continuous(n.breaks = 4, expand = ggplot2::expansion(0.08))
  )
}

# For panels whose strips serve as axis titles. Labels shrink so that all the `lines` fit.
gg_panel_theme <- function(lines) {
  gg_theme() + ggplot2::theme(
    strip.placement = "outside", strip.background = ggplot2::element_blank(),
    panel.spacing = ggplot2::unit(1, "lines"),
    axis.text.y = ggplot2::element_text(size = min(8.8, 260 / lines))
  )
}

# The titles: the user's `axes`, as base graphics names them, or else the `usual` ones.
gg_titles <- function(usual, axes) {
  unused <- setdiff(names(axes), c("main", "sub", "xlab", "ylab", "xlim", "ylim"))
  if (length(unused) > 0) warn("argument", "these arguments are not used: ", quoted(unused), ".")
  title <- function(name) axes[[name]] %||% usual[[name]]
  ggplot2::labs(
    title = title("main"), x = title("xlab"), y = title("ylab"),
    caption = axes[["sub"]] %||% usual[["caption"]]
  )
}

# At most 20 names a column, so that the legend fits a figure that is 4 inches high.
gg_guide <- function(count) ggplot2::guide_legend(ncol = ceiling(count / 20), order = 1)

# For a legend of `count` names, at one of the `legend_places`.
gg_legend_theme <- function(place, count) {
  position <- if (place %in% c("beside", "none")) {
    ggplot2::theme(legend.position = if (place == "none") "none" else "right")
  } else {
    gg_inner_legend(place)
  }
  compact <- ggplot2::theme(
    legend.key.height = ggplot2::unit(0.8, "lines"), legend.box = "horizontal",
    legend.text = ggplot2::element_text(size = 7.5)
  )
  list(position, if (count > 6) compact)
}

gg_inner_legend <- function(place) {
  between <- function(low, high) 0.5 + 0.49 * (grepl(high, place) - grepl(low, place))
  corner <- c(between("left", "right"), between("bottom", "top"))
  position <- if (utils::packageVersion("ggplot2") >= "3.5.0") {
    ggplot2::theme(legend.position = "inside", legend.position.inside = corner)
  } else {
    ggplot2::theme(legend.position = corner)
  }
  position +
    ggplot2::theme(legend.justification = corner, legend.background = ggplot2::element_blank())
}

gg_fill_scale <- function(key, ...) {
  ggplot2::scale_fill_gradientn(key$units, colours = key$colours, limits = key$limits, ...)
}
