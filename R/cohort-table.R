# The cases' results as one table.
bind_cases <- function(results, labels) {
  tables <- Filter(Negate(is.null), lapply(structure(results, names = labels), `[[`, "table"))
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
  with_case_notes(table, results, labels)
}

# Adds the cases' warnings, and those of their texts that name a patient.
with_case_notes <- function(table, results, labels) {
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

# A cohort of structureMetrics() tables is such a table too. `tables` are named by their cases.
with_metric_facts <- function(table, tables) {
  table <- with_facts_of(table, unname(tables), names(tables))
  warn_of_mixed_units(table)
  class(table) <- c("structure.metrics", "data.frame")
  table
}

warn_of_mixed_units <- function(table) {
  units <- setdiff(attr(table, "measured")$dose.units, NA)
  if (length(units) > 1) {
    warn("dose", "the cases' doses are in different units: ", quoted(units), ".")
  }
}
