# Legends and colour scales in the right margin of base graphics. Lengths are in inches.

# Until it is entered, par() gives the size of the panel before.
next_panel <- function() {
  graphics::plot.new()
  graphics::par(new = TRUE)
}

label_width <- function(labels) max(graphics::strwidth(labels, "inches", cex = 0.8), 0)

# The largest text, in as few columns as it needs, with which every label fits into `room`.
legend_layout <- function(labels, room) {
  for (cex in 0.8 * 0.95^(0:40)) {
    line <- graphics::par("cin")[2] * graphics::par("cex") * cex
    columns <- ceiling(length(labels) / max(floor(room[2] / line), 1))
    rows <- ceiling(length(labels) / columns)
    column <- (seq_along(labels) - 1) %/% rows + 1
    widths <- tapply(graphics::strwidth(labels, "inches", cex = cex), column, max) + 3 * line
    if (sum(widths) <= room[1]) break
  }
  list(
    labels = labels, cex = cex, line = line, columns = columns,
    width = sum(widths), height = rows * line,
    left = c(0, cumsum(widths))[column], down = ((seq_along(labels) - 1) %% rows + 0.5) * line
  )
}

# Widens the right margin for the legend of `labels` and for a colour `key`, and gives the layout
# for side_legend(). The caller restores the margins; what is added later still lands in its place.
make_legend_room <- function(labels, key = NULL) {
  size <- graphics::par("fin")
  key_width <- if (is.null(key)) 0 else max(label_width(c("00000", key$units)), 0.45) + 0.25
  # A short legend stands above the key, and a long one beside it.
  indent <- if (length(labels) > 3) key_width else 0
  layout <- if (length(labels) > 0) legend_layout(labels, c(0.45 * size[1] - indent, size[2] - 0.1))
  margins <- graphics::par("mai")
  needed <- max(key_width, indent + layout$width + 0.1)
  margins[4] <- max(margins[4], min(needed, 0.8 * (size[1] - margins[2])))
  graphics::par(mai = margins)
  if (!is.null(layout)) c(layout, indent = indent)
}

right_of_plot <- function(inches) {
  graphics::grconvertX(graphics::grconvertX(1, "npc", "inches") + inches, "inches")
}

side_legend <- function(layout, style) {
  if (is.null(layout)) {
    return(invisible())
  }
  lowest_top <- graphics::grconvertY(0, "nfc", "inches") + layout$height + 0.05
  top <- max(graphics::grconvertY(1, "npc", "inches"), lowest_top)
  y <- graphics::grconvertY(top - layout$down, "inches")
  x <- function(lines) right_of_plot(layout$indent + layout$left + lines * layout$line)
  if (is.null(style$pch)) {
    graphics::segments(
      x(0.7), y, x(2.6),
      col = style$col, lty = style$lty, lwd = style$lwd, xpd = NA
    )
  } else {
    graphics::points(x(2), y, col = style$col, pch = style$pch, xpd = NA)
  }
  graphics::text(x(3), y, layout$labels, adj = 0, cex = layout$cex, xpd = NA)
}

# At a `place` such as "topright".
inner_legend <- function(place, labels, style) {
  layout <- legend_layout(labels, 0.85 * graphics::par("pin"))
  graphics::legend(
    place,
    legend = labels, col = style$col, lty = if (is.null(style$pch)) style$lty else 0,
    lwd = style$lwd, pch = style$pch, bty = "n", cex = layout$cex, ncol = layout$columns
  )
}

# A colour scale beside the plot, from a `key` of `colours`, `limits` and `units`.
draw_key <- function(key) {
  up <- function(fraction) graphics::grconvertY(0.4 * fraction, "npc")
  sides <- right_of_plot(c(0.12, 0.27))
  edges <- up(seq(0, 1, length.out = length(key$colours) + 1))
  graphics::rect(
    sides[1], edges[-length(edges)], sides[2], edges[-1],
    col = key$colours, border = key$colours, xpd = NA
  )
  graphics::rect(sides[1], up(0), sides[2], up(1), border = "grey50", lwd = 0.5, xpd = NA)
  ticks <- pretty(key$limits, 3)
  ticks <- ticks[ticks >= key$limits[1] & ticks <= key$limits[2]]
  if (length(ticks) > 0) {
    heights <- up((ticks - key$limits[1]) / diff(key$limits))
    graphics::text(right_of_plot(0.32), heights, ticks, adj = 0, cex = 0.8, xpd = NA)
  }
  graphics::text(sides[1], up(1), key$units %||% "", adj = c(0, -1), cex = 0.8, xpd = NA)
}
