# Rules from strings, a data frame, a text file or a workbook.

as_rules <- function(constraints) {
  is_file <- is_string(constraints) && is.null(names(constraints)) &&
    (file.exists(constraints) || !has_comparison(constraints))
  rules <- if (is_file) {
    is_workbook <- grepl("[.]xls[xm]?$", as_text(constraints), ignore.case = TRUE)
    if (is_workbook) rules_from_workbook(constraints) else rules_from_text(constraints)
  } else if (is.data.frame(constraints)) {
    rules_from_table(constraints)
  } else {
    rules_from_strings(constraints)
  }
  doubts <- unique(unlist(lapply(rules, `[[`, "doubts")))
  if (length(doubts) > 0) {
    hint <- "Write each number with its unit, as in \"V95% > 98%\" or \"Dmax < 4500 cGy\"."
    warn("argument", paste(doubts, collapse = "\n"), hint = hint)
  }
  rules
}

rules_from_strings <- function(constraints) {
  texts <- constraints
  if (is.list(texts) && all(vapply(texts, is.character, NA))) {
    texts <- stats::setNames(unlist(texts), rep(names(texts), lengths(texts)))
  }
  if (!is.character(texts) || length(texts) == 0 || anyNA(texts)) {
    refuse(constraints, "constraints", "rules named by structure, a table of them or a file's name")
  }
  rules <- function(name, text) {
    if (name %in% "") parse_named_rules(text) else parse_rules(name, text)
  }
  unlist(unname(Map(rules, names(texts) %||% "", unname(texts))), recursive = FALSE)
}

needed_columns <- paste(
  "needs a column for the structure, and one for the constraint or one each for the metric and",
  "the limit."
)

# A data frame's cells as text, with "" for NA.
cells_of <- function(table) {
  as_cells <- function(column) {
    cells <- as.character(column)
    trimws(gsub("\u00a0", " ", as_text(replace(cells, is.na(cells), ""))))[seq_len(nrow(table))]
  }
  matrix(as.character(unlist(lapply(table, as_cells))), nrow(table), ncol(table))
}

rules_from_table <- function(table) {
  # read.csv() turns "Limit (Gy)" into "Limit..Gy.".
  labels <- sub("\\.+(c?Gy|cc)\\.$", " (\\1)", trimws(as_text(names(table))), ignore.case = TRUE)
  place <- function(row) paste0("`constraints`", if (!is.null(row)) paste(", row", row - 1), ": ")
  cells <- rbind(labels, cells_of(table), deparse.level = 0)
  sheet <- list(cells = cells, width = ncol(cells), place = place, kind = "argument")
  rules <- if (ncol(table) > 0) sheet_rules(sheet)
  rules %||% abort(
    "argument", "a table of constraints ", needed_columns, " It has ", quoted(names(table)), "."
  )
}

rules_from_text <- function(file) {
  text <- with_cells_unbroken(read_text(file))
  labels_in <- function(line) {
    labels <- strsplit(line, separator_of(line) %||% "\n", fixed = TRUE)[[1]]
    trimws(labels, whitespace = "[\\s\"]")
  }
  header <- Position(function(line) is_sheet_header(labels_in(line)), utils::head(text$lines, 200))
  if (is.na(header)) {
    return(rules_from_lines(text))
  }
  rows <- header:length(text$lines)
  cells <- split_cells(text, rows, separator_of(text$lines[header]))
  sheet <- list(
    cells = cells, width = max(which(nzchar(cells[1, ]))), kind = "file",
    place = function(row) text_place(text, if (!is.null(row)) rows[row])
  )
  sheet_rules(sheet) %||% text_fault(text, header, "its header ", needed_columns)
}

# A quoted cell may run over several lines, which may each hold a rule.
with_cells_unbroken <- function(text) {
  is_open <- cumsum(count_in(text$lines, "\"")) %% 2 == 1
  opens_cell <- grepl("(^|[,;\t])\"[^\"]*$", text$lines)
  starts <- which(is_open & !c(FALSE, utils::head(is_open, -1)))
  if (length(starts) == 0 || is_open[length(is_open)] || !all(opens_cell[starts])) {
    return(text)
  }
  for (row in rev(which(is_open))) {
    around <- c(sub(".*\"", "", text$lines[row]), sub("\".*", "", text$lines[row + 1]))
    joint <- if (all(has_comparison(around))) " and " else " "
    text$lines[row] <- paste0(text$lines[row], joint, text$lines[row + 1])
  }
  some_lines(text, -(which(is_open) + 1))
}

# A file without a header has a structure and a rule on each line.
rules_from_lines <- function(text) {
  rows <- which(has_comparison(text$lines) & !grepl("^\\s*#", text$lines))
  if (length(rows) == 0) text_fault(text, NULL, "its header ", needed_columns)
  line_rules <- function(row) {
    blame <- function(error) {
      hint <- paste("No header was found. A table", needed_columns)
      text_fault(text, row, conditionMessage(error), hint = hint)
    }
    rules <- tryCatch(parse_named_rules(text$lines[row]), planimeter_error = blame)
    lapply(rules, placed_rule, list(place = function(row) text_place(text, row)), row)
  }
  skipped <- setdiff(grep("^[^#]*[0-9]", text$lines), c(seq_len(rows[1]), rows))
  if (length(skipped) > 0) {
    text_warning(text, skipped[1], "it has no sign such as < or >, so it is not checked.")
  }
  unlist(lapply(rows, line_rules), recursive = FALSE)
}

rules_from_workbook <- function(file) {
  about <- paste("file", quoted(file))
  if (!is_installed("readxl")) {
    abort(
      "file", about, ": reading a workbook needs the package readxl.",
      hint = "Install it, or save the sheet as CSV."
    )
  }
  if (!file.exists(file)) abort("file", about, ": it cannot be read.")
  check_limit("text.bytes", file.size(file), paste0("Check that ", quoted(file), " is a table."))
  unreadable <- function(error) abort("file", about, ": it cannot be read as a workbook.")
  read_sheet <- function(name) {
    # From A1 on, so that rows keep their numbers.
    table <- readxl::read_excel(
      file, name, readxl::cell_limits(c(1, 1), c(NA, NA)),
      col_names = FALSE, col_types = "text", .name_repair = "minimal", progress = FALSE
    )
    place <- function(row) {
      paste0(about, ", sheet ", quoted(name), if (!is.null(row)) paste(", row", row), ": ")
    }
    list(
      name = name, cells = cells_of(table), width = ncol(table), place = place, kind = "file",
      is_workbook = TRUE
    )
  }
  sheets <- tryCatch(lapply(readxl::excel_sheets(file), read_sheet), error = unreadable)
  has_header <- function(sheet) sheet$width > 1 && any(apply(sheet$cells, 1, is_sheet_header))
  sheets <- Filter(has_header, sheets)
  if (length(sheets) == 0) abort("file", about, ": a sheet ", needed_columns)
  if (length(sheets) > 1) {
    warn(
      "file", about, ": only the sheet ", quoted(sheets[[1]]$name), " is read, and not ",
      quoted(vapply(sheets[-1], `[[`, "", "name")), ".",
      hint = "For another, give `readxl::read_excel(file, sheet)` as `constraints`."
    )
  }
  sheet_rules(sheets[[1]])
}
