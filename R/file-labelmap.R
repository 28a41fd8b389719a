#' Read and write labelmaps
#'
#' The format follows the file's name: NIfTI-1 (`.nii`, `.nii.gz`), NRRD (`.nrrd`, and Slicer's
#' `.seg.nrrd`) or MetaImage (`.mha`). Headers with a separate data file (`.nhdr`, `.mhd`) are read
#' if that file lies in or below their own folder.
#'
#' Coordinates become DICOM's, whichever convention the file has. In NIfTI the sform wins over the
#' qform. A file that states no orientation gives a warning.
#'
#' Whole numbers in a file are labels, and other numbers from 0 to 1 are shares. So a binary map is
#' written as bytes of 0 and 1, and a fractional map as floats. The whole grid is written, and an
#' existing file is replaced only once the new one is complete.
#'
#' @param file The file's name.
#' @param label The labels to keep, by value or by segment name; by default all.
#' @param x A [labelmap-class].
#' @return `read.labelmap()` gives a labelmap, or for several labels a list named by segment or by
#'   value. `write.labelmap()` gives `file`, invisibly.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' file <- tempfile(fileext = ".nii.gz")
#' write.labelmap(as.labelmap(rt$structures[["PTV_A"]], grid = rt$CT), file)
#' read.labelmap(file)
#' @export
read.labelmap <- function(file, label = NULL) {
  check_given(file)
  masks <- call_core(core_read_masks, file_bytes(file), progress = "Reading")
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
