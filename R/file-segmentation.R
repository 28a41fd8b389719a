#' DICOM segmentations (SEG)
#'
#' [read.labelmap()] reads a DICOM Segmentation as labelmaps, and [read.DICOM.RT()] reads one as
#' contours, together with the rest of a case. [write.labelmap()] writes one if the file's name ends
#' in `.dcm`. There are three types:
#'
#' | Type | Holds | Segments may overlap |
#' |---|---|---|
#' | `"binary"` | which voxels are inside | yes |
#' | `"fractional"` | how much of each voxel is inside, or a probability | yes |
#' | `"labelmap"` | the number of each voxel's segment; older programs cannot read it | no |
#'
#' @section Reading:
#' Each segment keeps its name and its frame of reference. A label map's background is no segment.
#' The frames may be compressed in any way that [read.DICOM.RT()] reads.
#'
#' A file may leave out its empty slices, so a segment is absent wherever it has no frame. The step
#' between slices is the one that the file states, or else the least distance between its frames. A
#' warning says if the step is unclear. Unevenly spaced slices fit no labelmap, and only
#' [read.DICOM.RT()] reads them.
#'
#' The contours follow the edges of the voxels, so volumes, overlaps and DVHs are those of the
#' labelmaps. Their surfaces have steps, so use the labelmaps for surface distances and added path
#' length. A fractional segment is contoured around the voxels that are more than half inside, with
#' a warning.
#'
#' @section Writing:
#' `reference` is a case that was read from DICOM, or its files. The new file belongs to that
#' patient, study and frame of reference. It has the grid of the case's images, and refers to them.
#' If there are no evenly spaced images, labelmaps keep their own grid.
#'
#' The type is `"fractional"` if any map is fractional, and otherwise `"binary"`. In both, the
#' segments are numbered from 1, as DICOM requires. A `"labelmap"` has the numbers that
#' [write.labelmap()] gives to several labels. Names and colours are kept. Every segment has the
#' anatomical code "Tissue", and is marked as made semi-automatically.
#'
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
