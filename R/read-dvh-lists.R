# Formats that list one structure's points after another's, with no units above the columns.

parse_raystation <- function(text) {
  is_row <- !replace(logical(length(text$lines)), rows_matching(text, "^\\W*#"), TRUE)
  fields <- text_fields(text)
  starts <- fields$row[fields$key == "roiname"]
  # A title may stand above the first comment.
  is_row[!text$is_numeric & seq_along(is_row) < c(starts, 0)[1]] <- FALSE
  block <- function(start, end) {
    rows <- block_rows(text, is_row, start, end)
    # A file of several doses names each above its first structure.
    above <- function(...) field_above(fields, c(...), c(rows, start + 1)[1])
    block <- fields_between(fields, start, c(rows, end)[1])
    name <- block$value[1]
    stated <- lapply(c(patient = "patientname", ID = "patientid", plan = "dosename"), above)
    if (length(rows) == 0) {
      text_warning(text, start, quoted(name), " has no curve; it may be cut short.")
      return(new_curve(name, stated = stated))
    }
    units <- leading_unit(c(above("dose unit", "unit"), above("volume unit")))
    if (is.na(above("volume unit"))) units[2] <- "%"
    outside <- field_number(text, block, "roi volume fraction outside grid")
    volume <- field_number(text, block, c("roivolume", "roi volume"))
    stated <- c(stated, list(covered = 1 - outside / 100, structure.volume = volume))
    table <- number_rows(text, rows, 2)
    new_curve(name, rows, table[, 1], table[, 2], units, stated = stated)
  }
  Map(block, starts, block_ends(text, is_row, starts))
}

parse_oncentra <- function(text) {
  text <- without_ruled_lines(text)
  is_row <- is_table_row(text)
  fields <- text_fields(text)
  starts <- fields$row[fields$key == "roi"]
  # Lines such as "Absolute Dose - [Gy]" and "Cumulative mode" hold for the structures below.
  settings <- lapply(
    c(dose = "dose\\s*-\\s*\\[", volume = "volume\\s*-\\s*\\[", type = "^\\W*\\w+ mode\\W*$"),
    rows_matching,
    text = text
  )
  block <- function(start, end) {
    rows <- block_rows(text, is_row, start, end)
    above <- function(key) field_above(fields, key, start + 1)
    stated <- list(patient = above("patient"), ID = above("patient id"), plan = above("plan"))
    if (length(rows) == 0) {
      return(new_curve(above("roi"), stated = stated))
    }
    setting <- vapply(settings, function(at) rev(c(NA, text$lines[at[at < start]]))[1], "")
    # The first of three columns numbers the bins.
    width <- if (grepl("^\\W*dose", text$lines[rows[1] - 1], ignore.case = TRUE)) 2 else 3
    table <- number_rows(text, rows, width)
    new_curve(
      above("roi"), rows, table[, width - 1], table[, width], unit_in(setting[c("dose", "volume")]),
      type_in(setting[["type"]]), stated
    )
  }
  lapply(Map(block, starts, block_ends(text, is_row, starts)), oncentra_bins, text)
}

# Nothing in a differential export tells whether its volumes in cc are for each bin or each Gy.
oncentra_bins <- function(curve, text) {
  if (identical(curve$type, "differential") && identical(curve$volume_unit, "cc")) {
    if (any(abs(bin_widths(curve$doses) - 1) > 1e-3)) {
      curve_warning(
        text, curve, NULL, " is read as cc in each bin, and so has ", figure(sum(curve$volumes)),
        " cc. If that is not its volume, only results in per cent are right."
      )
    }
  }
  curve
}

parse_monaco <- function(text) {
  titles <- rows_matching(text, "^\\W*Structure Name")
  if (length(titles) == 0) text_fault(text, NULL, "it has no rows under \"Structure Name\".")
  # An export ends with its date and time, and another may be appended to it.
  headers <- rows_matching(text, "Dose Units\\s*:")
  not_rows <- c(headers, titles, rows_matching(text, "[0-9]:[0-9]{2}:[0-9]{2}"))
  export <- function(title) {
    end <- min(headers[headers > title], titles[titles > title], length(text$lines) + 1) - 1
    rows <- setdiff(title:end, not_rows)
    if (length(rows) == 0) text_fault(text, title, "it has no rows under \"Structure Name\".")
    monaco_curves(text, rows, text$lines[max(headers[headers < title], 1):title])
  }
  unlist(lapply(titles, export), recursive = FALSE)
}

monaco_curves <- function(text, rows, header) {
  lines <- text$lines[rows]
  pattern <- "^[\\s\"]*(.*?)[\\s;\"]+([^\\s;\"]+)[\\s;\"]+([^\\s;\"]+)\"?$"
  if (all(grepl(",\\s*\"?[0-9.]+\"?\\s*,\\s*\"?[0-9.]+\"?$", lines, perl = TRUE))) {
    pattern <- "^[\\s\"]*(.*?)[\\s\"]*,[\\s\"]*([0-9.]+)[\\s\"]*,[\\s\"]*([0-9.]+)\"?$"
  }
  column <- function(group) sub(pattern, group, lines, perl = TRUE)
  numbers <- as_numbers(cbind(column("\\2"), column("\\3")), text, rows)
  # The header's fields stand on one line, with "|" between them.
  parts <- trimws(unlist(strsplit(header, "|", fixed = TRUE)), whitespace = "[\\s\";]")
  value <- function(key) {
    start <- paste0("^.*", key, "\\s*:\\s*")
    sub(start, "", grep(start, parts, ignore.case = TRUE, value = TRUE)[1], ignore.case = TRUE)
  }
  units <- leading_unit(c(value("Dose Units"), value("Volume Units")))
  points <- new_curve(
    "", rows, numbers[, 1], numbers[, 2], units,
    type_in(grep("Patient|Plan", parts, ignore.case = TRUE, value = TRUE, invert = TRUE)),
    list(ID = sub("^[0-9]+~", "", value("Patient ID")), plan = value("Plan Name"))
  )
  split_curve(points, list(name = column("\\1")))
}

# One curve for each structure among the points. `labels` has a `name` for each point, and may
# have values of slots too.
split_curve <- function(curve, labels) {
  keys <- do.call(paste, c(unname(labels), sep = "\n"))
  one <- function(points) {
    label <- lapply(labels, `[`, points[1])
    part <- replace(some_points(curve, points), "name", label$name)
    part$stated <- c(part$stated, label[names(label) != "name"])
    part
  }
  unname(lapply(split(seq_along(keys), factor(keys, unique(keys))), one))
}
