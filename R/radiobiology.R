#' Equivalent uniform dose (gEUD), TCP and NTCP
#'
#' `gEUD()` is the generalised equivalent uniform dose,
#' \eqn{(\sum_i v_i D_i^a)^{1/a}}{(sum of v D^a)^(1/a)}.
#'
#' `NTCP()` is the normal tissue complication probability of the Lyman-Kutcher-Burman model,
#' \eqn{\Phi((E - TD_{50}) / (m TD_{50}))}{pnorm((E - TD50) / (m TD50))}, where \eqn{E} is the
#' gEUD for \eqn{a = 1/n}.
#'
#' `TCP()` is the tumour control probability,
#' \eqn{1 / (1 + (TCD_{50} / E)^{4 \gamma_{50}})}{1 / (1 + (TCD50 / E)^(4 gamma50))} (logistic) or
#' \eqn{2^{-\exp(2 \gamma_{50} (1 - E / TCD_{50}) / \ln 2)}}{2^-exp(2 gamma50 (1 - E / TCD50) /
#' log(2))} (Poisson).
#'
#' None of them corrects for the dose per fraction. To do that, convert the DVH with [EQD2()] first.
#'
#' If any part of the structure receives 0 Gy, the gEUD is 0 for every `a` of 0 or less.
#'
#' @param x A [DVH-class] or a [DVH.list-class].
#' @param a The exponent: 1 gives the mean, `Inf` the maximum and `-Inf` the minimum. Like the other
#'   parameters, it is one value or one for each DVH.
#' @param dose.units The unit of `gEUD()`'s result.
#' @param TD50,TCD50 The uniform dose, in Gy, that gives a probability of 50%.
#' @param m,gamma50 The relative width, and the normalised slope, of the response at that dose.
#' @param n The volume effect, from near 0 for a serial organ to 1 for a parallel one.
#' @param model `"logistic"` or `"Poisson"`.
#' @return A number for each DVH, named by structure for a list; `NA` for an empty one.
#' @concept EUD
#' @concept normal tissue complication probability
#' @concept tumour control probability
#' @references Niemierko A (1999). A generalized concept of equivalent uniform dose. Medical Physics
#'   26, 1100.
#'
#'   Lyman JT (1985). Complication probability as assessed from dose-volume histograms. Radiation
#'   Research Supplement 8, S13-S19.
#'
#'   Kutcher GJ, Burman C (1989). Calculation of complication probability factors for non-uniform
#'   normal tissue irradiation. Int J Radiat Oncol Biol Phys 16, 1623-1630.
#'
#'   Gay HA, Niemierko A (2007). A free program for calculating EUD-based NTCP and TCP in external
#'   beam radiotherapy. Physica Medica 23, 115-125.
#' @family radiobiology
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' dvhs <- calculate.DVH(rt)
#' gEUD(dvhs["^PTV"], a = -10, dose.units = "Gy")
#' TCP(dvhs["^PTV"], TCD50 = 52, gamma50 = 2, a = -10)
#' NTCP(dvhs[["Brainstem"]], TD50 = 65, m = 0.14, n = 0.16)
#' @export
gEUD <- function(x, a, dose.units = c("cGy", "Gy")) {
  check_given(x, a)
  unit <- check_choice(dose.units, c("cGy", "Gy"))
  one <- function(dvh, a) {
    curve <- cumulative_curve(dvh)
    if (length(curve$dose) == 0) {
      return(NA_real_)
    }
    check_not_negative(dvh)
    power_mean(dvh, curve, a) * dose_factor(dvh, dose_unit(dvh), unit)
  }
  dvhs <- as_dvhs(x)
  values <- mapply(one, dvhs, check_parameter(a, x, positive = FALSE))
  if (is(x, "DVH")) values else structure(values, names = vapply(dvhs, names, ""))
}

power_mean <- function(x, curve, a) {
  if (a %in% c(-Inf, 1, Inf)) {
    return(dose_summary(x, curve)[[c("min", "mean", "max")[match(a, c(-Inf, 1, Inf))]]])
  }
  bins <- if (a < 1) bins_from_zero(x, curve, a) else curve_bins(curve)
  share <- bins$volume[bins$volume > 0] / sum(bins$volume[bins$volume > 0])
  dose <- bins$dose[bins$volume > 0]
  if (a == 0) {
    return(exp(sum(share * log(dose))))
  }
  # Scaled to the dose that dominates, so that no power overflows.
  scale <- if (a > 0) max(dose, 0) else min(dose, Inf)
  if (scale == 0) 0 else scale * sum(share * (dose / scale)^a)^(1 / a)
}

# Below an exponent of 1 the lowest doses count most, and the middle of the first bin cannot stand
# for them. Where the dose falls to 0, what that bin holds beyond the density of the next one lies
# at exactly 0, and the rest has the power mean of an even spread.
bins_from_zero <- function(x, curve, a) {
  bins <- curve_bins(curve)
  edges <- unique(curve$dose[curve$dose > 0])[1:2]
  if (is.na(edges[1]) || !falls_to_zero(x, curve, edges[1])) {
    return(bins)
  }
  volumes <- -diff(c(volume_at(curve, 0, above = TRUE), volume_at(curve, edges)))
  even <- volumes[2] * edges[1] / diff(edges)
  spread <- if (isTRUE(volumes[1] > 1.5 * even)) even else volumes[1]
  if (x@type == "differential" && x@doses[1] == 0) spread <- 0
  first <- bins$dose < edges[1]
  at_zero <- sum(bins$volume[first]) - spread
  if (at_zero < 1e-9 * curve$volume[1]) at_zero <- 0
  typical <- edges[1] * if (a == 0) exp(-1) else if (a > -1) (1 + a)^(-1 / a) else 0
  list(dose = c(0, typical, bins$dose[!first]), volume = c(at_zero, spread, bins$volume[!first]))
}

# A coarse curve that states no minimum does not show whether the dose reaches 0.
falls_to_zero <- function(x, curve, first_step) {
  if (!is.na(x@dose.min)) {
    return(x@dose.min == 0)
  }
  is_fine <- first_step <= 0.002 * max(curve$dose)
  curve$dose[1] == 0 && (is_fine || x@type == "differential" && x@doses[1] == 0)
}

check_not_negative <- function(x) {
  if (x@doses[1] < 0) {
    abort(
      "dose", "DVH ", quoted(x@structure.name), " has negative doses, to which the model does ",
      "not apply.",
      hint = "Use the DVH of each dose, not of their difference."
    )
  }
}

# One value, or one for each DVH; a single DVH takes any number.
check_parameter <- function(value, x, positive = TRUE, arg = arg_name(substitute(value))) {
  fits <- length(value) > 0 && (is(x, "DVH") || length(value) %in% c(1, length(x)))
  sound <- is.numeric(value) && !anyNA(value) && (!positive || all(is.finite(value) & value > 0))
  if (!fits || !sound) {
    refuse(value, arg, paste(if (positive) "a positive" else "a", "number, or one for each DVH"))
  }
  as.double(value)
}

#' @rdname gEUD
#' @export
NTCP <- function(x, TD50, m, n) {
  check_given(x, TD50, m, n)
  dose <- gEUD(x, 1 / check_parameter(n, x), "Gy")
  stats::pnorm((dose / check_parameter(TD50, x) - 1) / check_parameter(m, x))
}

#' @rdname gEUD
#' @export
TCP <- function(x, TCD50, gamma50, a, model = c("logistic", "Poisson")) {
  check_given(x, TCD50, gamma50, a)
  ratio <- gEUD(x, a, "Gy") / check_parameter(TCD50, x)
  slope <- check_parameter(gamma50, x)
  switch(check_choice(model, c("logistic", "Poisson")),
    logistic = 1 / (1 + ratio^(-4 * slope)),
    Poisson = 2^-exp(2 * slope * (1 - ratio) / log(2))
  )
}
