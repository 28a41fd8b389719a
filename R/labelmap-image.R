# The grid of an image, in that image's own voxel order, as an empty labelmap.

image_grid <- function(reference) {
  if (is.character(reference)) {
    check_strings(reference, "an image file, or the files of a DICOM series")
    volume_file <- "[.](nii|nii[.]gz|nrrd|nhdr|mha|mhd)$"
    if (length(reference) == 1 && grepl(volume_file, as_text(reference), ignore.case = TRUE)) {
      return(new_labelmap(call_core(core_read_voxel_grid, file_bytes(reference)), ""))
    }
    # Only the headers matter, so it is of no interest how the pixels were resampled.
    reference <- suppressMessages(read.DICOM.RT(reference, verbose = FALSE, DVH = FALSE))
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
  images <- case@study[["images"]]
  # Images that were moved to another frame of reference are no longer where their files say.
  is_moved <- length(known_frames(case@CT, structure(list(), frame = case@study$frame))) > 1
  if (!is.null(images[["steps"]]) && !is_moved) {
    return(new_labelmap(series_grid(images), "", case@study$frame))
  }
  if (length(case@CT) == 0) {
    abort(
      "argument", "`reference` has no images.",
      hint = "Read the case together with its images, or give an image file."
    )
  }
  warn(
    "frame", "the voxel order of the images of `reference` is unknown, so x, y and z ascend.",
    hint = "For the files' own order, give them as `reference`."
  )
  image_grid(case@CT)
}

# The slots of the grid of a study's `images`. Its slices advance along their normal.
series_grid <- function(images) {
  in_plane <- t(images$steps)
  corners <- t(images$centres) - c(in_plane %*% images$size) / 2
  heights <- c(images$normal %*% corners)
  order <- order(heights)
  # The phases of a series repeat their positions.
  corners <- corners[, order[c(TRUE, diff(heights[order]) > 1e-3)], drop = FALSE]
  count <- ncol(corners)
  advance <- if (count > 1) (corners[, count] - corners[, 1]) / (count - 1) else images$normal
  steps <- unname(cbind(in_plane, advance))
  spacing <- sqrt(colSums(steps^2))
  drift <- corners - corners[, 1] - outer(advance, seq_len(count) - 1)
  if (!isTRUE(max(abs(drift)) <= 0.05 * spacing[3]) || any(images$size < 1)) {
    abort(
      "geometry", "the images of `reference` are not evenly spaced, so no labelmap has their grid.",
      hint = "Check for missing slices, or give a resampled image as `reference`."
    )
  }
  list(
    size = c(images$size, count), origin = unname(corners[, 1]), spacing = spacing,
    direction = steps %*% diag(1 / spacing)
  )
}
