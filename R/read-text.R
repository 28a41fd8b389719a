# The one layer between a text file, however it was saved, and the parsers.

# The lines that hold something, and their numbers in the file.
read_text <- function(file, encoding = NULL) {
  text <- list(file = check_string(file))
  size <- file.size(file)
  if (is.na(size) || dir.exists(file) || file.access(file, 4) != 0) {
    text_fault(text, NULL, "it cannot be read.")
  }
  check_limit("text.bytes", size, paste0("Check that ", quoted(file), " is a table."))
  bytes <- if (size > 0) readBin(file, "raw", size) else raw()
  content <- decode_text(bytes, encoding)
  if (is.na(content)) {
    text_fault(text, NULL, "it is not text in ", encoding %||% "UTF-8, UTF-16 or Windows-1252", ".")
  }
  content <- gsub("\r\n?", "\n", content, perl = TRUE, useBytes = TRUE)
  lines <- strsplit(content, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  Encoding(lines) <- "UTF-8"
  wide <- Encoding(lines) == "UTF-8"
  lines[wide] <- gsub("\u00a0", " ", gsub("\ufeff", "", lines[wide]))
  # A spreadsheet pads short rows with separators.
  padded <- which(grepl("[\\s,;\x1a]$", lines, perl = TRUE))
  lines[padded] <- sub("[\\s,;\x1a]+$", "", lines[padded], perl = TRUE)
  kept <- which(grepl("[^\\s,;\"]", lines, perl = TRUE))
  c(text, list(lines = lines[kept], numbers = kept))
}

decode_text <- function(bytes, encoding) {
  starts <- function(...) identical(bytes[seq_len(...length())], as.raw(c(...)))
  zeros <- which(utils::head(bytes, 200) == 0)
  marked <- if (starts(0xEF, 0xBB, 0xBF)) {
    "UTF-8"
  } else if (length(zeros) > 0) {
    if (mean(zeros %% 2) < 0.5) "UTF-16LE" else "UTF-16BE"
  }
  attempt <- function(from) tryCatch(iconv(list(bytes), from, "UTF-8"), error = function(error) NA)
  for (from in marked %||% encoding %||% c("UTF-8", "CP1252", "latin1")) {
    content <- attempt(from)
    # U+FFFE and U+FFFF are no characters, and R's own text functions fail on them.
    unfit <- grepl("\ufffe|\uffff", content, perl = TRUE, useBytes = TRUE)
    if (!is.na(content) && validUTF8(content) && !unfit) {
      return(content)
    }
  }
  NA
}

# `row` is a position in `text$lines`, or NULL for the whole file.
text_place <- function(text, row) {
  paste0("file ", quoted(text$file), if (!is.null(row)) paste0(", line ", text$numbers[row]), ": ")
}

text_fault <- function(text, row, ..., hint = NULL) {
  abort("file", text_place(text, row), ..., hint = hint)
}

text_warning <- function(text, row, ...) warn("file", text_place(text, row), ...)

# The table from the line `header` to the end. `above` lines before that belong to the header too.
text_table <- function(text, header, above = 0) {
  unquoted <- gsub("\"[^\"]*\"", "", text$lines[header])
  separator <- Find(function(mark) grepl(mark, unquoted, fixed = TRUE), c("\t", ";", ",", "|"))
  if (is.null(separator)) {
    text_fault(text, header, "its cells must be set apart by tabs, semicolons or commas.")
  }
  rows <- (header - above):length(text$lines)
  cells <- split_cells(text, rows, separator)
  top <- seq_len(above + 1)
  named <- seq_len(max(which(nzchar(cells[above + 1, ]))))
  # An unquoted decimal comma would otherwise cut a number short.
  for (row in rows[rowSums(cells[, -named, drop = FALSE] != "") > 0]) {
    text_fault(
      text, row, "it has more cells than the header.",
      hint = "Decimal commas need tabs or semicolons between cells."
    )
  }
  list(
    header = cells[top, named, drop = FALSE], cells = cells[-top, named, drop = FALSE],
    rows = rows[-top]
  )
}

# A matrix of trimmed cells, padded with "".
split_cells <- function(text, rows, separator) {
  lines <- text$lines[rows]
  for (row in rows[nchar(gsub("[^\"]", "", lines)) %% 2 == 1]) {
    text_fault(text, row, "a quotation mark is not closed.")
  }
  width <- max(lengths(strsplit(lines, separator, fixed = TRUE)))
  cells <- scan(
    text = lines, what = as.list(character(width)), sep = separator, quote = "\"", fill = TRUE,
    multi.line = FALSE, strip.white = TRUE, na.strings = character(), quiet = TRUE,
    blank.lines.skip = FALSE
  )
  matrix(trimws(unlist(cells)), ncol = width)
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
        commas, " may have a decimal comma or a thousands mark.",
        hint = "Save it without thousands marks."
      )
    }
    cells[commas] <- chartr(",", ".", cells[commas])
  }
  numbers <- suppressWarnings(as.numeric(cells))
  bad <- which(!is.finite(numbers) & nzchar(cells))
  if (length(bad) > 0) fault(bad, " is not a number.")
  structure(numbers, dim = dim(cells))
}

# Rows that hold `width` numbers each, set apart by spaces, tabs or semicolons.
number_rows <- function(text, rows, width) {
  # Plain rows, the usual case, are read without making a string of each cell.
  plain <- tryCatch(
    unlist(scan(
      text = text$lines[rows], what = as.list(numeric(width)), multi.line = FALSE, quiet = TRUE
    )),
    error = function(error) NULL
  )
  if (length(plain) == length(rows) * width && all(is.finite(plain))) {
    return(matrix(plain, ncol = width))
  }
  lines <- sub("^\\s+", "", gsub("[;\"]", " ", text$lines[rows], perl = TRUE), perl = TRUE)
  cells <- strsplit(lines, "\\s+", perl = TRUE)
  if (all(lengths(cells) < width)) cells <- strsplit(lines, "\\s*,\\s*", perl = TRUE)
  for (row in rows[lengths(cells) != width]) {
    text_fault(text, row, "it does not hold ", width, " numbers: the file is cut short or damaged.")
  }
  as_numbers(matrix(unlist(cells), ncol = width, byrow = TRUE), text, rows)
}

# The last unit in brackets, as Gy, cGy, cc or %; NA if there is none that is known.
unit_in <- function(label) {
  unit <- tolower(sub("^.*[[(]\\s*([^])]*?)\\s*[])][^[(]*$|^.*$", "\\1", label, perl = TRUE))
  found <- rep(NA_character_, length(label))
  found[grepl("^(cc|ml|cm[^ /]+)($|[ /])", unit, perl = TRUE)] <- "cc"
  for (name in c("%", "cGy", "Gy")) found[which(startsWith(unit, tolower(name)))] <- name
  found
}
