# Okabe and Ito's colours, which colour-blind readers can tell apart, without the faint yellow.
safe_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

# On a dark image black would vanish, and yellow shows well.
bright_colours <- c(
  "#56B4E9", "#E69F00", "#00C896", "#F0E442", "#E58FC0", "#FF6A2B", "#8C8CFF", "#B0E57C"
)

# Past the last colour, the line type changes.
line_styles <- function(count, col = NULL, lty = NULL, lwd = 2, on_dark = FALSE) {
  usual <- if (on_dark) bright_colours else safe_colours
  turn <- if (is.null(col)) (seq_len(count) - 1) %/% length(usual) else 0
  list(
    col = rep_len(col %||% usual, count), lty = rep_len(lty %||% (turn %% 6 + 1), count),
    lwd = rep_len(lwd, count)
  )
}

# Widens the right margin for a legend, and returns the settings to restore.
make_legend_room <- function(labels) {
  width <- max(graphics::strwidth(labels, "inches", cex = 0.8), 0) + 0.6
  margins <- graphics::par("mai")
  margins[4] <- max(margins[4], min(width, graphics::par("fin")[1] / 3))
  graphics::par(mai = margins)
}

side_legend <- function(labels, style) {
  corner <- graphics::par("usr")[c(2, 4)]
  graphics::legend(
    corner[1], corner[2], labels,
    col = style$col, lty = style$lty, lwd = style$lwd, bty = "n", cex = 0.8, xpd = NA
  )
}

# Calls a drawing function with our defaults, unless the user's arguments say otherwise.
draw_with <- function(draw, defaults, ...) do.call(draw, utils::modifyList(defaults, list(...)))
