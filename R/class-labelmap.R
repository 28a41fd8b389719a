#' A labelmap
#'
#' A structure on a regular grid, with one byte a voxel for the share of it that is inside. A binary
#' map has only shares of 0 and 1. [as.labelmap()] and [read.labelmap()] make them. Only the box
#' around the structure is stored, so a small organ on a large image stays small.
#'
#' @slot name The structure's name.
#' @slot size The grid's voxels along each of its three indices.
#' @slot origin The centre of the grid's first voxel, in mm.
#' @slot spacing The step along each index, in mm.
#' @slot direction A 3 x 3 matrix whose columns are the indices' directions.
#' @slot values A raw array of the stored box: 0 is outside and 255 wholly inside.
#' @slot offset How many voxels lie before that box along each index.
#' @slot frame The UID of its frame of reference, if known.
#' @param x A labelmap.
#' @param ... Not used.
#' @return `as.array()` gives the whole grid's shares from 0 to 1, as an array `[x, y, z]` whose
#'   dimnames are ascending coordinates. An oblique map has no such array; put it on an upright grid
#'   with [as.labelmap()] first. `dim()` gives `size`.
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

# What the core needs of a labelmap.
labelmap_spec <- function(x) {
  check_object(x)
  triples <- list(
    size = x@size, origin = x@origin, spacing = x@spacing, offset = x@offset, shape = dim(x@values)
  )
  steps <- x@direction %*% diag(x@spacing)
  c(lapply(triples, as.double), list(kind = "labelmap", steps = steps, values = x@values))
}

is_oblique <- function(x) sum(abs(check_object(x)@direction) > 1e-6) > 3

# An upright map's box or whole grid, as shares over ascending x, y and z.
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
  shares_of(x, whole = TRUE)
}

is_fractional <- function(x) any(x@values != as.raw(0) & x@values != as.raw(255))

#' @export
format.labelmap <- function(x, ...) {
  check_object(x)
  paste0(
    if (is_fractional(x)) "Fractional" else "Binary", " labelmap ", quoted(x@name), ": ",
    figure(structureVolume(x)), " cc on ", paste(x@size, collapse = " x "),
    if (is_oblique(x)) " oblique", " voxels of ", paste(figure(x@spacing), collapse = " x "), " mm"
  )
}
