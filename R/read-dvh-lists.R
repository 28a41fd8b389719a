# Formats that list one structure's points after another's.

# What follows "key:" on the first of some lines that has it, up to any "|".
value_after <- function(lines, key) {
  line <- grep(paste0(key, "\\s*:"), lines, ignore.case = TRUE, value = TRUE)[1]
  pattern <- paste0("^.*?", key, "\\s*:([^|]*).*$")
  trimws(sub(pattern, "\\1", line, ignore.case = TRUE, perl = TRUE), whitespace = "[\\s\";]")
}

unit_after <- function(lines, key) unit_in(paste0("(", value_after(lines, key), ")"))

parse_raystation <- function(text) {
  comment <- grepl("^\\W*#", text$lines)
  starts <- grep("^\\W*#\\s*RoiName", text$lines, ignore.case = TRUE)
  header <- text$lines[comment]
  block <- function(start, end) {
    own <- text$lines[start:end][comment[start:end]]
    rows <- (start:end)[!comment[start:end]]
    if (length(rows) == 0) {
      text_fault(text, start, "this structure has no curve, so the file is cut short.")
    }
    table <- number_rows(text, rows, 2)
    outside <- suppressWarnings(as.numeric(chartr(",%", ". ", value_after(own, "outside grid"))))
    imported_dvh(
      text, rows, value_after(own, "RoiName"), table[, 1], table[, 2],
      c(unit_after(c(own, header), "Dose unit"), "%"),
      stated = list(
        patient = value_after(header, "PatientName"), ID = value_after(header, "PatientId"),
        plan = value_after(header, "Dosename"), covered = 1 - outside / 100
      )
    )
  }
  Map(block, starts, c(starts[-1] - 1, length(text$lines)))
}

parse_monaco <- function(text) {
  start <- grep("^\\W*Structure Name", text$lines, ignore.case = TRUE)[1]
  # The export ends with its date and time.
  is_date <- grepl("^\\W*[0-9].* [0-9]+:[0-9]+:[0-9]+\\W*$", text$lines)
  rows <- which(seq_along(text$lines) > start & !is_date)
  if (length(rows) == 0) text_fault(text, NULL, "it has no rows under \"Structure Name\".")
  pattern <- "^[\\s\"]*(.*?)[\\s;\"]+([^\\s;]+)[\\s;]+([^\\s;]+)$"
  column <- function(group) sub(pattern, group, text$lines[rows], perl = TRUE)
  numbers <- as_numbers(cbind(column("\\2"), column("\\3")), text, rows)
  header <- text$lines[seq_len(start)]
  units <- c(unit_after(header, "Dose Units"), unit_after(header, "Volume Units"))
  stated <- list(
    ID = sub("^[0-9]+~", "", value_after(header, "Patient ID")),
    plan = value_after(header, "Plan Name")
  )
  long_dvhs(text, rows, column("\\1"), numbers, units, stated = stated)
}

long_dvhs <- function(text, rows, names, table, units, ...) {
  one <- function(name) {
    own <- names == name
    imported_dvh(text, rows[own], name, table[own, 1], table[own, 2], units, ...)
  }
  lapply(unique(names), one)
}
