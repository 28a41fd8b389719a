# A matrix from compareStructures() as a heat map.

# Its `names`, its `cells` and its colour `key`, for base graphics and for ggplot2 alike.
heat_map <- function(x, label, digits, arg) {
  if (!is.matrix(x) || !is.numeric(x) || nrow(x) != ncol(x) || !any(is.finite(x))) {
    refuse(x, arg, "a square matrix from compareStructures()")
  }
  if (!is.null(label) && !is.language(label)) check_string(label)
  cells <- data.frame(row = c(row(x)), column = c(col(x)), value = c(unclass(x)))
  limits <- range(0, cells$value, finite = TRUE) + c(0, 1e-12)
  if (!is.null(digits)) cells$text <- rounded(cells$value, min(check_count(digits), 15))
  is_dark <- is.finite(cells$value) & cells$value > limits[1] + 0.55 * diff(limits)
  cells$ink <- ifelse(is_dark, "white", "black")
  colours <- grDevices::hcl.colors(64, "Blues 3", rev = TRUE)
  list(
    names = distinct_labels(rownames(x) %||% seq_len(nrow(x))), cells = cells,
    key = list(colours = colours, limits = limits, units = label)
  )
}

draw_heat_map <- function(x, label = NULL, digits = 3, ...) {
  map <- heat_map(x, label, digits, "x")
  cells <- map$cells
  count <- length(map$names)
  margins <- graphics::par("mar")
  on.exit(graphics::par(mar = margins))
  next_panel()
  size <- min(0.8, 18 / count, 0.8 * min(graphics::par("fin")) / 3.5 / label_width(map$names))
  room <- label_width(map$names) * size / 0.8 + 0.3
  graphics::par(mai = c(room, room, graphics::par("mai")[3] / 1.5, 0))
  make_legend_room(NULL, list(units = as.character(label)))
  defaults <- list(
    x = c(0.5, count + 0.5), y = c(1, count), ylim = c(count + 0.5, 0.5), type = "n", axes = FALSE,
    xaxs = "i", yaxs = "i", xlab = "", ylab = ""
  )
  draw_with(graphics::plot.default, defaults, check_axes(list(...)))
  fill <- map$key$colours[colour_index(cells$value, map$key)]
  graphics::rect(
    cells$column - 0.5, cells$row - 0.5, cells$column + 0.5, cells$row + 0.5,
    col = replace(fill, is.na(fill), "grey80"), border = "white"
  )
  if (!is.null(digits)) {
    fitting <- 0.8 * 0.85 * graphics::par("pin")[1] / count / label_width(cells$text)
    graphics::text(cells$column, cells$row, cells$text, col = cells$ink, cex = min(0.9, fitting))
  }
  for (side in 1:2) {
    graphics::axis(
      side, seq_len(count), map$names,
      tick = FALSE, line = -0.5, las = 2, cex.axis = size, gap.axis = -1
    )
  }
  draw_key(map$key)
}
