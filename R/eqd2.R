#' Equivalent dose in 2 Gy fractions (EQD2) and biologically effective dose (BED)
#'
#' Under the linear-quadratic model, a dose \eqn{D} that is given in \eqn{n} equal fractions has
#' \deqn{BED = D \left(1 + \frac{D}{n \, \alpha/\beta}\right), \qquad
#' EQD2 = \frac{BED}{1 + 2 / (\alpha/\beta)}.}{BED = D (1 + D / (n aB)), EQD2 = BED / (1 + 2 / aB).}
#' A grid is converted voxel by voxel, and a DVH bin by bin. There is no correction for the time
#' between fractions, or for very large ones.
#'
#' The prescription is converted too, so a relative metric such as `V95%[%]` refers to the converted
#' prescription. [dvhMetrics()] reads a converted DVH as `Mean[EQD2Gy]` or `D2cc[BEDGy]`, and also
#' as `Mean[Gy]`. Converting a dose twice is an error.
#'
#' To add courses of treatment, convert each course's grid and then add the grids with [sumDoses()].
#' A sum of physical doses no longer says how large each fraction was. A grid has one alpha/beta, so
#' make one sum for each value that you need.
#'
#' @section EQD2() or LQE()?:
#' Use `EQD2()` to compare doses with published constraints or models, and to add courses. It
#' converts every voxel to fractions of 2 Gy, as the literature does.
#'
#' [LQE()] answers another question: what the same plan would give in another number of fractions.
#' By default it brings only the prescription to the new fraction size, so lower doses still come in
#' smaller fractions. For 60 Gy in 30 fractions and an alpha/beta of 3 Gy, a voxel with 30 Gy has an
#' EQD2 of 24 Gy, but `LQE()` to 2 Gy fractions leaves it at 30 Gy. Note also that `fractions` is
#' their number here, but their size in `LQE()`.
#'
#' @param x An [rtgrid], a case for its dose, a [DVH-class] or a [DVH.list-class].
#' @param aB The ratio alpha/beta, in Gy. For DVHs it may have one value for each, or be named by
#'   [structure][name-matching].
#' @param fractions The number of fractions. By default it is that of the grid, the plan or the DVH,
#'   and it is an error if that is unknown. For DVHs it may have several values, like `aB`.
#' @return An [rtgrid] for a grid or a case, and otherwise cumulative DVHs. Always in Gy.
#' @family radiobiology
#' @references Fowler JF (1989). The linear-quadratic formula and progress in fractionated
#'   radiotherapy. British Journal of Radiology 62, 679-694.
#' @concept EQD2
#' @concept BED
#' @concept biologically effective dose
#' @concept fractionation
#' @concept alpha/beta
#' @concept linear-quadratic model
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' EQD2(rt, aB = 3)
#' BED(rt$dose, aB = 10, fractions = 5)
#'
#' dvhs <- calculate.DVH(rt)[c("PTV_A", "Brainstem")]
#' dvhMetrics(EQD2(dvhs, aB = c(Brainstem = 2, PTV_A = 10)), "Mean[EQD2Gy]")
#' @export
EQD2 <- function(x, aB, fractions = NULL) {
  check_given(x, aB)
  converted_dose(x, aB, fractions, size = 2)
}

#' @rdname EQD2
#' @export
BED <- function(x, aB, fractions = NULL) {
  check_given(x, aB)
  converted_dose(x, aB, fractions, size = 0)
}

# The dose with the same effect in fractions of `size` Gy. The BED is its limit at a size of 0.
converted_dose <- function(x, aB, fractions, size) {
  if (is.array(x) || is(x, "RTdata")) {
    if (!is.null(fractions)) fractions <- check_positive(fractions)
    return(converted_grid(x, check_positive(aB), fractions, size))
  }
  if (!isS4(x) && !is.list(x)) {
    refuse(x, "x", "a grid, a case or DVHs", hint = "LQE() converts plain numbers.")
  }
  dvhs <- as_dvhs(x)
  counts <- if (is.null(fractions)) list(NULL) else by_structure(fractions, dvhs)
  converted <- Map(converted_dvh, dvhs, by_structure(aB, dvhs), counts, size)
  if (is(x, "DVH")) converted[[1]] else new("DVH.list", converted)
}

# One positive number for each DVH, from one for all, one for each, or some named by structure.
by_structure <- function(value, dvhs, arg = arg_name(substitute(value))) {
  force(arg)
  wanted <- vapply(dvhs, names, "")
  if (is.numeric(value) && !is.null(names(value)) && !identical(names(value), wanted)) {
    positions <- match_names(wanted, names(value), arg)
    if (anyNA(positions)) {
      abort("argument", "`", arg, "` has no value for ", quoted(wanted[is.na(positions)]), ".")
    }
    value <- value[positions]
  }
  check_parameter(value, dvhs, arg = arg)
}

converted_quantity <- function(size) if (size == 0) "BED" else paste0("EQD", signif(size, 4))

# `aB` and `size` are in the units of `dose`.
equivalent_dose <- function(dose, aB, fractions, size) dose * (dose / fractions + aB) / (size + aB)

check_convertible <- function(quantity, subject) {
  if (is_converted(quantity)) {
    abort(
      "dose", subject, " is already converted to ", quantity, ".",
      hint = "Start from the physical dose."
    )
  }
  if (!quantity %in% c("", "physical", "effective")) {
    abort(
      "dose", subject, " is not a dose: its quantity is ", quoted(quantity), ".",
      hint = "Convert the doses that it was made from."
    )
  }
}

check_convertible_grid <- function(grid) {
  check_convertible(Find(is_string, list(grid_trait(grid, "quantity"), "")), "`x`")
}

converted_grid <- function(x, aB, fractions, size) {
  grid <- grid_spec(x)
  check_convertible_grid(grid$values)
  plan <- planned(x)
  fractions <- fractions %||% plan$fractions
  if (!isTRUE(fractions > 0)) {
    abort(
      "dose", "the number of fractions of `x` is unknown.",
      hint = "Give `fractions`, or pass the whole case. Convert each course before adding them."
    )
  }
  in_gray <- gray_factor(x, "x")
  traits <- utils::modifyList(grid_traits(grid$values), list(
    dose.units = "Gy", quantity = converted_quantity(size), aB = aB, fractions = fractions,
    prescription = equivalent_dose(plan$prescription, aB, fractions, size),
    plan = if (!identical(plan_labels(x), "")) plan_labels(x)
  ))
  call_core(
    core_linear_quadratic, grid, c(aB * in_gray, in_gray^2 / fractions) / (size + aB),
    grid_attributes(dim(grid$values), dimnames(grid$values), traits)
  )
}

converted_dvh <- function(x, aB, fractions, size, units = "Gy") {
  check_convertible(x$quantity, paste("DVH", quoted(x@structure.name)))
  if (!is.null(fractions)) x@dose.fx <- fractions
  if (length(x@doses) > 0) {
    count <- stated_fractions(x)
    scale <- gray[[units]]
    x <- mapped_dvh(x, units, function(dose) equivalent_dose(dose, aB / scale, count, size / scale))
  }
  set_slots(x, list(quantity = converted_quantity(size), aB = aB))
}

stated_fractions <- function(x) {
  if (!isTRUE(x@dose.fx > 0)) {
    abort(
      "argument", "DVH ", quoted(x@structure.name), " does not state its number of fractions.",
      hint = "Set its `dose.fx`, or give `fractions` to EQD2() or BED()."
    )
  }
  x@dose.fx
}

# A cumulative DVH in `units`, with every dose put through a rising function.
mapped_dvh <- function(x, units, convert) {
  check_not_negative(x)
  x <- convert.DVH(x, dose = "absolute", dose.units = units)
  mean <- mapped_mean(x, convert)
  x <- convert.DVH(x, "cumulative")
  # The dose of 100% need not be the prescription, and the two do not change by the same factor.
  if (isTRUE(x@dose.rx > 0 && x@rx.isodose > 0 && x@rx.isodose != 100)) {
    x@rx.isodose <- 100 * convert(x@dose.rx) / convert(100 * x@dose.rx / x@rx.isodose)
  }
  for (name in c("doses", "dose.min", "dose.max", "dose.median", "dose.rx")) {
    slot(x, name) <- convert(slot(x, name))
  }
  set_slots(x, list(dose.mean = mean, dose.mode = NA, dose.STD = NA))
}

# The mean of the converted doses is not the converted mean. Simpson's rule over each step of the
# curve is exact for the quadratics of the model.
mapped_mean <- function(x, convert) {
  curve <- cumulative_curve(x)
  from <- curve$dose
  to <- c(from[-1], from[length(from)])
  means <- (convert(from) + 4 * convert((from + to) / 2) + convert(to)) / 6
  if (curve$volume[1] > 0) sum(means * -diff(c(curve$volume, 0))) / curve$volume[1] else NA_real_
}
