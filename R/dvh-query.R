#' Dose and volume values of a DVH, in RadOnc's notation
#'
#' `dvh["V20Gy"]` reads a value from one DVH, and `dvhs$"V20Gy,Dmax"` reads values from every DVH of
#' a list. The calculation is the same as in [dvhMetrics()], which returns a data frame and is the
#' better choice for new code.
#'
#' | Query | Meaning |
#' |---|---|
#' | `V20Gy`, `V>2000cGy`, `V95%` | the volume that receives at least that dose |
#' | `V<20Gy`, `V10-20Gy` | the volume that receives less, or a dose in that range |
#' | `D50%`, `D2cc` | the minimum dose in the hottest 50% or 2 cc |
#' | `Dmin`, `Dmean`, `Dmedian`, `Dmax` | the minimum, mean, median and maximum dose |
#' | `DRx` | the prescription |
#' | `Dintegral`, `Dintegral(>5Gy)`, `Dintegral(10-20Gy)` | the integral dose: dose times volume |
#' | `volume`, `patient`, `ID` | the structure's volume, and the patient's name and ID |
#'
#' Results are in the DVH's own units. For another unit, add it in brackets: `"V20Gy(%)"`,
#' `"D2cc(Gy)"`. Upper and lower case are the same. An invalid query gives `NA`, with a warning.
#'
#' @param x A [DVH-class], or for `$` a [DVH.list-class].
#' @param i Queries.
#' @param name Queries separated by commas, or the name of a slot.
#' @param j,drop,... Not used.
#' @return A vector named by unit. `$` returns a list of such vectors, named by structure.
#' @concept integral dose
#' @family DVH functions
#' @inherit fromRadOnc source
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' dvhs <- calculate.DVH(rt)
#' dvhs[["Trachea"]][c("V20Gy(%)", "D2cc", "Dmean(cGy)")]
#' dvhs["^PTV"]$"D95%,Dmax"
#' @concept dose-volume metrics
#' @name queries
#' @include class-list.R
NULL

#' @rdname queries
#' @export
setMethod("[", "DVH", function(x, i, j, ..., drop = TRUE) {
  if (missing(i)) {
    return(x)
  }
  if (!is.null(i) && !is.atomic(i)) refuse(i, "i", "queries such as \"V20Gy\"")
  x <- as_dvhs(x)[[1]]
  warn_outside_grid(list(x))
  unlist(lapply(as_text(as.character(i)), answer_query, x, cumulative_curve(x)))
})

# A query, a sign and a limit, as subset() takes them.
parse_comparison <- function(text) {
  plain <- gsub("\u2265", ">=", gsub("\u2264", "<=", as_text(check_string(text, "constraint"))))
  pattern <- paste0(
    "^(.*?[^<>!= ])\\s*(<=|>=|!=|==?|<|>)\\s*([0-9]*[.,]?[0-9]+(?:e[-+]?[0-9]{1,2})?)",
    "\\s*[[(]?\\s*(c?gy|cc|%)?\\s*[])]?$"
  )
  parts <- captured(pattern, tolower(trimws(plain)))
  if (length(parts) == 0 || may_mark_thousands(parts[3])) {
    abort(
      "argument", quoted(text), " is not a constraint.",
      hint = "Write it without thousands separators, like \"D2cc[Gy] < 45\"."
    )
  }
  list(
    measure = parts[1], comparison = sub("^=$", "==", parts[2]),
    limit = as.numeric(chartr(",", ".", parts[3])), unit = parts[4]
  )
}

# "<20gy", "10-20gy" or "20gy", as two limits and their unit; NULL if it is none of those.
dose_range <- function(text) {
  number <- "([0-9]+\\.?[0-9]*|\\.[0-9]+)"
  parts <- captured(paste0("^(?:([<>]?)=?", number, "|", number, "-", number, ")(c?gy|%)$"), text)
  if (length(parts) > 0) {
    at <- as.numeric(parts[2:4])
    open_ended <- if (parts[1] == "<") c(0, at[1]) else c(at[1], Inf)
    limits <- if (is.na(at[1])) sort(at[2:3]) else open_ended
    list(limits = limits, unit = spelled(parts[5]))
  }
}

answer_query <- function(text, x, curve) {
  plain <- tolower(gsub("[[:space:]]", "", text))
  parts <- captured("^(.*?)(?:\\((c?gy|cc|%)\\))?$", sub("^(d[a-z]+?)(%|c?gy)$", "\\1(\\2)", plain))
  unit <- if (nzchar(parts[2])) spelled(parts[2])
  answer <- if (parts[1] %in% c("patient", "patients", "id")) {
    structure(if (parts[1] == "id") x@ID else x@patient, names = "")
  } else if (startsWith(plain, "dintegral")) {
    integral_dose(sub("^dintegral(\\((.*)\\))?$", "\\2", parts[1]), unit, x, curve)
  } else if (startsWith(plain, "d") && !identical(unit, "cc")) {
    dose_query(parts[1], unit %||% dose_unit(x), text, x, curve)
  } else if (startsWith(plain, "v") && !isTRUE(unit %in% names(gray))) {
    volume_query(parts[1], unit, x, curve)
  }
  if (is.null(answer)) {
    warn("argument", quoted(text), " is not a query, so it gives NA.", hint = "See ?queries.")
  }
  answer %||% structure(NA_real_, names = "")
}

dose_query <- function(query, unit, text, x, curve) {
  level <- captured("^d([0-9]+\\.?[0-9]*|\\.[0-9]+)(cc|%)$", query)
  metric <- list(text = text, kind = substring(query, 2), unit = unit)
  value <- if (query == "drx") {
    if (is.na(x@dose.rx)) NA_real_ else x@dose.rx * dose_factor(x, x@dose.units, unit)
  } else if (length(level) > 0) {
    metric[c("kind", "at", "at_unit")] <- list("d", as.numeric(level[1]), level[2])
    measure_dvh(metric, x, curve, NULL)
  } else if (metric$kind %in% c("min", "mean", "median", "max")) {
    measure_dvh(metric, x, curve, NULL)
  }
  if (!is.null(value)) structure(value, names = unit)
}

volume_query <- function(query, unit, x, curve) {
  if (query == "volume") {
    whole <- if (identical(unit, "%")) 100 else measure_dvh(list(kind = "volume"), x, curve, NULL)
    return(structure(whole, names = unit %||% "cc"))
  }
  range <- dose_range(sub("^v", "", query))
  unit <- unit %||% if (x@volume.type == "absolute") "cc" else "%"
  above <- function(at) {
    metric <- list(kind = "v", at = at, at_unit = range$unit, unit = unit)
    if (is.finite(at)) measure_dvh(metric, x, curve, NULL) else 0
  }
  if (!is.null(range)) structure(above(range$limits[1]) - above(range$limits[2]), names = unit)
}

integral_dose <- function(query, unit, x, curve) {
  all_doses <- list(limits = c(-Inf, Inf), unit = dose_unit(x))
  range <- if (nzchar(query)) dose_range(query) else all_doses
  unit <- Find(function(one) one %in% names(gray), c(unit, range$unit, x@dose.units)) %||% "%"
  if (is.null(range)) {
    return(NULL)
  }
  value <- NA_real_
  if (length(curve$dose) > 0) {
    limits <- range$limits * dose_factor(x, range$unit, dose_unit(x))
    bins <- curve_bins(curve, limits)
    value <- sum(bins$dose * bins$volume) / whole_volume(x, curve) * whole_in(x, curve, "cc") *
      dose_factor(x, dose_unit(x), unit)
  }
  structure(value, names = paste0(unit, "*cc"))
}
