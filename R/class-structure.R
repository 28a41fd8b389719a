#' A contoured structure
#'
#' `new("structure3D", name = , closed.polys = )` builds one from a list of n x 3 matrices, each a
#' closed contour in mm. With a single plane it also needs a `thickness`. [solids] says how the
#' contours become a volume.
#'
#' Unnamed arguments fill the slots from `name` to `DVH` in RadOnc's order: `name`, `volume`,
#' `volume.units`, `coordinate.units`, `vertices`, `origin`, `triangles`, `closed.polys`, `DVH`.
#'
#' More fields are read with `$`. `x$file` is the file that it was read from, and `x$set.uid` the
#' UID of its structure set. `x$marks` holds the contours that enclose nothing, such as
#' seeds and catheters: a list of n x 3 matrices, named by their DICOM types (`"POINT"`,
#' `"OPEN_PLANAR"` or `"OPEN_NONPLANAR"`). `x$slices` records the slices that it was drawn on, with
#' their `normal`, their `offsets` along it in mm, and their `source`; do not edit it.
#'
#' @slot name The name of the region of interest.
#' @slot closed.polys The closed contours. Every measure starts from these.
#' @slot vertices All their points in one matrix; for a point or a wire, its points.
#' @slot origin The mean of `vertices`.
#' @slot volume The volume under the default model; `NA` if unknown.
#' @slot volume.units,coordinate.units Always `"cc"` and `"mm"`.
#' @slot triangles A 3 x n matrix of rows of `vertices`, if the user gives one.
#' @slot DVH Its [DVH-class], if one was computed on reading.
#' @slot thickness The usual step between its slices, in mm.
#' @slot skipped For each step between its planes, whether it is a gap. It is empty for a
#'   structure built by hand, unless you set it.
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

setMethod("initialize", "structure3D", function(.Object, ...) {
  revise(.Object, by_position(list(...), slotNames(.Object)[1:9]))
})

#' @export
optional_fields.structure3D <- function(x) {
  list(slices = list(), marks = list(), file = "", set.uid = "")
}

#' @export
revise.structure3D <- function(x, values) {
  given <- names(values)
  if ("closed.polys" %in% given) {
    values["closed.polys"] <- list(as_ring_list(values[["closed.polys"]]))
    x <- with_slices_recorded(x)
  }
  x <- set_slots(x, values)
  check_string(x@name, "name")
  if (!"closed.polys" %in% given || "vertices" %in% given) check_points(x)
  if (!identical(c(x@coordinate.units, x@volume.units), c("mm", "cc"))) {
    warn("argument", "coordinates are always taken as mm and volumes as cc; nothing is converted.")
    x <- set_slots(x, list(coordinate.units = "mm", volume.units = "cc"))
  }
  derived <- list()
  if (any(c("closed.polys", "thickness", "skipped") %in% given)) {
    settled <- settled_fields(x)
    if (length(known_slices(x)) > 0) x <- with_settled_gaps(x, settled)
    derived <- list(volume = settled$volume, DVH = assemble("DVH", list()))
  }
  if ("closed.polys" %in% given) {
    derived$vertices <- do.call(rbind, c(list(matrix(0, 0, 3)), unname(check_rings(x))))
  }
  vertices <- values[["vertices"]] %||% derived$vertices
  if (is.numeric(vertices)) derived$origin <- centre_of(vertices)
  set_slots(x, derived[setdiff(names(derived), given)])
}

# Some scripts hold contours in a list-matrix, and give none as an empty matrix.
as_ring_list <- function(rings) {
  if (is.list(rings)) dim(rings) <- NULL
  if (is.matrix(rings) && length(rings) == 0) list() else rings
}

centre_of <- function(vertices) if (nrow(vertices) > 0) unname(colMeans(vertices)) else c(0, 0, 0)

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
