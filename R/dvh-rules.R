# Rules such as "D2cc[Gy] < 45", from strings, a table or a file.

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
      hint = "Write it without thousands marks, like \"D2cc[Gy] < 45\"."
    )
  }
  list(
    measure = parts[1], comparison = sub("^=$", "==", parts[2]),
    limit = as.numeric(chartr(",", ".", parts[3])), unit = parts[4]
  )
}

parse_rule <- function(structure, text) {
  rule <- parse_comparison(text)
  metric <- parse_metric(rule$measure)
  if (!rule$unit %in% c("", tolower(metric$unit)) || rule$comparison %in% c("==", "!=")) {
    abort("argument", quoted(text), " must compare by <, <=, > or >=, in the metric's own unit.")
  }
  if (is.na(structure) || !nzchar(structure)) {
    abort("argument", "the constraint ", quoted(text), " is not named by a structure.")
  }
  c(rule, list(structure = as_text(structure), text = text, metric = metric))
}

as_rules <- function(constraints) {
  if (is_string(constraints) && is.null(names(constraints)) && !grepl("[<>]", constraints)) {
    return(rules_from_file(constraints))
  }
  texts <- if (is.data.frame(constraints)) rule_texts(constraints) else constraints
  if (is.list(texts) && all(vapply(texts, is.character, NA))) {
    texts <- stats::setNames(unlist(texts), rep(names(texts), lengths(texts)))
  }
  if (!is.character(texts) || length(names(texts)) == 0) {
    refuse(constraints, "constraints", "rules named by structure, a table of them or a file's name")
  }
  unname(Map(parse_rule, names(texts), unname(texts)))
}

# A table's rules as strings, named by structure.
rule_texts <- function(table) {
  column <- function(...) {
    found <- which(tolower(trimws(names(table))) %in% c(...))
    if (length(found) > 0) trimws(as.character(table[[found[1]]]))
  }
  parts <- list(
    column("metric"), column("comparison", "comparator", "operator"), column("limit", "value")
  )
  texts <- column("constraint", "rule") %||% if (all(lengths(parts) > 0)) do.call(paste, parts)
  if (is.null(texts) || is.null(column("structure"))) {
    abort(
      "argument", "a table of constraints needs the columns structure and constraint, or ",
      "structure, metric, comparison and limit. It has ", quoted(names(table)), "."
    )
  }
  structure(texts, names = column("structure"))
}

rules_from_file <- function(file) {
  text <- read_text(file)
  pattern <- "(^|[,;\t])\\s*\"?\\s*structure\\s*\"?\\s*([,;\t]|$)"
  header <- grep(pattern, text$lines, ignore.case = TRUE)[1]
  if (is.na(header) || header == length(text$lines)) {
    text_fault(text, NULL, "it has no header with the column \"structure\" above some rows.")
  }
  table <- text_table(text, header)
  texts <- rule_texts(structure(as.data.frame(table$cells), names = table$header[1, ]))
  parse_row <- function(row, ...) {
    blame <- function(error) text_fault(text, row, conditionMessage(error))
    tryCatch(parse_rule(...), planimeter_error = blame)
  }
  Map(parse_row, table$rows, names(texts), unname(texts))
}
