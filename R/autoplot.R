#' Figures with ggplot2
#'
#' Methods for `ggplot2::autoplot()`. Each returns a plot that takes further layers, scales and
#' themes, in colours that colour-blind readers can tell apart.
#'
#' | `object` | Drawn as |
#' |---|---|
#' | a DVH, or a list of them | a curve each, or a middle curve and a band for each `group` |
#' | a matrix from [compareStructures()] | a heat map with its values |
#' | a table from [structureMetrics()], or a cohort of them | by [plotMetrics()] |
#' | a case, structures, a labelmap or a mesh | by [plotSlice()] |
#'
#' @param object What to draw.
#' @param group A group for each DVH, or `"structure"` to group them by name.
#' @param width The band: `"IQR"`, `"quantile"` or `"mad"` around the median; `"range"`, `"sd"` or
#'   `"confidence"` (95%, of the mean, from Student's t) around the mean.
#' @param quantile The edges of the band `"quantile"`.
#' @param type,dose,volume,dose.units The scale, as in [convert.DVH()]. By default cumulative, in
#'   per cent of the volume, and in the first DVH's unit of dose.
#' @param label What a matrix holds, such as `"DSC"`, for its legend.
#' @param digits The significant digits of a matrix's values; `NULL` leaves them out.
#' @param ... For a slice, the arguments of [plotSlice()] but `legend`. Otherwise not used.
#' @inheritParams plotMetrics
#' @return A ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' observers <- rt$structures["^PTV"]
#' ggplot2::autoplot(calculate.DVH(rt)[1:7], group = rep(c("Targets", "Organs"), 3:4))
#' ggplot2::autoplot(compareStructures(observers, "DSC"), label = "DSC")
#' ggplot2::autoplot(structureMetrics(observers[[1]], observers[2:3]))
#' ggplot2::autoplot(rt, structures = c("PTV_A", "PTV_B"), disagreement = TRUE)
#' @aliases autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.DVH <- function(object, group = NULL, width = "IQR", quantile = c(0.05, 0.95),
                         type = NULL, dose = NULL, volume = NULL, dose.units = NULL, ...) {
  check_unused(...)
  dvhs <- as_dvhs(object)
  scale <- list(type = type, dose = dose, volume = volume, dose.units = dose.units)
  setup <- dvh_plot_setup(c(list(dvhs, quantile = quantile), scale))
  drawn <- vapply(dvhs, function(dvh) length(dvh@doses) > 0, NA)
  names <- vapply(dvhs, names, "")
  plot <- if (is.null(group)) {
    curves <- do.call(convert.DVH, c(list(dvhs[drawn]), setup$scale))
    points <- lapply(curves, function(dvh) list(dose = dvh@doses, volume = dvh@volumes))
    gg_curves(points, distinct_labels(names)[drawn], band = FALSE)
  } else {
    if (identical(group, "structure")) group <- names
    if (!is.atomic(group) || length(group) != length(dvhs) || anyNA(group)) {
      refuse(group, "group", paste("\"structure\", or a group for each of", length(dvhs), "DVHs"))
    }
    if (!is.factor(group)) group <- factor(group, unique(group))
    gg_bands(split(dvhs[drawn], group[drawn], drop = TRUE), setup, width)
  }
  plot + ggplot2::labs(x = setup$labels$xlab, y = setup$labels$ylab) + gg_theme() +
    ggplot2::scale_x_continuous(expand = ggplot2::expansion(c(0, 0.02))) +
    ggplot2::scale_y_continuous(expand = ggplot2::expansion(c(0, 0.02))) +
    ggplot2::expand_limits(x = 0, y = 0)
}

#' @rdname autoplot.DVH
#' @exportS3Method ggplot2::autoplot
autoplot.DVH.list <- autoplot.DVH

gg_bands <- function(groups, setup, width) {
  captions <- c(
    IQR = "Median and quartiles", mad = "Median and median absolute deviation",
    quantile = paste("Median and percentiles", toString(100 * range(setup$quantile))),
    range = "Mean and range", sd = "Mean and standard deviation",
    confidence = "Mean and its 95% confidence interval"
  )
  width <- check_choice(width, names(captions))
  bands <- lapply(groups, function(dvhs) {
    band <- group_band(dvhs, setup, width)
    list(dose = band$dose, volume = band$middle, low = band$low, high = band$high)
  })
  labels <- paste0(names(groups), " (n = ", lengths(groups), ")")
  gg_curves(bands, labels, band = TRUE) + ggplot2::labs(caption = captions[[width]])
}

gg_curves <- function(curves, labels, band) {
  labelled <- function(curve, label) data.frame(curve, group = factor(label, labels))
  data <- do.call(rbind, unname(Map(labelled, curves, labels)))
  style <- line_styles(length(labels))
  ribbon <- ggplot2::geom_ribbon(
    gg_columns(ymin = "low", ymax = "high", fill = "group"),
    alpha = 0.2, na.rm = TRUE
  )
  ggplot2::ggplot(data, gg_columns(x = "dose", y = "volume")) +
    (if (band) list(ribbon, ggplot2::scale_fill_manual(NULL, values = style$col))) +
    ggplot2::geom_line(gg_columns(colour = "group", linetype = "group"), linewidth = 0.7) +
    ggplot2::scale_colour_manual(NULL, values = style$col) +
    ggplot2::scale_linetype_manual(NULL, values = style$lty)
}

# A method for arrays reaches matrices too, and displaces no other package's method for those.
#' @rdname autoplot.DVH
#' @exportS3Method ggplot2::autoplot
autoplot.array <- function(object, label = NULL, digits = 3, ...) {
  check_unused(...)
  if (!is.matrix(object) || !is.numeric(object) || nrow(object) != ncol(object) ||
    !any(is.finite(object))) {
    refuse(object, "object", "a square matrix from compareStructures()")
  }
  if (!is.null(label) && !is.language(label)) check_string(label)
  names <- distinct_labels(rownames(object) %||% seq_len(nrow(object)))
  cells <- expand.grid(row = factor(names, rev(names)), column = factor(names, names))
  cells$value <- c(unclass(object))
  limits <- range(0, cells$value, finite = TRUE)
  values <- if (!is.null(digits)) {
    cells$text <- rounded(cells$value, min(check_count(digits), 15))
    ink <- ifelse(is.finite(cells$value) & cells$value > 0.55 * limits[2], "white", "black")
    size <- min(3.5, 34 / length(names))
    ggplot2::geom_text(gg_columns(label = "text"), colour = ink, size = size)
  }
  ggplot2::ggplot(cells, gg_columns(x = "column", y = "row")) +
    ggplot2::geom_tile(gg_columns(fill = "value"), colour = "white", linewidth = 0.5) +
    values +
    ggplot2::scale_fill_gradientn(
      label,
      colours = grDevices::hcl.colors(9, "Blues 3", rev = TRUE), limits = limits,
      na.value = "grey80"
    ) +
    ggplot2::coord_fixed(expand = FALSE) + ggplot2::labs(x = NULL, y = NULL) + gg_theme() +
    ggplot2::theme(
      axis.text.x = ggplot2::element_text(angle = 45, hjust = 1),
      axis.ticks = ggplot2::element_blank()
    )
}

#' @rdname autoplot.DVH
#' @exportS3Method ggplot2::autoplot
autoplot.structure.metrics <- function(object, metrics = NULL, by = NULL, col = "#0072B2", ...) {
  check_unused(...)
  check_colours(col)
  points <- metric_points(object, metrics, by)
  boxes <- metric_boxes(points)
  groups <- levels(points$group)
  many <- nrow(boxes) > 0
  box <- ggplot2::geom_crossbar(
    gg_columns(x = "middle", xmin = "low", xmax = "high", group = "line"), boxes,
    orientation = "y", width = 0.64, fill = "grey94", colour = "grey35", linewidth = 0.3
  )
  ggplot2::ggplot(points, gg_columns(x = "value", y = "line")) +
    (if (many) box) +
    ggplot2::geom_point(colour = col, size = if (many) 1 else 2, alpha = if (many) 0.6 else 1) +
    ggplot2::facet_wrap(
      "metric",
      ncol = panel_shape(nlevels(points$metric))[2], scales = "free_x", strip.position = "bottom"
    ) +
    ggplot2::scale_y_reverse(
      breaks = seq_along(groups), labels = groups, limits = c(length(groups) + 0.6, 0.4),
      expand = c(0, 0)
    ) +
    ggplot2::scale_x_continuous(n.breaks = 4, expand = ggplot2::expansion(0.08)) +
    ggplot2::labs(x = NULL, y = NULL) + gg_theme() +
    ggplot2::theme(
      strip.placement = "outside", strip.background = ggplot2::element_blank(),
      panel.spacing = ggplot2::unit(1, "lines")
    )
}

# A mapping from the names of columns.
gg_columns <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

gg_theme <- function() {
  ggplot2::theme_bw() + ggplot2::theme(
    panel.grid.minor = ggplot2::element_blank(),
    axis.text = ggplot2::element_text(colour = "black"),
    panel.border = ggplot2::element_rect(colour = "grey60"),
    plot.title = ggplot2::element_text(size = ggplot2::rel(1), hjust = 0.5)
  )
}
