# The "key [unit]: value" lines of an export.

# Fields are a list of columns, which is quicker to subset than a data frame.
text_fields <- function(text) {
  rows <- rows_matching(text, ":|\uff1a")
  lines <- sub("\uff1a", ":", text$lines[rows], fixed = TRUE)
  colon <- regexpr(":", lines, fixed = TRUE)
  labels <- substr(lines, 1, colon - 1)
  # A file repeats a few labels many times.
  distinct <- unique(labels)
  keys <- tolower(trimws(sub("\\s*[[(].*", "", distinct), whitespace = "[\\s\"#]"))
  label <- match(labels, distinct)
  values <- trimws(substring(lines, colon + 1), whitespace = "[\\s\";]")
  # These programs write no thousands marks, so a lone comma is a decimal one. A unit, or an
  # uncertainty, may follow the number.
  pattern <- "^([0-9]+(?:[.,][0-9]*)?(?:e[-+]?[0-9]+)?)\\s*(?:$|[%(\u00b1]|c?gy|c[cm]|ml).*"
  numbers <- chartr(",", ".", sub(pattern, "\\1", values, ignore.case = TRUE, perl = TRUE))
  list(
    row = rows, key = keys[label], unit = unit_in(distinct)[label],
    has_unit = grepl("[[(]", distinct)[label], value = values,
    number = suppressWarnings(as.numeric(numbers)), has_number = grepl("^[0-9]", values)
  )
}

fields_between <- function(fields, first, last) {
  lapply(fields, `[`, positions_between(fields, first, last))
}

positions_between <- function(fields, first, last) which(fields$row >= first & fields$row <= last)

# The last field above a row that has one of these keys.
field_above <- function(fields, keys, row) {
  c(rev(fields$value[fields$key %in% keys & fields$row < row]), NA)[1]
}

field_number <- function(text, fields, keys) {
  numbers_at(text, fields, match(TRUE, fields$key %in% keys))
}

# NA for a position that is NA, or a field that holds words such as "N/A".
numbers_at <- function(text, fields, positions) {
  positions[!fields$has_number[positions]] <- NA
  numbers <- fields$number[positions]
  for (at in positions[!is.na(positions) & !is.finite(numbers)]) {
    text_fault(text, fields$row[at], quoted(fields$value[at]), " is not a number.")
  }
  numbers
}

# Which lines are a table's rows. One that only starts with a number is a damaged row.
is_table_row <- function(text) {
  replace(text$is_numeric, rows_matching(text, "^[\\s\"]*[-+]?[0-9.][^:\uff1a]*$"), TRUE)
}

# The rows of the one table from `first` to `last`.
block_rows <- function(text, is_row, first, last) {
  rows <- first - 1L + which(is_row[first:last])
  count <- length(rows)
  if (count > 0 && rows[count] - rows[1] >= count) {
    stray <- rows[which(diff(rows) > 1)[1]] + 1
    text_fault(text, stray, "it is neither a table's header nor a row of numbers.")
  }
  rows
}

# The last line of each block that begins at one of `starts`. No table may stand above the first.
block_ends <- function(text, is_row, starts) {
  if (length(starts) == 0) text_fault(text, NULL, "it names no structure.")
  above <- which(is_row[seq_len(starts[1])])
  if (any(diff(above) == 1)) text_fault(text, above[1], "these numbers belong to no structure.")
  c(starts[-1] - 1L, length(text$lines))
}

# The type that the lines above a table state. Names of patients and plans do not count.
stated_type <- function(text, fields, rows) {
  named <- grepl("patient|plan|course|case|project|dosename", fields$key)
  type_in(text$lines[setdiff(rows, fields$row[named])])
}
