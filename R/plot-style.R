# Okabe and Ito's colours, which colour-blind readers can tell apart, without the faint yellow.
safe_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

# On a dark image black would vanish, and yellow shows well.
bright_colours <- c(
  "#56B4E9", "#E69F00", "#00C896", "#F0E442", "#E58FC0", "#FF6A2B", "#8C8CFF", "#B0E57C"
)

# From Paul Tol's muted and light schemes.
more_colours <- list(
  safe = c(
    "#332288", "#999933", "#882255", "#44AA99", "#AA4499", "#117733", "#CC6677", "#DDCC77",
    "#88CCEE"
  ),
  bright = c("#99DDFF", "#EE8866", "#AAAA00", "#FFAABB", "#77AADD", "#EEDD88", "#44BB99", "#DDDDDD")
)

# Past the last colour the line type changes, or if that is fixed, more colours follow.
line_styles <- function(count, col = NULL, lty = NULL, lwd = 2, on_dark = FALSE) {
  usual <- if (on_dark) bright_colours else safe_colours
  if (length(lty) == 1) usual <- c(usual, more_colours[[if (on_dark) "bright" else "safe"]])
  if (!is.null(col)) check_colours(col)
  if (!is.null(lty)) check_line_types(lty)
  check_numbers(lwd, "widths that are not negative", function(x) is.finite(x) & x >= 0)
  turn <- if (is.null(col)) (seq_len(count) - 1) %/% length(usual) else 0
  list(
    col = rep_len(col %||% usual, count), lty = rep_len(lty %||% (turn %% 6 + 1), count),
    lwd = rep_len(lwd, count)
  )
}

check_colours <- function(x, arg = arg_name(substitute(x))) {
  fail <- function(condition) refuse(x, arg, "colours")
  if (!is.atomic(x) || is.raw(x) || length(x) == 0) fail()
  tryCatch(grDevices::col2rgb(x), error = fail, warning = fail)
  x
}

check_line_types <- function(x, arg = arg_name(substitute(x))) {
  named <- "blank|solid|dashed|dotted|dotdash|longdash|twodash|([1-9a-fA-F]{2}){1,4}"
  pattern <- paste0("^(", if (is.numeric(x)) "[0-9]{1,6}" else named, ")$")
  sound <- (is.numeric(x) || is.character(x)) && length(x) > 0 && all(grepl(pattern, x))
  if (!sound) refuse(x, arg, "line types")
  x
}

label_width <- function(labels) max(graphics::strwidth(labels, "inches", cex = 0.8), 0)

# Widens the right margin for a legend, and returns the settings to restore.
make_legend_room <- function(labels, indent = 0) {
  width <- label_width(labels) + 0.6
  margins <- graphics::par("mai")
  margins[4] <- max(margins[4], min(width, graphics::par("fin")[1] / 3) + indent)
  graphics::par(mai = margins)
}

side_legend <- function(labels, style, indent = 0) {
  corner <- graphics::par("usr")[c(2, 4)]
  graphics::legend(
    corner[1] + graphics::xinch(indent), corner[2], labels,
    col = style$col, lty = style$lty, lwd = style$lwd, bty = "n", cex = 0.8, xpd = NA
  )
}

# Calls a drawing function with our defaults, unless the user's arguments say otherwise.
draw_with <- function(draw, defaults, ...) do.call(draw, utils::modifyList(defaults, list(...)))

# A colour scale beside the plot, from a `key` of `colours`, `limits` and `units`.
draw_key <- function(key) {
  across <- function(inches) {
    graphics::grconvertX(graphics::grconvertX(1, "npc", "inches") + inches, "inches")
  }
  up <- function(share) graphics::grconvertY(0.3 * share, "npc")
  edges <- up(seq(0, 1, length.out = length(key$colours) + 1))
  graphics::rect(
    across(0.15), edges[-length(edges)], across(0.3), edges[-1],
    col = key$colours, border = key$colours, xpd = NA
  )
  graphics::rect(across(0.15), up(0), across(0.3), up(1), border = "grey50", lwd = 0.5, xpd = NA)
  ticks <- pretty(key$limits, 3)
  ticks <- ticks[ticks >= key$limits[1] & ticks <= key$limits[2]]
  heights <- c((ticks - key$limits[1]) / diff(key$limits), 1.2)
  graphics::text(
    across(c(rep(0.35, length(ticks)), 0.15)), up(heights), c(ticks, key$units %||% ""),
    adj = 0, cex = 0.8, xpd = NA
  )
}

# A name that comes again gets a number, as in "PTV (2)".
distinct_labels <- function(labels) {
  labels <- ifelse(nzchar(labels), as_text(as.character(labels)), "Unnamed")
  while (anyDuplicated(labels)) {
    turn <- stats::ave(seq_along(labels), labels, FUN = seq_along)
    labels[turn > 1] <- paste0(labels, " (", turn, ")")[turn > 1]
  }
  as.character(labels)
}
