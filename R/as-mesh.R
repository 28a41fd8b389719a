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
#' @param x A structure or labelmap, or a list of them.
#' @param caps Whether contours' ends reach half a step past the last plane: see [solids].
#' @return A list in the layout of rgl's `mesh3d`, or a named list of them: `vb` holds a vertex in
#'   each column (x, y, z in mm, and 1), and `it` a triangle's three vertices. Any closed `mesh3d`
#'   works wherever a structure does.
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

# What the core needs of any mesh3d, whose quadrilaterals become two triangles each.
mesh_spec <- function(x, name) {
  has_rows <- function(part, rows) is.matrix(part) && is.numeric(part) && nrow(part) %in% rows
  faces <- lapply(c(it = "it", ib = "ib"), function(part) if (is.list(x)) x[[part]])
  sound <- is.list(x) && has_rows(x[["vb"]], 3:4) &&
    (is.null(faces$it) || has_rows(faces$it, 3)) && (is.null(faces$ib) || has_rows(faces$ib, 4))
  if (!sound) {
    abort("argument", "mesh ", quoted(name), " must have matrices `vb` of 4 rows and `it` of 3.")
  }
  vb <- if (nrow(x$vb) == 3) rbind(x$vb, 1) else x$vb
  it <- if (is.null(faces$ib)) faces$it else c(faces$it, faces$ib[c(1:3, 1, 3:4), ])
  if (!is.double(vb)) storage.mode(vb) <- "double"
  list(kind = "mesh", vb = vb, it = if (is.integer(it)) it else suppressWarnings(as.integer(it)))
}

mesh_vertices <- function(x) {
  vb <- mesh_spec(x, solid_name(x))$vb
  t(vb[1:3, , drop = FALSE]) / vb[4, ]
}

#' @export
print.planimeter_mesh <- function(x, ...) {
  volume <- known_volume(x)
  size <- if (is.na(volume)) "not closed" else paste(figure(volume), "cc")
  triangles <- counted(ncol(x$it), "triangle")
  writeLines(paste0("Mesh ", quoted(solid_name(x)), ": ", size, ", ", triangles))
  invisible(x)
}
