# One panel a plane, shaded by how many structures hold each point.
plot_lattice <- function(table, solids) {
  planes <- unique(table[, "Z"])
  axes <- list(x = unique(table[, "X"]), y = unique(table[, "Y"]))
  counts <- array(rowSums(table[, -(1:3), drop = FALSE]), c(length(planes), rev(lengths(axes))))
  shown <- unique(round(seq(1, length(planes), length.out = min(length(planes), 35))))
  style <- line_styles(length(solids), lty = 1, lwd = 1.2)
  old <- graphics::par(mfrow = grDevices::n2mfrow(length(shown) + 1), mar = c(0.2, 0.2, 1.2, 0.2))
  on.exit(graphics::par(old))
  shades <- grDevices::grey(seq(1, 0.65, length.out = length(solids) + 1))
  for (plane in shown) {
    graphics::plot.default(
      range(axes$x), range(axes$y),
      ylim = rev(range(axes$y)), type = "n", asp = 1, axes = FALSE,
      main = paste("z =", planes[plane]), font.main = 1
    )
    colours <- matrix(shades[counts[plane, , ] + 1], length(axes$x), byrow = TRUE)
    draw_image(c(axes, list(colours = colours)), reversed = c(FALSE, TRUE))
    for (index in seq_along(solids)) {
      on_plane <- function(ring) isTRUE(abs(ring[, 3][1] - planes[plane]) <= 0.025)
      rings <- Filter(on_plane, solids[[index]]@closed.polys)
      for (ring in rings) graphics::polygon(ring, border = style$col[index])
    }
  }
  graphics::plot.new()
  graphics::legend("center", names(solids), col = style$col, lwd = 2, bty = "n", xpd = NA)
}
