#' Distance from each vertex of one surface to another surface
#'
#' Measures the distance from each vertex of one mesh to the nearest point on the triangles of
#' another. Use it to see where two surfaces differ.
#'
#' The result is not symmetric. Its mean and percentiles give every vertex the same weight, so they
#' depend on how dense the vertices are.
#'
#' @inheritSection conventions Which HD95 to report
#'
#' @param from,to Meshes. Structures and labelmaps are first converted by [as.mesh()].
#' @return One distance in mm for each vertex of the mesh of `from`; `NA` if `to` is empty.
#' @inherit as.mesh references
#' @concept surface distance
#' @concept distance to agreement
#' @family contour comparisons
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
