# Formats that are one table, under a header of one or two rows.

# The cells from the header on. `above` rows before the one that matches are part of the header.
table_under <- function(text, pattern, above = 0) {
  matching <- grep(pattern, text$lines, ignore.case = TRUE, perl = TRUE)
  header <- matching[length(matching)]
  if (length(header) == 0 || header <= above || header == length(text$lines)) {
    text_fault(text, NULL, "it has no header with units above rows of numbers.")
  }
  differential <- any(grepl("differential", text$lines[seq_len(header)], ignore.case = TRUE))
  c(text_table(text, header, above), type = if (differential) "differential" else NA)
}

# One DVH for each pair of a dose column and a volume column.
column_dvhs <- function(text, table, names, doses, volumes, stated = list(list())) {
  if (length(volumes) == 0 || max(volumes) > ncol(table$cells)) {
    text_fault(text, table$rows[1] - 1, "it lacks a volume column.")
  }
  units <- unit_in(table$header[nrow(table$header), ])
  table$cells[, -c(doses, volumes)] <- ""
  numbers <- as_numbers(table$cells, text, table$rows)
  one <- function(name, dose, volume, stated) {
    imported_dvh(
      text, table$rows, name, numbers[, dose], numbers[, volume], units[c(dose, volume)],
      table$type, stated
    )
  }
  unname(Map(one, names, doses, volumes, stated))
}

stated_number <- function(label, pattern) {
  suppressWarnings(as.numeric(chartr(",", ".", sub(pattern, "\\1", label, ignore.case = TRUE))))
}

parse_tomo <- function(text) {
  table <- table_under(text, "Dose \\(")
  doses <- grep("^Dose \\(", table$header[1, -1], ignore.case = TRUE) + 1
  names <- trimws(sub("\\(STANDARD\\)$", "", table$header[1, doses - 1], ignore.case = TRUE))
  column_dvhs(text, table, names, doses, doses + 1)
}

parse_planiq <- function(text) {
  table <- table_under(text, "Dose \\(", above = 1)
  doses <- grep("^Dose", table$header[2, ], ignore.case = TRUE)
  column_dvhs(text, table, table$header[1, doses], doses, doses + 1)
}

parse_slicerrt <- function(text) {
  table <- table_under(text, "Value \\(% of")
  volumes <- grep("Value \\(% of", table$header[1, ], ignore.case = TRUE)
  if (1 %in% volumes) text_fault(text, table$rows[1] - 1, "a volume column stands before its dose.")
  labels <- table$header[1, volumes]
  names <- sub(" Value \\(% of.*$", "", labels, ignore.case = TRUE)
  wholes <- stated_number(labels, "^.*% of ([0-9.,]+).*$")
  stated <- lapply(wholes, function(cc) list(structure.volume = cc))
  column_dvhs(text, table, names, volumes - 1, volumes, stated)
}

# The second row gives each column's unit, and its 100% in Gy or in cc.
parse_brainlab <- function(text) {
  table <- table_under(text, "^\\W*\\[(%|c?Gy)\\]", above = 1)
  wholes <- stated_number(table$header[2, ], "^.*\\]\\s*")
  relative <- identical(unit_in(table$header[2, 1]), "%") && !is.na(wholes[1])
  stated <- lapply(wholes[-1], function(cc) {
    c(list(structure.volume = cc), if (relative) list(dose.rx = wholes[1], dose.units = "Gy"))
  })
  column_dvhs(text, table, table$header[1, -1], 1, seq_along(wholes)[-1], stated)
}

parse_table <- function(text) {
  table <- table_under(text, "^(?=.*[,;\t|]).*dose[^,;\t]*[[(]\\s*(%|c?gy)")
  labels <- table$header[1, ]
  dose <- grep("dose[^,;\t]*[[(]", labels, ignore.case = TRUE)
  # The dose may stand a second time, in another unit. Any other such label names a structure.
  twice <- length(dose) == 2 && dose[2] == dose[1] + 1 &&
    grepl("^(relative )?dose\\s*[[(]", labels[dose[2]], ignore.case = TRUE)
  if (!twice) dose <- dose[1]
  structure <- grep("^(structure|roi)( name)?$", labels, ignore.case = TRUE)
  volumes <- setdiff(seq_along(labels), c(dose, structure))
  if (length(structure) > 0 && length(volumes) > 0) {
    columns <- c(dose[1], volumes[1])
    numbers <- as_numbers(table$cells[, columns, drop = FALSE], text, table$rows)
    units <- unit_in(labels[columns])
    return(long_dvhs(text, table$rows, table$cells[, structure[1]], numbers, units, table$type))
  }
  names <- sub("\\s*[[(][^[(]*$", "", labels[volumes])
  names[grepl("^volume$", names, ignore.case = TRUE)] <- file_stem(text$file)
  column_dvhs(text, table, names, dose[1], volumes)
}
