#' Read DVHs that a planning system exported
#'
#' The formats, by their `type`:
#' * `"eclipse"` (also `"aria8"`, `"aria15"` and so on): Eclipse and Aria in English, with single
#'   plans, uncertainty plans, comparisons and sums. The last two are **untested on real exports**.
#' * `"brainlab"`, `"planiq"`, `"slicerrt"`: those programs' tables.
#' * `"cadplan"`, `"monaco"`, `"raystation"`, `"tomo"`: **untested on real exports**.
#' * `"table"`: a dose column and a column for each structure, as in `Dose (Gy), PTV (%)`; or the
#'   columns `Structure, Dose (Gy), Volume (cc)`.
#' * `"dicom"`: a folder, or files, for [read.DICOM.RT()]. It gives the stored DVHs (**untested on
#'   real exports**), or else calculated ones.
#'
#' Text may be UTF-8, UTF-16 or Windows-1252, with any line ends, decimal points or commas, tabs,
#' semicolons or commas between cells, blank rows, and a title above the header. Units must be
#' stated. A figure that the file does not state is `NA` in its slot, and queries take it from the
#' curve. A curve that has a blank cell, or stops before it reaches zero, gives a warning. DVHs of
#' several plans keep their structure's name, and differ in the slot `plan`.
#'
#' @param file The files' names.
#' @param type The format of each; `NA` detects it from the content.
#' @param verbose Whether to say what was read.
#' @param collapse Whether several files give one list, or a list of lists.
#' @param modality Not used, since DVHs need no images.
#' @param encoding The encoding of a file that has no byte-order mark; by default it is detected.
#' @return A [DVH.list-class], or a list of them.
#' @examples
#' file <- tempfile(fileext = ".csv")
#' writeLines(c("Dose (Gy);Cord (cc)", "0;30", "12,5;20", "25;0"), file)
#' read.DVH(file)
#' @export
read.DVH <- function(file, type = NA, verbose = TRUE, collapse = TRUE, modality = NULL,
                     encoding = NULL) {
  check_given(file)
  check_strings(file, "files' names")
  if (!is.atomic(type) || !length(type) %in% c(0, 1, length(file))) {
    refuse(type, "type", "one format, or one for each file")
  }
  if (!is.null(encoding)) check_string(encoding)
  check_flag(verbose)
  check_flag(collapse)
  type <- rep_len(if (length(type) > 0) tolower(type) else NA, length(file))
  type[is.na(type)][vapply(file[is.na(type)], is_dicom, NA)] <- "dicom"
  dicom <- type %in% "dicom"
  # Loose DICOM files only make a case together.
  loose <- dicom & !dir.exists(file)
  read <- function(k) {
    path <- if (loose[k]) file[loose] else file[k]
    new("DVH.list", if (dicom[k]) dicom_dvhs(path) else text_dvhs(path, type[k], encoding))
  }
  cases <- which(!loose | cumsum(loose) == 1)
  turns <- if (verbose) cli::cli_progress_along(cases, "Reading") else seq_along(cases)
  lists <- lapply(turns, function(turn) read(cases[turn]))
  if (verbose) {
    count <- sum(vapply(lists, length, 0))
    inform("Read ", counted(count, "DVH"), " from ", counted(length(file), "file"), ".")
  }
  if (collapse || length(lists) == 1) new("DVH.list", lists) else lists
}

is_dicom <- function(file) {
  dir.exists(file) || isTRUE(file.size(file) > 132) && file.access(file, 4) == 0 &&
    identical(readBin(file, "raw", 132)[129:132], charToRaw("DICM"))
}

dicom_dvhs <- function(path) {
  case <- suppressWarnings(
    read.DICOM.RT(path, verbose = FALSE, DVH = "stored", modality = NULL),
    classes = "planimeter_warning_dose"
  )
  stored <- Filter(function(dvh) length(dvh@doses) > 0, case@structures$DVH)
  if (length(stored) > 0) stored else calculate.DVH(case)
}

# A format is detected if one of a file's first lines matches `mark`; the first to match wins.
# When the user names the format, `loose_mark` is enough.
dvh_formats <- function() {
  format <- function(parse, mark, loose_mark = mark) as.list(environment())
  list(
    raystation = format(parse_raystation, "^\\W*#\\s*RoiName"),
    monaco = format(parse_monaco, "Dose Units\\s*:.*Volume Units\\s*:"),
    cadplan = format(parse_eclipse, "^\\W*Histogram\\s*:"),
    eclipse = format(parse_eclipse, "^\\W*Structure\\s*:"),
    slicerrt = format(parse_slicerrt, "Value \\(% of [0-9]"),
    tomo = format(parse_tomo, "[^,;\t\"].*[,;\t]\\W*Dose \\(c?Gy\\)\\W+(Relative|Absolute) Volume"),
    brainlab = format(parse_brainlab, "^\\W*\\[(%|c?Gy)\\] *[0-9]"),
    # With a single structure it looks like a plain table under a title.
    planiq = format(parse_planiq, "^(\\W*Dose \\(\\w+\\)\\W+Volume \\([^)]+\\)){2}", "Dose \\("),
    table = format(parse_table, "dose[^,;\t]*[[(]")
  )
}

text_dvhs <- function(file, type, encoding) {
  formats <- dvh_formats()
  text <- read_text(file, encoding)
  first <- substr(utils::head(text$lines, 400), 1, 2000)
  shows <- function(mark) any(grepl(mark, first, ignore.case = TRUE, perl = TRUE))
  if (is.na(type)) {
    format <- Find(function(format) shows(format$mark), formats) %||% text_fault(
      text, NULL, "it is in none of the known formats.",
      hint = "A plain table needs units in its header, as in \"Dose (Gy)\": see ?read.DVH."
    )
  } else {
    name <- sub("^tomotherapy$", "tomo", sub("^aria[0-9]*$", "eclipse", type))
    format <- formats[[check_choice(name, names(formats), "type")]]
    if (!shows(format$loose_mark)) {
      text_fault(text, NULL, "it is not of type ", quoted(type), ".", hint = "Leave `type` out.")
    }
  }
  format$parse(text)
}
