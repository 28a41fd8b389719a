# Writing a DICOM SEG; the help page is in file-segmentation.R.

segmentation_types <- c("binary", "fractional", "labelmap")

# `options` has a `type`, which may be NULL, and each solid's `labels` and `colours`.
write_segmentation <- function(solids, file, reference, options) {
  case <- segmentation_reference(reference)
  maps <- segments_on_grid(solids, case, identical(options$type, "fractional"))
  fractional <- vapply(maps, is_fractional, NA)
  options$type <- options$type %||% if (any(fractional)) "fractional" else "binary"
  if (options$type != "fractional" && any(fractional)) {
    warn(
      "geometry", "for ", quoted(names(maps)[fractional]),
      ", only the voxels that are more than half inside are kept.",
      hint = "`type = \"fractional\"` keeps the fractions."
    )
    maps[fractional] <- lapply(maps[fractional], as_binary)
  }
  options$study <- case@study
  options$moment <- format(Sys.time(), c("%Y%m%d", "%H%M%S"))
  call_core(
    core_write_segmentation, solid_specs(maps), options, file_bytes(file), progress = "Writing"
  )
}

segmentation_reference <- function(reference) {
  if (is.character(reference)) reference <- read.DICOM.RT(reference, verbose = FALSE, DVH = FALSE)
  if (!is(reference, "RTdata") || !isTRUE(nzchar(check_object(reference)@study$frame))) {
    refuse(
      reference, "reference", "a case that was read from DICOM, with a frame of reference",
      hint = "A DICOM SEG belongs to a patient's images. Give their folder as `reference`."
    )
  }
  reference
}

segments_on_grid <- function(solids, case, fractional) {
  is_map <- vapply(solids, inherits, NA, "labelmap")
  grid <- tryCatch(
    image_grid(case),
    planimeter_error_argument = function(error) NULL,
    planimeter_error_geometry = function(error) NULL
  )
  if (!is.null(grid)) {
    check_frames(solids, grid)
    without_repeat <- function(code) suppressWarnings(code, "planimeter_warning_frame")
    if (fractional) solids[!is_map] <- without_repeat(as.labelmap(solids[!is_map], grid))
    return(without_repeat(on_grid(solids, grid)))
  }
  check_frames(solids, structure(list(), frame = case@study$frame))
  maps <- if (all(is_map)) on_shared_grid(solids)
  maps %||% abort(
    "geometry", "`reference` has no evenly spaced images, so `x` must be labelmaps on one grid.",
    hint = "Read the case together with its images, or use `as.labelmap(x, grid = 1)`."
  )
}
