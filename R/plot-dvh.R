#' Plot DVHs
#'
#' Draws cumulative curves, as per cent of each structure's volume.
#'
#' @param x A [DVH-class] or a [DVH.list-class].
#' @param col,lty,lwd Each curve's colour, line type and width. The default colours are safe for
#'   colour-blind readers.
#' @param legend Whether to name the curves.
#' @param ... Passed to [graphics::plot.default()], such as `xlim` or `main`.
#' @return `x`, invisibly.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plot(calculate.DVH(rt))
#' @export
plot.DVH <- function(x, ..., col = NULL, lty = NULL, lwd = 2, legend = TRUE) {
  dvhs <- as_dvhs(x)
  style <- line_styles(length(dvhs), col, lty, lwd)
  drawn <- vapply(dvhs, function(dvh) length(dvh@doses) > 0, NA)
  if (!any(drawn)) abort("argument", "there is nothing to plot: every DVH is empty.")
  dvhs <- dvhs[drawn]
  style <- lapply(style, `[`, drawn)
  unit <- dose_unit(dvhs[[1]])
  curves <- lapply(dvhs, curve_in, unit)
  labels <- vapply(dvhs, names, "")
  frame <- list(
    x = c(0, max(unlist(lapply(curves, `[[`, "dose")))), y = c(0, 100), type = "n", las = 1,
    bty = "l", xlab = paste0("Dose (", unit, ")"), ylab = "Volume (%)"
  )
  if (check_flag(legend)) {
    old <- make_legend_room(labels)
    on.exit(graphics::par(old))
  }
  draw_with(graphics::plot.default, frame, ...)
  graphics::grid(col = "grey90", lty = 1)
  for (index in seq_along(curves)) {
    line <- list(curves[[index]]$dose, curves[[index]]$percent)
    do.call(graphics::lines, c(line, lapply(style, `[`, index)))
  }
  if (legend) side_legend(labels, style)
  invisible(x)
}

#' @rdname plot.DVH
#' @export
plot.DVH.list <- plot.DVH
