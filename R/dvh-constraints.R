#' Check dose constraints
#'
#' @param x A [DVH-class] or a [DVH.list-class].
#' @param constraints Rules named by structure, such as `c(Cord = "D0.03cc[Gy] < 45")`: a metric of
#'   [dvhMetrics()], one of `<`, `<=`, `>` and `>=`, and a limit in the metric's unit. Or a
#'   data frame, or the name of a CSV file, with the column `structure` and either
#'   `constraint`, or `metric`,
#'   `comparison` and `limit`. The file may have any of the forms that [read.DVH()] accepts.
#'   Structures are matched by name, and failing that without regard to case.
#' @inheritParams dvhMetrics
#' @return A data frame with a row for each rule and DVH: `structure`, `constraint`, `value`,
#'   `limit`, `margin` (positive on the right side of the limit) and `pass`. A structure that
#'   is not in `x`
#'   gives `NA`, with a warning.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' checkConstraints(calculate.DVH(rt), c(Brainstem = "D0.03cc[Gy] < 54", PTV_B = "V95%[%] >= 98"))
#' @export
checkConstraints <- function(x, constraints, prescription = NULL) {
  check_given(x, constraints)
  dvhs <- as_dvhs(x)
  names <- vapply(dvhs, names, "")
  prescriptions <- rep_len(check_prescription(prescription, dvhs), length(dvhs))
  check <- function(name, text) {
    rule <- parse_rule(text)
    metric <- parse_metric(rule$measure)
    if (!rule$unit %in% c("", tolower(metric$unit)) || rule$comparison %in% c("==", "!=")) {
      abort("argument", quoted(text), " must compare by <, <=, > or >=, in the metric's own unit.")
    }
    found <- if (name %in% names) which(names == name) else which(tolower(names) == tolower(name))
    if (length(found) == 0) {
      warn("argument", "there is no DVH of ", quoted(name), ", so it is not checked.")
    }
    measure <- function(k) {
      measure_dvh(metric, dvhs[[k]], cumulative_curve(dvhs[[k]]), prescriptions[[k]])
    }
    value <- if (length(found) > 0) vapply(found, measure, 0) else NA_real_
    # Rounding must not fail a value that equals its limit.
    margin <- round(value - rule$limit, 9) * if (startsWith(rule$comparison, "<")) -1 else 1
    data.frame(
      structure = if (length(found) > 0) names[found] else name, constraint = text, value = value,
      limit = rule$limit, margin = margin, pass = margin > 0 | margin == 0 & endsWith(
        rule$comparison, "="
      )
    )
  }
  rules <- as_rules(constraints)
  do.call(rbind, unname(Map(check, names(rules), unname(rules))))
}

parse_rule <- function(text) {
  plain <- gsub("\u2265", ">=", gsub("\u2264", "<=", as_text(check_string(text, "constraint"))))
  parts <- captured(
    paste0(
      "^(.*?[^<>!= ])\\s*(<=|>=|!=|==?|<|>)\\s*([0-9]*[.,]?[0-9]+(?:e[-+]?[0-9]{1,2})?)",
      "\\s*[[(]?\\s*(c?gy|cc|%)?\\s*[])]?$"
    ),
    tolower(trimws(plain))
  )
  if (length(parts) == 0 || grepl("^[1-9][0-9]{0,2},[0-9]{3}$", parts[3])) {
    abort(
      "argument", quoted(text), " is not a constraint.",
      hint = "Write it without thousands marks, like \"D2cc[Gy] < 45\"."
    )
  }
  list(
    measure = parts[1], comparison = sub("^=$", "==", parts[2]),
    limit = as.numeric(chartr(",", ".", parts[3])), unit = parts[4]
  )
}

# Rules as strings, named by structure.
as_rules <- function(constraints) {
  if (is_string(constraints) && is.null(names(constraints)) && !grepl("[<>]", constraints)) {
    return(rules_from_file(constraints))
  }
  if (is.data.frame(constraints)) constraints <- rules_from_table(constraints)
  if (is.list(constraints)) {
    constraints <- structure(
      unlist(constraints), names = rep(names(constraints), lengths(constraints))
    )
  }
  if (!is.character(constraints) || length(constraints) == 0 || !all(
    nzchar(names(constraints) %||% "")
  )) {
    refuse(
      constraints, "constraints", "rules named by structure, a table of them, or a file's name"
    )
  }
  constraints
}

rules_from_table <- function(table) {
  column <- function(...) {
    found <- which(tolower(trimws(names(table))) %in% c(...))
    if (length(found) > 0) trimws(as.character(table[[found[1]]]))
  }
  parts <- list(
    column("metric"), column("comparison", "comparator", "operator"), column("limit", "value")
  )
  rules <- column("constraint", "rule") %||% if (all(lengths(parts) > 0)) do.call(paste, parts)
  if (is.null(rules) || is.null(column("structure"))) {
    abort(
      "argument",
      "a table of constraints needs the columns structure and constraint, or structure, ",
      "metric, comparison and limit. It has ", quoted(names(table)), "."
    )
  }
  structure(rules, names = column("structure"))
}

rules_from_file <- function(file) {
  text <- read_text(file)
  header <- grep(
    "(^|[,;\t])\\s*\"?\\s*structure\\s*\"?\\s*([,;\t]|$)", text$lines, ignore.case = TRUE
  )[1]
  if (is.na(header) || header == length(text$lines)) {
    text_fault(text, NULL, "it has no header with the column \"structure\" above some rows.")
  }
  rows <- header:length(text$lines)
  cells <- split_cells(text, rows, separator_of(text$lines[header]))
  table <- structure(as.data.frame(cells[-1, , drop = FALSE]), names = cells[1, ])
  # An unquoted decimal comma would otherwise cut a limit short.
  for (row in which(rowSums(cells[, !nzchar(cells[1, ]), drop = FALSE] != "") > 0)) {
    text_fault(text, rows[row], "it has more cells than the header.")
  }
  rules <- rules_from_table(table)
  for (row in seq_along(rules)) {
    blame <- function(error) text_fault(text, rows[row + 1], conditionMessage(error))
    tryCatch(parse_metric(parse_rule(rules[[row]])$measure), planimeter_error = blame)
  }
  rules
}
