#' Plot a contouring study: models side by side, and the effect on the dose
#'
#' `type = "metrics"` draws a panel for each metric, with a band for each structure and a point for
#' each case. The models lie side by side in their colours. With five values or more, a box shows
#' the median and quartiles. A missed organ is a cross at an overlap of 0; it has no distance.
#' Planning structures that no model drew are left out, as in [summary()][summary.contouring.study].
#'
#' `type = "dose"` draws each of the study's `dvh.metrics` against DSC and mDSC, which shows the
#' errors that matter to the dose. Without `dvh.metrics` it draws the difference in mean dose. The
#' three structures with the largest differences are named.
#'
#' @param x,object A table from [contouringStudy()].
#' @param metrics The columns to draw. By default DSC, surface DSC, mDSC, HD95, MSD and the first of
#'   any `dvh.metrics`. For `type = "dose"`, the columns for the horizontal axes.
#' @param type `"metrics"` or `"dose"`.
#' @param col A colour for each model.
#' @param ... `main`, a title for the whole figure, and `xlim`. `plot()` passes other arguments to
#'   [graphics::plot.default()].
#' @return `plot()` gives `x`, invisibly. `autoplot()` gives a ggplot.
#' @concept box plot
#' @concept dosimetric impact
#' @concept auto-segmentation
#' @family figures
#' @examples
#' clinical <- system.file("extdata", "phantom", package = "planimeter")
#' rt <- read.DICOM.RT(clinical, DVH = FALSE)
#' guess <- shiftStructure(rt$structures[c("PTV_A", "Brainstem", "Cochlea")], c(1, 0, 0))
#' automatic <- write.DICOM.RT(guess, tempfile(fileext = ".dcm"), reference = rt)
#' study <- contouringStudy(
#'   clinical, automatic, clinical,
#'   structures = names(guess), metrics = c("dsc", "mdsc"), dvh.metrics = "Mean[Gy]"
#' )
#' plot(study)
#' plot(study, type = "dose")
#' @export
plot.contouring.study <- function(x, metrics = NULL, type = c("metrics", "dose"), col = NULL, ...) {
  study <- compared_rows(check_study(x))
  axes <- check_axes(list(...))
  if (check_choice(type, c("metrics", "dose")) == "dose") {
    draw_dose_effects(study_dose_points(study, metrics, col), axes)
  } else {
    draw_distributions(study_distributions(study, metrics, col), axes)
  }
  invisible(x)
}

# Divides the page, and leaves `left` inches beside the panels. Gives the settings to restore.
begin_panels <- function(shape, mar, left, axes) {
  old <- graphics::par(c("mfrow", "cex", "mar", "oma", "mgp"))
  graphics::par(mfrow = shape, cex = 0.8, mar = mar, mgp = c(2.1, 0.6, 0))
  graphics::par(omi = c(0, left, if (is.null(axes[["main"]])) 0.3 else 0.6, 0.1))
  old
}

# The legend goes in one line above the panels.
end_panels <- function(style, has_misses, axes) {
  graphics::title(main = axes[["main"]], outer = TRUE, line = 2)
  key <- list(labels = "missed", col = "black", pch = missed_symbol)
  key <- if (has_misses) Map(c, style[names(key)], key) else style
  shown <- seq_along(key$labels) > (length(style$labels) == 1)
  if (any(shown)) {
    widths <- graphics::strwidth(paste0(key$labels[shown], "mmm"), "inches")
    graphics::legend(
      graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(1, "nic"), key$labels[shown],
      col = key$col[shown], pch = key$pch[shown], horiz = TRUE, xjust = 0.5, yjust = 0, bty = "n",
      xpd = NA, text.width = NA, cex = min(1, 0.85 * graphics::par("din")[1] / sum(widths))
    )
  }
}

draw_distributions <- function(figure, axes) {
  panels <- levels(figure$points$metric)
  shape <- panel_shape(length(panels))
  count <- length(figure$labels)
  # The names shrink until each has a line of its own, and all fit beside the panels.
  page <- graphics::par("din")
  longest <- max(graphics::strwidth(figure$labels, "inches", cex = 0.8 / graphics::par("cex")))
  band <- ((page[2] - 0.3) / shape[1] - 0.7) / count
  size <- max(min(1, band / 0.15, 0.4 * page[1] / longest), 0.2)
  left <- min(longest * size, 0.4 * page[1]) + 0.15
  old <- begin_panels(shape, c(3.6, 0.6, 0.4, 0.6), left, axes)
  on.exit(graphics::par(old))
  for (k in seq_along(panels)) {
    draw_distribution(figure, panels[k], axes[names(axes) != "main"])
    if ((k - 1) %% shape[2] == 0) {
      graphics::axis(
        2, seq_len(count), figure$labels,
        tick = FALSE, las = 1, gap.axis = -1, cex.axis = size
      )
    }
  }
  end_panels(figure$style, any(figure$points$missed), axes)
}

draw_distribution <- function(figure, metric, axes) {
  points <- figure$points[figure$points$metric == metric, ]
  boxes <- figure$boxes[figure$boxes$metric == metric, ]
  count <- length(figure$labels)
  col <- figure$style$col
  defaults <- list(
    x = if (nrow(points) > 0) range(points$value) else 0:1, y = c(1, count), type = "n",
    ylim = c(count + 0.5, 0.5), yaxs = "i", yaxt = "n", bty = "n", xlab = metric, ylab = "",
    tcl = -0.3
  )
  draw_with(graphics::plot.default, defaults, axes)
  graphics::grid(ny = NA, col = "grey92", lty = 1)
  graphics::abline(h = seq_len(count - 1) + 0.5, col = "grey85")
  top <- boxes$centre - figure$width / 2
  bottom <- boxes$centre + figure$width / 2
  graphics::rect(
    boxes$low, bottom, boxes$high, top,
    col = translucent(col, 0.15)[boxes$model], border = col[boxes$model]
  )
  graphics::points(
    points$value, points$line,
    pch = ifelse(points$missed, missed_symbol, figure$style$pch[points$model]),
    col = ifelse(points$missed, col[points$model], translucent(col, 0.7)[points$model]),
    cex = if (nrow(figure$boxes) > 0) ifelse(points$missed, 1, 0.7) else 1.1
  )
  graphics::segments(boxes$middle, bottom, y1 = top, lwd = 2, lend = 1)
  graphics::box(col = "grey70")
}

draw_dose_effects <- function(figure, axes) {
  all <- figure$points
  old <- begin_panels(c(nlevels(all$effect), nlevels(all$overlap)), c(3.4, 3.6, 0.4, 0.6), 0, axes)
  on.exit(graphics::par(old))
  for (effect in levels(all$effect)) {
    for (overlap in levels(all$overlap)) {
      points <- all[all$effect == effect & all$overlap == overlap, ]
      defaults <- list(
        x = if (nrow(points) > 0) range(all$x[all$overlap == overlap]) else 0:1,
        y = grDevices::extendrange(c(0, all$y[all$effect == effect])), type = "n", bty = "n",
        xlab = overlap, ylab = effect, tcl = -0.3
      )
      draw_with(graphics::plot.default, defaults, axes[names(axes) != "main"])
      graphics::grid(col = "grey92", lty = 1)
      graphics::abline(h = 0, col = "grey40")
      graphics::points(
        points$x, points$y,
        pch = figure$style$pch[points$model],
        col = translucent(figure$style$col, 0.75)[points$model]
      )
      if (nrow(points) > 0) {
        graphics::text(points$x, points$y, points$label, pos = 4 - 2 * points$is_left, cex = 0.85)
      }
      graphics::box(col = "grey70")
    }
  }
  end_panels(figure$style, FALSE, axes)
}
