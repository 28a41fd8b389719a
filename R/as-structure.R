#' Convert to contours
#'
#' Cuts a mesh, or the 50% surface of a labelmap, on axial planes.
#'
#' @param x A mesh or labelmap, or a list of them. A structure is cut through its [mesh][as.mesh].
#' @param z The planes, in mm. By default a labelmap's own slices; for a mesh, even planes at most
#'   1 mm apart whose slabs just fill its height. A structure is then returned as it is.
#' @return A [structure3D-class], or a [structure.list-class].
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
  found <- call_core(core_cuts, solid_specs(solids[cut], "mesh", "half"), z, progress = "Cutting")
  build <- function(cuts, solid, name) {
    if (length(cuts$rings) == 0 && structureVolume(solid) > 0) {
      warn("geometry", "structure ", quoted(name), " has no contour on any of the planes.")
    }
    derived_structure(cuts, name, list(solid))
  }
  solids[cut] <- Map(build, found, solids[cut], names(solids)[cut])
  structures <- Map(`names<-`, solids, names(solids))
  if (is_solid(x)) structures[[1]] else new("structure.list", structures)
}

check_planes <- function(z) {
  if (!is.null(z) && (!is.numeric(z) || length(z) == 0 || !all(is.finite(z)))) {
    refuse(z, "z", "positions in mm")
  }
  z <- if (!is.null(z)) sort(unique(as.double(z)))
  if (any(diff(z) <= 0.05)) abort("argument", "planes in `z` must be over 0.05 mm apart.")
  z
}

# The core's contours as a structure, in the frame of reference of what they were made from.
derived_structure <- function(cuts, name, sources) {
  frame <- c(setdiff(unlist(lapply(sources, attr, "frame")), ""), "")[1]
  from_cuts(assemble("structure3D", list(name = name, frame = frame)), cuts$rings, cuts)
}

from_cuts <- function(x, rings, cuts) {
  revise(x, list(closed.polys = rings, thickness = cuts$thickness, skipped = cuts$skipped))
}
