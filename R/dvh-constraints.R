#' Check dose constraints (clinical goals)
#'
#' Measures the metric of each rule on the DVHs of its structure, and compares it with the limit.
#'
#' @section Rules:
#' A rule is a metric of [dvhMetrics()], one of `<`, `<=`, `>` and `>=`, and a limit:
#' `Dmax < 45 Gy`, `V20 < 35%`, `D95% >= 95%`, `V20Gy (cc) < 10`, `D0.03cc[Gy] < 45`. The signs may
#' also be single characters or words (`at most`), and RayStation's wording of clinical goals is
#' understood. A `;` or `and` joins two rules. A maximum or a minimum needs no sign.
#'
#' If the metric and the limit have different units, the limit is converted. If neither has a unit,
#' a dose below 90 is taken as Gy, with a warning, and any other limit but 0 is an error. A range,
#' such as `< 20-23 Gy`, is an error too. The result shows each rule as it was understood.
#'
#' @section Sheets:
#' A sheet needs a column for the structure (`Structure`, `Organ`, `OAR`, `ROI`, ...), and one of
#' these:
#' * whole rules, under `Constraint`, `Rule`, `Objective` or `Goal`;
#' * `Metric` (or `Parameter`) and `Limit` (or `Tolerance`, `Threshold`, `Evaluator`). The sign and
#'   the unit may be in the limit's cell or in the columns `Operator` and `Unit`, and the unit also
#'   in the header, as in `Limit (Gy)`. `Value` is the limit only if no other column is;
#' * several limits, such as `Optimal` and `Mandatory`, or `Per Protocol` and `Variation
#'   Acceptable`. Each gives a row of the result;
#' * a column for each metric, such as `Dmax (Gy)` and `V20Gy (%)`;
#' * `Volume` and `Volume Max`, or `Critical Volume` and `Critical Volume Dose Max`, as in tables
#'   for stereotactic treatments.
#'
#' A blank structure is the one above it, as with merged cells. Titles, section rows and footnotes
#' are skipped. A row that cannot be understood is an error that names it.
#'
#' @param x DVHs or a case, as for [dvhMetrics()]. Or a result of [dvhUncertainty()].
#' @param constraints Rules named by structure, such as `c(Cord = "Dmax < 45 Gy")` or
#'   `"Cord: Dmax < 45 Gy"`. Or a sheet: a data frame, or the name of a text file or of an Excel
#'   workbook, which needs the package readxl. Text may have any of the encodings and separators
#'   that [read.DVH()] accepts. Structures are [matched by name][name-matching].
#' @inheritParams dvhMetrics
#' @return A data frame with one row per rule and DVH: `structure`, `constraint`, `value`,
#'   `limit`, `margin` and `pass`. The margin is positive if the constraint is met. The three
#'   numbers are in the metric's unit. A structure that is not in `x` gives `NA`, with a warning. A
#'   sheet with several limits for a metric adds `level`, the header of each. If several DVHs have
#'   the same name, `plan`, `patient` or `set` follows, as in [dvhMetrics()].
#'
#'   A result of [dvhUncertainty()] adds `probability`: the fraction of its scenarios, from 0 to 1,
#'   in which the rule is met. The other columns are for the plan without error.
#' @inherit dvhMetrics references
#' @family DVH functions
#' @concept dose constraints
#' @concept clinical goals
#' @concept protocol compliance
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' checkConstraints(rt, c(Brainstem = "Dmax < 54 Gy", PTV_B = "V95% >= 98%"))
#'
#' sheet <- data.frame(Organ = "Trachea", Metric = c("Dmean", "V20"), Limit = c("<30 Gy", "<35%"))
#' checkConstraints(rt, sheet)
#' @export
checkConstraints <- function(x, constraints, prescription = NULL) {
  check_given(x, constraints)
  dvhs <- if (is_uncertainty(x)) nominal_dvhs(x) else dvhs_to_measure(x)
  names <- vapply(dvhs, names, "")
  prescriptions <- rep_len(check_prescription(prescription, dvhs), length(dvhs))
  rules <- as_rules(constraints)
  matches <- dvhs_of_rules(rules, dvhs)
  warn_outside_grid(dvhs[unique(unlist(matches))])

  matches[lengths(matches) == 0] <- NA_integer_
  rules <- rep(rules, lengths(matches))
  positions <- unlist(matches)
  measure <- function(rule, position) {
    if (is.na(position)) {
      return(c(NA, limit_in_metric_unit(rule, NULL)))
    }
    dvh <- dvhs[[position]]
    value <- measure_dvh(rule$metric, dvh, cumulative_curve(dvh), prescriptions[[position]])
    c(value, limit_in_metric_unit(rule, dvh, prescriptions[[position]]))
  }
  numbers <- matrix(unlist(Map(measure, rules, positions)), 2)
  part <- function(name) vapply(rules, function(rule) rule[[name]] %||% "", "")
  # Rounding must not fail a value that equals its limit.
  excess <- round(numbers[1, ] - numbers[2, ], 9)
  margin <- excess * ifelse(startsWith(part("comparison"), "<"), -1, 1)
  table <- data.frame(
    structure = ifelse(is.na(positions), part("structure"), names[positions]),
    constraint = part("text"), value = numbers[1, ], limit = numbers[2, ], margin = margin,
    pass = margin > 0 | margin == 0 & endsWith(part("comparison"), "=")
  )
  if (any(nzchar(part("level")))) table$level <- part("level")
  if (is_uncertainty(x)) table$probability <- pass_probabilities(x, rules, positions, prescriptions)
  as_dvh_table(table, dvhs, positions)
}

# For each rule, the positions of its structure's DVHs. Each plan and patient is searched by itself,
# since they may spell a name in different ways.
dvhs_of_rules <- function(rules, dvhs) {
  names <- vapply(dvhs, names, "")
  origins <- row_labels(list(dvh_plans(dvhs), dvh_patients(dvhs)))
  groups <- split(seq_along(dvhs), factor(origins, unique(origins)))
  structures <- vapply(rules, `[[`, "", "structure")
  wanted <- unique(structures)
  by_group <- lapply(wanted, function(name) {
    lapply(groups, function(rows) rows[find_name(name, names[rows])])
  })
  matches <- lapply(by_group, function(rows) sort(unlist(rows, use.names = FALSE)))
  matches <- matches[match(structures, wanted)]
  warn_of_absent(rules[lengths(matches) == 0], names)
  lacking <- vapply(by_group, function(rows) sum(lengths(rows) == 0), 0L)
  is_partial <- lacking > 0 & lacking < length(groups)
  if (any(is_partial) && anyDuplicated(plain_name(names))) {
    warn(
      "argument", "some of the plans or patients have no DVH of ", quoted(wanted[is_partial]),
      ", and no row for its constraints.",
      hint = "If they use other names, rename the structures, for example with standardNames()."
    )
  }
  matches
}

warn_of_absent <- function(rules, names) {
  absent <- unique(vapply(rules, `[[`, "", "structure"))
  if (length(absent) > 0) {
    warn(
      "argument", "there is no DVH of ", quoted(absent, most = 100), ", so it is not checked.",
      hint = paste0("There are DVHs of ", quoted(unique(names), most = 30), ".")
    )
  }
}

# NA where that takes a DVH, and there is none.
limit_in_metric_unit <- function(rule, dvh, prescription = NULL) {
  from <- rule$limit_unit
  to <- rule$metric$unit
  factor <- if (from == to) {
    1
  } else if (all(c(from, to) %in% names(gray))) {
    gray[[from]] / gray[[to]]
  } else if (is.null(dvh)) {
    NA
  } else if ("cc" %in% c(from, to)) {
    curve <- cumulative_curve(dvh)
    whole_in(dvh, curve, to) / whole_in(dvh, curve, from)
  } else {
    dose_factor(dvh, from, to, prescription)
  }
  rule$limit * factor
}
