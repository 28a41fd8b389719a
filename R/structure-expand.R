#' Grow or shrink a structure by a margin
#'
#' Growing adds every point within the margin of the structure's [surface][as.mesh], in three
#' dimensions; shrinking removes every such point. With unequal margins the reach is an ellipsoid's,
#' each of whose eight parts has its own three margins as half-axes. The smooth surface is used
#' because the corners of the slabs would add about 1.6% to a sphere.
#'
#' The result lies on the structure's own planes, continued at its step. Each contour is within 0.5%
#' of the margin of the true section, but the top and the bottom can only move by whole planes. A
#' plane that lies just at the margin from a flat end counts as within it.
#'
#' @param x A structure, labelmap or mesh, or a list of them.
#' @param margin In mm, negative to shrink: one for all sides, three for x, y and z, or six for the
#'   sides -x, +x, -y, +y, -z and +z (the patient's right, left, front, back, feet and head). With
#'   both signs the structure is grown first, and then shrunk. Oblique contours take just one
#'   margin.
#' @param name A new name for each structure; by default they keep their own.
#' @return A [structure3D-class], or a [structure.list-class]. One that shrinks away is empty, with
#'   a warning.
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
  found <- call_core(
    core_margins, solid_specs(solids), margins, shrink,
    progress = "Adding margins"
  )
  derived <- Map(derived_structure, found, names(solids), lapply(solids, list))
  structure(derived, names = names(solids))
}
