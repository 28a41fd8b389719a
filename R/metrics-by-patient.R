#' One row per patient, for a toxicity or outcome model
#'
#' Turns a table with one row per structure into a wide table with one row per patient, as
#' [stats::glm()] and [merge()] need it. Each structure and metric becomes a column, with a name
#' that a formula accepts: `Mean[Gy]` of `Parotid_L` is `Parotid_L_Mean_Gy`, and `V20Gy[%]` of
#' `Lung` is `Lung_V20Gy_pct`.
#'
#' If a patient has several plans, the plan is a part of the name: `Parotid_L_Boost_Mean_Gy`. The
#' same holds for any other column of text. For one row per patient and plan instead, add `"plan"`
#' to `by`. Text that has one value per patient stays a column.
#'
#' Spellings such as `Parotid_L` and `parotid l` count as [one structure][name-matching]. For names
#' that differ more, first set `x$structure <- standardNames(x$structure)`; rows whose structure is
#' `NA` are left out.
#'
#' A patient who lacks a structure gets `NA`, and so does a failed case of a cohort. A column that
#' would hold only `NA`, as for points and empty structures, is left out. It is an error if a
#' patient has two rows for one column.
#'
#' @param x A table from [dvhMetrics()], [checkConstraints()], [structureMetrics()] or
#'   [cohortMetrics()], or any data frame of that shape.
#' @param metrics The columns of values. By default all numeric and logical columns, except the
#'   `limit` and `margin` of constraints.
#' @param by The columns that identify a patient. By default `case` if `x` has it, or else
#'   `patient`. A table with neither is of one patient.
#' @return A data frame: the columns of `by`, any other text, the values, and a cohort's `error`.
#' @family study tools
#' @concept wide format
#' @concept pivot
#' @concept glm
#' @concept logistic regression
#' @concept toxicity
#' @examples
#' phantom <- system.file("extdata", "phantom", package = "planimeter")
#' organ_doses <- function(rt) {
#'   dvhMetrics(calculate.DVH(rt$structures[c("Trachea", "Cochlea")], rt), c("Dmean", "V20Gy[%]"))
#' }
#' metricsByPatient(cohortMetrics(c(A = phantom, B = phantom), organ_doses))
#' @export
metricsByPatient <- function(x, metrics = NULL, by = NULL) {
  check_given(x)
  check_flat_table(x)
  by <- patient_columns(x, by)
  metrics <- value_columns(x, metrics, by)
  x <- as.data.frame(x)
  patients <- row_labels(c(list(character(nrow(x))), x[by]))
  first_rows <- !duplicated(patients)
  is_used <- is.na(x[["error"]] %||% NA) & !is.na(x[["structure"]] %||% patients)
  rows <- x[is_used, , drop = FALSE]
  row_patients <- patients[is_used]

  texts <- setdiff(names(Filter(is_text, x)), c(by, metrics, "error", "status"))
  varies <- vapply(texts, function(name) tells_apart(as_label(rows[[name]]), row_patients), NA)
  is_naming <- varies | texts %in% measure_naming_columns
  labels <- measure_labels(rows[texts[is_naming]], row_patients)
  check_one_row_each(labels, row_patients)

  of_each_patient <- function(values, at = TRUE) {
    values[at][match(patients[first_rows], row_patients[at])]
  }
  columns_of <- function(label) {
    columns <- lapply(rows[metrics], of_each_patient, labels == label)
    structure(columns, names = paste(label, metrics, recycle0 = TRUE))
  }
  values <- Filter(function(one) !all(is.na(one)), do.call(c, lapply(unique(labels), columns_of)))
  table <- c(
    x[first_rows, by, drop = FALSE], lapply(rows[texts[!is_naming]], of_each_patient),
    structure(as.list(values), names = formula_names(names(values))),
    if ("error" %in% setdiff(names(x), by)) list(error = first_errors(x$error, patients))
  )
  list2DF(structure(table, names = make.unique(as.character(names(table)), "_")))
}

# These say what was measured, even if a table has only one value of them.
measure_naming_columns <- c(
  "structure", "target", "reference", "test", "constraint", "level", "metric"
)

patient_columns <- function(x, by) {
  if (!is.null(by)) {
    if (!all(check_strings(by, "the names of columns") %in% names(x))) {
      refuse(setdiff(by, names(x)), "by", paste("among", quoted(names(x), 20)))
    }
    return(unique(by))
  }
  by <- utils::head(intersect(c("case", "patient"), names(x)), 1)
  if (length(by) == 0 && isTRUE(attr(x, "mixed.patients"))) {
    abort(
      "argument", "`x` is of several patients who have no structure's name in common.",
      hint = "Give their structures the same names, for example with standardNames()."
    )
  }
  by
}

value_columns <- function(x, metrics, by) {
  usable <- setdiff(names(Filter(function(one) is.numeric(one) || is.logical(one), x)), by)
  # A cohort in which every case failed has only its errors.
  if (length(usable) == 0 && !"error" %in% names(x)) {
    abort("argument", "`x` has no column of numbers.", hint = "Make it with dvhMetrics().")
  }
  if (is.null(metrics)) {
    return(setdiff(usable, c("error", if ("pass" %in% names(x)) c("limit", "margin"))))
  }
  if (!all(check_strings(metrics, "the names of columns") %in% usable)) {
    refuse(setdiff(metrics, usable), "metrics", paste("among", quoted(usable, 20)))
  }
  unique(metrics)
}

as_label <- function(column) replace(as_text(as.character(column)), is.na(column), "")

# What each row measures, from its `columns` of text.
measure_labels <- function(columns, patients) {
  parts <- lapply(columns, as_label)
  structures <- names(parts) %in% c("structure", "target", "reference", "test")
  groups <- row_labels(c(list(patients), parts[!structures]))
  parts[structures] <- lapply(parts[structures], first_spelling, groups)
  if (!is.null(parts[["reference"]]) && identical(parts[["reference"]], parts[["test"]])) {
    parts$test <- NULL
  }
  label_of <- function(parts) {
    trimws(do.call(paste, c(list(character(length(patients))), unname(parts))))
  }
  # Each case has a name of its own, so columns that were named by it would hold one value each.
  labels <- label_of(parts[names(parts) != "case"])
  if (anyDuplicated(row_labels(list(labels, patients)))) label_of(parts) else labels
}

check_one_row_each <- function(labels, patients) {
  repeated <- duplicated(row_labels(list(labels, patients)))
  if (any(repeated)) {
    abort(
      "argument", "a patient has several rows for ", quoted(unique(labels[repeated])), ".",
      hint = "Give the columns that tell patients apart as `by`, or leave the extra rows out."
    )
  }
}

first_errors <- function(errors, patients) {
  errors[!is.na(errors)][match(unique(patients), patients[!is.na(errors)])]
}

# Names that need no backticks in a formula.
formula_names <- function(names) {
  words <- c("%" = "_pct_", "<=" = "_le_", ">=" = "_ge_", "<" = "_lt_", ">" = "_gt_")
  words <- c(words, "+" = "_plus_")
  for (sign in names(words)) names <- gsub(sign, words[[sign]], names, fixed = TRUE)
  names <- gsub("[^\\p{L}\\p{N}.]+", "_", as_text(as.character(names)), perl = TRUE)
  make.names(gsub("^_|_$", "", names))
}
