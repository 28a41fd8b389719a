# How figures and reports read a table of results: which rows count, and what names them.

finished_rows <- function(x) {
  if (!is.data.frame(x)) refuse(x, "x", "a data frame")
  if (is_cohort(x)) x[is.na(x[["error"]]), , drop = FALSE] else x
}

is_cohort <- function(x) is.data.frame(x) && all(c("case", "error") %in% names(x))

is_text <- function(column) is.character(column) || is.factor(column)

measured_columns <- function(x) {
  is_measure <- vapply(x, function(column) is.numeric(column) && is.null(dim(column)), NA)
  setdiff(names(x)[is_measure], c("case", "error"))
}

usual_metrics <- function(columns) {
  usual <- intersect(headline_metrics(), columns)
  if (length(usual) > 0) usual else utils::head(columns, 6)
}

naming_columns <- function(x, by = NULL) {
  if (!is.null(by)) {
    if (!is.character(by) || !all(by %in% names(x))) {
      refuse(by, "by", paste("among", quoted(names(x), 20)))
    }
    return(by)
  }
  text <- setdiff(names(x)[vapply(x, is_text, NA)], c("case", "error"))
  usual <- intersect(c("structure", "reference", "test", "constraint"), text)
  case <- x[["case"]] %||% (if (length(usual) > 0) x[["patient"]]) %||% rep(1, nrow(x))
  varies <- function(name) anyDuplicated(unique(data.frame(case, x[[name]]))$case) > 0
  if (length(usual) > 0) text <- intersect(c("model", "plan", "set"), text)
  c(usual, Filter(varies, text))
}

# A factor, in the table's order.
row_groups <- function(x, by = NULL) {
  parts <- lapply(x[naming_columns(x, by)], function(column) as_text(as.character(column)))
  if (all(c("reference", "test") %in% names(parts))) {
    # A structure that has no partner goes by its own name.
    parts$test[is.na(x$test)] <- parts$reference[is.na(x$test)]
    parts$reference[is.na(x$reference)] <- parts$test[is.na(x$reference)]
    same <- plain_name(parts$reference) == plain_name(parts$test)
    parts$reference <- ifelse(same, parts$reference, paste(parts$test, "vs", parts$reference))
    parts$test <- NULL
  }
  labels <- if (length(parts) > 0) do.call(paste, c(unname(parts), sep = ": ")) else "All"
  factor(rep_len(labels, nrow(x)), unique(labels))
}

# Which rows have nothing to show in `columns` but a volume, as for points and empty structures.
# A constraint that could not be checked is never blank.
is_blank_row <- function(x, columns) {
  is_volume <- grepl("^volume", columns, ignore.case = TRUE)
  if (all(is_volume) || "constraint" %in% names(x)) {
    return(rep(FALSE, nrow(x)))
  }
  values <- as.matrix(as.data.frame(x)[columns])
  # Zero volume and zero added path say nothing. A DSC of zero does: the other structure is missing.
  says_nothing <- is.na(values) | values == 0 & (is_volume | columns == "apl")[col(values)]
  rowSums(!says_nothing) == 0 & rowSums(is.na(values)) > 0
}
