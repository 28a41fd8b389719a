#' How contours become a volume: slice thickness, gaps and end caps
#'
#' Contours show a structure only on the planes where it was drawn. These rules make a solid from
#' them. Every volume, overlap and DVH is calculated on that same solid.
#'
#' @section The region on one plane:
#' A point is inside if an odd number of the plane's contours surround it (the even-odd rule). The
#' order and direction of the contours do not matter. This handles holes, islands in holes, keyholes
#' and contours that cross themselves. A contour that is listed twice counts once, with a warning.
#' Points, open contours and contours of fewer than three points enclose nothing. Sagittal, coronal
#' and oblique contours are stacked along their own normal.
#'
#' Contours are on the same plane if their positions differ only by rounding. The difference must be
#' at most 0.25 mm, and at most a third of the distance to the next plane on either side. Evenly
#' spaced planes are never merged, however close they are.
#'
#' @section Slices:
#' A structure's *planes* are those on which it has a contour. Its *slices* are those on which it
#' could have been drawn. The slices come from the first of these sources that applies:
#' 1. The grid from which the structure was made, if the file gives its slice spacing (in Source
#'    Pixel Planes Characteristics) and the contours fit that spacing.
#' 2. The images that the structure set refers to, if the contours lie on them. The images must be
#'    among the files, but need not be read.
#' 3. The planes of other structures in the set. Another structure counts if at least half of the
#'    planes of the shorter of the two are common to both.
#'
#' If the package makes a structure, as [as.structure3D()] does, its slices are the planes on which
#' it was cut. If you build one with `new()`, its slices are its own planes. If you also give it a
#' `thickness`, further slices lie at that spacing.
#'
#' The slices are determined on reading, and are stored with the structure. So its volume does not
#' change when you select it from its list, shift it, or save it with [saveRDS()]. An RTSTRUCT from
#' [write.DICOM.RT()] does not store them; see that page.
#'
#' If you edit a structure's contours, it keeps its slices, and its gaps are determined again. If
#' you set its `thickness` or `skipped`, your values replace the stored slices.
#'
#' @section Gaps:
#' A gap is a space between two consecutive planes in which the structure is absent. There is a gap
#' in each of these cases:
#' * A slice without a contour lies between the two planes.
#' * The distance between them is more than 1.5 times the slice spacing on each side (if there are
#'   only two slices, 1.5 times the `thickness`). This does not apply if the images or the grid show
#'   that no slice lies between them.
#' * The distance between them is more than 10 mm, and their regions do not overlap.
#'
#' People often draw on only every second or third slice, and that should not give gaps. A structure
#' counts as drawn in this way if it has at least three planes, and more than half of the distances
#' between them are equal. Two of its planes are then joined if their regions overlap, and they are
#' at most 1.5 times that distance and at most 10 mm apart. You get one warning, when the structure
#' is read or made. This never applies to a structure that was cut from a grid, because its empty
#' slices are known to be empty.
#'
#' @section Models:
#' | `model` | Between two planes | Use it |
#' |---|---|---|
#' | `"slab"` | each region extends unchanged, half-way to the next | to match most other tools |
#' | `"interpolated"` | the outline changes smoothly | for the true shape of small organs |
#' | `"mesh"` | the surface of [as.mesh()] | to match tools that work on surfaces |
#'
#' The interpolated model treats each lesion of a structure separately. It interpolates the signed
#' distance maps of the planes by a monotone cubic. It then moves the boundary of each section in or
#' out, so that the areas follow a smooth curve through the drawn areas. An end cap tapers if the
#' last three areas fall towards zero. Otherwise the cap has the shape of the last region. A lesion
#' on a single plane is a slab.
#'
#' @section End caps:
#' With `caps = "half"`, the solid continues past its last plane, and into a gap. It does so by half
#' the distance to the plane on the other side. An isolated plane extends both ways by half the
#' local slice spacing.
#'
#' With `caps = "none"`, the solid stops at its last plane. An isolated plane then has no volume,
#' and is dropped with a warning.
#'
#' @section Meshes and labelmaps:
#' These are solids already, so `model` and `caps` do not affect them. A mesh must be closed. In a
#' labelmap, each voxel is a box, weighted by its partial volume.
#'
#' A labelmap's slices are normally those of its third index, whatever their orientation. But if the
#' first or second index has a coarser spacing and the other two have equal spacings, the file's
#' axes have been reordered. The coarse index then gives the slices. A mesh has no slices, so axial
#' ones are used where any are needed.
#' @concept slice thickness
#' @concept end capping
#' @concept skipped slices
#' @concept holes
#' @concept keyhole contours
#' @concept volume calculation
#' @family structure operations
#' @name solids
NULL

# Whatever the user may hand over as structures, as a plain named list.
as_solids <- function(x, arg = arg_name(substitute(x))) {
  force(arg)
  refuse_radonc(x, arg)
  if (inherits(x, "RTdata")) x <- check_object(x)@structures
  solids <- if (inherits(x, "structure.list")) elements_of(x) else if (is_solid(x)) list(x) else x
  kinds <- "a structure, labelmap or mesh"
  if (!is.list(solids) || is.object(solids)) refuse(x, arg, paste0(kinds, ", or a list of them"))
  for (one in solids) if (!is_solid(one)) refuse(one, paste0(arg, "[[i]]"), kinds)
  solids <- lapply(solids, check_object)
  given <- names(solids) %||% character(length(solids))
  stored <- vapply(solids, solid_name, "", USE.NAMES = FALSE)
  structure(solids, names = as.character(ifelse(nzchar(given), given, stored)))
}

one_solid <- function(x, arg = arg_name(substitute(x))) {
  if (!is_solid(x)) refuse(x, arg, "a single structure, labelmap or mesh")
  as_solids(x)
}

is_solid <- function(x) inherits(x, c("structure3D", "labelmap", "mesh3d"))

solid_name <- function(x) check_string(if (isS4(x)) x@name else x[["name"]] %||% "", "name")

# Points that have the same bounding box as the solid.
solid_points <- function(x) {
  if (!is(x, "labelmap")) {
    return(if (isS4(x)) do.call(rbind, check_rings(x)) else mesh_vertices(x))
  }
  spec <- labelmap_spec(x)
  corners <- t(expand.grid(0:1, 0:1, 0:1)) * spec$shape + spec$offset - 0.5
  if (length(x@values) > 0) t(spec$steps %*% corners + spec$origin)
}

# What the core needs of each solid.
solid_specs <- function(solids, model = "slab", caps = "half") {
  how <- list(model = check_model(model), caps = check_caps(caps))
  spec <- function(x, name) {
    geometry <- if (!isS4(x)) {
      mesh_spec(x, name)
    } else if (inherits(x, "labelmap")) {
      labelmap_spec(x)
    } else {
      contour_spec(x)
    }
    c(geometry, how, name = name)
  }
  Map(spec, solids, as_text(as.character(names(solids))))
}

check_model <- function(model) check_choice(model, c("slab", "interpolated", "mesh"))

check_caps <- function(caps) check_choice(caps, c("half", "none"))

# The core's outputs as objects, with the names and frames of their sources. A list gives a list.
converted <- function(x, solids, outputs, build) {
  frames <- lapply(solids, function(one) attr(one, "frame") %||% "")
  results <- structure(Map(build, outputs, names(solids), frames), names = names(solids))
  if (is_solid(x)) results[[1]] else results
}
