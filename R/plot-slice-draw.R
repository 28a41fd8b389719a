# Draws a slice_scene() in base graphics.

# Widens the margins until the axes have the shape of the view. The caller restores them.
open_view <- function(view) {
  size <- c(diff(view$limits))
  room <- graphics::par("pin")
  spare <- room - pmax(size * min(room / size), 0.4 * room)
  graphics::par(mai = graphics::par("mai") + pmax(spare[c(2, 1, 2, 1)], 0) / 2)
  defaults <- list(
    x = view$limits[, 1], y = view$limits[, 2], xlim = page_limits(view, 1),
    ylim = page_limits(view, 2), type = "n", asp = 1, las = 1, xaxs = "i", yaxs = "i",
    font.main = 1, cex.main = 1
  )
  draw_with(graphics::plot.default, c(defaults, view$labels), view$axes)
}

draw_scene <- function(scene, options) {
  margins <- graphics::par("mar")
  on.exit(graphics::par(mar = margins))
  next_panel()
  layout <- if (options$legend) make_legend_room(scene$labels, scene$key)
  open_view(scene$view)
  corners <- graphics::par("usr")
  if (scene$paper != "white") {
    graphics::rect(corners[1], corners[3], corners[2], corners[4], col = scene$paper)
  }
  for (image in scene$images) draw_image(image, scene$view$reversed)
  if (!is.null(scene$isodoses)) draw_segments(scene$isodoses$ends, col = scene$ink, lwd = 0.5)
  casing <- scene$casing
  if (!is.null(casing)) draw_segments(casing$ends, col = "black", lwd = casing$lwd)
  draw_outlines(scene$cuts, scene$style)
  if (!is.null(scene$isodoses)) draw_boxed_labels(scene$isodoses$labels, scene$ink, scene$paper)
  if (options$orientation) draw_orientation(scene$view, scene$ink)
  graphics::box()
  side_legend(layout, scene$style)
  if (options$legend && !is.null(scene$key)) draw_key(scene$key)
}

draw_image <- function(image, reversed) {
  edges <- Map(sort, image_edges(image), decreasing = reversed)
  graphics::rasterImage(
    image_raster(image, reversed), edges$x[1], edges$y[1], edges$x[2], edges$y[2],
    interpolate = FALSE
  )
}

draw_segments <- function(ends, ...) {
  graphics::segments(ends[, 1], ends[, 2], ends[, 3], ends[, 4], ...)
}

draw_outlines <- function(cuts, style) {
  for (k in seq_along(cuts)) draw_segments(cuts[[k]]$ends, col = style$col[k], lwd = style$lwd[k])
}

draw_boxed_labels <- function(labels, ink, paper) {
  height <- abs(graphics::strheight("0", cex = 0.65))
  half_width <- abs(graphics::strwidth(labels$text, cex = 0.65)) / 2 + 0.3 * height
  graphics::rect(
    labels$x - half_width, labels$y - 0.9 * height, labels$x + half_width, labels$y + 0.9 * height,
    col = paper, border = ink, lwd = 0.5
  )
  graphics::text(labels$x, labels$y, labels$text, col = ink, cex = 0.65)
}

draw_orientation <- function(view, ink) {
  marks <- orientation_marks(view)
  graphics::text(marks$x, marks$y, marks$text, col = ink, font = 2, cex = 0.9)
}
