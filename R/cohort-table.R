# The cases' results as one table.
bind_cases <- function(results, labels) {
  tables <- Filter(Negate(is.null), lapply(results, `[[`, "table"))
  blank <- blank_row(tables)
  rows <- function(result, label) {
    table <- as.data.frame(result$table %||% blank)
    lacking <- setdiff(names(blank), names(table))
    table[lacking] <- blank[rep(1, nrow(table)), lacking, drop = FALSE]
    table$case <- rep(label, nrow(table))
    table$error <- rep(result$error %||% NA_character_, nrow(table))
    table[c("case", names(blank), "error")]
  }
  table <- do.call(rbind, c(unname(Map(rows, results, labels)), make.row.names = FALSE))
  all_are <- function(class) length(tables) > 0 && all(vapply(tables, inherits, NA, class))
  if (all_are("structure.metrics")) {
    table <- with_metric_facts(table, tables)
  } else if (all_are("metric.table")) {
    class(table) <- c("metric.table", "data.frame")
  }
  warnings <- lapply(results, `[[`, "warnings")
  if (sum(lengths(warnings)) > 0) {
    attr(table, "warnings") <- data.frame(
      case = rep(labels, lengths(warnings)), message = unlist(warnings, use.names = FALSE)
    )
  }
  redacted <- unlist(unname(lapply(results, `[[`, "redacted")))
  if (length(redacted) > 0) attr(table, "redacted") <- redacted
  table
}

# One row of NA, with every column of any table in that column's own type.
blank_row <- function(tables) {
  blank <- data.frame(row.names = 1L)
  for (table in tables) {
    new <- setdiff(names(table), names(blank))
    if (length(new) > 0) blank[new] <- as.data.frame(table)[NA_integer_, new, drop = FALSE]
  }
  blank
}

# A cohort of structureMetrics() tables is such a table too.
with_metric_facts <- function(table, tables) {
  for (name in c("tolerance", "model", "caps", "dose.units", "convention")) {
    values <- unique(unlist(lapply(tables, attr, name)))
    if (length(values) == 1) attr(table, name) <- values
    if (length(values) > 1 && name == "dose.units") {
      warn("dose", "the cases' doses are in different units: ", quoted(values), ".")
    }
  }
  unpaired <- function(side) {
    as.character(unlist(lapply(tables, function(one) attr(one, "unpaired")[[side]])))
  }
  attr(table, "unpaired") <- sapply(c("reference", "test"), unpaired, simplify = FALSE)
  class(table) <- c("structure.metrics", "data.frame")
  table
}
