#' How contours become a solid
#'
#' Every volume, overlap and DVH is taken over the same solid, built as follows.
#'
#' @section A plane's region:
#' A point is inside if an odd number of the plane's contours surround it, whatever their order or
#' direction. That covers holes, islands in holes, keyholes and contours that cross themselves.
#' A contour listed twice counts once, with a warning. Points, open contours and contours of under
#' three points enclose nothing. Contours within 0.05 mm of one another share a plane. Sagittal,
#' coronal and oblique contours are stacked along their own normal.
#'
#' @section Gaps:
#' The structure is absent between two of its planes if that step is
#' * over 1.5 times each neighbouring step (with only two planes: the median step of its structure
#'   set), or
#' * over 1.5 times its own median step, and another structure of the set has a plane there.
#'
#' What a structure takes from its set is settled on reading and stays with it, so subsetting,
#' shifting and saving never change its volume. A structure built by hand has only its own planes
#' and its `thickness`.
#'
#' @section Models and caps:
#' | `model` | Between two planes | Use it |
#' |---|---|---|
#' | `"slab"` | each region is a prism, and neighbours meet half-way | to match most other tools |
#' | `"interpolated"` | the outline changes smoothly | for the true shape of small organs |
#' | `"mesh"` | the surface of [as.mesh()] | to match tools that work on surfaces |
#'
#' The interpolated model blends the planes' signed distances, as [interpolateSlices()] does, and
#' moves each section's boundary in or out until the areas follow a monotone cubic through the drawn
#' ones. Under every model a cap is the prism of the end region.
#'
#' `caps = "half"` continues the solid past an end, or into a gap, by half the step on that plane's
#' other side; for a lone plane, by half the set's median step. `caps = "none"` stops at the last
#' plane, and drops a lone plane with a warning.
#'
#' @section Meshes and labelmaps:
#' These are solids already, so `model` and `caps` do not affect them. A mesh must be closed. In a
#' labelmap each voxel is a box whose density is its share.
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

contour_spec <- function(x) {
  thickness <- if (!identical(x@thickness, NA_real_)) check_positive(x@thickness, "thickness")
  list(kind = "contours", rings = check_rings(x), thickness = thickness, skipped = x@skipped)
}

# The core's results as objects with their sources' names and frames: one for one, else a list.
converted <- function(x, solids, found, build) {
  frames <- lapply(solids, function(one) attr(one, "frame") %||% "")
  results <- structure(Map(build, found, names(solids), frames), names = names(solids))
  if (is_solid(x)) results[[1]] else results
}

check_rings <- function(x) {
  fault <- function(index, ...) {
    abort("argument", "structure ", quoted(x@name), ": contour ", index, ...)
  }
  rings <- x@closed.polys
  for (index in seq_along(rings)) {
    ring <- rings[[index]]
    if (!is.numeric(ring) || !is.matrix(ring) || dim(ring)[2] != 3) {
      fault(index, " must be a numeric matrix with columns x, y and z, not ", describe(ring), ".")
    }
    if (!is.double(ring)) storage.mode(rings[[index]]) <- "double"
    if (!is.finite(sum(rings[[index]]))) {
      fault(index, " has an NA or infinite coordinate.", hint = "Remove or correct that point.")
    }
  }
  rings
}
