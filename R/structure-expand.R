#' Expand or shrink a structure by a margin
#'
#' A positive margin adds every point that is within that distance of the structure's
#' [surface][as.mesh], in three dimensions. A negative margin removes every such point. If the
#' margins differ between sides, an ellipsoid takes the place of the sphere. Each octant of the
#' ellipsoid has the margins of its three sides as its semi-axes.
#'
#' The margin is measured from the surface mesh, because the corners of the [slabs][solids] would
#' make the result too large. For example, take a sphere of 40 mm diameter on 2 mm slices, with a
#' margin of 5 mm. Expanding the slabs would give about 5% too much volume; this function gives 0.5%
#' too much. The error is larger where a structure has fewer slices.
#'
#' The result lies on the structure's own planes, with more planes added at the same spacing. Within
#' a plane, the error in a contour's position is at most 0.5% of the margin. The top and the bottom
#' can move only by whole planes. A plane whose distance from a flat end is exactly the margin
#' counts as within the margin.
#'
#' @param x A structure, labelmap or mesh, or a list of them.
#' @param margin The margin in mm; negative to shrink. Give one number for all sides, three for x, y
#'   and z, or six for the sides -x, +x, -y, +y, -z and +z (the patient's right, left, anterior,
#'   posterior, inferior and superior). If some are positive and some negative, the structure is
#'   expanded first and then shrunk. Oblique contours need the same margin on all sides.
#' @param name A new name for each structure. By default they keep their names.
#' @return A [structure3D-class], or a [structure.list-class]. A structure that shrinks to nothing
#'   is returned empty, with a warning.
#' @concept margin
#' @concept CTV to PTV
#' @concept planning organ at risk volume (PRV)
#' @concept dilation
#' @concept erosion
#' @family structure operations
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' expandStructure(rt$structures[["Brainstem"]], 3, name = "Brainstem_PRV03")
#' expandStructure(rt$structures[["PTV_A"]], c(7, 7, 7, 4, 7, 7))
#' expandStructure(rt$structures[["PTV_A"]], -3)
#' @export
expandStructure <- function(x, margin, name = NULL) {
  check_given(x, margin)
  solids <- as_solids(x)
  if (!is.numeric(margin) || !length(margin) %in% c(1, 3, 6) || !isTRUE(all(abs(margin) <= 1000))) {
    refuse(margin, "margin", "one, three or six lengths of at most 1000 mm")
  }
  margin <- rep(as.double(margin), each = 6 / length(margin))
  moved <- solids
  if (all(margin >= 0) || any(margin > 0)) moved <- with_margins(moved, pmax(margin, 0), FALSE)
  if (any(margin < 0)) moved <- with_margins(moved, pmax(-margin, 0), TRUE)
  for (index in which(vapply(moved, function(one) length(one@closed.polys) == 0, NA))) {
    warn("geometry", "structure ", quoted(names(solids)[index]), " is empty with this margin.")
  }
  result <- if (is_solid(x)) moved[[1]] else new("structure.list", moved)
  if (!is.null(name)) names(result) <- name
  result
}

with_margins <- function(solids, margins, shrink) {
  cuts <- call_core(
    core_margins, solid_specs(solids), margins, shrink,
    progress = "Adding margins"
  )
  derived <- Map(derived_structure, cuts, names(solids), lapply(solids, list))
  structure(derived, names = names(solids))
}
