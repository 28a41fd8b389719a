#' Plot DVHs, metrics and slices with ggplot2
#'
#' Methods for `ggplot2::autoplot()`. Each draws the same figure as its counterpart in base
#' graphics, and takes the same options with the same meaning. You can add layers, scales and themes
#' to the result. A slice is in patient coordinates, so you can add points to it in mm.
#' | `object` | Figure and options |
#' |---|---|
#' | a DVH, or a list of them | [plot.DVH()] |
#' | a table from [structureMetrics()], [dvhMetrics()] or [checkConstraints()] | [plotMetrics()] |
#' | a table from [cohortMetrics()] | [plotMetrics()] |
#' | a matrix from [compareStructures()] | [plotMetrics()]: a heat map with its values |
#' | a case, structures, a labelmap or a mesh | [plotSlice()] |
#'
#' All methods take `main`, `sub`, `xlab` and `ylab`, as in [graphics::plot.default()]. They take
#' `xlim` and `ylim` for numeric axes, except `ylim` in the two-panel plot of a statistical test.
#' Other graphical parameters, and hatching for a band, are ignored with a warning.
#'
#' @param object What to draw.
#' @param group The group of each DVH, or `"structure"` to group them by name. If you give more DVHs
#'   here, they are a second group, as in [plot.DVH()].
#' @param width,quantile The band around a group's curve, as in [plot.DVH()]. The defaults shown
#'   apply when `group` is given.
#' @param type,dose,volume,dose.units The type and units of the curves, as in [convert.DVH()]. By
#'   default they are cumulative, with volumes in per cent and doses in the unit of the first DVH.
#' @param label The name of the values in a matrix, such as `"DSC"`, for the legend.
#' @param digits The number of significant digits for the values in a matrix. `NULL` hides the
#'   values.
#' @param ... The other options of the function in the table above.
#' @inheritParams plotMetrics
#' @return A ggplot.
#' @concept ggplot2
#' @family figures
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' observers <- rt$structures["^PTV"]
#' ggplot2::autoplot(calculate.DVH(rt)[1:7], group = rep(c("Targets", "Organs"), 3:4))
#' ggplot2::autoplot(compareStructures(observers, "DSC"), label = "DSC")
#' ggplot2::autoplot(structureMetrics(observers[[1]], observers[2:3]))
#' ggplot2::autoplot(rt, structures = c("PTV_A", "PTV_B"), disagreement = TRUE)
#' @aliases autoplot
#' @exportS3Method ggplot2::autoplot
autoplot.DVH <- function(object, group = NULL, width = "IQR", quantile = c(0.05, 0.95),
                         type = NULL, dose = NULL, volume = NULL, dose.units = NULL, ...) {
  options <- list(type = type, dose = dose, volume = volume, dose.units = dose.units, ...)
  if (!missing(width)) options$width <- width
  if (!missing(quantile)) options$quantile <- quantile
  # In the second place, plot() takes more DVHs, or the outcome of a correlation.
  is_outcome <- is.numeric(group) && isTRUE(startsWith("correlation", c(options$plot.type, "-")[1]))
  is_data <- is_outcome || is(group, "DVH") || is(group, "DVH.list")
  options[[if (is_data) "y" else "group"]] <- group
  if (isFALSE(options[["new"]])) {
    abort("argument", "a ggplot cannot be added to another.", hint = "Join the DVHs with c().")
  }
  setup <- dvh_plot_setup(c(list(object), options))
  gg_dvh_figure(dvh_figure(object, setup), setup)
}

#' @rdname autoplot.DVH
#' @exportS3Method ggplot2::autoplot
autoplot.DVH.list <- autoplot.DVH
