#' Convert to a surface
#'
#' Makes a closed, outward triangle mesh, in which every edge joins exactly two triangles.
#'
#' @section From contours:
#' The method extends Sunderland et al. (2015). Keyholes are split: a channel is two runs of edges
#' within 0.1 mm of each other, running opposite ways between two loops. Every other point becomes a
#' vertex, except on a spike that runs out and back over itself, and a cut at a drawn plane gives
#' back that plane's region.
#'
#' Rings on neighbouring planes correspond where their regions overlap, and holes only with holes. A
#' ring with several partners is divided by nearest partner. Each pair is tiled so that the edges
#' between the planes are shortest in total; rings that differ much are first given the same centre
#' and spread, which avoids fans onto one point. A ring without a partner is closed half-way.
#' Where a tiling would fan, twist or cross another, as when a branch sits over a hole or an O
#' opens into a
#' C, the planes are joined by two prisms and the flat difference of their regions. Ends are sealed
#' by constrained Delaunay triangulation.
#'
#' @section From a labelmap:
#' Marching cubes at a share of 50%. Parts that fill no voxel by half are lost.
#'
#' @section Meshes from elsewhere:
#' A mesh may have several closed shells, each wound either way. A point is inside if an odd number
#' of shells surround it, so a shell inside another is a cavity. Shells may touch. Shells that cross
#' by over 0.1% of the smaller one's volume are an error, and so is a shell that is listed twice.
#' A single shell is not checked for crossing itself.
#'
#' Where two touching shells share the corners of a face, that face is dropped. Where they do not,
#' it still counts in surface distances. Faces with more than three corners may be concave.
#'
#' @param x A structure or labelmap, or a list of them.
#' @param caps Whether contours' ends reach half a step past the last plane: see [solids].
#' @return A list in the layout of rgl's `mesh3d`, or a named list of them: `vb` holds a vertex in
#'   each column (x, y, z in mm, and 1), and `it` a triangle's three vertices. Any closed `mesh3d`
#'   works wherever a structure does.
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
  found <- call_core(core_meshes, solid_specs(solids, "mesh", caps), progress = "Making meshes")
  converted(x, solids, found, new_mesh)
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
