#' The earth mover's distance between weighted points
#'
#' The smallest mean Euclidean distance over which one set of masses can be moved onto another. The
#' solution is exact: the network simplex method runs until its dual values prove that the flow is
#' optimal. No cost matrix is stored, so memory grows only with the number of points.
#'
#' @param x,y Matrices or data frames with a point in each row, and the same one, two or three
#'   columns. A vector is a set of points on a line.
#' @param wx,wy The points' masses; 1 each by default.
#' @param normalize `TRUE` scales each side to a total of 1. `FALSE` is the partial matching of
#'   Rubner et al.: only the smaller total is moved, and the work is divided by that total.
#' @return A list: `distance`, in the points' units, and `flow`, a data frame of the `mass` moved
#'   `from` a row of `x` `to` a row of `y`.
#' @references Rubner Y, Tomasi C, Guibas LJ (2000). The earth mover's distance as a metric for
#'   image retrieval. International Journal of Computer Vision 40, 99-121.
#' @seealso [compareStructures()] for the distance between structures.
#' @concept Wasserstein distance
#' @concept optimal transport
#' @family contour comparisons
#' @examples
#' x <- rbind(c(0, 0), c(1, 0))
#' earthMover(x, x + 3)
#' earthMover(x, rbind(c(5, 0)), wx = c(2, 2), wy = 1, normalize = FALSE)
#' @export
earthMover <- function(x, y, wx = NULL, wy = NULL, normalize = TRUE) {
  check_given(x, y)
  x <- check_cloud(x)
  y <- check_cloud(y)
  if (ncol(x) != ncol(y)) {
    refuse(y, "y", paste0("a matrix with ", counted(ncol(x), "column"), ", as `x` has"))
  }
  in_space <- function(points) cbind(points, matrix(0, nrow(points), 3 - ncol(points)))
  plan <- call_core(
    core_transport, in_space(x), in_space(y), check_masses(wx, nrow(x)), check_masses(wy, nrow(y)),
    check_flag(normalize),
    progress = "Solving"
  )
  list(distance = plan$distance, flow = as.data.frame(plan[c("from", "to", "mass")]))
}

check_cloud <- function(x, arg = arg_name(substitute(x))) {
  points <- if (is.data.frame(x) || is.numeric(x) && length(dim(x)) <= 2) as.matrix(x)
  if (!is.numeric(points) || nrow(points) == 0 || !ncol(points) %in% 1:3) {
    refuse(x, arg, "a numeric matrix with at least one row, and one to three columns")
  }
  if (!isTRUE(min(points) >= -1e100 && max(points) <= 1e100)) {
    bad <- which(is.na(points) | abs(points) > 1e100, arr.ind = TRUE)
    abort(
      "argument", "`", arg, "` has an NA or infinite coordinate in row ", bad[1, 1], ".",
      hint = "Remove or correct that point."
    )
  }
  if (!is.double(points)) storage.mode(points) <- "double"
  points
}

check_masses <- function(x, count, arg = arg_name(substitute(x))) {
  masses <- if (is.null(x)) rep(1, count) else if (is.numeric(x)) as.double(x)
  if (length(masses) != count || !is.finite(sum(masses)) || any(masses < 0) || sum(masses) == 0) {
    refuse(x, arg, paste0(counted(count, "finite number"), ", not negative and not all zero"))
  }
  masses
}
