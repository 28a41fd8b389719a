#' Write masks to NIfTI, NRRD, MetaImage and DICOM SEG files
#'
#' The format follows the file's name: NIfTI-1 (`.nii`, `.nii.gz`), NRRD (`.nrrd`, and Slicer's
#' `.seg.nrrd`) or MetaImage (`.mha`). The whole grid is written, and an existing file is replaced
#' only once the new one is complete. A `.dcm` file is a DICOM segmentation, for which
#' [its own page][dicom-seg] gives the rules.
#'
#' A single binary map is written as bytes of 0 and 1, and a fractional map as floats from 0 to 1.
#'
#' @section Several labels:
#' A list becomes one file with a whole number for each structure. The numbers are the list's names
#' if those are different whole numbers; else the maps' own `label`s if those all differ; else 1, 2,
#' and so on. A fractional map keeps the voxels that are more than half inside, with a warning.
#'
#' Only a `.seg.nrrd` keeps the names and colours, and only there may structures overlap.
#'
#' @section Matching an image:
#' SimpleITK, nibabel and nnU-Net need a mask to have the voxel order and geometry of its image. The
#' arrays in a case always ascend along x, y and z, which the images of a prone or feet-first
#' patient do not. So give the image as `reference`. A map whose voxels are the image's is only
#' reordered. Anything else goes through [as.labelmap()], and stays binary unless it was fractional.
#'
#' @param x A [labelmap-class], or a list of them whose voxels line up. With `reference`, also
#'   structures, meshes or a case.
#' @param file The file's name.
#' @param reference The image whose grid the file gets: a NIfTI, NRRD or MetaImage file, the files
#'   or folder of a DICOM series, a case that was read with its images, a labelmap or an array. The
#'   slices of a DICOM series go in the order of their normal, as ITK reads them.
#' @param type For a DICOM segmentation: `"binary"`, `"fractional"` or `"labelmap"`.
#' @return `file`, invisibly.
#' @seealso [read.labelmap()]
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
