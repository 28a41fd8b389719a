#' Dose-volume (DVH) metrics: D95, V20, mean and maximum dose
#'
#' Reads metrics from DVHs. They are written as AAPM Task Group 263 recommends, with the unit of the
#' result in square brackets.
#'
#' | Metric | Meaning | Result in |
#' |---|---|---|
#' | `Volume[cc]` | the structure's volume | `cc` |
#' | `Mean[Gy]`, `Min[Gy]`, `Max[Gy]`, `Median[Gy]` | its dose | `Gy`, `cGy`, `%` |
#' | `D95%[Gy]`, `D0.03cc[Gy]` | the minimum dose in the hottest 95% or 0.03 cc | `Gy`, `cGy`, `%` |
#' | `DC95%[Gy]`, `DC10cc[Gy]` | the maximum dose in the coldest 95% or 10 cc | `Gy`, `cGy`, `%` |
#' | `V20Gy[%]`, `V95%[cc]` | the volume that receives at least that dose | `cc`, `%` |
#' | `CV20Gy[cc]`, `CV95%[%]` | the volume that receives less than that dose | `cc`, `%` |
#'
#' Metrics may also be written as people type them: `Dmax`, `Mean dose`, `D95`, `D2cc`, `V20`,
#' `V20Gy (cc)`, `D0,03 cm3`, `Dmax(0.03cc)`. Without a unit, `V20` is `V20Gy` and `D95` is `D95%`;
#' a number that more likely means something else, as in `V95` or `D0.03`, gives a warning. Without
#' a unit for the result, a dose is in Gy, and the volume that receives a dose is in per cent.
#'
#' `EQD2Gy` and `BEDGy` may stand for `Gy`, as in `Mean[EQD2Gy]` and `V20EQD2Gy[%]`. They need a DVH
#' that [EQD2()] or [BED()] has converted, or the DVH of a converted grid. On any other DVH they are
#' an error.
#'
#' A dose in `%` is relative to the prescription, and is an error without one. A volume larger than
#' the structure gives `NA` with a warning, and an empty structure gives `NA`. Curves are
#' interpolated linearly.
#'
#' @param x A [DVH-class], a [DVH.list-class], or a case ([RTdata-class]), whose DVHs are then
#'   calculated. A case without a dose gives the DVHs that its structures hold. To compare plans,
#'   give a list of those: its names are the names of the plans.
#' @param metrics The metrics, as strings. Upper or lower case and spaces do not matter. If the
#'   strings have names, those become the names of the columns.
#' @param prescription The prescribed dose in Gy: one for all, one for each DVH, or values named by
#'   structure or by plan. By default it is the dose that each DVH states as its 100%, from its
#'   `dose.rx` and `rx.isodose`.
#' @return A data frame with one row per DVH: `structure`, and a column for each metric, named as
#'   typed. If several DVHs have the same name, the columns `plan`, `patient` and `set` follow, each
#'   only if it differs between them. Plans without a label are numbered. [metricsByPatient()] turns
#'   the table into one with one row per patient.
#' @family DVH functions
#' @concept dose-volume metrics
#' @concept D95
#' @concept V20
#' @concept Dmax
#' @concept Dmean
#' @concept mean dose
#' @concept TG-263
#' @concept plan comparison
#' @references Mayo CS et al. (2018). American Association of Physicists in Medicine Task Group 263:
#'   standardizing nomenclatures in radiation oncology. International Journal of Radiation Oncology,
#'   Biology, Physics 100, 1057-1066.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' dvhMetrics(calculate.DVH(rt), c("Volume[cc]", "Mean[Gy]", "D95%[Gy]", "V20Gy[%]"))
#' dvhMetrics(rt, c(near.max = "D2cc", "V20"))
#'
#' lower <- rt
#' lower$dose <- 0.9 * rt$dose
#' dvhMetrics(list(Planned = rt, Lower = lower), "Dmean")
#' @export
dvhMetrics <- function(x, metrics, prescription = NULL) {
  check_given(x, metrics)
  parsed <- lapply(check_strings(metrics, "strings such as \"D95%[Gy]\""), parse_metric)
  dvhs <- dvhs_to_measure(x)
  warn_outside_grid(dvhs)
  row <- function(dvh, prescription) {
    vapply(parsed, measure_dvh, 0, dvh, cumulative_curve(dvh), prescription, USE.NAMES = FALSE)
  }
  values <- do.call(rbind, Map(row, dvhs, check_prescription(prescription, dvhs)))
  colnames(values) <- dvh_metric_labels(metrics)
  table <- data.frame(structure = vapply(dvhs, names, ""), values, check.names = FALSE)
  as_dvh_table(table, dvhs, seq_along(dvhs))
}

# A plain list of DVHs. Those of a case bring the labels of their structure `sets`.
dvhs_to_measure <- function(x) {
  is_plan <- function(one) inherits(one, c("RTdata", "DVH.list", "DVH"))
  if (is_case_list(x) || is_plain_list(x) && !is.null(names(x)) && all(vapply(x, is_plan, NA))) {
    return(dvhs_of_plans(x, dvhs_to_measure))
  }
  if (!is(x, "RTdata")) {
    return(as_dvhs(x))
  }
  structures <- elements_of(check_object(x)@structures)
  held <- lapply(structures, function(one) one@DVH)
  has_curves <- any(vapply(held, function(dvh) length(dvh@doses) > 0, NA))
  dvhs <- if (length(x@dose) == 0 && has_curves) held else calculate.DVH(x)
  structure(as_dvhs(dvhs, "x"), sets = set_labels(structures))
}

# Adds the columns that tell DVHs of one name apart. `positions` gives each row's DVH, or NA.
as_dvh_table <- function(table, dvhs, positions) {
  used <- unique(positions[!is.na(positions)])
  columns <- origin_columns(dvhs, used)
  for (name in setdiff(names(columns), names(table))) table[[name]] <- columns[[name]][positions]
  # Patients who have no structure in common get no column, but must not be taken for one patient.
  patients <- if (is.null(columns$patient)) setdiff(dvh_patients(dvhs[used]), "")
  if (length(patients) > 1) attr(table, "mixed.patients") <- TRUE
  structure(table, class = c("metric.table", "data.frame"))
}

# Without its structures, a part of the table is only numbers.
#' @export
`[.metric.table` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part) && !"structure" %in% names(part)) as.data.frame(part) else part
}

# One entry for each DVH.
check_prescription <- function(prescription, dvhs) {
  if (is.null(prescription)) {
    return(list(NULL))
  }
  if (is.numeric(prescription) && !is.null(names(prescription))) {
    by_plan <- match(dvh_plans(dvhs), names(prescription), incomparables = "")
    if (!anyNA(by_plan)) prescription <- unname(prescription[by_plan])
  }
  fits <- function(x) is.finite(x) & x > 0 & length(x) %in% c(1, length(dvhs))
  check_numbers(prescription, "a positive dose in Gy, or one for each DVH", fits)
  if (length(prescription) > 1 && !is.null(names(prescription))) {
    wanted <- vapply(dvhs, names, "")
    if (!identical(names(prescription), wanted)) {
      prescription <- prescription[match_names(wanted, names(prescription), "prescription")]
    }
    if (anyNA(prescription)) {
      abort("argument", "the names of `prescription` must be those of the structures or the plans.")
    }
  }
  as.list(unname(prescription))
}

measure_dvh <- function(metric, x, curve, prescription) {
  if (metric$kind == "volume") {
    return(if (is.na(x@structure.volume)) whole_in(x, curve, "cc") else x@structure.volume)
  }
  if (length(curve$dose) == 0 || curve$volume[1] <= 0) {
    return(NA_real_)
  }
  check_quantity_asked(metric, x)
  whole <- whole_volume(x, curve)
  if (metric$kind %in% c("v", "cv")) {
    dose <- metric$at * dose_factor(x, metric$at_unit, dose_unit(x), prescription)
    fraction <- volume_at(curve, dose) / whole
    return(whole_in(x, curve, metric$unit) * if (metric$kind == "cv") 1 - fraction else fraction)
  }
  factor <- dose_factor(x, dose_unit(x), metric$unit, prescription)
  if (!metric$kind %in% c("d", "dc")) {
    return(factor * dose_summary(x, curve)[[metric$kind]])
  }
  fraction <- metric$at / whole_in(x, curve, metric$at_unit)
  factor * dose_to_hottest(if (metric$kind == "dc") 1 - fraction else fraction, metric, x, curve)
}

check_quantity_asked <- function(metric, x) {
  asked <- metric[["quantity"]]
  if (!is.null(asked) && !identical(attr(x, "quantity"), asked)) {
    abort(
      "dose", quoted(metric$text), " asks for ", asked, ", but DVH ", quoted(x@structure.name),
      " is not in ", asked, ".",
      hint = paste0("Convert the DVHs of the physical dose, as in ", asked, "(dvhs, aB = 3).")
    )
  }
}

# The minimum dose in the hottest `fraction` of the volume.
dose_to_hottest <- function(fraction, metric, x, curve) {
  if (fraction %in% 0:1) {
    return(dose_summary(x, curve)[[if (fraction == 0) "max" else "min"]])
  }
  dose <- dose_at(curve, whole_volume(x, curve) * fraction)
  if (is.na(dose) && !is.na(fraction)) {
    warn(
      "argument", quoted(metric$text), " asks for more volume than ", quoted(x@structure.name),
      " has, so it is NA."
    )
  }
  dose
}
