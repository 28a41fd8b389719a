#' Convert contours or a mask to a surface mesh
#'
#' Makes a closed triangle mesh. Its triangles face outward, and every edge joins exactly two of
#' them.
#'
#' @section From contours:
#' The method extends that of Sunderland et al. (2015):
#'
#' 1. Keyhole contours are split into separate contours. The channel of a keyhole is recognised as
#'    two series of edges that connect two loops, run in opposite directions, and are within 0.1 mm
#'    of each other.
#' 2. Contours on neighbouring planes are paired if their regions overlap. Holes are paired only
#'    with holes. Where a structure branches, a contour has several partners, and each part of it
#'    goes to the nearest one.
#' 3. Each pair is joined by the triangles that give the least total length of edges between the
#'    planes. Very different contours are first aligned in centre and size, so that the triangles do
#'    not all meet at one point. A contour without a partner is closed half-way to the next plane.
#' 4. Sometimes the triangles would still meet at one point, twist, or cross others. This happens
#'    where a branch lies over a hole, or where an O shape opens into a C. Each region is then
#'    extended unchanged towards the other plane, and a flat face covers their difference.
#' 5. The ends are closed by constrained Delaunay triangulation.
#'
#' Every contour point becomes a vertex, except those in a keyhole's channel or on a spike that runs
#' out and back along the same line. Cutting the mesh at a drawn plane gives the original region.
#'
#' @section From a labelmap:
#' The surface is found by marching cubes, at a partial volume of 50%. Thin parts in which no voxel
#' is at least half inside are lost.
#'
#' @section Meshes from other programs:
#' A mesh may consist of several closed surfaces (shells), and each may face inward or outward. A
#' point is inside if an odd number of shells surround it, so a shell inside another is a cavity.
#' Shells may touch. It is an error if two shells cross by more than 0.1% of the smaller one's
#' volume, or if a shell is listed twice. The package does not check whether a single shell crosses
#' itself.
#'
#' Where two shells touch, the face between them is removed if both use the same vertices for it.
#' Otherwise that face remains, and counts in surface distances. Faces with more than three corners
#' may be concave.
#'
#' @param x A structure or labelmap, or a list of them.
#' @param caps `"half"` extends contours by half a slice past their last plane, and `"none"` does
#'   not. See [solids].
#' @return A mesh, or a named list of them. A mesh is a list with the layout of rgl's `mesh3d`. Each
#'   column of `vb` is a vertex (x, y and z in mm, and 1). Each column of `it` holds the numbers of
#'   a triangle's three vertices. You can use any closed `mesh3d` in place of a structure.
#' @family structure operations
#' @concept triangle mesh
#' @concept surface reconstruction
#' @concept marching cubes
#' @references Sunderland K, Woo B, Pinter C, Fichtinger G (2015). Reconstruction of surfaces from
#'   planar contours through contour interpolation. SPIE Medical Imaging.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' artery <- as.mesh(rt$structures[["Artery"]])
#' artery
#' plot(artery)
#' @export
as.mesh <- function(x, caps = "half") {
  check_given(x)
  solids <- as_solids(x)
  meshes <- call_core(core_meshes, solid_specs(solids, "mesh", caps), progress = "Making meshes")
  converted(x, solids, meshes, new_mesh)
}

new_mesh <- function(parts, name, frame = "") {
  structure(
    c(parts, list(material = list(), meshColor = "vertices", name = name)),
    frame = frame, format.version = format_version,
    class = c("planimeter_mesh", "mesh3d", "shape3d")
  )
}

#' @export
print.planimeter_mesh <- function(x, ...) {
  volume <- tryCatch(structureVolume(x), planimeter_error_geometry = function(error) NA)
  size <- if (is.na(volume)) "not closed, or its shells cross" else paste(figure(volume), "cc")
  triangles <- counted(ncol(x$it), "triangle")
  writeLines(paste0("Mesh ", quoted(solid_name(x)), ": ", size, ", ", triangles))
  invisible(x)
}
