#' How contours become a solid
#'
#' Every volume, overlap and DVH is taken over the same solid, built as follows.
#'
#' @section A plane's region:
#' A point is inside if an odd number of the plane's contours surround it, whatever their order or
#' direction. That covers holes, islands in holes, keyholes and contours that cross themselves.
#' A contour listed twice counts once, with a warning. Points, open contours and contours of under
#' three points enclose nothing. Sagittal, coronal and oblique contours are stacked along their own
#' normal.
#'
#' Contours share a plane if their positions differ only by rounding: by at most 0.25 mm, and by at
#' most a third of the steps on either side. Planes that follow one another evenly are never merged,
#' however close they are.
#'
#' @section Slices:
#' A structure's slices are the planes on which it could have been drawn. They are:
#' * the planes that its file names as its source (Source Pixel Planes), if it names any;
#' * or else those of the images that its structure set refers to, if they are among the files (read
#'   or not) and its contours lie on them;
#' * or else the planes of all the structures of its set that share at least half of the shorter
#'   one's planes with it.
#'
#' The slices of a structure that the package makes, such as by [as.structure3D()], are the planes
#' that it was cut on. One built by hand has its own planes, and more at every `thickness`.
#'
#' The slices are settled on reading and stay with the structure, so subsetting, shifting and saving
#' never change its volume. If you edit its contours, it keeps its slices, and its gaps are settled
#' again. Setting its `thickness` or `skipped` replaces what is known of its slices.
#'
#' @section Gaps:
#' The structure is absent between two of its planes if any of these holds:
#' * A slice lies between them.
#' * The step is over 1.5 times each neighbouring step between slices (with only two slices, its
#'   `thickness`), and no images or grid show that it holds no slice.
#' * The step is over 10 mm, and the regions on the two planes do not overlap.
#'
#' People often draw on only every second or third slice. A structure counts as drawn that way if it
#' has three planes or more, and over half of its steps are equal. Its steps of up to 1.5 times that
#' length, and of at most 10 mm, are then joined wherever the two regions overlap. You get one
#' warning, when it is read or made. This never applies to a structure that was cut from a grid,
#' where an empty slice is known to be empty.
#'
#' @section Models and caps:
#' | `model` | Between two planes | Use it |
#' |---|---|---|
#' | `"slab"` | each region is a prism, and neighbours meet half-way | to match most other tools |
#' | `"interpolated"` | the outline changes smoothly | for the true shape of small organs |
#' | `"mesh"` | the surface of [as.mesh()] | to match tools that work on surfaces |
#'
#' The interpolated model builds each lesion of a structure on its own. It blends the planes' signed
#' distances by a monotone cubic, and moves each section's boundary in or out until the areas follow
#' a smooth curve through the drawn ones. Its cap tapers if the last three areas head for zero. Any
#' other cap is the prism of the end region, and a lesion on a single plane is its slab.
#'
#' `caps = "half"` continues the solid past an end, or into a gap, by half the step on that plane's
#' other side; for a lone plane, by half the step between the slices there. `caps = "none"` stops
#' at the last plane, and drops a lone plane with a warning.
#'
#' @section Meshes and labelmaps:
#' These are solids already, so `model` and `caps` do not affect them. A mesh must be closed. In a
#' labelmap each voxel is a box whose density is its partial volume.
#'
#' A labelmap's slices are those of its third index, whichever way they face. If its first or second
#' index is the coarse one beside two of equal spacing, the file has been reordered, and that index
#' counts the slices. A mesh has no slices, so it is given axial ones where it needs any.
#' @name solids
NULL

# Whatever the user may hand over as structures, as a plain named list.
as_solids <- function(x, arg = arg_name(substitute(x))) {
  force(arg)
  refuse_radonc(x, arg)
  if (is(x, "RTdata")) x <- check_object(x)@structures
  solids <- if (is(x, "structure.list")) elements_of(x) else if (is_solid(x)) list(x) else x
  kinds <- "a structure, labelmap or mesh"
  if (!is.list(solids) || is.object(solids)) refuse(x, arg, paste0(kinds, ", or a list of them"))
  for (one in solids) if (!is_solid(one)) refuse(one, paste0(arg, "[[i]]"), kinds)
  solids <- lapply(solids, check_object)
  given <- names(solids) %||% character(length(solids))
  own <- vapply(solids, solid_name, "", USE.NAMES = FALSE)
  structure(solids, names = as.character(ifelse(nzchar(given), given, own)))
}

one_solid <- function(x, arg = arg_name(substitute(x))) {
  if (!is_solid(x)) refuse(x, arg, "a single structure, labelmap or mesh")
  as_solids(x)
}

is_solid <- function(x) inherits(x, c("structure3D", "labelmap", "mesh3d"))

solid_name <- function(x) check_string(if (isS4(x)) x@name else x[["name"]] %||% "", "name")

# Points whose box is the solid's.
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
    own <- if (!isS4(x)) {
      mesh_spec(x, name)
    } else if (inherits(x, "labelmap")) {
      labelmap_spec(x)
    } else {
      contour_spec(x)
    }
    c(own, how, name = name)
  }
  Map(spec, solids, as_text(as.character(names(solids))))
}

check_model <- function(model) check_choice(model, c("slab", "interpolated", "mesh"))

check_caps <- function(caps) check_choice(caps, c("half", "none"))

# The core's results as objects with their sources' names and frames: one for one, else a list.
converted <- function(x, solids, found, build) {
  frames <- lapply(solids, function(one) attr(one, "frame") %||% "")
  results <- structure(Map(build, found, names(solids), frames), names = names(solids))
  if (is_solid(x)) results[[1]] else results
}
