#' Shift (translate) a structure
#'
#' Adds the same offset to every coordinate. Nothing is resampled. To rotate a structure too, use
#' [rigidTransform()] and [applyTransform()].
#'
#' @param x A structure, labelmap or mesh, or a [structure.list-class] to move as a whole.
#' @param by The move in mm, `c(x, y, z)`: to the patient's left, posterior and superior.
#' @param name A new name for each structure; by default the names are kept.
#' @return `x`, moved. Its volume is unchanged, and its stored DVH is dropped.
#' @family structure operations
#' @concept translation
#' @concept move contour
#' @concept set-up error
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' target <- rt$structures[["PTV_A"]]
#' compareStructures(c(target, shiftStructure(target, c(3, 0, 0), "Left")), method = "DSC")
#' @export
shiftStructure <- function(x, by, name = NULL) {
  check_given(x, by)
  if (!is.numeric(by) || length(by) != 3 || !all(is.finite(by))) {
    refuse(by, "by", "three finite numbers, c(x, y, z) in mm")
  }
  by <- as.double(by)
  if (is(x, "structure.list")) {
    x@structures <- lapply(x@structures, shifted, by)
  } else {
    x <- shifted(one_solid(x)[[1]], by)
    if (!is.null(name)) check_string(name)
  }
  if (!is.null(name)) if (isS4(x)) names(x) <- name else x$name <- name
  x
}

shifted <- function(x, by) {
  move <- function(points) points + rep(by, each = nrow(points))
  if (!isS4(x)) {
    x$vb <- rbind(t(move(mesh_vertices(x))), rep(1, ncol(x$vb)))
    return(x)
  }
  x@origin <- x@origin + by
  if (is(x, "structure3D")) {
    x@closed.polys <- lapply(check_rings(x), move)
    x@vertices <- move(x@vertices)
    x <- set_slots(x, list(slices = shifted_slices(x, by), marks = lapply(check_marks(x), move)))
    x@DVH <- assemble("DVH", list())
  }
  x
}
