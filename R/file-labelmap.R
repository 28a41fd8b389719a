#' Read masks and segmentations from NIfTI, NRRD, MetaImage and DICOM SEG files
#'
#' The format follows the file's name: NIfTI-1 or NIfTI-2 (`.nii`, `.nii.gz`), NRRD (`.nrrd`, and
#' Slicer's `.seg.nrrd`) or MetaImage (`.mha`). Headers with separate data files (`.nhdr`, `.mhd`)
#' are read too: one file, a list or a numbered series. Voxels may be raw, text or compressed,
#' except by bzip2. A [DICOM segmentation][dicom-seg] may have any name.
#'
#' Coordinates become DICOM's, in mm, whichever convention the file has. In NIfTI the sform is
#' used, unless it refers to an atlas and the qform refers to the scanner. A file that states no
#' orientation gives a warning. The grid may be oblique or [sheared][labelmap-class].
#'
#' @section What the values mean:
#' * Whole numbers are labels, and 0 is the background. Labels that a program has rescaled, so that
#'   1 reads 0.99998, are rounded.
#' * Other numbers from 0 to 1 make a soft mask: each is the fraction of the voxel that is inside.
#'   Values that interpolation took past 0 or 1, by less than 0.5, are cut off with a warning.
#' * A network's probabilities are not fractions, and their background adds volume. This gives a
#'   warning where it is a large part of the volume. Use `threshold`.
#' * Masks along a fourth axis are the labels 1, 2, and so on. There is a warning if the first one
#'   looks like the background, as in one-hot and softmax outputs.
#' * NaN counts as outside, with a warning.
#'
#' Each map keeps its value as `x$label`, and [structureMetrics()] pairs unnamed labels by it.
#'
#' @param file The file's name.
#' @param label The labels to keep, by value or by segment name; by default all. With several or
#'   named labels, as in `c(Bladder = 1, Rectum = 2)`, the result is always a list with those names,
#'   and a label that the file lacks is an empty map. A single unnamed label must be in the file.
#' @param outside Whether a header's data files may lie outside its own folder and those below,
#'   links included. Allow this only for a header that you trust: it can name any of your files.
#' @param threshold Makes a binary mask of the voxels at or above this value: for example 0.5 for
#'   probabilities, 0 for logits, or 128 for a soft mask from 0 to 255. A threshold above 0 and up
#'   to 1 leaves whole labels as they are.
#' @return A [labelmap-class] named after its segment or its file. For several labels, a list of
#'   them, named by segment or by value.
#' @seealso [write.labelmap()]
#' @concept mask
#' @concept segmentation
#' @concept NIfTI
#' @concept NRRD
#' @concept nnU-Net
#' @family file readers and writers
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' file <- tempfile(fileext = ".nii.gz")
#' write.labelmap(rt$structures[c("Brainstem", "Cochlea")], file, reference = rt)
#' read.labelmap(file)
#' read.labelmap(file, label = c(Brainstem = 1, Cochlea = 2, Chiasm = 3))
#' @export
read.labelmap <- function(file, label = NULL, outside = FALSE, threshold = NULL) {
  check_given(file)
  label <- check_label(label)
  if (!is.null(threshold)) threshold <- check_number(threshold)
  maps <- labelmaps_of(read_masks(file, check_flag(outside), threshold), file)
  if (length(label) > 1 || !is.null(names(label))) {
    return(select_labels(maps, label, file))
  }
  if (!is.null(label)) {
    positions <- find_label(label, maps)
    if (length(positions) == 0) abort("file", lacks_labels(file, label), hint = has_labels(maps))
    maps <- maps[positions]
  }
  if (length(maps) == 1) maps[[1]] else maps
}

# A file's `masks`, each with a `name`, a `label` and its `slots`; their `checksum`; and the
# `frame` of reference, if the format has one.
read_masks <- function(file, outside, threshold) {
  if (is_dicom_file(file)) {
    return(read_segmentation(file, threshold))
  }
  call_core(core_read_masks, file_bytes(file), outside, threshold, progress = "Reading")
}

labelmaps_of <- function(content, file) {
  alone <- length(content$masks) == 1
  build <- function(mask) {
    stand_in <- if (alone) file_stem(file) else label_text(mask$label)
    if (nzchar(mask$name)) stand_in <- ""
    map <- new_labelmap(mask$slots, paste0(mask$name, stand_in), content$frame %||% "")
    source <- list(file = paste(file_stem(file), content$checksum), alone = alone, name = stand_in)
    with_label(map, mask$label, source)
  }
  maps <- lapply(content$masks, build)
  structure(maps, names = vapply(maps, slot, "", "name"))
}

check_label <- function(label) {
  # As jsonlite gives nnU-Net's labels.
  if (is.list(label) && length(label) > 0 && all(lengths(label) == 1)) label <- unlist(label)
  sound <- (is.character(label) || is.numeric(label)) && length(label) > 0 && !anyNA(label)
  if (!is.null(label) && !sound) refuse(label, "label", "values or names of labels")
  label
}

# A string is a name first, and a number is a value first.
find_label <- function(label, maps) {
  values <- vapply(maps, label_of, 0)
  # A soft mask has no value, and stands for the first label.
  if (length(maps) == 1 && is.na(values) && length(maps[[1]]@values) > 0) values <- 1
  by_value <- which(values == if (is.numeric(label)) label else suppressWarnings(as.numeric(label)))
  if (is.numeric(label)) {
    is_named <- !vapply(maps, function(map) is_unnamed_map(map, map@name), NA)
    return(if (length(by_value) > 0) by_value else which(is_named & names(maps) == label))
  }
  by_name <- find_name(label, names(maps))
  if (length(by_name) > 0) by_name else by_value
}

select_labels <- function(maps, labels, file) {
  positions <- lapply(labels, find_label, maps)
  absent <- lengths(positions) == 0
  has_content <- any(vapply(maps, function(map) length(map@values) > 0, NA))
  # A value is often absent, when a model has missed an organ. A name is more often mistyped.
  if (any(absent) && (is.character(labels) || all(absent) && has_content)) {
    warn("file", lacks_labels(file, labels[absent]), hint = has_labels(maps))
  }
  given <- names(labels) %||% character(length(labels))
  chosen <- function(label, name, positions) {
    if (nzchar(name) && length(positions) > 1) {
      abort(
        "file", "file ", quoted(file), " has ", length(positions), " masks with the label ", label,
        ", so ", quoted(name), " cannot name one.",
        hint = has_labels(maps)
      )
    }
    matches <- if (length(positions) > 0) maps[positions] else list(absent_label(maps[[1]], label))
    lapply(matches, as_chosen, label, name)
  }
  maps <- unlist(Map(chosen, labels, replace(given, is.na(given), ""), positions), FALSE, FALSE)
  structure(maps, names = vapply(maps, slot, "", "name"))
}

# An empty map, on the grid of another from the same file.
absent_label <- function(other, label) {
  map <- empty_labelmap(other)
  map@name <- if (is.character(label)) unname(label) else ""
  with_label(map, if (is.numeric(label)) label else NA, replace(source_of(other), "name", ""))
}

# A map that was asked for among several is one label of its file, even if the file has no other.
as_chosen <- function(map, label, name) {
  source <- replace(source_of(map), "alone", FALSE)
  value <- if (is.na(label_of(map)) && is.numeric(label)) label else label_of(map)
  if (nzchar(name)) {
    source$name <- ""
    map@name <- name
  } else if (is_unnamed_map(map, map@name) && !is.na(value)) {
    map@name <- source$name <- label_text(value)
  }
  with_label(map, value, source)
}

lacks_labels <- function(file, labels) {
  paste0("file ", quoted(file), " has no label ", toString(labels), ".")
}

has_labels <- function(maps) {
  labels <- vapply(maps, label_of, 0)
  values <- if (!all(is.na(labels))) paste(", with values", toString(labels, width = 60))
  paste0("It has ", quoted(names(maps)), values, ".")
}
