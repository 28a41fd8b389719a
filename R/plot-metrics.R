#' Plot a table of metrics
#'
#' Draws a panel for each metric, with a line for each structure and a point for each row of the
#' table. Where a structure has five values or more, as in a cohort, a box shows their median and
#' quartiles. Failed cases and `NA` are left out.
#'
#' @param x A data frame, as from [structureMetrics()], [dvhMetrics()] or [cohortMetrics()].
#' @param metrics The numeric columns to draw. By default `dsc`, `surface.dsc`, `mdsc`, `hd95`,
#'   `msd` and `emd`, or the first six of a table that has none of those.
#' @param by The columns whose values name the lines. By default `structure`, `reference`, `test`
#'   and `constraint`; failing those, any text that varies within a case.
#' @param col The points' colour.
#' @param ... Passed to [graphics::plot.default()] for each panel.
#' @return `x`, invisibly.
#' @seealso [autoplot()][autoplot.DVH] draws the same with ggplot2.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plot(structureMetrics(rt$structures[1:7], shiftStructure(rt$structures[1:7], c(2, 0, 1))))
#' plotMetrics(dvhMetrics(calculate.DVH(rt), c("Mean[Gy]", "D2%[Gy]")))
#' @export
plotMetrics <- function(x, metrics = NULL, by = NULL, col = "#0072B2", ...) {
  check_given(x)
  check_colours(col)
  points <- metric_points(x, metrics, by)
  groups <- levels(points$group)
  panels <- split(points, points$metric)
  old <- graphics::par(c("mfrow", "cex", "mar", "oma", "mgp"))
  on.exit(graphics::par(old))
  shape <- panel_shape(length(panels))
  graphics::par(mfrow = shape, cex = 0.8, mar = c(3.6, 0.6, 0.6, 0.6), mgp = c(2.1, 0.6, 0))
  room <- min(max(graphics::strwidth(groups, "inches")) + 0.15, graphics::par("din")[1] * 0.4)
  graphics::par(omi = c(0, room, 0, 0.1))
  for (k in seq_along(panels)) {
    draw_metric_panel(panels[[k]], names(panels)[k], col, ...)
    if ((k - 1) %% shape[2] == 0) {
      graphics::axis(2, seq_along(groups), groups, tick = FALSE, las = 1, gap.axis = -1)
    }
  }
  invisible(x)
}

#' @rdname plotMetrics
#' @export
plot.structure.metrics <- function(x, ...) plotMetrics(x, ...)

# Rows and columns, with at most three panels in a row.
panel_shape <- function(count) {
  rows <- ceiling(count / 3)
  c(rows, ceiling(count / rows))
}

draw_metric_panel <- function(points, label, col, ...) {
  count <- nlevels(points$group)
  frame <- list(
    x = if (nrow(points) > 0) range(points$value) else 0:1, y = c(1, count), type = "n",
    ylim = c(count + 0.6, 0.4), yaxs = "i", yaxt = "n", bty = "n", xlab = label, ylab = "",
    tcl = -0.3
  )
  draw_with(graphics::plot.default, frame, ...)
  graphics::grid(ny = NA, col = "grey92", lty = 1)
  graphics::abline(h = seq_len(count), col = "grey92")
  boxes <- metric_boxes(points)
  graphics::rect(
    boxes$low, boxes$line - 0.32, boxes$high, boxes$line + 0.32,
    col = "grey94", border = "grey55"
  )
  graphics::points(
    points$value, points$line,
    pch = 16, cex = if (nrow(boxes) > 0) 0.7 else 1.2,
    col = grDevices::adjustcolor(col, if (nrow(boxes) > 0) 0.6 else 1)
  )
  graphics::segments(boxes$middle, boxes$line - 0.32, y1 = boxes$line + 0.32, lwd = 2, lend = 1)
  graphics::box(col = "grey70")
}

# One row a value: its `metric`, its `group`, and its height on the group's `line`.
metric_points <- function(x, metrics = NULL, by = NULL) {
  x <- finished_rows(x)
  known <- measured_columns(x)
  if (!is.null(metrics)) check_strings(metrics, "the names of columns")
  metrics <- unique(metrics %||% usual_metrics(known))
  if (nrow(x) == 0 || length(metrics) == 0) {
    abort("argument", "there is nothing to plot: `x` holds no measured values.")
  }
  if (!all(metrics %in% known)) {
    refuse(setdiff(metrics, known), "metrics", paste("among", quoted(known, 20)))
  }
  group <- row_groups(x, by)
  # Steps of the golden ratio spread points evenly, and use no random numbers.
  turn <- stats::ave(seq_along(group), group, FUN = seq_along) - 1
  labels <- distinct_labels(metric_labels(metrics, x))
  points <- data.frame(
    metric = factor(rep(labels, each = nrow(x)), labels), group = group,
    line = as.integer(group) + 0.44 * ((0.5 + turn * 0.618034) %% 1 - 0.5),
    value = as.double(unlist(x[metrics], use.names = FALSE))
  )
  points[is.finite(points$value), ]
}

metric_boxes <- function(points) {
  parts <- Filter(function(part) nrow(part) >= 5, split(points, points[c("metric", "group")]))
  quartiles <- vapply(parts, function(part) stats::quantile(part$value, 1:3 / 4), numeric(3))
  first <- points[vapply(parts, function(part) rownames(part)[1], ""), ]
  data.frame(
    metric = first$metric, line = as.integer(first$group),
    low = quartiles[1, ], middle = quartiles[2, ], high = quartiles[3, ], row.names = NULL
  )
}
