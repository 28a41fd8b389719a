#' Move a structure
#'
#' @param x A structure, or a [structure.list-class] to move as a whole.
#' @param by The move in mm, `c(x, y, z)`: to the patient's left, back and head.
#' @param name A new name for each structure; by default they keep their own.
#' @return `x`, moved. Its volume is unchanged, and its stored DVH is dropped.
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
    x@structures <- lapply(x@structures, shiftStructure, by)
  } else if (is_solid(x)) {
    move <- function(points) points + rep(by, each = nrow(points))
    x@closed.polys <- lapply(check_rings(x), move)
    x@vertices <- move(x@vertices)
    x@origin <- x@origin + by
    x@DVH <- assemble("DVH", list())
    if (!is.null(name)) check_string(name)
  } else {
    refuse(x, "x", "a structure or a structure.list")
  }
  if (!is.null(name)) names(x) <- name
  x
}
