#' The volume of structures
#'
#' The volume of the [solid][solids] that every other measure uses. For slabs it is each plane's
#' area times its thickness; for a labelmap, each voxel's volume times its share.
#'
#' @param x A structure, labelmap or mesh, a list of them, or an [RTdata-class].
#' @param model,caps How contours become a solid: see [solids].
#' @return Volumes in cc, named by structure. A structure that encloses nothing has volume 0.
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
