#' Convert doses to another fractionation
#'
#' Gives the doses that have the same effect under the linear-quadratic model, in which a dose
#' \eqn{D} in \eqn{n} fractions has the effect \eqn{D (1 + D / (n \, \alpha/\beta))}{D (1 + D /
#' (n aB))}.
#'
#' A DVH must state its own number of fractions in `dose.fx`. With `fractions` and the method
#' `"schedule"`, the prescription is converted to fractions of that size, and every other dose to
#' the number of fractions that this makes; so a plan that already has that size is unchanged. With
#' the method `"voxel"`, every dose is converted to fractions of that size, which for 2 Gy is the
#' usual EQD2 of each voxel.
#'
#' @param x Doses, a [DVH-class] or a [DVH.list-class].
#' @param aB The ratio alpha/beta, always in Gy.
#' @param fractions The size of a fraction, in `dose.units`. For doses, two: the old and the
#'   new. For DVHs, the new one. Like `aB` and `N`, it may have one value for each DVH.
#' @param N The number of fractions, likewise; used if `fractions` is not given.
#' @param dose.units The unit of `fractions`, of the result, and of `x` if that is numeric.
#' @param method `"schedule"` or `"voxel"`. A DVH without a prescription gets `"voxel"`, with a
#'   warning.
#' @return The same class as `x`.
#' @references Fowler JF (1989). The linear-quadratic formula and progress in fractionated
#'   radiotherapy. British Journal of Radiology 62, 679-694.
#' @examples
#' LQE(15, aB = 3, fractions = c(3, 2), dose.units = "Gy")
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' LQE(calculate.DVH(rt)[["Trachea"]], aB = 3, fractions = 2, dose.units = "Gy", method = "voxel")
#' @export
LQE <- function(x, aB, fractions = NULL, N = NULL, dose.units = c("cGy", "Gy"),
                method = c("schedule", "voxel")) {
  check_given(x, aB)
  method <- check_choice(method, c("schedule", "voxel"))
  if (is.null(fractions) && is.null(N)) abort("argument", "give the new `fractions` or `N`.")
  by_size <- !is.null(fractions)
  arg <- if (by_size) "fractions" else "N"
  units <- if (missing(dose.units) || is.null(dose.units)) "cGy" else check_strings(dose.units)
  units <- vapply(units, check_choice, "", c("cGy", "Gy"), "dose.units")
  if (is.numeric(x)) {
    if (any(x < 0 | x == Inf, na.rm = TRUE)) refuse(x, "x", "finite doses that are not negative")
    both <- check_parameter(fractions %||% N, 1:2, arg = arg)
    if (length(both) != 2) refuse(both, arg, "two numbers, the old and the new")
    ratio <- check_parameter(aB, x) / gray[[units[1]]]
    resized <- x * (both[1] + ratio) / (both[2] + ratio)
    return(if (by_size) resized else refractionated(x, ratio, both[1], both[2]))
  }
  dvhs <- as_dvhs(x)
  wanted <- check_parameter(fractions %||% N, dvhs, arg = arg)
  ratios <- check_parameter(aB, dvhs)
  converted <- Map(dvh_refractionated, dvhs, ratios, wanted, units, by_size, method)
  if (is(x, "DVH")) converted[[1]] else new("DVH.list", converted)
}

# The root of the quadratic, in the form that does not cancel at low doses.
refractionated <- function(dose, ratio, old, new) {
  effect <- dose * (1 + dose / (old * ratio))
  2 * effect / (1 + sqrt(1 + 4 * effect / (new * ratio)))
}

dvh_refractionated <- function(x, aB, new, units, by_size, method) {
  if (length(x@doses) == 0) {
    return(x)
  }
  if (!isTRUE(x@dose.fx > 0)) {
    abort(
      "argument", "DVH ", quoted(x@structure.name), " does not state its number of fractions.",
      hint = "Set its `dose.fx`."
    )
  }
  x <- convert.DVH(x, "cumulative", "absolute", dose.units = units)
  ratio <- aB / gray[[units]]
  old <- x@dose.fx
  at_size <- function(dose) dose * (dose / old + ratio) / (new + ratio)
  count <- if (by_size) at_size(x@dose.rx) / new else new
  if (is.na(count) && method == "schedule") {
    name <- quoted(x@structure.name)
    warn("dose", "DVH ", name, " has no prescription, so the method \"voxel\" is used.")
  }
  each_voxel <- by_size && (method == "voxel" || is.na(count))
  convert <- if (each_voxel) at_size else function(dose) refractionated(dose, ratio, old, count)
  for (name in c("doses", "dose.min", "dose.max", "dose.median", "dose.rx")) {
    slot(x, name) <- convert(slot(x, name))
  }
  # The mean of the converted doses is not the converted mean.
  x <- set_slots(x, list(dose.fx = count, dose.mean = NA, dose.mode = NA, dose.STD = NA))
  set_slots(x, list(dose.mean = dose_summary(x)[["mean"]]))
}
