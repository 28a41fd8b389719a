#' Convert a mask or a mesh to contours
#'
#' Cuts a mesh into contours on parallel planes. For a labelmap, its surface at 50% partial volume
#' is cut.
#'
#' @param x A mesh, labelmap or structure, or a list of them. To put a structure on new planes, its
#'   [mesh][as.mesh] is cut.
#' @param z The positions of the axial planes to cut on, in mm. By default:
#' * A labelmap is cut on its own slices, which may be sagittal, coronal or oblique (see [solids]).
#' * A mesh is cut on evenly spaced axial planes, at most 1 mm apart. They are placed so that their
#'   slabs span exactly the height of the mesh.
#' * A structure is returned unchanged.
#' @return A [structure3D-class], or a [structure.list-class].
#' @seealso [write.DICOM.RT()] to save the result as an RTSTRUCT.
#' @concept mask to contours
#' @concept resample contours
#' @family structure operations
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' as.structure3D(as.labelmap(rt$dose >= 57))
#' as.structure3D(as.mesh(rt$structures[["PTV_A"]]), z = seq(-20, 20, by = 2))
#' @export
as.structure3D <- function(x, z = NULL) {
  check_given(x)
  solids <- as_solids(x)
  z <- check_planes(z)
  cut <- !is.null(z) | !vapply(solids, inherits, NA, "structure3D")
  planes <- if (!is.null(z)) list(normal = c(0, 0, 1), offsets = z)
  solids[cut] <- cut_on_planes(solids[cut], planes)
  structures <- Map(`names<-`, solids, names(solids))
  if (is_solid(x)) structures[[1]] else new("structure.list", structures)
}

# `planes` has a unit `normal` and distinct `offsets` along it; NULL stands for each solid's own.
cut_on_planes <- function(solids, planes) {
  cuts <- call_core(core_cuts, solid_specs(solids, "mesh", "half"), planes, progress = "Cutting")
  build <- function(cuts, solid, name) {
    if (length(cuts$rings) == 0 && structureVolume(solid) > 0) {
      warn("geometry", "structure ", quoted(name), " has no contour on any of the planes.")
    }
    derived_structure(cuts, name, list(solid))
  }
  Map(build, cuts, solids, names(solids))
}

check_planes <- function(z) {
  if (!is.null(z) && (!is.numeric(z) || length(z) == 0 || !all(is.finite(z)))) {
    refuse(z, "z", "positions in mm")
  }
  z <- if (!is.null(z)) sort(unique(as.double(z)))
  if (any(diff(z) < 1e-4)) abort("argument", "planes in `z` must be at least 0.0001 mm apart.")
  z
}

# The core's contours as a structure, in the frame of reference of what they were made from.
derived_structure <- function(cuts, name, sources) {
  frame <- c(setdiff(unlist(lapply(sources, attr, "frame")), ""), "")[1]
  from_cuts(assemble("structure3D", list(name = name, frame = frame)), cuts$rings, cuts)
}

from_cuts <- function(x, rings, cuts) {
  revise(x, c(list(closed.polys = rings), spacing_fields(cuts$spacing)))
}
