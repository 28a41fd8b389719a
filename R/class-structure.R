#' A contoured structure (region of interest, ROI)
#'
#' Structures usually come from [read.DICOM.RT()]. To build one yourself, use
#' `new("structure3D", name = , closed.polys = )`. `closed.polys` is a list of n x 3 matrices, each
#' a closed contour in mm. A structure on a single plane also needs a `thickness`. [solids] explains
#' how the contours become a volume.
#'
#' Unnamed arguments of `new()` fill the slots in RadOnc's order: `name`, `volume`, `volume.units`,
#' `coordinate.units`, `vertices`, `origin`, `triangles`, `closed.polys`, `DVH`.
#'
#' Besides the slots, `$` reads these fields:
#' * `x$file` is the file from which the structure was read.
#' * `x$set.uid` is the UID of its structure set.
#' * `x$marks` holds the contours that enclose nothing, such as seeds and catheters. It is a list of
#'   n x 3 matrices, named by their DICOM types: `"POINT"`, `"OPEN_PLANAR"` or `"OPEN_NONPLANAR"`.
#' * `x$slices` records the slices on which it was drawn: their `normal`, their `offsets` along that
#'   normal in mm, and their `source`. Do not edit it.
#'
#' @slot name The name of the region of interest.
#' @slot closed.polys The closed contours. Every metric is calculated from these.
#' @slot vertices The points of all contours, in one matrix. For a point or an open line, such as a
#'   catheter, it holds those points.
#' @slot origin The mean of `vertices`.
#' @slot volume The volume in cc, with the default `model` and `caps`; `NA` if unknown.
#' @slot volume.units,coordinate.units Always `"cc"` and `"mm"`.
#' @slot triangles A 3 x n matrix of row numbers of `vertices`, if you give one.
#' @slot DVH Its [DVH-class], if one was calculated on reading.
#' @slot thickness The slice thickness: the usual distance between its slices, in mm.
#' @slot skipped For each two consecutive planes, whether there is a gap between them. It is empty
#'   for a structure that you build with `new()`, unless you set it.
#' @slot set,frame The label of its structure set, and the UID of its frame of reference.
#' @slot role,colour Its type (such as `"PTV"` or `"ORGAN"`) and colour in the planning system.
#' @param x A structure.
#' @return `dim()` returns the numbers of points and of contours. `range()` returns a 2 x 3 matrix
#'   of the lowest and highest coordinates.
#' @concept contour
#' @concept organ at risk (OAR)
#' @family classes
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

# In the order in which RadOnc's constructor takes them.
radonc_structure_slots <- c(
  "name", "volume", "volume.units", "coordinate.units", "vertices", "origin", "triangles",
  "closed.polys", "DVH"
)

setMethod("initialize", "structure3D", function(.Object, ...) {
  revise(.Object, by_position(list(...), radonc_structure_slots))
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
