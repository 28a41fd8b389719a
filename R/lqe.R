#' Isoeffective dose for another fractionation schedule (linear-quadratic model)
#'
#' Gives the doses that have the same effect in another number or size of fractions. Under the
#' linear-quadratic model, a dose \eqn{D} in \eqn{n} fractions has the effect
#' \eqn{D (1 + D / (n \, \alpha/\beta))}{D (1 + D / (n aB))}.
#'
#' @section LQE() or EQD2()?:
#' Use [EQD2()] to compare doses with published constraints or models, and to add courses of
#' treatment. It converts every voxel to fractions of 2 Gy, and takes the number of fractions.
#'
#' Use `LQE()` to see what a plan would give in another schedule, to convert plain numbers, or to
#' run a script that was written for RadOnc. Its `fractions` is their size, by default in cGy. Its
#' default method does not give the EQD2: for 60 Gy in 30 fractions and an alpha/beta of 3 Gy, it
#' leaves a voxel with 30 Gy unchanged, although the EQD2 of that voxel is 24 Gy.
#'
#' @section DVHs:
#' A DVH must state its number of fractions in `dose.fx`. With `N`, every dose is converted to that
#' number of fractions. With `fractions`, there are two methods:
#' * `"schedule"` converts the prescription to fractions of that size. That takes a certain number
#'   of fractions, and every other dose is converted to that number. So a plan that is already
#'   prescribed in that size does not change.
#' * `"voxel"` converts every dose to fractions of that size. For 2 Gy, this is the EQD2. The result
#'   cannot be converted again.
#'
#' @section Numbers and grids:
#' Give two values of `fractions` or `N`: the old and the new. With two sizes, each dose is assumed
#' to be given in fractions of the old size, so all doses change by the same factor. For the method
#' `"voxel"`, a grid needs its number of fractions. That is its own, its plan's, or `N` together
#' with the new size.
#'
#' @param x Doses, an [rtgrid], a case for its dose, a [DVH-class] or a [DVH.list-class].
#' @param aB The ratio alpha/beta, always in Gy.
#' @param fractions The size of a fraction, in `dose.units`. For doses, two: the old and the
#'   new. For DVHs, the new one. Like `aB` and `N`, it may have one value for each DVH. A size under
#'   30 cGy gives a warning, since it is probably meant in Gy.
#' @param N The number of fractions, in the same forms. It is used if `fractions` is not given.
#' @param dose.units The unit of `fractions`, of the result, and of `x` if that is numeric. A grid
#'   that states its units keeps them, and they are then the default.
#' @param method `"schedule"` or `"voxel"`. A DVH without a prescription gets `"voxel"`, with a
#'   warning.
#' @return The same class as `x`; for a case, a grid.
#' @family radiobiology
#' @concept isoeffective dose
#' @concept fractionation
#' @concept hypofractionation
#' @concept linear-quadratic model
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
  units <- if (!missing(dose.units) && !is.null(dose.units)) {
    vapply(check_strings(dose.units), check_choice, "", c("cGy", "Gy"), "dose.units")
  }
  request <- list(sizes = fractions, counts = N, units = units, method = method)
  if (is(x, "RTdata") || is.numeric(x) && !is.null(stated_units(x))) {
    return(refractionated_grid(x, aB, request))
  }
  request$units <- units %||% "cGy"
  if (is.numeric(x)) {
    return(refractionated_doses(x, aB, request, gray[[request$units[1]]]))
  }
  dvhs <- as_dvhs(x)
  by_size <- !is.null(fractions)
  wanted <- check_parameter(fractions %||% N, dvhs, arg = if (by_size) "fractions" else "N")
  ratios <- check_parameter(aB, dvhs)
  if (by_size) warn_of_tiny_fractions(wanted * gray[request$units])
  converted <- Map(refractionated_dvh, dvhs, ratios, wanted, request$units, by_size, method)
  if (is(x, "DVH")) converted[[1]] else new("DVH.list", converted)
}

warn_of_tiny_fractions <- function(gray_sizes) {
  if (any(gray_sizes < 0.3)) {
    warn(
      "dose", "`fractions` is taken as ", figure(100 * min(gray_sizes)), " cGy per fraction.",
      hint = "For Gy, pass `dose.units = \"Gy\"`."
    )
  }
}

old_and_new <- function(request) {
  arg <- if (is.null(request$sizes)) "N" else "fractions"
  both <- check_parameter(request$sizes %||% request$counts, 1:2, arg = arg)
  if (length(both) != 2) refuse(both, arg, "two numbers, the old and the new")
  both
}

# `in_gray` turns the doses into Gy.
refractionated_doses <- function(x, aB, request, in_gray) {
  if (any(x < 0 | x == Inf, na.rm = TRUE)) refuse(x, "x", "finite doses that are not negative")
  both <- old_and_new(request)
  aB <- check_parameter(aB, x)
  if (is.null(request$sizes)) {
    return(refractionated(x, aB / in_gray, both[1], both[2]))
  }
  sizes <- both * gray[[request$units[1]]]
  warn_of_tiny_fractions(sizes)
  x * (sizes[1] + aB) / (sizes[2] + aB)
}

# Sizes are in the grid's units, but no fraction is 50 Gy both before and after.
size_units <- function(grid, sizes) {
  is_centigray <- stated_units(grid) != "Gy" || is.numeric(sizes) && isTRUE(all(sizes >= 50))
  if (is_centigray) "cGy" else "Gy"
}

refractionated_grid <- function(x, aB, request) {
  grid <- if (is(x, "RTdata")) grid_spec(x)$values else x
  check_convertible_grid(grid)
  # A factor between two sizes does not depend on the units of the doses.
  in_gray <- if (is.null(request$sizes) || request$method == "voxel") gray_factor(x, "x") else 1
  request$units <- request$units %||% size_units(grid, request$sizes)
  if (request$method == "voxel" && !is.null(request$sizes) && has_coordinates(grid)) {
    return(voxel_by_voxel(x, check_positive(aB), request))
  }
  plan <- planned(x)
  converted <- refractionated_doses(unclass(grid), aB, request, in_gray)
  if (!inherits(grid, "rtgrid")) {
    return(converted)
  }
  traits <- grid_traits(grid)
  traits$fractions <- if (is.null(request$sizes)) old_and_new(request)[2] else NA_real_
  # A relative dose stays a percentage of the dose that it was one of.
  if (!is.na(plan$prescription) && stated_units(grid) != "%") {
    scaled <- suppressWarnings(refractionated_doses(plan$prescription, aB[1], request, 1))
    traits$prescription <- scaled
  }
  new_grid(converted, traits)
}

voxel_by_voxel <- function(x, aB, request) {
  sizes <- check_parameter(request$sizes, 1:2, arg = "fractions") * gray[[request$units[1]]]
  warn_of_tiny_fractions(sizes)
  plan <- planned(x)
  counts <- c(
    if (!is.null(request$counts)) check_parameter(request$counts, 1:2, arg = "N")[1],
    plan$fractions, if (length(sizes) == 2) plan$prescription / sizes[1]
  )
  if (all(is.na(counts))) {
    abort(
      "dose", "the method \"voxel\" needs the number of fractions of `x`, which is unknown.",
      hint = "Give it as `N`, or pass the whole case."
    )
  }
  converted <- converted_grid(x, aB, counts[!is.na(counts)][1], sizes[length(sizes)])
  in_centigray <- stated_units(if (is(x, "RTdata")) x@dose else x) == "cGy"
  if (in_centigray) structure(converted * 100, dose.units = "cGy") else converted
}

# The root of the quadratic, in the form that does not cancel at low doses.
refractionated <- function(dose, ratio, old, new) {
  effect <- dose * (1 + dose / (old * ratio))
  2 * effect / (1 + sqrt(1 + 4 * effect / (new * ratio)))
}

# `new` is the size of the new fractions in `units`, or else their number.
refractionated_dvh <- function(x, aB, new, units, by_size, method) {
  if (length(x@doses) == 0) {
    return(x)
  }
  subject <- paste("DVH", quoted(x@structure.name))
  check_convertible(x$quantity, subject)
  old <- stated_fractions(x)
  x <- convert.DVH(x, dose = "absolute", dose.units = units)
  ratio <- aB / gray[[units]]
  count <- if (by_size) equivalent_dose(x@dose.rx, ratio, old, new) / new else new
  if (is.na(count) && method == "schedule") {
    warn("dose", subject, " has no prescription, so the method \"voxel\" is used.")
  }
  converted <- if (by_size && (method == "voxel" || is.na(count))) {
    converted_dvh(x, aB, NULL, new * gray[[units]], units)
  } else {
    mapped_dvh(x, units, function(dose) refractionated(dose, ratio, old, count))
  }
  set_slots(converted, list(dose.fx = count))
}
