#' Convert contours, meshes or arrays to a labelmap (mask)
#'
#' A fractional labelmap holds the fraction of each voxel that is inside, and so keeps the volume of
#' organs that are only a few voxels across (Sunderland et al. 2017). The fractions are exact areas
#' and volumes, not samples, rounded to 1/255 in a way that keeps their sum. A binary labelmap holds
#' the voxels whose centres are inside.
#'
#' @param x A structure, mesh or labelmap, or a list of them. Or a logical or numeric array of
#'   fractions from 0 to 1, with evenly spaced coordinates as dimnames, in which `NA` counts as 0.
#' @param grid A spacing in mm, one number or three, for voxel centres at its multiples; or an array
#'   (such as a dose or CT) or a labelmap whose grid to match. If it is not given, an array or an
#'   upright labelmap keeps its own. A structure that reaches outside the grid gives a warning.
#' @param fractional Whether to keep fractions, or only 0 and 1.
#' @inheritParams structureVolume
#' @return A [labelmap-class], or a named list of them.
#' @references Sunderland K, Pinter C, Lasso A, Fichtinger G (2017). Fractional labelmaps for
#'   computing accurate dose volume histograms. SPIE Medical Imaging.
#' @concept mask
#' @concept voxelise
#' @concept rasterise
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
      "geometry", "a labelmap's grid is even, but `", arg, "` has a single plane or uneven steps ",
      "along ", axis, ".",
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
      "argument", "`x` must hold shares from 0 to 1, but runs from ",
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
