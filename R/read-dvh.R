#' Read DVHs that a planning system exported
#'
#' Reads the text files in which treatment planning systems export dose-volume histograms, and the
#' DVHs of DICOM files. The format is detected from the content.
#'
#' | `type` | Files | Tested on real exports |
#' |---|---|---|
#' | `"eclipse"`, `"aria15"`, ... | Eclipse: single plans and uncertainty plans, in English | yes |
#' | | Eclipse: other languages, differential curves, comparisons and sums | **no** |
#' | `"brainlab"`, `"planiq"`, `"slicerrt"` | those programs' tables | yes |
#' | `"raystation"` | RayStation, also with several doses in one file | **no** |
#' | `"monaco"`, `"oncentra"`, `"cadplan"` | those systems, cumulative or differential | **no** |
#' | `"tomo"`, `"prosoma"`, `"primo"` | TomoTherapy, ProSoma and PRIMO | **no** |
#' | `"mirada"` | Mirada; it states no dose unit, so give `dose.units` | **no** |
#' | `"table"` | `Dose (Gy), PTV (%), Cord (%)`, or `Structure, Dose (Gy), Volume (cc)` | |
#' | `"dicom"` | the stored DVHs of [read.DICOM.RT()], or else calculated ones | stored: **no** |
#'
#' For a format that is not tested on real exports, compare a few results with the planning system.
#'
#' Text may be UTF-8, UTF-16 or Windows-1252, with any line ends, decimal points or commas, tabs,
#' semicolons or commas between cells, blank rows, and a title above the header. One file may hold
#' several exports, one after another. A table with a row for each dose may also have the columns
#' `Plan`, `Patient` and `ID`.
#'
#' A value that the file does not state is `NA` in its slot, and queries take it from the curve. A
#' curve that has a blank cell, or stops before it reaches zero, gives a warning. DVHs of several
#' plans keep their structure's name, and differ in the slot `plan`. If a file says that part of a
#' structure lies outside the dose grid, the metrics of that structure give a warning.
#'
#' @section Cumulative or differential:
#' If a file does not state the type of its curves, one type is chosen for the whole file. A
#' cumulative curve starts at the whole volume. A differential curve adds up to the whole volume, or
#' rises somewhere. If the volumes fit both types, the dose values are used to choose, and a
#' doubtful choice gives a warning; `dvh.type` settles it. The doses of a differential curve are
#' taken as the centres of its bins.
#'
#' @param file The names of files or folders. A folder that holds DICOM files is read as one case.
#'   From any other folder and those inside it, every export is read, and a file that cannot be read
#'   gives a warning. There, a file that names no patient and no plan gives its own name as `plan`.
#' @param type The format of each; `NA` detects it from the content.
#' @param verbose Whether to say what was read.
#' @param collapse Whether several files give one list, or a list of lists.
#' @param modality Not used, since DVHs need no images.
#' @param encoding The encoding of a file that has no byte-order mark; by default it is detected.
#' @param dose.units,volume.units The units of a file that states none: `"Gy"`, `"cGy"` or `"%"`,
#'   and `"cc"` or `"%"`. A file that states its units keeps them.
#' @param dvh.type `"cumulative"` or `"differential"`, for a file that does not state which.
#' @return A [DVH.list-class], or a list of them.
#' @concept dose-volume histogram
#' @concept import
#' @concept Eclipse
#' @concept RayStation
#' @concept Monaco
#' @concept Oncentra
#' @concept TomoTherapy
#' @family file readers and writers
#' @examples
#' file <- tempfile(fileext = ".csv")
#' writeLines(c("Dose (Gy);Cord (cc)", "0;30", "12,5;20", "25;0"), file)
#' read.DVH(file)
#'
#' writeLines(c("Dose,Lens", "0.5,60", "1.5,30", "2.5,10"), file)
#' read.DVH(file, dose.units = "Gy", volume.units = "%")
#' @export
read.DVH <- function(file, type = NA, verbose = TRUE, collapse = TRUE, modality = NULL,
                     encoding = NULL, dose.units = NULL, volume.units = NULL, dvh.type = NULL) {
  check_given(file)
  check_strings(file, "files' names")
  if (!is.null(type) && (!is.atomic(type) || !length(type) %in% c(0, 1, length(file)))) {
    refuse(type, "type", "one format, or one for each file")
  }
  check_flag(verbose)
  check_flag(collapse)
  settings <- list(
    encoding = if (!is.null(encoding)) check_string(encoding),
    dose.units = if (!is.null(dose.units)) check_choice(dose.units, dose_units),
    volume.units = if (!is.null(volume.units)) check_choice(volume.units, volume_units),
    dvh.type = if (!is.null(dvh.type)) check_choice(dvh.type, c("cumulative", "differential"))
  )
  type <- rep_len(if (length(type) > 0) tolower(type) else NA, length(file))
  sources <- dvh_sources(file, type, settings)
  turns <- if (verbose) cli::cli_progress_along(sources, "Reading") else seq_along(sources)
  lists <- lapply(turns, function(turn) read_dvh_source(sources[[turn]], settings))
  failed <- vapply(lists, inherits, NA, "error")
  report_unread(lists[failed], all(failed))
  lists <- lapply(lists[!failed], function(dvhs) new("DVH.list", dvhs))
  if (verbose) {
    count <- sum(vapply(lists, length, 0))
    files <- sum(lengths(lapply(sources[!failed], `[[`, "path")))
    inform("Read ", counted(count, "DVH"), " from ", counted(files, "file"), ".")
  }
  if (length(lists) == 1) lists[[1]] else if (collapse) new("DVH.list", lists) else lists
}

# What is read in one go: a `path`, its `type`, and whether it was found `in_folder`.
dvh_sources <- function(file, type, settings) {
  source <- function(path, type, in_folder = FALSE) as.list(environment())
  is_folder <- dir.exists(file)
  type[is.na(type) & vapply(file, is_dicom, NA)] <- "dicom"
  # Loose DICOM files only make a case together.
  loose <- type %in% "dicom" & !is_folder
  sources_at <- function(index) {
    if (loose[index]) {
      return(list(source(file[loose], "dicom")))
    }
    if (!is_folder[index] || type[index] %in% "dicom") {
      return(list(source(file[index], type[index])))
    }
    exports <- folder_exports(file[index], type[index], settings)
    if (is.null(exports)) {
      return(list(source(file[index], "dicom")))
    }
    lapply(exports, source, type[index], in_folder = TRUE)
  }
  unlist(lapply(which(!loose | cumsum(loose) == 1), sources_at), recursive = FALSE)
}

is_dicom <- function(file) {
  !dir.exists(file) && isTRUE(file.size(file) > 132) && file.access(file, 4) == 0 &&
    identical(readBin(file, "raw", 132)[129:132], charToRaw("DICM"))
}

# The files of a folder that are to be read as text; NULL if it is a DICOM case.
folder_exports <- function(folder, type, settings) {
  files <- find_files(folder, NULL, recursive = TRUE)
  dicom <- vapply(files, is_dicom, NA)
  if (!is.na(type)) {
    check_dvh_format(type)
    return(if (all(dicom)) files else files[!dicom])
  }
  is_export <- function(file) {
    format <- function() dvh_format_of(with_units_in_labels(read_text(file, settings$encoding)))
    !is.null(tryCatch(format(), planimeter_error = function(error) NULL))
  }
  # DICOM files may lack their mark, so it takes an export to make a folder of exports.
  export <- Find(is_export, files[!dicom])
  if (!is.null(export) && any(dicom)) {
    warn(
      "file", quoted(folder), " is read as DICOM, without exports such as ", quoted(export), ".",
      hint = "To read those, give their names or their `type`."
    )
  }
  if (!is.null(export) && !any(dicom)) files
}

# DVHs, or the error of a file in a folder: that must not cost the others.
read_dvh_source <- function(source, settings) {
  if (source$type %in% "dicom") {
    return(dicom_dvhs(source$path))
  }
  if (!source$in_folder) {
    return(text_dvhs(source$path, source$type, settings))
  }
  named_by_file <- function(dvh) {
    if (!nzchar(paste0(dvh@patient, dvh@ID, dvh@plan))) dvh@plan <- file_stem(source$path)
    dvh
  }
  tryCatch(
    lapply(text_dvhs(source$path, source$type, settings), named_by_file),
    planimeter_error_file = identity, planimeter_error_limit = identity
  )
}

report_unread <- function(errors, are_all) {
  if (length(errors) == 0) {
    return(invisible())
  }
  causes <- vapply(errors, conditionMessage, "")
  signal <- if (are_all) abort else warn
  listed <- paste0("\n* ", causes, collapse = "")
  signal("file", counted(length(errors), "file"), " could not be read:", listed)
}

dicom_dvhs <- function(path) {
  case <- suppressWarnings(
    read.DICOM.RT(path, verbose = FALSE, DVH = "stored", modality = NULL),
    classes = "planimeter_warning_dose"
  )
  stored <- Filter(function(dvh) length(dvh@doses) > 0, case@structures$DVH)
  if (length(stored) > 0) stored else calculate.DVH(case)
}
