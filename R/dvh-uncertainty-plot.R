#' Plot DVHs with uncertainty bands
#'
#' Draws each structure's nominal DVH in a band. At each dose, the band holds the central `level` of
#' the scenarios of [dvhUncertainty()]. No single scenario need follow either of its edges.
#' The nominal DVH of a target may lie above its band, since nearly every error lowers it.
#' `autoplot()` draws the same figure with ggplot2.
#'
#' @param x,object A result of [dvhUncertainty()], or some of its rows.
#' @param ... The options of [plot.DVH()] for the scale, the lines, the fill and the legend, such as
#'   `volume = "absolute"` or `col = "planning"`; and arguments such as `xlim` or `main`.
#' @return `plot()` returns `x`, invisibly, and `autoplot()` a ggplot.
#' @concept DVH bands
#' @concept plan robustness
#' @family figures
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' result <- dvhUncertainty(rt$structures[c("PTV_A", "Cochlea")], rt, "Mean", setup = 3, n = 200)
#' plot(result)
#' @export
plot.dvh.uncertainty <- function(x, ...) {
  setup <- band_plot_setup(x, list(...))
  draw_dvh_figure(band_figure(x, setup), setup)
  last_plot$scale <- setup$scale
  invisible(x)
}

#' @rdname plot.dvh.uncertainty
#' @exportS3Method ggplot2::autoplot
autoplot.dvh.uncertainty <- function(object, ...) {
  if (isFALSE(list(...)[["new"]])) abort("argument", "a ggplot cannot be added to another.")
  setup <- band_plot_setup(object, list(...))
  gg_dvh_figure(band_figure(object, setup), setup)
}

band_plot_setup <- function(x, options) {
  setup <- dvh_plot_setup(c(list(nominal_dvhs(x)), options))
  is_individual <- length(setup$groups) == 1 && is.null(setup[["group"]]) &&
    identical(pmatch(setup$plot.type %||% "i", "individual"), 1L)
  if (!is_individual || check_choice(setup$scale$type, dvh_choices$type, "type") != "cumulative") {
    abort(
      "argument", "bands are drawn around the cumulative DVHs of one result, one by one.",
      hint = "To add another result to a plot, give it `new = FALSE`."
    )
  }
  setup
}

# See dvh_figure() for the form.
band_figure <- function(x, setup) {
  analysis <- attr(x, "analysis")
  positions <- kept_positions(x)
  positions <- positions[vapply(analysis$dvhs[positions], has_curve, NA)]
  dvhs <- analysis$dvhs[positions]
  scaled <- do.call(convert.DVH, c(dvhs[1], setup$scale))
  bands <- call_core(
    core_dvh_bands, scenario_spec(analysis, positions), analysis$level,
    scaled@volume.type == "relative",
    progress = "Measuring scenarios"
  )
  with_band <- function(curve, band, dvh) {
    band$dose <- band$dose * dose_factor(dvh, dose_unit(dvh), dose_unit(scaled))
    # The line ends where its band does, and keeps its own end.
    end <- max(band$dose[min(sum(band$high > 0, na.rm = TRUE) + 1, length(band$dose))], curve$dose)
    dose <- sort(unique(c(band$dose[band$dose < end], max(curve$dose), end)))
    edge <- function(volume) volume_at(list(dose = band$dose, volume = volume), dose)
    data.frame(dose, volume = volume_at(curve, dose), low = edge(band$low), high = edge(band$high))
  }
  figure <- dvh_figure(dvhs, setup)
  figure$curves <- unname(Map(with_band, figure$curves, bands, dvhs))
  figure$caption <- paste0(
    "Nominal DVH, and the central ", 100 * analysis$level, "% of ",
    format(analysis$errors$n, big.mark = ",", scientific = FALSE), " scenarios"
  )
  figure
}
