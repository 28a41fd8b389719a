#' Convert contours, meshes or arrays to a mask (labelmap)
#'
#' A binary labelmap marks the voxels whose centres are inside the structure. A fractional labelmap
#' holds the partial volume of each voxel: the fraction of it that is inside. So it preserves the
#' volume of organs that are only a few voxels across (Sunderland et al. 2017).
#'
#' The fractions come from exact areas and volumes, not from sampling. They are rounded to multiples
#' of 1/255, in a way that preserves their sum.
#'
#' @param x A structure, mesh or labelmap, or a list of them. It can also be a logical array, or a
#'   numeric array of fractions from 0 to 1. An array needs evenly spaced coordinates as its
#'   dimnames, and its `NA` values count as 0.
#' @param grid The grid of the result. Give a voxel size in mm, as one number or three; the voxel
#'   centres are then at its multiples. Or give an array (such as a dose or CT) or a labelmap, to
#'   use the same grid. By default, an array and a labelmap that is not oblique keep their own grid.
#'   A structure that extends outside the grid gives a warning.
#' @param fractional `TRUE` for partial volumes, `FALSE` for a binary mask.
#' @inheritParams structureVolume
#' @return A [labelmap-class], or a named list of them.
#' @references Sunderland K, Pinter C, Lasso A, Fichtinger G (2017). Fractional labelmaps for
#'   computing accurate dose volume histograms. SPIE Medical Imaging.
#' @concept mask
#' @concept binary mask
#' @concept partial volume
#' @concept RTSTRUCT to mask
#' @concept voxelise
#' @concept voxelize
#' @concept rasterise
#' @concept rasterize
#' @family structure operations
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' cochlea <- rt$structures[["Cochlea"]]
#' cochlea$volume
#' as.labelmap(cochlea, grid = rt$dose)
#' as.labelmap(cochlea, grid = rt$dose, fractional = FALSE)
#' as.labelmap(rt$dose >= 57)
#' @export
as.labelmap <- function(x, grid = 1, fractional = TRUE, model = "slab", caps = "half") {
  check_given(x)
  check_flag(fractional)
  if (is.array(x)) x <- labelmap_from_array(x)
  if (missing(grid) && is(x, "labelmap") && !is_oblique(x)) {
    return(if (fractional) x else as_binary(x))
  }
  solids <- as_solids(x)
  target <- target_grid(grid)
  check_frames(solids, grid)
  slots <- call_core(
    core_labelmaps, solid_specs(solids, model, caps), target, fractional,
    progress = "Making labelmaps"
  )
  maps <- Map(with_label_of, converted(solids, solids, slots, new_labelmap), solids)
  maps <- lapply(maps, function(map) with_frame(map, shared_frame(map, grid)))
  if (is_solid(x)) maps[[1]] else maps
}

target_grid <- function(grid) {
  if (is(grid, "labelmap")) {
    return(labelmap_spec(grid))
  }
  if (is.array(grid) && length(dim(grid)) == 3) {
    slots <- even_grid(grid)
    return(list(origin = slots$origin, steps = diag(slots$spacing), size = as.double(slots$size)))
  }
  if (!is.numeric(grid) || !length(grid) %in% c(1, 3) || !all(is.finite(grid) & grid > 0)) {
    refuse(grid, "grid", "one or three positive spacings, an array or a labelmap")
  }
  rep_len(as.double(grid), 3)
}

even_grid <- function(x, arg = arg_name(substitute(x))) {
  axes <- grid_axes(x, arg)
  spacing <- vapply(axes, function(nodes) mean(diff(nodes)), 0)
  drift <- mapply(function(nodes, step) diff(range(nodes - step * seq_along(nodes))), axes, spacing)
  for (axis in names(axes)[is.na(drift) | drift > 0.01 * spacing]) {
    abort(
      "geometry", "a labelmap needs an evenly spaced grid, but `", arg, "` has a single plane or ",
      "uneven steps along ", axis, ".",
      hint = "Use a grid with one spacing along each axis."
    )
  }
  list(origin = unname(vapply(axes, min, 0)), spacing = unname(spacing), size = dim(x))
}

labelmap_from_array <- function(x) {
  if (!is.numeric(x) && !is.logical(x) || length(dim(x)) != 3) {
    refuse(x, "x", "a logical or numeric array [x, y, z]")
  }
  slots <- even_grid(x)
  if (any(x < -1e-6 | x > 1 + 1e-6, na.rm = TRUE)) {
    abort(
      "argument", "`x` must hold fractions from 0 to 1, but runs from ",
      paste(figure(range(x, na.rm = TRUE)), collapse = " to "), ".",
      hint = "For one label of several, pass `x == label`."
    )
  }
  inside <- which(x > 0, arr.ind = TRUE, useNames = FALSE)
  if (length(inside) > 0) {
    at <- lapply(1:3, function(k) min(inside[, k]):max(inside[, k]))
    box <- x[at[[1]], at[[2]], at[[3]], drop = FALSE]
    slots$values <- array(as.raw(round(255 * replace(box, is.na(box), 0))), dim(box))
    slots$offset <- vapply(at, min, 0L) - 1L
  }
  new_labelmap(slots, "", attr(x, "frame") %||% "")
}
