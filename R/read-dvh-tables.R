# Formats that are one table, under a header of one or two rows.

# The cells from the header on. `above` rows before the one that matches are part of the header.
table_under <- function(text, pattern, above = 0) {
  matching <- grep(pattern, text$lines, ignore.case = TRUE, perl = TRUE)
  header <- matching[length(matching)]
  if (length(header) == 0 || header <= above || header == length(text$lines)) {
    text_fault(text, NULL, "it has no header with units above rows of numbers.")
  }
  rows <- (header - above):length(text$lines)
  separator <- separator_of(text$lines[header])
  if (!nzchar(separator)) {
    text_fault(text, header, "its cells must be set apart by tabs, semicolons or commas.")
  }
  cells <- split_cells(text, rows, separator)
  top <- seq_len(above + 1)
  width <- max(which(nzchar(cells[above + 1, ])))
  for (row in which(rowSums(cells[, -seq_len(width), drop = FALSE] != "") > 0)) {
    text_fault(
      text, rows[row], "it has more cells than the header.",
      hint = "Decimal commas need tabs or semicolons between cells."
    )
  }
  differential <- any(grepl("differential", text$lines[seq_len(header)], ignore.case = TRUE))
  list(
    header = cells[top, seq_len(width), drop = FALSE],
    cells = cells[-top, seq_len(width), drop = FALSE],
    rows = rows[-top], type = if (differential) "differential" else NA
  )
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
  stated <- lapply(
    stated_number(labels, "^.*% of ([0-9.,]+).*$"), function(cc) list(structure.volume = cc)
  )
  column_dvhs(
    text, table, sub(" Value \\(% of.*$", "", labels, ignore.case = TRUE), volumes - 1, volumes,
    stated
  )
}

# The second row gives each column's unit, and what its 100% is: the dose in Gy, or the volume in
# cc.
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
  dose <- dose[c(
    1,
    if (all(dose[-1] == dose[1] + 1) && grepl(
      "^(relative )?dose\\s*[[(]", tolower(labels[dose[2]])
    )) {
      2
    }
  )]
  structure <- grep("^(structure|roi)( name)?$", labels, ignore.case = TRUE)
  volumes <- setdiff(seq_along(labels), c(dose, structure))
  if (length(structure) > 0 && length(volumes) > 0) {
    columns <- c(dose[1], volumes[1])
    numbers <- as_numbers(table$cells[, columns, drop = FALSE], text, table$rows)
    return(
      long_dvhs(
        text, table$rows, table$cells[, structure[1]], numbers, unit_in(labels[columns]), table$type
      )
    )
  }
  names <- sub("\\s*[[(][^[(]*$", "", labels[volumes])
  names[grepl("^volume$", names, ignore.case = TRUE)] <- file_stem(text$file)
  column_dvhs(text, table, names, dose[1], volumes)
}
