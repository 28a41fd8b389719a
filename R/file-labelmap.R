#' Read and write labelmaps
#'
#' The format follows the file's name: NIfTI-1 (`.nii`, `.nii.gz`), NRRD (`.nrrd`, and Slicer's
#' `.seg.nrrd`) or MetaImage (`.mha`). Headers with separate data files (`.nhdr`, `.mhd`) are read
#' too: one file, a list or a numbered series. Voxels may be raw, text or compressed, except by
#' bzip2. Masks along a fourth axis are read as labels.
#'
#' Coordinates become DICOM's, in mm, whichever convention the file has. In NIfTI the sform wins
#' over the qform, unless it leads to an atlas and the qform to the scanner. A file that states no
#' orientation gives a warning.
#'
#' Whole numbers in a file are labels, and other numbers from 0 to 1 are shares. So a binary map is
#' written as bytes of 0 and 1, and a fractional map as floats. The whole grid is written, and an
#' existing file is replaced only once the new one is complete.
#'
#' @param file The file's name.
#' @param label The labels to keep, by value or by segment name; by default all.
#' @param outside Whether a header's data files may lie outside its own folder and those below,
#'   links included. A header from someone else could otherwise make you read any file of yours.
#' @param x A [labelmap-class].
#' @return `read.labelmap()` gives a labelmap, or for several labels a list named by segment or by
#'   value. `write.labelmap()` gives `file`, invisibly.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' file <- tempfile(fileext = ".nii.gz")
#' write.labelmap(as.labelmap(rt$structures[["PTV_A"]], grid = rt$CT), file)
#' read.labelmap(file)
#' @export
read.labelmap <- function(file, label = NULL, outside = FALSE) {
  check_given(file)
  masks <- call_core(core_read_masks, file_bytes(file), check_flag(outside), progress = "Reading")
  values <- vapply(masks, `[[`, 0, "label")
  names <- vapply(masks, `[[`, "", "name")
  unnamed <- if (length(masks) == 1) file_stem(file) else sprintf("%.0f", values)
  names <- ifelse(nzchar(names), names, unnamed)
  maps <- structure(Map(new_labelmap, lapply(masks, `[[`, "slots"), names), names = names)
  if (!is.null(label)) {
    if (!is.character(label) && !is.numeric(label) || length(label) == 0 || anyNA(label)) {
      refuse(label, "label", "values or names of labels")
    }
    found <- lapply(label, function(one) which(names == one | values == one))
    if (any(lengths(found) == 0)) {
      abort(
        "file", "file ", quoted(file), " has no label ", toString(label[lengths(found) == 0]), ".",
        hint = paste0("It has ", quoted(names), ", with values ", toString(values, width = 60), ".")
      )
    }
    maps <- maps[unlist(found)]
  }
  if (length(maps) == 1) maps[[1]] else maps
}

#' @rdname read.labelmap
#' @export
write.labelmap <- function(x, file) {
  check_given(x, file)
  if (!is(x, "labelmap")) refuse(x, "x", "a labelmap", hint = "as.labelmap() makes one.")
  call_core(core_write_shape, solid_specs(as_solids(x)), file_bytes(file), progress = "Writing")
  invisible(file)
}
