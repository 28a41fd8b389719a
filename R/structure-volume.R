#' Volume of structures, masks and meshes
#'
#' Calculates the volume of the same [solid][solids] that all other metrics use. In the slab model
#' it is the sum of each plane's area times its slice thickness. For a labelmap it is the sum of
#' each voxel's volume times the fraction of the voxel that is inside.
#'
#' @param x A structure, labelmap or mesh, a list of them, or an [RTdata-class].
#' @param model The shape of a structure between its contours: `"slab"`, `"interpolated"` or
#'   `"mesh"`. See [solids].
#' @param caps `"half"` extends a structure by half a slice past its last contour, and `"none"` does
#'   not. See [solids].
#' @return Volumes in cc, named by structure. A structure that encloses nothing has volume 0.
#' @concept ROI volume
#' @family structure operations
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' structureVolume(rt$structures)
#' structureVolume(rt$structures[["Cochlea"]], caps = "none")
#' @export
structureVolume <- function(x, model = "slab", caps = "half") {
  check_given(x)
  solids <- as_solids(x)
  structure(call_core(core_volumes, solid_specs(solids, model, caps)), names = names(solids))
}
