#' Write masks to NIfTI, NRRD, MetaImage and DICOM SEG files
#'
#' The file's extension gives the format: NIfTI-1 (`.nii`, `.nii.gz`), NRRD (`.nrrd`, and 3D
#' Slicer's `.seg.nrrd`) or MetaImage (`.mha`). A `.dcm` file is a DICOM segmentation, which has
#' [its own page][dicom-seg]. The whole grid is written, and an existing file is replaced only when
#' the new one is complete.
#'
#' A single binary labelmap is written as bytes of 0 and 1. A single fractional one is written as
#' floating-point numbers from 0 to 1.
#'
#' @section Several labels:
#' A list becomes one file, in which each structure has an integer label. The labels are the first
#' of these that applies:
#' 1. the names of the list, if they are distinct whole numbers;
#' 2. the labelmaps' own `label` values, if they are distinct;
#' 3. 1, 2, 3 and so on.
#'
#' A fractional labelmap then keeps only the voxels that are more than half inside, with a warning.
#'
#' Apart from a DICOM segmentation, only a `.seg.nrrd` file stores names and colours, and allows
#' structures to overlap.
#'
#' @section Matching an image:
#' SimpleITK, nibabel and nnU-Net need a mask to have the same voxel order and geometry as its
#' image. The arrays in a case always ascend along x, y and z, but the image files of a prone or
#' feet-first patient do not. So give the image as `reference`.
#'
#' A labelmap that already has the image's voxels is only reordered. Anything else is converted by
#' [as.labelmap()]. The result is binary, unless the input was a fractional labelmap.
#'
#' @param x A [labelmap-class], or a list of them whose voxels are aligned. With `reference`, it can
#'   also be structures, meshes or a case.
#' @param file The name of the file.
#' @param reference The image whose grid is used: a NIfTI, NRRD or MetaImage file, the files or
#'   folder of a DICOM series, a case that was read with its images, a labelmap or an array. The
#'   slices of a DICOM series are ordered along their normal, as ITK reads them.
#' @param type For a DICOM segmentation: `"binary"`, `"fractional"` or `"labelmap"`.
#' @return `file`, invisibly.
#' @family file readers and writers
#' @concept nnU-Net
#' @concept mask
#' @concept segmentation
#' @concept RTSTRUCT to NIfTI
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' file <- tempfile(fileext = ".seg.nrrd")
#' write.labelmap(rt$structures[c("PTV_A", "PTV_B", "Brainstem")], file, reference = rt)
#' names(read.labelmap(file))
#'
#' write.labelmap(as.labelmap(rt$structures[["Cochlea"]]), tempfile(fileext = ".nii.gz"))
#' @export
write.labelmap <- function(x, file, reference = NULL, type = NULL) {
  check_given(x, file)
  check_string(file)
  solids <- as_solids(x)
  if (length(solids) == 0) abort("argument", "`x` holds no structures.")
  if (!is.null(type)) type <- check_choice(type, segmentation_types)
  if (is_named_as_dicom(file)) {
    options <- list(type = type, labels = label_values(solids), colours = segment_colours(solids))
    write_segmentation(solids, file, reference %||% if (is(x, "RTdata")) x, options)
    return(invisible(file))
  }
  if (!is.null(type)) abort("argument", "`type` is only for a DICOM segmentation, named \".dcm\".")
  maps <- if (is.null(reference)) on_own_grid(solids) else on_grid(solids, image_grid(reference))
  if (!is_solid(x)) maps <- Map(as_one_label, maps, names(maps))
  labels <- if (is_solid(x)) 1 else label_values(solids)
  call_core(
    core_write_masks, solid_specs(maps), labels, segment_colours(solids), file_bytes(file),
    progress = "Writing"
  )
  invisible(file)
}

on_own_grid <- function(solids) {
  for (one in Filter(function(one) !is(one, "labelmap"), solids)) {
    hint <- "Give the image as `reference`, or make one with as.labelmap()."
    refuse(one, "x", "a labelmap", hint = hint)
  }
  check_frames(solids)
  on_shared_grid(solids) %||% abort(
    "geometry", "the labelmaps in `x` are on different grids.",
    hint = "Give the grid to use as `reference`."
  )
}

as_one_label <- function(map, name) {
  if (is_fractional(map)) {
    warn(
      "geometry", "labelmap ", quoted(name), " is fractional; its label marks the voxels that are ",
      "more than half inside.",
      hint = "`as.labelmap(x, grid, fractional = FALSE)` makes binary maps."
    )
    map <- as_binary(map)
  }
  map
}

label_values <- function(solids) {
  numbers <- as.numeric(replace(names(solids), !grepl("^[0-9]+$", as_text(names(solids))), NA))
  for (values in list(numbers, vapply(solids, label_of, 0, USE.NAMES = FALSE))) {
    if (isTRUE(all(values >= 1 & values < 2^32 & values %% 1 == 0)) && !anyDuplicated(values)) {
      return(values)
    }
  }
  as.double(seq_along(solids))
}

# A row of red, green and blue from 0 to 1 for each: its own colour, or a hue unlike the others'.
segment_colours <- function(solids) {
  colours <- vapply(solids, function(one) c(attr(one, "colour"), "")[1], "")
  hues <- grDevices::hcl(137.5 * seq_along(solids), 70, 65)
  t(grDevices::col2rgb(ifelse(grepl("^#[[:xdigit:]]{6}$", colours), colours, hues))) / 255
}
