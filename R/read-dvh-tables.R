# Formats that are tables, under a header of one or two rows. A file may hold several in a row.

# The curves that `read` finds in each table. A header matches `pattern` and stands above numbers;
# `above` lines before it are part of it.
curves_of_tables <- function(text, pattern, read, above = 0) {
  number <- "(^|[,;\t|])[\\s\"]*[-+]?\\.?[0-9][-+0-9.,eE]*%?[\\s\"]*($|[,;\t|])"
  has_number <- replace(text$is_numeric, rows_matching(text, number), TRUE)
  matching <- rows_matching(text, pattern)
  headers <- matching[matching > above & has_number[matching + 1] %in% TRUE]
  # A structure may be called "Dose 95[%]" in the rows, or "1" in the header.
  numbered <- has_number[headers]
  headers <- if (all(numbered)) utils::head(headers, 1) else headers[!numbered]
  if (length(headers) == 0) {
    text_fault(text, NULL, "it has no header with units above rows of numbers.")
  }
  above_all <- rle(has_number[seq_len(headers[1] - above - 1)])
  if (any(above_all$values & above_all$lengths > 2)) {
    text_warning(text, headers[1], "the rows of numbers above this header are not read.")
  }
  # The lines after a table's last number are a footer, or the next table's title.
  last_number <- cummax(seq_along(has_number) * has_number)
  lasts <- pmax(last_number[c(headers[-1] - above - 1, length(has_number))], headers)
  firsts <- c(1, utils::head(lasts, -1) + 1)
  file_type <- type_in(text$lines[seq_len(headers[1])])
  one <- function(first, header, last) {
    table <- text_table(text, header, above, last)
    type <- type_in(text$lines[min(first, header):header])
    table$type <- if (is.na(type)) file_type else type
    table$title <- if (length(headers) > 1 && header - above > first) text$lines[header - above - 1]
    read(table)
  }
  unlist(Map(one, firsts, headers, lasts), recursive = FALSE)
}

# The text with each unit in plain brackets after its label. A sheet may have a row of units under
# its header, and an East Asian keyboard types wide brackets.
with_units_in_labels <- function(text) {
  unit <- "\\s*(c?gy|%|cc|ml|cm[^\\s,;\t])\\s*"
  wide <- paste0("[\uff08\uff3b]", unit, "[\uff09\uff3d]")
  rows <- rows_matching(text, wide)
  if (length(rows) > 0) {
    text$lines[rows] <- gsub(wide, "(\\1)", text$lines[rows], ignore.case = TRUE, perl = TRUE)
  }

  rows <- rows_matching(text, paste0("^(?:[\\s\",;]*+[[(]?", unit, "[])]?)++\"?$"))
  rows <- Filter(function(row) row > 1 && !is.null(separator_of(text$lines[row - 1])), rows)
  for (row in rows) {
    separator <- separator_of(text$lines[row - 1])
    cells <- split_cells(text, row - 1:0, separator)
    units <- sub("^[[(]?(.+?)[])]?$", " (\\1)", cells[2, ], perl = TRUE)
    labels <- paste0("\"", gsub("\"", "\"\"", cells[1, ]), units, "\"")
    text$lines[row - 1] <- paste(labels, collapse = separator)
  }
  if (length(rows) > 0) some_lines(text, -rows) else text
}

# One curve for each pair of a dose column and a volume column.
column_curves <- function(text, table, names, doses, volumes, stated = list(list())) {
  if (length(volumes) == 0 || length(doses) == 0 || max(volumes) > ncol(table$cells)) {
    text_fault(text, table$rows[1] - 1, "it lacks a dose column or a volume column.")
  }
  units <- table$units %||% unit_in(table$header[nrow(table$header), ])
  table$cells[, -c(doses, volumes)] <- ""
  for (column in which(units == "%")) {
    signed <- endsWith(table$cells[, column], "%")
    table$cells[signed, column] <- sub(" ?%$", "", table$cells[signed, column])
  }
  numbers <- as_numbers(without_missing_marks(table$cells), text, table$rows)
  one <- function(name, dose, volume, stated) {
    new_curve(
      name, table$rows, numbers[, dose], numbers[, volume], units[c(dose, volume)], table$type,
      stated
    )
  }
  unname(Map(one, names, doses, volumes, stated))
}

# R and spreadsheets fill a short column with these.
without_missing_marks <- function(cells) replace(cells, cells %in% c("NA", "N/A", "#N/A", "-"), "")

stated_number <- function(label, pattern) {
  number <- suppressWarnings(as.numeric(chartr(",", ".", sub(pattern, "\\1", label, TRUE))))
  replace(number, !is.finite(number) | number <= 0, NA)
}

as_stated_volumes <- function(cc) lapply(cc, function(one) list(structure.volume = one))

parse_tomo <- function(text) {
  curves_of_tables(text, "Dose \\(", function(table) {
    doses <- grep("^Dose \\(", table$header[1, -1], ignore.case = TRUE) + 1
    names <- trimws(sub("\\(STANDARD\\)$", "", table$header[1, doses - 1], ignore.case = TRUE))
    column_curves(text, table, names, doses, doses + 1)
  })
}

parse_planiq <- function(text) {
  curves_of_tables(text, "Dose \\(", above = 1, function(table) {
    doses <- grep("^Dose", table$header[2, ], ignore.case = TRUE)
    column_curves(text, table, table$header[1, doses], doses, doses + 1)
  })
}

parse_slicerrt <- function(text) {
  curves_of_tables(text, "Value \\(% of", function(table) {
    volumes <- grep("Value \\(% of", table$header[1, ], ignore.case = TRUE)
    if (1 %in% volumes) {
      text_fault(text, table$rows[1] - 1, "a volume column stands before its dose.")
    }
    labels <- table$header[1, volumes]
    names <- sub(" Value \\(% of.*$", "", labels, ignore.case = TRUE)
    stated <- as_stated_volumes(stated_number(labels, "^.*% of ([0-9.,]+).*$"))
    column_curves(text, table, names, volumes - 1, volumes, stated)
  })
}

# The second row gives each column's unit, and its 100% in Gy or in cc.
parse_brainlab <- function(text) {
  curves_of_tables(text, "^\\W*\\[(%|c?Gy)\\]", above = 1, function(table) {
    wholes <- stated_number(table$header[2, ], "^.*\\]\\s*")
    relative <- identical(unit_in(table$header[2, 1]), "%") && !is.na(wholes[1])
    prescription <- if (relative) list(dose.rx = wholes[1], dose.units = "Gy")
    stated <- lapply(as_stated_volumes(wholes[-1]), c, prescription)
    column_curves(text, table, table$header[1, -1], 1, seq_along(wholes)[-1], stated)
  })
}

# "Cord (20.0cm3)" heads the doses, whose unit is not stated, and "% of volume" the volumes.
mirada_volume <- "\\s*\\(([0-9.,]+) ?(cm[^)]*|cc|ml)\\)"
mirada_header <- paste0(mirada_volume, "\"?[,;\t]\"?(%|vol)")

parse_mirada <- function(text) {
  patient <- text$lines[rows_matching(text, "^\\W*Patient\\W")[1]]
  patient <- sub("^\\W*Patient\"?[\t;,]\"?([^\t;\"]*).*$", "\\1", patient, ignore.case = TRUE)
  curves_of_tables(text, mirada_header, function(table) {
    labels <- table$header[1, ]
    doses <- grep(paste0(mirada_volume, "$"), labels, ignore.case = TRUE)
    table$units <- replace(ifelse(startsWith(labels, "%"), "%", unit_in(labels)), doses, NA)
    names <- sub(paste0(mirada_volume, "$"), "", labels[doses], ignore.case = TRUE)
    wholes <- stated_number(labels[doses], paste0("^.*", mirada_volume, "$"))
    stated <- lapply(as_stated_volumes(wholes), c, list(patient = patient))
    column_curves(text, table, names, doses, doses + 1, stated)
  })
}
