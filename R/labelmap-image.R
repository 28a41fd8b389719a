# The grid of an image, in that image's own voxel order, as an empty labelmap.

image_grid <- function(reference) {
  if (is.character(reference)) {
    check_strings(reference, "an image file, or the files of a DICOM series")
    volume_file <- "[.](nii|nii[.]gz|nrrd|nhdr|mha|mhd)$"
    if (length(reference) == 1 && grepl(volume_file, as_text(reference), ignore.case = TRUE)) {
      return(new_labelmap(call_core(core_read_voxel_grid, file_bytes(reference)), ""))
    }
    reference <- read.DICOM.RT(reference, verbose = FALSE, DVH = FALSE)
  }
  if (is(reference, "RTdata")) {
    case_image_grid(check_object(reference))
  } else if (is(reference, "labelmap")) {
    empty_labelmap(check_object(reference))
  } else if (is.array(reference) && length(dim(reference)) == 3) {
    new_labelmap(even_grid(reference), "", attr(reference, "frame") %||% "")
  } else {
    refuse(reference, "reference", "an image file, a case, a labelmap or an array")
  }
}

case_image_grid <- function(case) {
  if (length(case@CT) == 0) {
    abort(
      "argument", "`reference` has no images.",
      hint = "Read the case together with its images, or give an image file."
    )
  }
  image_grid(case@CT)
}
