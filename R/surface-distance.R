#' Distances from one surface to another
#'
#' The distance from each vertex of one mesh to the nearest point on the triangles of another. It is
#' not symmetric, and its mean counts each vertex alike, however dense they are.
#'
#' @param from,to Meshes, or structures or labelmaps, which go through [as.mesh()].
#' @return One distance in mm for each vertex of `from`'s mesh; `NA` if `to` is empty.
#' @inherit as.mesh references
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' summary(surfaceDistance(rt$structures[["PTV_B"]], rt$structures[["PTV_A"]]))
#' @export
surfaceDistance <- function(from, to) {
  check_given(from, to)
  solids <- c(one_solid(from), one_solid(to))
  check_frames(solids)
  points <- mesh_vertices(as.mesh(from))
  call_core(core_distances, solid_specs(solids[2], "mesh", "half"), points, progress = "Measuring")
}
