#' Interpolate the dose at points
#'
#' The dose is interpolated trilinearly between the grid points. For half a voxel beyond the
#' outermost grid points it keeps the value at the edge. The voxel around an `NA` counts as outside
#' the grid.
#'
#' @param data A dose or image: an [rtgrid].
#' @param x,y,z Coordinates in mm, each of the same length or of length 1. Without `y` and `z`, `x`
#'   is a matrix or data frame with three columns, or a single point.
#' @return One value for each point, in the units of `data`; `NA` outside the grid, or where a
#'   coordinate is `NA`.
#' @concept point dose
#' @concept trilinear interpolation
#' @family dose grid functions
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' approx3D(rt$dose, x = seq(-60, 60, by = 20), y = 0, z = 0)
#' approx3D(rt$dose, rt$structures[["Cochlea"]]$origin)
#' @export
approx3D <- function(data, x, y = NULL, z = NULL) {
  check_given(data, x)
  call_core(core_sample, grid_spec(data), as_points(x, y, z))
}

as_points <- function(x, y, z) {
  points <- if (is.null(y) && is.null(z)) points_from_table(x) else points_from_columns(x, y, z)
  storage.mode(points) <- "double"
  points
}

points_from_table <- function(x) {
  points <- if (is.data.frame(x) || is.matrix(x)) as.matrix(x) else if (is.numeric(x)) rbind(x)
  if (!is.numeric(points) || ncol(points) != 3) {
    refuse(x, "x", "a matrix with three columns, when `y` and `z` are not given")
  }
  points
}

points_from_columns <- function(x, y, z) {
  parts <- list(x = x, y = y, z = z)
  count <- if (all(lengths(parts) > 0)) max(lengths(parts)) else 0
  for (name in names(parts)) {
    part <- parts[[name]]
    if (!(is.numeric(part) || identical(part, NA)) || !length(part) %in% c(1, count)) {
      refuse(part, name, "numeric, and of length 1 or as long as the other coordinates")
    }
  }
  do.call(cbind, lapply(parts, rep_len, count))
}

#' The magnitude of the dose gradient
#'
#' At each grid point, the gradient is the sum of 14 vectors to the faces and corners of its voxel
#' (Fried 2019). With \eqn{s} running over the 6 face and 8 corner sign vectors and \eqn{h} the
#' spacing,
#' \deqn{g_k = \sum_s s_k \frac{D(p + s h / 2) - D(p)}{5 h_k}.}{g[k] = sum of s[k] (D(p + s h / 2)
#' - D(p)) / (5 h[k]).}
#' The divisor makes it exact on a linear dose, whatever the shape of the voxels. On uneven spacing
#' each side uses its own step. At the border, and beside `NA`, the dose is continued linearly.
#'
#' The result is cached, and the same cache serves [compareStructures()]. It is found by a hash of
#' all the dose's values and coordinates, so a changed dose never gets an old gradient. The cache
#' keeps the 16 most recently used gradients, up to 256 MB.
#'
#' @param dose A dose: an [rtgrid].
#' @return An [rtgrid] like `dose`, in its units per mm.
#' @references Fried Z (2019). Application of a weighted Dice Similarity Coefficient (DSC) for
#'   structure comparison in radiation treatment planning. Honors thesis, Oregon State University.
#' @concept dose fall-off
#' @family dose grid functions
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' gradient <- doseGradient(rt$dose)
#' max(gradient)
#' @export
doseGradient <- function(dose) {
  check_given(dose)
  spec <- grid_spec(dose)
  units <- attr(spec$values, "dose.units")
  kept <- list(
    dimnames = dimnames(spec$values), frame = attr(spec$values, "frame"),
    dose.units = if (is_string(units)) paste0(units, "/mm"), quantity = "gradient",
    class = grid_class
  )
  call_core(core_gradient, spec, kept[lengths(kept) > 0])
}
