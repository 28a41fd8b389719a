#' Dose-volume metrics
#'
#' Reads metrics off DVHs, in the notation of AAPM Task Group 263. The result's unit stands in
#' square brackets.
#'
#' | Metric | Meaning | Result in |
#' |---|---|---|
#' | `Volume[cc]` | the structure's volume | `cc` |
#' | `Mean[Gy]`, `Min[Gy]`, `Max[Gy]`, `Median[Gy]` | its dose | `Gy`, `cGy`, `%` |
#' | `D95%[Gy]`, `D0.03cc[Gy]` | the least dose in the hottest 95% or 0.03 cc | `Gy`, `cGy`, `%` |
#' | `DC95%[Gy]`, `DC10cc[Gy]` | the greatest dose in the coldest 95% or 10 cc | `Gy`, `cGy`, `%` |
#' | `V20Gy[%]`, `V95%[cc]` | the volume that receives at least that dose | `cc`, `%` |
#' | `CV20Gy[cc]`, `CV95%[%]` | the volume that receives less than that dose | `cc`, `%` |
#'
#' A dose in `%` is relative to the prescription, and is an error without one. A volume larger than
#' the structure gives `NA` with a warning, and an empty structure gives `NA`. Curves are
#' interpolated linearly.
#'
#' @param x A [DVH-class] or a [DVH.list-class].
#' @param metrics The metrics, as strings. Case and spaces do not matter.
#' @param prescription The prescribed dose in Gy, one for all or one for each DVH. By default each
#'   DVH's own 100%, from its `dose.rx` and `rx.isodose`.
#' @return A data frame: `structure`, and a column for each metric, named as typed.
#' @references Mayo CS et al. (2018). American Association of Physicists in Medicine Task Group 263:
#'   standardizing nomenclatures in radiation oncology. International Journal of Radiation Oncology,
#'   Biology, Physics 100, 1057-1066.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' dvhMetrics(calculate.DVH(rt), c("Volume[cc]", "Mean[Gy]", "D95%[Gy]", "V20Gy[%]"))
#' @include dvh-units.R
#' @export
dvhMetrics <- function(x, metrics, prescription = NULL) {
  check_given(x, metrics)
  dvhs <- as_dvhs(x)
  parsed <- lapply(check_strings(metrics, "strings such as \"D95%[Gy]\""), parse_metric)
  warn_outside_grid(dvhs)
  row <- function(dvh, prescription) {
    vapply(parsed, measure_dvh, 0, dvh, cumulative_curve(dvh), prescription, USE.NAMES = FALSE)
  }
  values <- do.call(rbind, Map(row, dvhs, check_prescription(prescription, dvhs)))
  colnames(values) <- metrics
  data.frame(structure = vapply(dvhs, names, ""), values, check.names = FALSE)
}

# One entry for each DVH.
check_prescription <- function(prescription, dvhs) {
  if (is.null(prescription)) {
    return(list(NULL))
  }
  fits <- function(x) is.finite(x) & x > 0 & length(x) %in% c(1, length(dvhs))
  check_numbers(prescription, "a positive dose in Gy, or one for each DVH", fits)
  if (length(prescription) > 1 && !is.null(names(prescription))) {
    wanted <- vapply(dvhs, names, "")
    if (!identical(names(prescription), wanted)) {
      prescription <- prescription[match_names(wanted, names(prescription), "prescription")]
    }
    if (anyNA(prescription)) abort("argument", "the names of `prescription` must be the DVHs'.")
  }
  as.list(unname(prescription))
}

# The units that each kind of metric takes after its number, and gives its result in.
metric_kinds <- list(
  volume = list(to = "cc"),
  mean = list(to = dose_units), min = list(to = dose_units), max = list(to = dose_units),
  median = list(to = dose_units),
  d = list(at = volume_units, to = dose_units), dc = list(at = volume_units, to = dose_units),
  v = list(at = dose_units, to = volume_units), cv = list(at = dose_units, to = volume_units)
)

parse_metric <- function(text) {
  plain <- tolower(gsub("[[:space:]]", "", as_text(text)))
  plain <- sub("^d(mean|min|max|median)", "\\1", plain)
  pattern <- "^([a-z]+)(([0-9]+\\.?[0-9]*|\\.[0-9]+)([a-z%]+))?\\[([a-z%]+)\\]$"
  parts <- regmatches(plain, regexec(pattern, plain))[[1]]
  kind <- if (length(parts) > 0) metric_kinds[[parts[2]]]
  pick <- function(units, typed) units[tolower(units) == typed]
  metric <- list(
    text = text, kind = parts[2], at = as.numeric(parts[4]),
    at_unit = pick(kind$at, parts[5]), unit = pick(kind$to, parts[6])
  )
  if (length(metric$unit) == 0 || length(metric$at_unit) != nzchar(parts[3]) ||
    is.null(kind$at) == nzchar(parts[3])) {
    abort(
      "argument", quoted(text), " is not a known metric.",
      hint = "Write it with its units, like Mean[Gy], D95%[Gy] or V20Gy[%]: see ?dvhMetrics."
    )
  }
  metric
}

measure_dvh <- function(metric, x, curve, prescription) {
  if (metric$kind == "volume") {
    return(if (is.na(x@structure.volume)) whole_in(x, curve, "cc") else x@structure.volume)
  }
  if (length(curve$dose) == 0 || curve$volume[1] <= 0) {
    return(NA_real_)
  }
  whole <- whole_volume(x, curve)
  if (metric$kind %in% c("v", "cv")) {
    dose <- metric$at * dose_factor(x, metric$at_unit, dose_unit(x), prescription)
    share <- volume_at(curve, dose) / whole
    return(whole_in(x, curve, metric$unit) * if (metric$kind == "cv") 1 - share else share)
  }
  factor <- dose_factor(x, dose_unit(x), metric$unit, prescription)
  if (!metric$kind %in% c("d", "dc")) {
    return(factor * dose_summary(x, curve)[[metric$kind]])
  }
  share <- metric$at / whole_in(x, curve, metric$at_unit)
  factor * dose_to_share(if (metric$kind == "dc") 1 - share else share, metric, x, curve)
}

dose_to_share <- function(share, metric, x, curve) {
  if (share %in% 0:1) {
    return(dose_summary(x, curve)[[if (share == 0) "max" else "min"]])
  }
  dose <- dose_at(curve, whole_volume(x, curve) * share)
  if (is.na(dose) && !is.na(share)) {
    warn(
      "argument", quoted(metric$text), " asks for more volume than ", quoted(x@structure.name),
      " has, so it is NA."
    )
  }
  dose
}
