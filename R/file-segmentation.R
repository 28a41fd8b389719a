#' Read and write DICOM segmentations (SEG)
#'
#' [read.labelmap()] reads a DICOM Segmentation as labelmaps. [read.DICOM.RT()] reads one as
#' contours, together with the rest of a case. [write.labelmap()] writes one if the file's name ends
#' in `.dcm`. There are three types:
#'
#' | Type | Holds | Segments may overlap |
#' |---|---|---|
#' | `"binary"` | which voxels are inside | yes |
#' | `"fractional"` | the partial volume of each voxel, or a probability | yes |
#' | `"labelmap"` | the number of each voxel's segment; older programs cannot read it | no |
#'
#' @section Reading:
#' Each segment keeps its name and its frame of reference. The background of a label map is not
#' returned as a segment. The pixels may have any compression that [read.DICOM.RT()] reads.
#'
#' A file may leave out its empty slices, so a segment is taken to be absent from each slice that is
#' not stored for it. The slice spacing is the one that the file states, or else the smallest
#' distance between its stored slices. You get a warning if the spacing is unclear. A labelmap
#' cannot hold unevenly spaced slices, so only [read.DICOM.RT()] reads those.
#'
#' The contours follow the edges of the voxels, so they give the same volumes, overlaps and DVHs as
#' the labelmaps. But their surfaces are stepped, so use the labelmaps for surface distances and
#' added path length. A fractional segment is contoured around the voxels that are more than half
#' inside, with a warning.
#'
#' @section Writing:
#' `reference` is a case that was read from DICOM, or its files. The new file has the patient, study
#' and frame of reference of that case. It uses the grid of the case's images, and refers to them.
#' If there are no evenly spaced images, labelmaps keep their own grid.
#'
#' By default the type is `"fractional"` if any labelmap is fractional, and otherwise `"binary"`. In
#' both, the segments are numbered from 1, as DICOM requires. The type `"labelmap"` uses the numbers
#' that [write.labelmap()] describes under "Several labels". Names and colours are kept. Every
#' segment has the anatomical code "Tissue", and is marked as semi-automatic.
#'
#' @family file readers and writers
#' @concept mask
#' @source The DICOM standard (NEMA PS3), part 3, sections A.51 and C.8.20.
#' @concept DICOM SEG
#' @concept segmentation
#' @concept RTSTRUCT to SEG
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' file <- tempfile(fileext = ".dcm")
#' write.labelmap(rt$structures[c("PTV_A", "Brainstem")], file, reference = rt)
#' read.labelmap(file)
#' read.DICOM.RT(file)$structures
#' @name dicom-seg
NULL

is_named_as_dicom <- function(file) grepl("[.](dcm|dicom)$", as_text(file), ignore.case = TRUE)

# DICOM files are often named by a UID, or have no extension.
is_dicom_file <- function(file) {
  check_string(file)
  if (is_named_as_dicom(file)) {
    return(TRUE)
  }
  # A pipe has no size, and opening it would wait for ever.
  is_readable <- utils::file_test("-f", file) && file.size(file) > 132 && file.access(file, 4) == 0
  is_readable && identical(readBin(file, "raw", 132)[129:132], charToRaw("DICM"))
}

read_segmentation <- function(file, threshold) {
  result <- call_core(core_read_segmentation, file_bytes(file), threshold, progress = "Reading")
  c(result$content, result["frame"])
}
