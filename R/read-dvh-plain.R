# Plain tables, as people and scripts make them: a column for each structure, or a row for each
# structure and dose.

# A cell that names a dose, in a line of several cells.
plain_header <- paste0(
  "^(?=.*[,;\t|]).*?(dos[ei][^,;\t]*[[(]\\s*%|[[(]\\s*c?gy|",
  "(^|[,;\t|])[\\s\"]*dos(e|is)([ _.]c?gy)?[\\s\".]*($|[,;\t|]))"
)

parse_table <- function(text) {
  curves_of_tables(text, plain_header, function(table) {
    labels <- table$header[1, ]
    table$units <- label_units(labels)
    structure <- grep("^(structure|roi|organ)([ _.]?(name|id))?$", labels, ignore.case = TRUE)
    if (length(structure) > 0) long_curves(text, table, structure[1]) else wide_curves(text, table)
  })
}

# Also "dose_cGy" and "Volume %".
label_units <- function(labels) {
  units <- unit_in(labels)
  suffixed <- is.na(units) & grepl("^(dose|volume)[ _.]+[^ _.]+$", labels, ignore.case = TRUE)
  replace(units, suffixed, leading_unit(sub("^[a-z]+[ _.]+", "", labels[suffixed], TRUE)))
}

# Columns in Gy, and the first that is called a dose. Another with that word names a structure,
# unless it gives the dose beside it in per cent.
dose_columns_of <- function(table) {
  labels <- table$header[1, ]
  is_absolute <- table$units %in% names(gray)
  is_named <- grepl("^((rel|abs)[a-z.]* )?dos(e|is)( rel[a-z.]*)?([ _.]*[[(%]|$)", labels, TRUE)
  columns <- which(is_absolute | is_named & !table$units %in% "cc")
  if (length(columns) > 0) columns else utils::head(grep("dos[ei]", labels, ignore.case = TRUE), 1)
}

wide_curves <- function(text, table) {
  labels <- table$header[1, ]
  doses <- dose_columns_of(table)
  # write.csv() heads its row names with nothing.
  volumes <- setdiff(seq_along(labels), c(doses, if (!nzchar(labels[1])) 1))
  # Of doses side by side, the first counts. Each volume goes with the nearest to its left.
  doses <- doses[!(doses - 1) %in% doses]
  names <- sub("\\s*[[(][^[(]*$", "", labels[volumes])
  if (length(doses) > 1) names <- sub("(.)[ _]+volume$", "\\1", names, ignore.case = TRUE)
  is_unnamed <- grepl("^volume([ _.]+(cc|ml|cm3|%))?$", names, ignore.case = TRUE)
  names[is_unnamed] <- trimws(table$title %||% file_stem(text$file), whitespace = "[\\s\"]")
  column_curves(text, table, names, doses[pmax(findInterval(volumes, doses), 1)], volumes)
}

long_curves <- function(text, table, structure) {
  labels <- table$header[1, ]
  slots <- c(
    plan = "^plan([ _.]?(name|id))?$", patient = "^patient([ _.]?name)?$",
    ID = "^(patient[ _.]?)?id$"
  )
  about <- c(name = structure, vapply(slots, function(slot) grep(slot, labels, TRUE)[1], 0L))
  about <- about[!is.na(about)]
  doses <- dose_columns_of(table)
  others <- setdiff(which(nzchar(labels)), c(doses, about))
  is_volume <- table$units %in% volume_units | grepl("vol", labels, ignore.case = TRUE)
  volume <- c(others[is_volume[others]], others)
  points <- column_curves(text, table, "", utils::head(doses, 1), utils::head(volume, 1))[[1]]
  columns <- lapply(about, function(column) table$cells[, column])
  # A sheet may name a structure only on its first row.
  columns$name <- filled_down(columns$name)
  if (!nzchar(columns$name[1])) text_fault(text, table$rows[1], "it names no structure.")
  split_curve(points, columns)
}
