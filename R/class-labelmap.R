#' A labelmap: a binary or fractional mask
#'
#' A structure on a regular grid, with one byte for each voxel: its partial volume, which is the
#' fraction of the voxel that is inside. A binary mask has only the fractions 0 and 1.
#' [as.labelmap()] and [read.labelmap()] make labelmaps. Only the box around the structure is
#' stored, so a small organ on a large image takes little memory.
#'
#' `x$label` is the value that the structure had in its file, or `NA`. `x$source` tells
#' [structureMetrics()] which maps came from one file, and whether that file named them.
#'
#' @section Sheared grids:
#' On a CT with a tilted gantry, the grid's axes are not at right angles. The map keeps that grid.
#' To be measured, its slices are laid on a rectangular grid with voxels a quarter as wide. Volumes
#' and the overlap of maps on one grid stay exact, and the shear is kept to an eighth of a voxel.
#'
#' @slot name The structure's name.
#' @slot size The number of voxels along each of the grid's three indices.
#' @slot origin The centre of the grid's first voxel, in mm.
#' @slot spacing The step along each index, in mm.
#' @slot direction A 3 x 3 matrix whose columns are the indices' directions.
#' @slot values A raw array of the stored box: 0 is outside and 255 wholly inside.
#' @slot offset How many voxels lie before that box along each index.
#' @slot frame The UID of its frame of reference, if known.
#' @param x A labelmap.
#' @param ... Not used.
#' @return `as.array()` gives the whole grid's fractions, as an array `[x, y, z]` whose
#'   dimnames are ascending coordinates. An oblique map has no such array; put it on an upright grid
#'   with [as.labelmap()] first. `dim()` gives `size`.
#' @concept mask
#' @concept partial volume
#' @family classes
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' cochlea <- as.labelmap(rt$structures[["Cochlea"]], grid = 2)
#' cochlea
#' round(as.array(cochlea)[, , "20"], 2)
#' @include class-record.R
#' @export
setClass(
  "labelmap",
  contains = "planimeter.record",
  slots = c(
    name = "character", size = "numeric", origin = "numeric", spacing = "numeric",
    direction = "matrix", values = "array", offset = "numeric", frame = "character"
  ),
  prototype = list(
    name = "", size = c(1L, 1L, 1L), origin = c(0, 0, 0), spacing = c(1, 1, 1), direction = diag(3),
    values = array(raw(), c(0, 0, 0)), offset = c(0L, 0L, 0L), frame = ""
  )
)

setMethod("initialize", "labelmap", function(.Object, ...) {
  check_object(set_slots(.Object, list(...)))
})

#' @rdname labelmap-class
#' @export
setMethod("dim", "labelmap", function(x) x@size)

new_labelmap <- function(slots, name, frame = "") {
  assemble("labelmap", c(slots, list(name = name, frame = frame)))
}

# A map with nothing in it, on the grid of another.
empty_labelmap <- function(x) {
  slots <- attributes(x)[c("size", "origin", "spacing", "direction")]
  new_labelmap(slots, "", x@frame)
}

# `source` holds `file`, which tells files apart; `alone`, whether the map was its file's only one;
# and the `name` that it was given on reading, if the file had none for it.
#' @export
optional_fields.labelmap <- function(x) list(label = NA_real_, source = list())

# These four take any solid.
label_of <- function(x) as.double(attr(x, "label", exact = TRUE) %||% NA)

source_of <- function(x) if (inherits(x, "labelmap")) attr(x, "source", exact = TRUE)

# Whether `name` is only what reading gave the map for lack of a real one.
is_unnamed_map <- function(x, name) identical(unname(name), source_of(x)[["name"]])

# A map that is made from another stands for the same label.
with_label_of <- function(x, original) {
  if (!inherits(x, "labelmap") || !inherits(original, "labelmap")) {
    return(x)
  }
  with_label(x, attr(original, "label", exact = TRUE), source_of(original))
}

with_label <- function(x, label, source) {
  attr(x, "label") <- if (!is.null(label)) as.double(label)
  attr(x, "source") <- source
  x
}

label_text <- function(label) sprintf("%.15g", label)

# The step along each index, as columns.
voxel_steps <- function(x) x@direction %*% diag(x@spacing)

# What the core needs of a labelmap.
labelmap_spec <- function(x) {
  check_object(x)
  triples <- list(
    size = x@size, origin = x@origin, spacing = x@spacing, offset = x@offset, shape = dim(x@values)
  )
  c(lapply(triples, as.double), list(kind = "labelmap", steps = voxel_steps(x), values = x@values))
}

is_oblique <- function(x) sum(abs(check_object(x)@direction) > 1e-6) > 3

# An upright map's box or whole grid, as fractions over ascending x, y and z.
shares_of <- function(x, whole) {
  spec <- labelmap_spec(x)
  # One empty voxel around the box closes its outlines.
  before <- if (whole) spec$offset else c(1, 1, 1)
  size <- if (whole) spec$size else spec$shape + 2
  check_limit("voxels", prod(size), "Put the labelmap on a smaller grid first.")
  shares <- array(0, size)
  at <- Map(function(skip, count) skip + seq_len(count), before, spec$shape)
  shares[at[[1]], at[[2]], at[[3]]] <- as.integer(x@values) / 255

  index <- max.col(abs(x@direction), "first")
  step <- spec$steps[cbind(1:3, index)]
  first <- (spec$offset - before)[index]
  axes <- lapply(1:3, function(k) x@origin[k] + step[k] * (first[k] + seq_len(size[index[k]]) - 1))
  if (!identical(index, 1:3) || any(step < 0)) {
    at <- lapply(axes, order)
    shares <- aperm(shares, index)[at[[1]], at[[2]], at[[3]], drop = FALSE]
  }
  dimnames(shares) <- lapply(axes, function(axis) round(sort(axis), 9))
  shares
}

#' @rdname labelmap-class
#' @export
as.array.labelmap <- function(x, ...) {
  if (is_oblique(x)) {
    abort(
      "geometry", "labelmap ", quoted(x@name), " is oblique, so its voxels have no x, y and z.",
      hint = "Put it on an upright grid first, with `as.labelmap(x, grid = 1)`."
    )
  }
  new_grid(shares_of(x, whole = TRUE), list(frame = x@frame))
}

is_fractional <- function(x) any(x@values != as.raw(0) & x@values != as.raw(255))

as_binary <- function(x) {
  x@values[] <- as.raw(255 * (x@values > as.raw(127)))
  x
}

#' @export
format.labelmap <- function(x, ...) {
  check_object(x)
  volume <- sum(as.double(x@values)) / 255 * abs(det(voxel_steps(x))) / 1000
  paste0(
    if (is_fractional(x)) "Fractional" else "Binary", " labelmap ", quoted(x@name), ": ",
    figure(volume), " cc on ", paste(x@size, collapse = " x "),
    if (is_oblique(x)) " oblique", " voxels of ", paste(figure(x@spacing), collapse = " x "), " mm"
  )
}
