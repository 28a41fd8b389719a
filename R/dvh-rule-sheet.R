# Rules from a sheet as people keep it. A sheet is a matrix of `cells`, with `place(row)` to name a
# row in a message, and the `kind` of its errors.

# What a column holds, by its header in lower case and without brackets.
column_roles <- c(
  structure = paste0(
    "(critical |normal |serial |parallel )?(structure|organ|oar|roi|voi|contour|tissue|target|",
    "struktur|estructura|organe|risikoorgan)s?( ?(name|id))?( at risk)?|name|name of structure|",
    "volume of interest|(target|organ|oar|structure|roi) ?/ ?(target|organ|oar|structure|poi)"
  ),
  rule = paste0(
    "(dose |dvh |clinical |planning |dose.volume )?(constraint|rule|objective|goal|aim|",
    "criteri(on|a)|requirement)s?"
  ),
  metric = "(dose |dvh |dosimetric |dose.volume )?(metric|parameter|index|measure|quantity|point)",
  comparison = "comparison|comparator|operator|op|sign|relation|condition|direction|inequality",
  limit = paste0(
    "(dose |upper |lower |hard |soft )?(limit|tolerance|threshold)( value)?|evaluator|",
    "(mandatory|optimal|ideal|preferred|required|hard|soft|acceptable)( (constraint|limit|dose))?|",
    "per protocol|(acceptable )?variation( acceptable)?|(goal|constraint|target) value"
  ),
  value = "value", unit = "(limit )?units?",
  # Timmerman's tables give a volume, and the dose that it may receive.
  hot_volume = "volume", spared_volume = "(min(imum)? )?critical volume",
  volume_dose = "(critical )?volume (dose )?max|threshold dose",
  ignored = "|x|#|no|nr|id|priority|fractions|fx|ref(erence)?s?|notes?|comments?|source|endpoint"
)

# A header that is itself a metric, such as "Dmax (Gy)", heads that metric's limits.
roles_of <- function(labels) {
  words <- trimws(gsub("[\\s_.:*]+", " ", sub("[[(].*", "", tolower(labels)), perl = TRUE))
  roles <- rep("other", length(labels))
  for (role in rev(names(column_roles))) {
    roles[grepl(paste0("^(", column_roles[[role]], ")$"), words, perl = TRUE)] <- role
  }
  if ("structure" %in% roles) {
    is_metric <- function(label) !is.null(read_metric(label))
    roles[roles == "other"][vapply(labels[roles == "other"], is_metric, NA)] <- "metric_limit"
  }
  roles
}

is_sheet_header <- function(labels) {
  roles <- roles_of(labels)
  holds_rules <- c("rule", "metric", "limit", "metric_limit", "volume_dose")
  "structure" %in% roles && any(roles %in% holds_rules) && !any(grepl("[<>].*[0-9]", labels))
}

sheet_fault <- function(sheet, row, ...) abort(sheet$kind, sheet$place(row), ...)

# A sheet may have several headers, each for the rows below it. NULL if it has none.
sheet_rules <- function(sheet) {
  headers <- which(apply(sheet$cells, 1, is_sheet_header))
  if (length(headers) == 0) {
    return(NULL)
  }
  part <- function(header, last) {
    columns <- sheet_columns(sheet$cells[header, ])
    rows <- seq_len(last - header) + header
    warn_of_unread_columns(sheet, header, rows, columns)
    names <- sheet$cells[rows, columns$structure]
    rules <- Map(row_rules, rows, filled_down(names), MoreArgs = list(sheet, columns))
    unlist(unname(rules), recursive = FALSE)
  }
  rules <- unlist(Map(part, headers, c(headers[-1] - 1, nrow(sheet$cells))), recursive = FALSE)
  if (length(rules) == 0) sheet_fault(sheet, NULL, "it has no constraints under its header.")
  rules
}

# The positions of the columns by role, and each column's label.
sheet_columns <- function(labels) {
  roles <- roles_of(labels)
  columns <- split(seq_along(roles), factor(roles, c(names(column_roles), "metric_limit", "other")))
  # Beside "Structure", a column "Name" or "Target" is something else.
  is_plain <- grepl("^(structure|organ|roi)", labels[columns$structure], ignore.case = TRUE)
  columns$structure <- columns$structure[which.max(is_plain)]
  is_exact <- tolower(labels[columns$limit]) == "limit"
  if (any(is_exact)) columns$limit <- columns$limit[is_exact]
  if (length(columns$metric) > 0) {
    # Such columns then hold results, or other figures.
    columns$other <- c(columns$other, columns$metric_limit)
    columns$metric_limit <- integer()
  }
  c(columns, list(labels = labels))
}

warn_of_unread_columns <- function(sheet, header, rows, columns) {
  takes_value <- length(columns$value) > 0 && length(c(columns$limit, columns$rule)) == 0
  pattern <- if (takes_value) "^[<>= ]*[0-9]" else "^[a-z0-9.%]* ?[<>]=? ?[0-9]"
  has_limits <- function(column) any(grepl(pattern, plain_notation(sheet$cells[rows, column])))
  unread <- columns$labels[Filter(has_limits, columns$other)]
  if (length(unread) > 0) {
    warn(
      sheet$kind, sheet$place(header), "the column ", quoted(unread), " may hold limits, but is ",
      "not read", if (takes_value) "; the limits are taken from \"Value\"", ".",
      hint = "Give the column of limits the header \"Limit\"."
    )
  }
}

# The rules of one row. A section's title or a footnote has none.
row_rules <- function(row, structure, sheet, columns) {
  cells <- sheet$cells[row, ]
  note <- "^([*#\u2020\u2021\u00b9\u00b2\u00b3]|(notes?|sources?|references?|abbreviations)\\b)"
  is_note <- grepl(note, cells[nzchar(cells)][1], ignore.case = TRUE)
  blame <- function(error) if (!is_note) sheet_fault(sheet, row, conditionMessage(error))
  read <- function() {
    if (any(nzchar(cells[seq_along(cells) > sheet$width]))) {
      abort(
        "file", "it has more cells than the header.",
        hint = "Decimal commas need tabs or semicolons between cells."
      )
    }
    texts <- row_texts(merged_cells(sheet, row, columns), columns)
    metrics <- lapply(cells[c(columns$metric, columns$rule)], read_metric)
    if (length(texts) == 0 && !is_note && any(lengths(metrics) > 0)) {
      warn(sheet$kind, sheet$place(row), "it has no limit, so it is not checked.")
    }
    at_level <- function(text, level) lapply(parse_rules(structure, text), c, list(level = level))
    unlist(unname(Map(at_level, unname(texts), names(texts))), recursive = FALSE)
  }
  lapply(tryCatch(read(), planimeter_error = blame), placed_rule, sheet, row)
}

# Two limits of one metric may share its cell, as they do the structure's.
merged_cells <- function(sheet, row, columns) {
  cells <- sheet$cells[row, ]
  if (!nzchar(cells[columns$structure]) && any(nzchar(cells[columns$limit]))) {
    for (column in columns$metric) cells[column] <- filled_down(sheet$cells[, column])[row]
  }
  cells
}

placed_rule <- function(rule, sheet, row) {
  # A workbook stores a cell that shows 35% as 0.35.
  if (isTRUE(sheet$is_workbook) && rule$limit_unit == "%" && rule$limit > 0 && rule$limit <= 1.5) {
    doubt <- paste0("the limit is read as ", rule$limit, "%, but may mean ", 100 * rule$limit, "%.")
    rule$doubts <- c(rule$doubts, doubt)
  }
  rule$doubts <- paste0(sheet$place(row), rule$doubts, recycle0 = TRUE)
  rule
}

# A row's rules as texts. Where a sheet has several limits for a metric, their headers name them.
row_texts <- function(cells, columns) {
  cells[grepl("^(-+|n/?a|none|alara|report|record)$", plain_notation(cells))] <- ""
  filled <- function(positions) positions[nzchar(cells[positions])]
  with_unit <- function(text, column) {
    with_limit_unit(text, cells[columns$unit], columns$labels[column])
  }
  by_level <- function(texts, positions, all) {
    levels <- if (length(all) > 1) columns$labels[positions] else character(length(texts))
    structure(texts, names = levels)
  }
  candidates <- c(columns$rule, columns$limit)
  whole <- filled(c(candidates, columns$metric))
  whole <- whole[vapply(cells[whole], is_whole_rule, NA)]
  if (length(whole) > 0) {
    texts <- vapply(whole, function(column) with_unit(cells[column], column), "")
    return(by_level(texts, whole, if (length(columns$limit) > 1) candidates else whole))
  }
  metric <- utils::head(c(columns$metric, columns$rule), 1)
  limits <- setdiff(candidates, metric)
  if (length(columns$limit) > 0 && length(columns$comparison) > 0) limits <- columns$limit
  if (length(limits) == 0) limits <- utils::head(columns$value, 1)
  given <- filled(limits)
  signs <- limit_signs(cells[given], cells[columns$comparison], columns$labels[given])
  texts <- paste(cells[metric], signs, cells[given], recycle0 = TRUE)
  texts <- vapply(seq_along(given), function(k) with_unit(sub("  ", " ", texts[k]), given[k]), "")
  if (length(metric) == 0 && length(given) > 0) texts <- cells[given]
  # A rule that stands alone, but is not understood, must be refused and not passed over.
  if (length(limits) == 0 && any(grepl("[0-9]", cells[metric]))) {
    return(by_level(cells[metric], metric, metric))
  }
  headed <- filled(columns$metric_limit)
  others <- c(paste(columns$labels[headed], cells[headed]), volume_dose_rule(cells, columns))
  c(by_level(texts, given, limits), by_level(others, NULL, NULL))
}

is_whole_rule <- function(cell) grepl("^[a-z].*[<>].*[0-9]", plain_rule(cell))

# The sign to put before each limit that has none: the row's, its header's, or the first limit's.
limit_signs <- function(limits, comparisons, labels) {
  plain <- vapply(limits, plain_rule, "", USE.NAMES = FALSE)
  typed <- sub("^([<>]=?)?.*", "\\1", plain)
  by_header <- c(upper = "<=", lower = ">=")[tolower(substr(labels, 1, 5))]
  shared <- c(comparisons[nzchar(comparisons)], typed[nzchar(typed)], "")[1]
  signs <- ifelse(is.na(by_header), shared, by_header)
  # A limit's own sign against the row's is a contradiction, which the parser then refuses.
  ifelse(nzchar(typed) & (!any(nzchar(comparisons)) | typed == plain_rule(shared)), "", signs)
}

# With the unit of the row's own cell, or else of the column's header.
with_limit_unit <- function(text, unit_cells, label) {
  typed <- captured("(c?gy|cc|%)[])]?$", plain_rule(text))
  unit <- unit_cells[nzchar(unit_cells)][1]
  if (is.na(unit)) {
    bracket <- c(captured("[[(](.*)[])]", plain_notation(label)), "")[1]
    # The parser refuses a dose of another kind, which must not pass for a physical one.
    if (grepl("eqd|bed|(per |/ ?)(fx|fr)", bracket)) {
      return(paste(text, bracket))
    }
    unit <- if (length(typed) == 0 && bracket %in% c("gy", "cgy", "cc", "%")) bracket else ""
  }
  if (!nzchar(unit) || identical(typed, plain_notation(unit))) text else paste(text, unit)
}

volume_dose_rule <- function(cells, columns) {
  dose <- columns$volume_dose[1]
  volume <- c(columns$spared_volume, columns$hot_volume)[1]
  if (is.na(dose) || !nzchar(cells[dose])) {
    return(NULL)
  }
  amount <- function(column) {
    with_limit_unit(sub("^<=? *", "", plain_notation(cells[column])), "", columns$labels[column])
  }
  if (is.na(volume) || !grepl("(cc|%)$", amount(volume))) {
    abort("argument", "the dose ", quoted(cells[dose]), " needs a volume in cc or %.")
  }
  paste0(if (volume %in% columns$spared_volume) "DC" else "D", amount(volume), " <= ", amount(dose))
}
