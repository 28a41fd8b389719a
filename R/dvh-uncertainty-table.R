# The result of dvhUncertainty(): a table that holds its analysis. Its rows say which of the
# analysis's structures it is still about.

new_uncertainty <- function(table, analysis, positions) {
  table <- as.data.frame(table)
  analysis$rows <- c(table, list(position = positions))
  structure(table, analysis = analysis, class = c("dvh.uncertainty", "data.frame"))
}

is_uncertainty <- function(x) inherits(x, "dvh.uncertainty")

#' @export
`[.dvh.uncertainty` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(part)
  }
  if (!"structure" %in% names(part)) {
    return(as.data.frame(part))
  }
  structure(part, analysis = attr(x, "analysis"))
}

#' @export
as.data.frame.dvh.uncertainty <- function(x, ...) {
  as.data.frame(structure(x, analysis = NULL, class = "data.frame"), ...)
}

# The rows of several analyses are only numbers.
#' @export
rbind.dvh.uncertainty <- function(..., deparse.level = 1) {
  plain <- lapply(list(...), function(x) if (is_uncertainty(x)) as.data.frame(x) else x)
  do.call(rbind, plain)
}

# The positions in the analysis of the structures that have a row, in the order of the rows. Other
# packages join and edit tables without a word to this class, so each row must be recognised.
kept_positions <- function(x) {
  rows <- attr(x, "analysis")$rows
  columns <- intersect(names(x), setdiff(names(rows), c("metric", "position")))
  keys <- function(table) row_labels(as.list(table)[columns])
  if (!"structure" %in% columns || !all(keys(x) %in% keys(rows))) {
    abort(
      "argument", "this table has rows that are not as one call of dvhUncertainty() gave them.",
      hint = "Use each result before you round, edit or join it. You may select rows."
    )
  }
  if (nrow(x) == 0) abort("argument", "this table has no rows.", hint = "Check the selection.")
  kept <- which(keys(rows) %in% keys(x))
  unique(rows$position[kept[order(match(keys(rows)[kept], keys(x)))]])
}

nominal_dvhs <- function(x) {
  positions <- kept_positions(x)
  dvhs <- attr(x, "analysis")$dvhs
  structure(dvhs[positions], sets = attr(dvhs, "sets")[positions])
}

# For each rule, the fraction of the scenarios that meet it. `positions` gives its DVH among the
# nominal_dvhs(), or NA, and each of those has one of `prescriptions`.
pass_probabilities <- function(x, rules, positions, prescriptions) {
  # The rules of each structure are measured together.
  groups <- split(seq_along(rules), positions)
  probabilities <- rep(NA_real_, length(rules))
  if (length(groups) == 0) {
    return(probabilities)
  }
  # A limit in cc is another percentage in each scenario, so the metric takes the limit's unit.
  as_limited <- function(rule) replace(rule$metric, "unit", rule$limit_unit)
  metrics <- lapply(groups, function(rows) lapply(rules[rows], as_limited))
  used <- as.integer(names(groups))
  analysis <- attr(x, "analysis")
  values <- scenario_values(analysis, kept_positions(x)[used], metrics, prescriptions[used])
  probability <- function(rule, values) {
    # Rounding must not fail a value that equals its limit.
    passes <- get(rule$comparison, baseenv())(round(values - rule$limit, 9), 0)
    if (all(is.na(passes))) NA_real_ else mean(passes, na.rm = TRUE)
  }
  rows <- unlist(groups)
  values <- unlist(values, recursive = FALSE)
  replace(probabilities, rows, mapply(probability, rules[rows], values))
}
