#' A contoured structure
#'
#' `new("structure3D", name = , closed.polys = )` builds one from a list of n x 3 matrices, each a
#' closed contour in mm. With a single plane it also needs a `thickness`. [solids] says how the
#' contours become a volume.
#'
#' @slot name The name of the region of interest.
#' @slot closed.polys The closed contours. Every measure starts from these.
#' @slot vertices All their points in one matrix; for a point or a wire, its points.
#' @slot origin The mean of `vertices`.
#' @slot volume The volume under the default model; `NA` if unknown.
#' @slot volume.units,coordinate.units Always `"cc"` and `"mm"`.
#' @slot triangles A 3 x n matrix of rows of `vertices`, if the user gives one.
#' @slot DVH Its [DVH-class], if one was computed on reading.
#' @slot thickness The usual step between planes in its structure set, in mm.
#' @slot skipped For each step between its planes, whether its structure set shows it to be a gap.
#' @slot set,frame Its structure set's label, and the UID of its frame of reference.
#' @slot role,colour Its type (such as `"PTV"` or `"ORGAN"`) and colour in the planning system.
#' @param x A structure.
#' @return `dim()` gives the numbers of points and of contours. `range()` gives a 2 x 3 matrix of
#'   the lowest and highest coordinates.
#' @inherit fromRadOnc source
#' @examples
#' square <- function(z) cbind(c(0, 10, 10, 0), c(0, 0, 10, 10), z)
#' cube <- new("structure3D", name = "Cube", closed.polys = lapply(c(1, 3, 5, 7, 9), square))
#' cube
#' range(cube)
#' @include class-dvh.R
#' @export
setClass(
  "structure3D",
  contains = "planimeter.record",
  slots = c(
    name = "character", volume = "numeric", volume.units = "character",
    coordinate.units = "character", vertices = "matrix", origin = "numeric", triangles = "matrix",
    closed.polys = "list", DVH = "DVH", thickness = "numeric", skipped = "logical",
    set = "character", frame = "character", role = "character", colour = "character"
  ),
  prototype = list(
    name = "", volume = NA_real_, volume.units = "cc", coordinate.units = "mm",
    vertices = matrix(0, 0, 3), origin = c(0, 0, 0), triangles = matrix(0L, 3, 0),
    thickness = NA_real_, set = "", frame = "", role = "", colour = ""
  )
)

setMethod("initialize", "structure3D", function(.Object, ...) revise(.Object, list(...)))

#' @export
revise.structure3D <- function(x, values) {
  # A list-matrix, which is how some scripts hold contours, becomes a plain list.
  if (is.list(values[["closed.polys"]])) dim(values[["closed.polys"]]) <- NULL
  x <- set_slots(x, values)
  check_string(x@name, "name")
  if (!"closed.polys" %in% names(values) || "vertices" %in% names(values)) check_points(x)
  if (!identical(c(x@coordinate.units, x@volume.units), c("mm", "cc"))) {
    warn("argument", "coordinates are always taken as mm and volumes as cc; nothing is converted.")
    x <- set_slots(x, list(coordinate.units = "mm", volume.units = "cc"))
  }
  derived <- list()
  if ("closed.polys" %in% names(values)) {
    derived$vertices <- do.call(rbind, c(list(matrix(0, 0, 3)), unname(check_rings(x))))
  }
  if (any(c("closed.polys", "thickness") %in% names(values))) {
    derived$volume <- known_volume(x)
    derived$DVH <- assemble("DVH", list())
  }
  vertices <- values[["vertices"]] %||% derived$vertices
  if (is.numeric(vertices)) derived$origin <- centre_of(vertices)
  set_slots(x, derived[setdiff(names(derived), names(values))])
}

centre_of <- function(vertices) if (nrow(vertices) > 0) unname(colMeans(vertices)) else c(0, 0, 0)

# A structure that makes no solid can still be held; measuring it says what is wrong.
known_volume <- function(x) {
  unknown <- function(error) NA_real_
  tryCatch(unname(structureVolume(x)), planimeter_error_geometry = unknown)
}

#' @rdname structure3D-class
#' @export
setMethod("dim", "structure3D", function(x) c(nrow(x@vertices), length(x@closed.polys)))

#' @rdname structure3D-class
#' @param ... More structures.
#' @param na.rm Ignored.
#' @export
setMethod("range", "structure3D", function(x, ..., na.rm = FALSE) range(c(x, ...)))

#' @export
format.structure3D <- function(x, ...) {
  size <- dim(check_object(x))
  contents <- if (size[2] > 0) {
    paste0(figure(x@volume), " cc, ", counted(size[2], "contour"), ", ", counted(size[1], "point"))
  } else if (size[1] > 0) {
    paste0(counted(size[1], "point"), ", no volume")
  } else {
    "empty"
  }
  paste0("Structure ", quoted(x@name), ": ", contents)
}
