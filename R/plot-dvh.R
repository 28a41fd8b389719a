#' Plot dose-volume histograms (DVHs)
#'
#' Draws DVHs one by one, as groups with a band, or with a statistical test at each dose.
#' [autoplot()][autoplot.DVH] takes the same options, and draws the same figures with ggplot2.
#'
#' | `plot.type` | Draws |
#' |---|---|
#' | `"individual"` | each curve |
#' | `"grouped"` | for each group, a middle curve and a band |
#' | `"ttest"` | two groups' means with confidence bands, under the p-value at each dose |
#' | `"wilcox"` | the difference between two groups with its confidence band, under the p-value |
#' | `"bars"` | a bar for each structure, shaded by dose |
#' | `"correlation"` | the correlation of volume with an outcome at each dose, under the p-value |
#'
#' A single [zDVH-class] is drawn as a map of volume over dose and z. `lines()` and `points()` add
#' curves to the current plot. Empty DVHs, such as those of points, have no curve.
#'
#' @section Several plans:
#' If a structure appears in several plans, each structure has a colour and each plan a line type.
#' [calculate.DVH()] explains how DVHs get their plan. DVHs of several patients are drawn in the
#' same way, and the legend numbers the patients instead of naming them. With more than six plans,
#' or with `legend.labels`, each curve has its own style and its own line in the legend.
#'
#' @param x A [DVH-class] or a [DVH.list-class].
#' @param ... More DVHs or lists, each of which is a group; for `"correlation"`, an outcome for each
#'   DVH; the options below; and arguments of [graphics::plot.default()], such as `xlim` or `main`.
#' @param plot.type See above. The first letters are enough. By default `"individual"`, or
#'   `"grouped"` if the option `group` is given.
#' @section Options:
#' * `type`, `dose`, `volume`, `dose.units`: the scale, as in [convert.DVH()]. By default
#'   cumulative, in per cent of the volume, and in the first DVH's unit of dose.
#' * `col`, `lty`, `lwd`, `line.transparency`: for each curve or group. The default colours are safe
#'   for colour-blind readers. `col = "planning"` uses the planning system's colours, and gives
#'   curves of the same colour different line types. A transparency of 1 is opaque.
#' * `legend`, `legend.labels`: by default the legend is outside the axes, on the right. Its text
#'   shrinks until every name fits. A position such as `"topright"` puts it inside, and `FALSE` or
#'   `NA` leaves it out.
#' * `new`, `grid`: `new = FALSE` adds to the current plot, on its scale. `grid = FALSE` leaves out
#'   the grid lines.
#' * `group`: another way to give groups. It is a group for each DVH, `"structure"` to group
#'   them by name, or `"plan"`.
#' * `width`: the band. It is the `"range"`, `"sd"`, `"var"` or `"confidence"` interval (from
#'   Student's t) around the mean, or the `"mad"`, `"IQR"` or `"quantile"` around the median. By
#'   default `"range"`, or `"IQR"` with `group`.
#' * `multiplier`: a factor for the widths `"sd"`, `"var"` and `"mad"`.
#' * `quantile`: the edges of the width `"quantile"`. By default 0.25 and 0.75, or 0.05 and 0.95
#'   with `group`.
#' * `fill`, `fill.transparency`, `fill.lty`, `density`, `angle`: each band's shading, as in
#'   [graphics::polygon()]. A `density` of `NA` fills the band, and a positive one hatches it.
#' * `alpha`, `highlight`: the level of significance, and the colour that marks it.
#' * `panel.lower`: for `"wilcox"`, `"grouped"` draws the groups instead of their difference.
#' * `alternative`, `mu`, `paired`, `exact`, `method`: passed to the test.
#' * `center`, `front`, `back`: accepted, and ignored.
#' @return `x`, invisibly.
#' @inherit fromRadOnc source
#' @concept DVH plot
#' @concept confidence band
#' @concept plan comparison
#' @family figures
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' dvhs <- calculate.DVH(rt)
#' plot(dvhs, col = "planning")
#' plot(calculate.DVH(rt$structures[c(1, 4, 5)], list(Planned = rt, Lower = 0.9 * rt$dose)))
#' plot(dvhs[1:7], group = rep(c("Targets", "Organs"), 3:4))
#' plot(dvhs["^PTV"], dvhs[4:7], plot.type = "ttest", legend.labels = c("Targets", "Organs"))
#' plot(dvhs[1:7], plot.type = "bars")
#' @export
plot.DVH <- function(x, ..., plot.type = NULL) {
  setup <- dvh_plot_setup(list(x, ..., plot.type = plot.type))
  draw_dvh_figure(dvh_figure(x, setup), setup)
  last_plot$scale <- setup$scale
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
