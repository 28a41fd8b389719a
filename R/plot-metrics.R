#' Plot a table of metrics
#'
#' Draws a panel for each metric, with a line for each structure and a point for each row of the
#' table. Where a structure has five values or more, as in a cohort, a box shows their median and
#' quartiles. Failed cases and `NA` are left out, and so are structures that have no value at all,
#' such as points.
#'
#' A table of constraints is drawn as each constraint's margin, in its own unit. A constraint that
#' is not met is an orange triangle. A matrix from [compareStructures()] is drawn as a heat map.
#'
#' `plot()` does the same for the tables of [structureMetrics()], [dvhMetrics()] and
#' [checkConstraints()], and for a [cohort][cohortMetrics] of them. Any other data frame needs
#' `plotMetrics()`.
#'
#' @param x A data frame, as from the functions above, or a matrix.
#' @param metrics The numeric columns to draw. By default `dsc`, `surface.dsc`, `mdsc`, `hd95`,
#'   `msd` and `emd`, or the first six of a table that has none of those.
#' @param by The columns whose values name the lines. By default `structure`, `reference`, `test`
#'   and `constraint`, with `model`, `plan` and `set` if they vary within a case. If there are none
#'   of those, any text that varies within a case.
#' @param col The points' colour.
#' @param ... `main`, a title for the whole figure, and other arguments of
#'   [graphics::plot.default()] for each panel. For a matrix, also `label` and `digits`, as in
#'   [autoplot()][autoplot.DVH].
#' @return `x`, invisibly.
#' @concept box plot
#' @concept heat map
#' @family figures
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plot(structureMetrics(rt$structures[1:7], shiftStructure(rt$structures[1:7], c(2, 0, 1))))
#' plot(dvhMetrics(calculate.DVH(rt), c("Mean[Gy]", "D2%[Gy]")))
#' plotMetrics(compareStructures(rt$structures["^PTV"], "DSC"), label = "DSC")
#' @export
plotMetrics <- function(x, metrics = NULL, by = NULL, col = "#0072B2", ...) {
  check_given(x)
  if (is.matrix(x)) {
    draw_heat_map(x, ...)
    return(invisible(x))
  }
  points <- metric_points(x, metrics, by)
  points[c("col", "pch", "cex")] <- point_style(points, col)
  draw_metric_panels(points, check_axes(list(...)))
  invisible(x)
}

#' @rdname plotMetrics
#' @export
plot.structure.metrics <- function(x, ...) plotMetrics(x, ...)

#' @rdname plotMetrics
#' @export
plot.metric.table <- plot.structure.metrics

#' @rdname plotMetrics
#' @export
plot.planimeter_distance <- plot.structure.metrics

draw_metric_panels <- function(points, axes) {
  groups <- levels(points$group)
  panels <- split(points, points$metric)
  shape <- panel_shape(length(panels))
  old <- graphics::par(c("mfrow", "cex", "mar", "oma", "mgp"))
  on.exit(graphics::par(old))
  graphics::par(mfrow = shape, cex = 0.8, mar = c(3.6, 0.6, 0.6, 0.6), mgp = c(2.1, 0.6, 0))
  # The names shrink until each has a line of its own, and all fit beside the panels.
  page <- graphics::par("din")
  per_name <- (page[2] / shape[1] - 0.7) / length(groups) / (0.9 * graphics::par("csi"))
  longest <- max(graphics::strwidth(groups, "inches"))
  size <- max(min(1, per_name, 0.4 * page[1] / longest), 0.2)
  left <- min(longest * size, 0.4 * page[1]) + 0.15
  graphics::par(omi = c(0, left, if (is.null(axes[["main"]])) 0 else 0.4, 0.1))
  for (k in seq_along(panels)) {
    draw_metric_panel(panels[[k]], names(panels)[k], axes[names(axes) != "main"])
    if ((k - 1) %% shape[2] == 0) {
      graphics::axis(
        2, seq_along(groups), groups,
        tick = FALSE, las = 1, gap.axis = -1, cex.axis = size
      )
    }
  }
  graphics::title(main = axes[["main"]], outer = TRUE)
}

draw_metric_panel <- function(points, label, axes) {
  count <- nlevels(points$group)
  zero <- if (label == margin_label) 0
  defaults <- list(
    x = if (nrow(points) > 0) range(points$value, zero) else 0:1, y = c(1, count), type = "n",
    ylim = c(count + 0.6, 0.4), yaxs = "i", yaxt = "n", bty = "n", xlab = label, ylab = "",
    tcl = -0.3
  )
  draw_with(graphics::plot.default, defaults, axes)
  graphics::grid(ny = NA, col = "grey92", lty = 1)
  graphics::abline(h = seq_len(count), col = "grey92")
  graphics::abline(v = zero)
  boxes <- metric_boxes(points)
  graphics::rect(
    boxes$low, boxes$line - 0.32, boxes$high, boxes$line + 0.32,
    col = "grey94", border = "grey55"
  )
  graphics::points(points$value, points$line, pch = points$pch, cex = points$cex, col = points$col)
  graphics::segments(boxes$middle, boxes$line - 0.32, y1 = boxes$line + 0.32, lwd = 2, lend = 1)
  graphics::box(col = "grey70")
}
