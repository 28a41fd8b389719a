#' Check dose constraints
#'
#' Measures each rule's metric, and compares it with the limit.
#'
#' @param x A [DVH-class] or a [DVH.list-class].
#' @param constraints Rules named by structure, such as `c(Cord = "D0.03cc[Gy] < 45")`: a metric of
#'   [dvhMetrics()], one of `<`, `<=`, `>` and `>=`, and a limit in the metric's unit. Or a
#'   data frame, or the name of a CSV file, with the column `structure` and either `constraint`, or
#'   `metric`, `comparison` and `limit`. The file may have any of the forms that [read.DVH()]
#'   accepts. Structures are [matched by name][name-matching].
#' @inheritParams dvhMetrics
#' @return A data frame with a row for each rule and DVH: `structure`, `constraint`, `value`,
#'   `limit`, `margin` (positive on the right side of the limit) and `pass`. The three numbers are
#'   in the metric's unit. A structure that is not in `x` gives `NA`, with a warning.
#' @inherit dvhMetrics references
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' checkConstraints(calculate.DVH(rt), c(Brainstem = "D0.03cc[Gy] < 54", PTV_B = "V95%[%] >= 98"))
#' @export
checkConstraints <- function(x, constraints, prescription = NULL) {
  check_given(x, constraints)
  dvhs <- as_dvhs(x)
  names <- vapply(dvhs, names, "")
  prescriptions <- rep_len(check_prescription(prescription, dvhs), length(dvhs))
  check <- function(rule) {
    found <- find_name(rule$structure, names)
    if (length(found) == 0) {
      warn("argument", "there is no DVH of ", quoted(rule$structure), ", so it is not checked.")
    }
    warn_outside_grid(dvhs[found])
    measure <- function(k) {
      measure_dvh(rule$metric, dvhs[[k]], cumulative_curve(dvhs[[k]]), prescriptions[[k]])
    }
    value <- if (length(found) > 0) vapply(found, measure, 0) else NA_real_
    # Rounding must not fail a value that equals its limit.
    margin <- round(value - rule$limit, 9) * if (startsWith(rule$comparison, "<")) -1 else 1
    data.frame(
      structure = if (length(found) > 0) names[found] else rule$structure,
      constraint = rule$text, value = value, limit = rule$limit, margin = margin,
      pass = margin > 0 | margin == 0 & endsWith(rule$comparison, "=")
    )
  }
  do.call(rbind, lapply(as_rules(constraints), check))
}
