# The one layer between a text file, however it was saved, and the parsers.

# The `lines` that hold something. For each: its place in the file (`line_numbers`), whether it
# `is_numeric`, and, if it is plain numbers, their `counts` and their `offsets` in `values`. The
# rows that are not numeric are `worded`.
# Without `all_lines`, most lines of plain numbers are "" until with_all_lines() is called.
read_text <- function(file, encoding = NULL, all_lines = TRUE) {
  text <- list(file = check_string(file))
  size <- file.size(file)
  if (is.na(size) || dir.exists(file) || file.access(file, 4) != 0) {
    text_fault(text, NULL, "it cannot be read.")
  }
  check_limit("text.bytes", size, paste0("Check that ", quoted(file), " is a table."))
  bytes <- if (size > 0) readBin(file, "raw", size) else raw()
  for (from in marked_encoding(bytes) %||% encoding %||% c("UTF-8", "CP1252", "latin1")) {
    utf8 <- as_utf8_bytes(bytes, from)
    content <- if (!is.null(utf8)) call_core(core_split_text, utf8, all_lines)
    if (!is.null(content)) {
      if (!all_lines) text$bytes <- utf8
      content$offsets <- cumsum(content$counts) - content$counts
      return(c(text, content, list(worded = which(!content$is_numeric))))
    }
  }
  tried <- if (is.null(encoding)) "UTF-8, UTF-16 or Windows-1252" else quoted(encoding)
  text_fault(text, NULL, "it is not text in the encoding ", tried, ".")
}

with_all_lines <- function(text, rows = seq_along(text$lines)) {
  blank <- rows[!nzchar(text$lines[rows])]
  if (length(blank) > 0) {
    whole <- call_core(core_split_text, text$bytes, TRUE)
    text$lines[blank] <- whole$lines[match(text$line_numbers[blank], whole$line_numbers)]
  }
  text
}

# The encoding that the first bytes show, or NULL.
marked_encoding <- function(bytes) {
  first <- utils::head(bytes, 200)
  zeros <- which(first == 0)
  if (identical(first[1:3], as.raw(c(0xEF, 0xBB, 0xBF)))) {
    "UTF-8"
  } else if (length(zeros) > 0) {
    if (mean(zeros %% 2) < 0.5) "UTF-16LE" else "UTF-16BE"
  }
}

# NULL if the bytes are not in that encoding. The core checks UTF-8 itself.
as_utf8_bytes <- function(bytes, from) {
  if (from == "UTF-8") {
    return(bytes)
  }
  content <- tryCatch(iconv(list(bytes), from, "UTF-8"), error = function(error) NA)
  if (!is.na(content)) charToRaw(content)
}

# The text with only some of its lines.
some_lines <- function(text, rows) {
  by_line <- c("lines", "line_numbers", "is_numeric", "counts", "offsets")
  text[by_line] <- lapply(text[by_line], `[`, rows)
  replace(text, "worded", list(which(!text$is_numeric)))
}

# The rows that match, among those that hold words: most lines are numbers, and matching is slow.
rows_matching <- function(text, pattern) {
  text$worded[grepl(pattern, text$lines[text$worded], ignore.case = TRUE, perl = TRUE)]
}

# Without lines such as "*****" and "# .....".
without_ruled_lines <- function(text) {
  ruled <- rows_matching(text, "^[\\s\"#]*[-.*=_~]{3}[-.*=_~\\s\",;]*$")
  if (length(ruled) > 0) some_lines(text, -ruled) else text
}

# `row` is a position in `text$lines`, or NULL for the whole file.
text_place <- function(text, row) {
  line <- if (!is.null(row)) paste0(", line ", text$line_numbers[row])
  paste0("file ", quoted(text$file), line, ": ")
}

text_fault <- function(text, row, ..., hint = NULL) {
  abort("file", text_place(text, row), ..., hint = hint)
}

text_warning <- function(text, row, ..., hint = NULL) {
  warn("file", text_place(text, row), ..., hint = hint)
}

# What stands between the cells of a line; NULL if it has one cell.
separator_of <- function(line) {
  unquoted <- gsub("\"[^\"]*\"", "", line)
  Find(function(mark) grepl(mark, unquoted, fixed = TRUE), c("\t", ";", ",", "|"))
}

# The table from the line `header` to `last`. `above` lines before it belong to the header too.
text_table <- function(text, header, above = 0, last = length(text$lines)) {
  separator <- separator_of(text$lines[header]) %||%
    text_fault(text, header, "its cells must be separated by tabs, semicolons or commas.")
  rows <- (header - above):last
  cells <- split_cells(text, rows, separator)
  top <- seq_len(above + 1)
  named <- seq_len(max(which(nzchar(cells[above + 1, ])), 1))
  refuse_extra_cells(text, rows, cells[, -named, drop = FALSE])
  list(
    header = cells[top, named, drop = FALSE], cells = cells[-top, named, drop = FALSE],
    rows = rows[-top]
  )
}

# An unquoted decimal comma would otherwise cut a number short.
refuse_extra_cells <- function(text, rows, extra) {
  filled <- rows[rowSums(extra != "") > 0]
  if (length(filled) > 0) {
    text_fault(
      text, filled[1], "it has more cells than the header.",
      hint = "Decimal commas need tabs or semicolons between cells."
    )
  }
}

# A matrix of trimmed cells, padded with "".
split_cells <- function(text, rows, separator) {
  lines <- text$lines[rows]
  unclosed <- rows[count_in(lines, "\"") %% 2 == 1]
  if (length(unclosed) > 0) text_fault(text, unclosed[1], "a quotation mark is not closed.")
  width <- max(count_in(lines, separator)) + 1
  check_limit("text.bytes", width * length(rows), paste0("Check ", quoted(text$file), "."))
  cells <- scan(
    text = lines, what = as.list(character(width)), sep = separator, quote = "\"", fill = TRUE,
    multi.line = FALSE, strip.white = TRUE, na.strings = character(), quiet = TRUE,
    blank.lines.skip = FALSE
  )
  cells <- unlist(cells)
  padded <- startsWith(cells, " ") | endsWith(cells, " ")
  cells[padded] <- trimws(cells[padded])
  matrix(cells, ncol = width)
}

count_in <- function(lines, character) {
  nchar(lines, "bytes") - nchar(gsub(character, "", lines, fixed = TRUE), "bytes")
}

# "1,500" may be one and a half, or fifteen hundred.
may_mark_thousands <- function(x) grepl("^[1-9][0-9]{0,2},[0-9]{3}$", x)

# Cells as numbers, with a decimal point or a decimal comma throughout. An empty cell is NA.
as_numbers <- function(cells, text, rows) {
  fault <- function(at, ...) {
    text_fault(text, rows[(at[1] - 1) %% length(rows) + 1], quoted(cells[at[1]]), ...)
  }
  commas <- grep(",", cells, fixed = TRUE)
  if (length(commas) > 0) {
    if (any(grepl(".", cells, fixed = TRUE)) || all(may_mark_thousands(cells[commas]))) {
      fault(
        commas, " may have a decimal comma or a thousands separator.",
        hint = "Save it without thousands separators."
      )
    }
    cells[commas] <- chartr(",", ".", cells[commas])
  }
  numbers <- suppressWarnings(as.numeric(cells))
  bad <- which(!is.finite(numbers) & nzchar(cells))
  if (length(bad) > 0) fault(bad, " is not a number.")
  structure(numbers, dim = dim(cells))
}

number_rows <- function(text, rows, width) do.call(cbind, number_columns(text, rows, width))

# The columns of rows of `width` numbers, set apart by spaces, tabs, semicolons or commas.
number_columns <- function(text, rows, width) {
  if (all(text$counts[rows] == width)) {
    offsets <- text$offsets[rows]
    return(lapply(seq_len(width), function(column) text$values[offsets + column]))
  }
  lines <- with_all_lines(text, rows)$lines[rows]
  lines <- sub("^\\s+", "", gsub("[;\"]", " ", lines, perl = TRUE), perl = TRUE)
  cells <- strsplit(lines, "\\s+", perl = TRUE)
  by_commas <- all(lengths(cells) < width) || all(grepl("[0-9]\\s*,\\s|\\s,", lines, perl = TRUE))
  if (by_commas) cells <- strsplit(lines, "\\s*,\\s*", perl = TRUE)
  ragged <- rows[lengths(cells) != width]
  if (length(ragged) > 0) {
    text_fault(
      text, ragged[1], "it does not hold ", width, " numbers: the file is cut short or damaged."
    )
  }
  numbers <- as_numbers(matrix(unlist(cells), ncol = width, byrow = TRUE), text, rows)
  lapply(seq_len(width), function(column) numbers[, column])
}

# Each blank cell takes the text above it, as merged cells are saved.
filled_down <- function(cells) cells[pmax(cummax(seq_along(cells) * nzchar(cells)), 1)]
