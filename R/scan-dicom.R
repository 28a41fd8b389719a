#' List the DICOM files in a folder
#'
#' Makes a table of what each file is, whose it is and what it refers to. Only headers are read, on
#' all cores, so it suits a folder of many patients. Files are recognised by their content.
#'
#' The table holds patient IDs and file names. Take care when you share it.
#'
#' @inheritParams read.DICOM.RT
#' @param verbose Whether to show progress.
#' @return A data frame with a row for each file. What a file does not state is `NA`. Where a file
#'   has several UIDs of one kind, they are joined by backslashes, as in DICOM.
#'   * `file`: the path.
#'   * `modality`: `"CT"`, `"MR"`, `"PT"`, `"RTSTRUCT"`, `"SEG"`, `"RTPLAN"`, `"RTDOSE"` and so on.
#'     A scanner's raw data and screen captures are `"OTHER"`.
#'   * `patient.id`: the patient's ID.
#'   * `study`, `series`, `frame`, `uid`: the UIDs of its study, its series, its frame of
#'     reference and the file itself.
#'   * `label`: the label of a structure set or plan, or else the description of the series.
#'   * `date`: the date of a structure set, plan or image, or else of the series or study.
#'   * `manufacturer`: the maker of the system that wrote it.
#'   * `plan`, `structure.set`: the UIDs of the plans and structure sets that it refers to.
#'   * `problem`: why it cannot be used. It may not be DICOM, or be cut short.
#'   * `image.series`: for a structure set, the UIDs of the series that it was drawn on.
#'   * `dose.type`, `dose.summation`: for a dose, its Dose Type and Dose Summation Type.
#'   * `copy.of`: an earlier `file` that holds the same object.
#'
#'   Faults inside contours or pixels only show when a file is read.
#' @seealso [findCases()], which sorts these files into cases.
#' @concept DICOM inventory
#' @concept PACS export
#' @inherit read.DICOM.RT source
#' @family study tools
#' @examples
#' files <- scanDICOM(system.file("extdata", "phantom", package = "planimeter"))
#' table(files$modality)
#' files[files$modality != "CT", c("modality", "label", "date")]
#' @export
scanDICOM <- function(path, exclude = NULL, recursive = TRUE, verbose = TRUE) {
  check_given(path)
  progress <- if (check_flag(verbose)) "Scanning"
  files <- find_files(path, exclude, check_flag(recursive))
  columns <- call_core(core_scan_dicom, lapply(files, path_bytes), progress = progress)
  names(columns) <- chartr("_", ".", names(columns))
  texts <- vapply(columns, is.character, NA)
  columns[texts] <- lapply(columns[texts], function(text) replace(text, !nzchar(text), NA))
  columns$date <- dicom_dates(columns$date)
  columns$copy.of <- files[columns$copy.of]
  list2DF(c(list(file = files), columns))
}

# Old files put full stops between the year, the month and the day.
dicom_dates <- function(text) {
  distinct <- unique(text)
  digits <- substr(gsub("[^0-9]", "", distinct), 1, 8)
  as.Date(digits, "%Y%m%d")[match(text, distinct)]
}
