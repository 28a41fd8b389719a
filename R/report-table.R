# The sections of a data frame, which may be a cohort's.

table_sections <- function(x, settings) {
  if (ncol(check_flat_table(x)) == 0) refuse(x, "x", "a data frame that has columns")
  if (!is.null(settings$metrics)) check_strings(settings$metrics, "the names of columns", "metrics")
  known <- measured_columns(x)
  not_measures <- if ("pass" %in% names(x) && "case" %in% names(x)) c("limit", "margin")
  columns <- unique(settings$metrics %||% setdiff(known, not_measures))
  if (!all(columns %in% known)) {
    refuse(setdiff(columns, known), "metrics", paste("among", quoted(known, 20)))
  }
  by <- naming_columns(x, settings$by)
  facts <- table_facts(x, columns)
  x <- with_shared_settings(x)
  if ("case" %in% names(x)) x$error <- x[["error"]] %||% rep(NA_character_, nrow(x))
  if (!settings$identify) {
    hidden <- without_patients(x)
    columns <- names(hidden)[match(columns, names(x))]
    by <- names(hidden)[match(by, names(x))]
    x <- hidden
  }
  made <- if (is_cohort(x)) {
    cohort_sections(x, columns, by, settings$identify)
  } else {
    list(title = "Metrics report", metrics = metrics_section(x, columns, by))
  }
  if (length(facts$conflicts) > 0) made$summary <- section(NULL, made$summary, facts$conflicts)
  cohort <- if (is_cohort(x)) "cohort"
  c(made, list(methods = methods_section(columns, facts, cohort)))
}
