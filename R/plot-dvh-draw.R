# Draws a dvh_figure() in base graphics.

draw_dvh_figure <- function(figure, setup) {
  margins <- graphics::par("mar")
  on.exit(graphics::par(mar = margins))
  switch(figure$kind,
    curves = if (is.null(figure$p_values)) draw_curves(figure, setup) else draw_test(figure, setup),
    bars = draw_bars(figure, setup),
    map = draw_map(figure, setup)
  )
}

draw_curves <- function(figure, setup) {
  place <- if (length(figure$labels) > 0) legend_place(setup) else "none"
  legend <- legend_entries(figure)
  if (setup$new) {
    next_panel()
    layout <- if (place == "beside") make_legend_room(legend$labels)
    limits <- curve_limits(figure)
    defaults <- list(x = limits$xlim, y = limits$ylim, type = "n", las = 1, bty = "l")
    draw_with(graphics::plot.default, c(defaults, figure[c("xlab", "ylab")]), setup$axes)
    if (isTRUE(setup$grid)) graphics::grid(col = "grey92", lty = 1)
    if (!is.null(figure$caption)) {
      graphics::mtext(figure$caption, line = 0.1, adj = 1, cex = 0.8 * graphics::par("cex"))
    }
  } else if (place == "beside") {
    # The plot that is added to may have no room beside it.
    place <- "topright"
  }
  if (isTRUE(figure$zero_line)) graphics::abline(h = 0, col = "grey50")
  style <- figure$style
  for (k in seq_along(figure$curves)) {
    curve <- figure$curves[[k]]
    if (!is.null(curve$low) && isTRUE(setup$fill)) {
      draw_band(curve, style$fill[k], hatching(setup, k))
    }
    graphics::lines(
      curve$dose, curve$volume,
      type = if (setup$as.points) "p" else "l", pch = style$pch[k], col = style$col[k],
      lty = style$lty[k], lwd = style$lwd[k]
    )
  }
  if (place == "beside") side_legend(layout, legend$style)
  if (!place %in% c("beside", "none")) inner_legend(place, legend$labels, legend$style)
}

# The shading of band number `k`. As in polygon(), a `density` of NA fills it.
hatching <- function(setup, k) {
  value <- function(values) rep_len(values, k)[k]
  angle <- value(setup$angle)
  list(
    density = value(setup$density %||% NA), angle = if (is.na(angle)) 45 else angle,
    lty = value(setup$fill.lty)
  )
}

draw_band <- function(curve, colour, hatching) {
  curve <- curve[is.finite(curve$low + curve$high), ]
  if (nrow(curve) > 1) {
    graphics::polygon(
      c(curve$dose, rev(curve$dose)), c(curve$low, rev(curve$high)),
      col = colour, border = NA, density = hatching$density, angle = hatching$angle,
      lty = hatching$lty
    )
  }
}

# A panel of p-values over the curves, on the same doses.
draw_test <- function(figure, setup) {
  old <- graphics::par(c("mfrow", "cex"))
  on.exit(graphics::par(old))
  graphics::layout(matrix(2:1), heights = c(1, 2))
  graphics::par(mar = c(4.1, 5.1, 1.2, 1))
  main <- setup$axes[["main"]]
  setup$axes$main <- NULL
  draw_curves(figure, setup)
  doses <- graphics::par("usr")[1:2]
  graphics::par(mar = c(0.5, 5.1, 2.5, graphics::par("mar")[4]))
  graphics::plot.default(
    doses, range(figure$p_values$p, setup$alpha, 1, na.rm = TRUE),
    xlim = doses, type = "n", log = "y", xaxs = "i", xaxt = "n", las = 1, bty = "l", xlab = "",
    ylab = "", main = main
  )
  graphics::title(ylab = "p-value", line = 4)
  heights <- 10^graphics::par("usr")[3:4]
  if (nrow(figure$significant) > 0) {
    graphics::rect(
      figure$significant$from, heights[1], figure$significant$to, heights[2],
      col = setup$highlight, border = setup$highlight
    )
  }
  graphics::abline(h = setup$alpha, col = "grey50", lty = 2)
  graphics::lines(figure$p_values$dose, figure$p_values$p)
  graphics::box(bty = "l")
}

draw_bars <- function(figure, setup) {
  next_panel()
  make_legend_room(NULL, figure$key)
  # The names shrink until each has a line of its own, and fits under its bar.
  per_bar <- graphics::par("pin")[1] / length(figure$labels) / graphics::par("csi")
  longest <- label_width(figure$labels)
  size <- min(0.8, per_bar, 0.8 * graphics::par("fin")[2] / 3 / longest)
  graphics::par(mai = pmax(graphics::par("mai"), c(longest * size / 0.8 + 0.3, 0, 0, 0)))
  defaults <- list(
    height = figure$volumes, col = figure$key$colours, border = NA, las = 2, cex.names = size,
    ylab = figure$ylab, names.arg = if (legend_place(setup) != "none") figure$labels
  )
  draw_with(graphics::barplot, defaults, setup$axes[!names(setup$axes) %in% c("xlim", "ylim")])
  draw_key(figure$key)
}

draw_map <- function(figure, setup) {
  next_panel()
  make_legend_room(NULL, figure$key)
  cells <- figure$cells
  defaults <- list(
    x = range(cells$left, cells$right), y = range(cells$bottom, cells$top), type = "n", las = 1,
    xaxs = "i", yaxs = "i"
  )
  draw_with(graphics::plot.default, c(defaults, figure[c("xlab", "ylab", "main")]), setup$axes)
  fill <- figure$key$colours[colour_index(cells$volume, figure$key)]
  # The borders hide the seams between cells.
  graphics::rect(cells$left, cells$bottom, cells$right, cells$top, col = fill, border = fill)
  graphics::box()
  draw_key(figure$key)
}
