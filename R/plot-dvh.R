#' Plot DVHs
#'
#' | `plot.type` | Draws |
#' |---|---|
#' | `"individual"` | each curve |
#' | `"grouped"` | for each argument, a middle curve and a band |
#' | `"ttest"` | two groups' means with confidence bands, under the p-value at each dose |
#' | `"wilcox"` | the difference between two groups with its confidence band, under the p-value |
#' | `"bars"` | a bar for each structure, shaded by dose |
#' | `"correlation"` | that between volume and an outcome at each dose, under the p-value |
#'
#' A single [zDVH-class] is drawn as a map of volume over dose and z. `lines()` and `points()` add
#' curves to the current plot.
#'
#' @param x A [DVH-class] or a [DVH.list-class].
#' @param ... More DVHs or lists; for `"correlation"`, an outcome for each DVH; the options
#'   below; and arguments of [graphics::plot.default()], such as `xlim` or `main`.
#' @param plot.type See above. A unique start will do.
#' @section Options:
#' * `type`, `dose`, `volume`, `dose.units`: the scale, as in [convert.DVH()]. By default
#'   cumulative, in per cent of the volume, and in the first DVH's unit of dose.
#' * `col`, `lty`, `lwd`, `line.transparency`: for each curve or group. The default colours are safe
#'   for colour-blind readers, and a transparency of 1 is opaque.
#' * `legend`, `legend.labels`: `TRUE` for beside the curves, a position such as `"topright"`, or
#'   `FALSE` or `NA` for none.
#' * `new`, `grid`: `new = FALSE` adds to the current plot, on its scale.
#' * `width`, `multiplier`, `quantile`: the band is the `"range"`, `"sd"` or `"var"` around the
#'   mean, or the `"mad"`, `"IQR"` or `"quantile"` around the median.
#' * `fill`, `fill.transparency`, `fill.lty`, `density`, `angle`: the band's shading.
#' * `alpha`, `highlight`: the level of significance, and the colour that marks it.
#' * `panel.lower`: for `"wilcox"`, `"grouped"` draws the groups instead of their difference.
#' * `alternative`, `mu`, `paired`, `exact`, `method`: passed to the test.
#' * `center`, `front`, `back`: accepted, and ignored.
#' @return `x`, invisibly.
#' @inherit fromRadOnc source
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' dvhs <- calculate.DVH(rt)
#' plot(dvhs)
#' plot(dvhs["^PTV"], dvhs[4:7], plot.type = "ttest", legend.labels = c("Targets", "Organs"))
#' plot(dvhs[1:7], plot.type = "bars")
#' @export
plot.DVH <- function(x, ..., plot.type = NULL) {
  types <- list(
    individual = plot_individual, grouped = plot_grouped, ttest = plot_ttest, wilcox = plot_wilcox,
    bars = plot_bars, correlation = plot_correlation
  )
  setup <- dvh_plot_setup(list(x, ...))
  if (is(x, "zDVH") && length(setup$groups) == 1) {
    plot_zdvh(check_object(x), setup)
  } else {
    types[[check_choice(plot.type, names(types))]](setup)
  }
  invisible(x)
}

#' @rdname plot.DVH
#' @export
plot.DVH.list <- plot.DVH

#' @rdname plot.DVH
#' @importFrom graphics lines points
#' @export
lines.DVH <- function(x, ...) plot.DVH(x, ..., new = FALSE)

#' @rdname plot.DVH
#' @export
points.DVH <- function(x, ...) plot.DVH(x, ..., new = FALSE, as.points = TRUE)

last_plot <- new.env()

# The options, with the `groups`, any `outcome`, the `scale` and the arguments for the `frame`.
dvh_plot_setup <- function(arguments) {
  names <- names(arguments) %||% character(length(arguments))
  own <- names %in% names(dvh_plot_options)
  setup <- chosen_plot_options(arguments[own])
  is_data <- !nzchar(names) | names == "y"
  numeric <- is_data & vapply(arguments, is.numeric, NA)
  setup$groups <- lapply(arguments[is_data & !numeric], as_dvhs, "...")
  setup$outcome <- unlist(arguments[numeric])
  setup$frame <- arguments[!own & !is_data]
  first <- Find(function(dvh) length(dvh@doses) > 0, unlist(setup$groups))
  if (is.null(first)) abort("argument", "there is nothing to plot: every DVH is empty.")

  usual <- list(
    type = "cumulative", dose = if (is_only_relative(first)) "relative" else "absolute",
    volume = "relative", dose.units = if (first@dose.units != "%") first@dose.units
  )
  if (!setup$new) {
    if (grDevices::dev.cur() == 1) abort("argument", "there is no plot to add to.")
    usual <- last_plot$scale %||% usual
  }
  setup$scale <- utils::modifyList(usual, Filter(length, setup[scale_arguments]))
  shown <- do.call(convert.DVH, c(list(first), setup$scale))
  setup$labels <- list(
    xlab = paste0("Dose (", dose_unit(shown), ")"),
    ylab = paste0(
      "Volume (", if (shown@volume.type == "relative") "%" else "cc",
      if (shown@type == "differential") " a bin", ")"
    )
  )
  last_plot$scale <- setup$scale
  setup
}

curve_styles <- function(setup, count) {
  style <- line_styles(count, unlist(setup$col), unlist(setup$lty), unlist(setup$lwd))
  style$solid <- style$col
  opacity <- rep_len(setup$line.transparency, count)
  style$col <- mapply(grDevices::adjustcolor, style$col, opacity, USE.NAMES = FALSE)
  style
}

legend_place <- function(setup) {
  place <- setup$legend %||% setup$new
  if (isTRUE(place)) "beside" else if (is.character(place)) place else "none"
}

# The legend's room is made within the axes, so that the user can go on drawing in them.
open_dvh_frame <- function(setup, doses, volumes, labels = NULL) {
  if (setup$new) {
    room <- if (legend_place(setup) == "beside" && length(labels) > 0) {
      min((label_width(labels) + 0.5) / graphics::par("pin")[1], 0.4)
    } else {
      0
    }
    frame <- list(
      x = c(0, max(doses) / (1 - room)), y = range(0, volumes, finite = TRUE), type = "n", las = 1,
      bty = "l"
    )
    do.call(draw_with, c(list(graphics::plot.default, c(frame, setup$labels)), setup$frame))
    if (isTRUE(setup$grid)) graphics::grid(col = "grey92", lty = 1)
  }
}

dvh_legend <- function(setup, labels, style) {
  if (legend_place(setup) != "none" && length(labels) > 0) {
    graphics::legend(
      sub("beside", "topright", legend_place(setup)),
      legend = labels, col = style$col, lty = style$lty, lwd = style$lwd, bty = "n", cex = 0.8
    )
  }
}

legend_labels <- function(setup, usual) {
  if (length(setup$legend.labels) == length(usual)) setup$legend.labels else usual
}

plot_individual <- function(setup) {
  dvhs <- unlist(setup$groups)
  drawn <- vapply(dvhs, function(dvh) length(dvh@doses) > 0, NA)
  style <- lapply(curve_styles(setup, length(dvhs)), `[`, drawn)
  labels <- legend_labels(setup, vapply(dvhs, names, ""))[drawn]
  curves <- do.call(convert.DVH, c(list(dvhs[drawn]), setup$scale))
  open_dvh_frame(setup, unlist(curves$doses), unlist(curves$volumes), labels)
  for (k in seq_along(curves)) {
    graphics::lines(
      curves[[k]]@doses, curves[[k]]@volumes,
      type = if (setup$as.points) "p" else "l", pch = setup$pch, col = style$col[k],
      lty = style$lty[k], lwd = style$lwd[k]
    )
  }
  dvh_legend(setup, labels, style)
}

plot_bars <- function(setup) {
  dvhs <- Filter(function(dvh) length(dvh@doses) > 0, unlist(setup$groups))
  setup$scale$type <- "differential"
  table <- do.call(dvh_matrix, c(list(dvhs, most = 65), setup$scale))
  ramp <- grDevices::colorRampPalette(setup$col %||% grDevices::hcl.colors(9))
  colours <- ramp(length(table$dose))
  labels <- legend_labels(setup, vapply(dvhs, names, ""))
  below <- min(label_width(labels) + 0.3, graphics::par("fin")[2] / 3)
  old <- graphics::par(mai = pmax(graphics::par("mai"), c(below, 0, 0, 0.9)))
  on.exit(graphics::par(old))
  bars <- list(
    height = table$volumes, col = colours, border = NA, las = 2, cex.names = 0.8,
    ylab = sub(" a bin", "", setup$labels$ylab),
    names.arg = if (legend_place(setup) != "none") labels
  )
  frame <- setup$frame[!names(setup$frame) %in% c("xlim", "ylim")]
  do.call(draw_with, c(list(graphics::barplot, bars), frame))
  limits <- c(0, max(table$dose) + table$dose[1])
  draw_key(list(colours = colours, limits = limits, units = setup$labels$xlab))
}

plot_zdvh <- function(x, setup) {
  x <- do.call(convert.DVH, c(list(x), setup$scale))
  z <- as.numeric(colnames(x@volumes))
  colours <- grDevices::hcl.colors(64, "YlGnBu", rev = TRUE)
  old <- make_legend_room("Volume")
  on.exit(graphics::par(old))
  map <- list(
    x = x@doses, y = sort(z), z = x@volumes[, order(z), drop = FALSE], col = colours, las = 1,
    xlab = setup$labels$xlab, ylab = "z (mm)", main = x@structure.name
  )
  rows <- unique(round(seq(1, length(x@doses), length.out = 300)))
  map[c("x", "z")] <- list(map$x[rows], map$z[rows, , drop = FALSE])
  do.call(draw_with, c(list(graphics::image, map), setup$frame))
  draw_key(list(colours = colours, limits = range(map$z) + c(0, 1e-12), units = setup$labels$ylab))
}
