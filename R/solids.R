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
#' Under `model = "slab"` each plane's region is a prism, and neighbours meet half-way, as in most
#' planning systems.
#'
#' `caps = "half"` continues the solid past an end, or into a gap, by half the step on that plane's
#' other side; for a lone plane, by half the set's median step. `caps = "none"` stops at the last
#' plane, and drops a lone plane with a warning.
#' @name solids
NULL

# Whatever the user may hand over as structures, as a plain list.
as_solids <- function(x, arg = arg_name(substitute(x))) {
  if (is(x, "RTdata")) x <- x@structures
  solids <- if (is(x, "structure.list")) x@structures else if (is_solid(x)) list(x) else x
  if (!is.list(solids) || is.object(solids)) refuse(x, arg, "a structure or a list of structures")
  for (one in solids) if (!is_solid(one)) refuse(one, paste0(arg, "[[i]]"), "a structure")
  given <- names(solids) %||% character(length(solids))
  own <- vapply(solids, function(one) check_string(one@name, "name"), "", USE.NAMES = FALSE)
  structure(solids, names = ifelse(nzchar(given), given, own))
}

is_solid <- function(x) inherits(x, "structure3D")

# What the core needs of each solid.
solid_specs <- function(solids, model, caps) {
  check_choice(model, "slab")
  caps <- check_choice(caps, c("half", "none"))
  spec <- function(x, name) {
    thickness <- if (!identical(x@thickness, NA_real_)) check_positive(x@thickness, "thickness")
    list(
      name = name, rings = check_rings(x), thickness = thickness, skipped = x@skipped, caps = caps
    )
  }
  Map(spec, solids, as_text(names(solids)))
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

# Coordinates from different frames of reference can be compared, but rarely mean anything.
check_frames <- function(solids, ...) {
  frames <- c(lapply(solids, attr, "frame"), lapply(list(...), attr, "frame"))
  frames <- setdiff(unlist(frames), "")
  if (length(frames) > 1) {
    warn(
      "frame", "the data are in different frames of reference: ", quoted(frames, most = 3), ".",
      hint = "Their coordinates are used as they stand, so they must already be registered."
    )
  }
}
