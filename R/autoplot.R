#' Figures with ggplot2
#'
#' Methods for `ggplot2::autoplot()`. Each draws the figure that base graphics draws, and takes the
#' same options with the same meaning. The result takes further layers, scales and themes. A slice
#' is in patient coordinates, so you can add points to it in mm.
#'
#' | `object` | Figure and options |
#' |---|---|
#' | a DVH, or a list of them | [plot.DVH()] |
#' | a table from [structureMetrics()], [dvhMetrics()] or [checkConstraints()] | [plotMetrics()] |
#' | a table from [cohortMetrics()] | [plotMetrics()] |
#' | a matrix from [compareStructures()] | [plotMetrics()]: a heat map with its values |
#' | a case, structures, a labelmap or a mesh | [plotSlice()] |
#'
#' Of the arguments of [graphics::plot.default()], all methods take `main`, `sub`, `xlab` and
#' `ylab`. They take `xlim` and `ylim` for an axis of numbers, except the `ylim` of a test's two
#' panels. Other arguments, and a band's hatching, give a warning that they are not used.
#'
#' @param object What to draw.
#' @param group A group for each DVH, or `"structure"` to group them by name. More DVHs in this
#'   place are a second group, as in [plot.DVH()].
#' @param width,quantile The band, as in [plot.DVH()]. The defaults shown are those for `group`.
#' @param type,dose,volume,dose.units The scale, as in [convert.DVH()]. By default cumulative, in
#'   per cent of the volume, and in the first DVH's unit of dose.
#' @param label What a matrix holds, such as `"DSC"`, for its legend.
#' @param digits The significant digits of a matrix's values; `NULL` leaves them out.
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
