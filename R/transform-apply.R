#' Apply a registration to contours, masks, doses, images or points
#'
#' Takes data from the moving (source) frame of a registration to its fixed (registered) frame,
#' whichever way its file stores it. Use it to propagate contours, or to warp a dose onto another
#' scan. To add doses across a registration, give it to [sumDoses()].
#'
#' @section What happens to each kind of data:
#' | Data | Rigid or affine | Deformable |
#' |---|---|---|
#' | points, meshes | each point is moved | each point is moved |
#' | contours | each point is moved | their [mesh][as.mesh] is deformed, and contoured again |
#' | labelmaps | the voxel grid is moved | resampled on their own grid, enlarged if needed |
#' | doses, images | resampled trilinearly | resampled trilinearly |
#'
#' **Contours.** A rigid transform keeps a structure's points, slices and gaps, and so its volume,
#' exactly. After a rotation its planes are oblique, which every function here accepts. For axial
#' contours, use [as.structure3D()] with `z`. A deformed structure gets axial planes at most 1 mm
#' apart. Its volume follows that of its mesh, which for a small organ is a few per cent less than
#' that of its slabs (see [solids]).
#'
#' **Labelmaps.** A binary map stays binary: each voxel takes the value at its centre. A fractional
#' map keeps its partial volumes.
#'
#' **Doses and images.** Each new node takes the value at the place that it came from, or `NA` if
#' that is outside the grid. This is direct dose mapping: energy and mass are not conserved.
#' Interpolation smooths steep gradients a little, and a finer `onto` smooths them less. Without
#' `onto`, a translation or a quarter turn changes only the coordinates, and no value.
#'
#' **Cases.** The dose, images and structures are all moved, and stored DVHs are calculated again.
#' The case no longer belongs to its DICOM study. It takes that of `onto`, if that is a case.
#'
#' @section Displacement fields:
#' A field gives the moving point for each fixed one. Points, meshes and contours need its inverse,
#' which is found by Newton's method to 0.01 mm or better. You get a warning if that fails, or if
#' the field folds (its Jacobian determinant is 0 or negative) around the data.
#'
#' Outside the field, a dose or image is `NA`; a warning says so if over 10% of it is lost. Points
#' and structures there are moved by the nearest displacement in the field, always with a warning.
#' ITK differs: it leaves such points where they are.
#'
#' @section Frames of reference:
#' If both the data and the transform name their [frames of reference][frameOfReference], they must
#' fit. Otherwise it is an error, which says whether `inverse = TRUE` would fit. The result has the
#' frame that the transform leads to. If the file does not name that, the result has the frame of
#' `onto`, or else an unknown one.
#'
#' @param x A structure, labelmap, mesh, [rtgrid] or case, or a list of them. Or points in mm: a
#'   matrix or data frame with three columns, or a single point.
#' @param transform A transform from [read.transform()] or [rigidTransform()].
#' @param inverse Whether to go the other way, from the fixed frame to the moving one.
#' @param onto Where to resample doses, images and labelmaps: a grid, a case, a labelmap or a
#'   spacing in mm, as in [resampleGrid()]. By default a grid covers all of the moved data, at their
#'   own spacing. If `x` is a case, its dose goes onto `onto`, and its images go onto those of
#'   `onto` if it has any. Contours, meshes and points do not use it.
#' @return `x` in its new place, of the same class. A structure's stored DVH is dropped. It is an
#'   error if a moved grid does not overlap `onto`.
#' @family transforms
#' @concept contour propagation
#' @concept dose warping
#' @concept dose mapping
#' @concept deformable image registration
#' @concept re-irradiation
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"), DVH = FALSE)
#' registration <- rigidTransform(translation = c(12, -4, 30), rotation = c(3, 0, 10))
#' applyTransform(c(0, 0, 0), registration)
#'
#' brainstem <- applyTransform(rt$structures[["Brainstem"]], registration)
#' dose <- applyTransform(rt$dose, registration)
#' dvhMetrics(calculate.DVH(brainstem, dose), c("Volume[cc]", "Mean[Gy]"))
#' dvhMetrics(calculate.DVH(rt$structures[["Brainstem"]], rt$dose), c("Volume[cc]", "Mean[Gy]"))
#'
#' applyTransform(dose, registration, inverse = TRUE, onto = rt$dose)
#' @export
applyTransform <- function(x, transform, inverse = FALSE, onto = NULL) {
  check_given(x, transform)
  check_transform(transform)
  inverse <- check_flag(inverse)
  check_onto(onto)
  to <- shared_frame(onto)
  move <- function(x) {
    refuse_radonc(x, "x")
    if (is(x, "structure.list")) {
      x@structures <- lapply(elements_of(x), move)
    } else if (is.list(x) && !is.object(x)) {
      x[] <- lapply(x, move)
    } else {
      mover <- mover_for(x)
      require_one_frame(x)
      x <- mover(x, transform_step(transform, shared_frame(x), to, inverse), onto)
    }
    x
  }
  move(x)
}

check_onto <- function(onto) {
  if (inherits(onto, c("RTdata", "labelmap"))) {
    check_object(onto)
  } else if (is.atomic(onto) && length(dim(onto)) == 3) {
    grid_axes(onto, "onto")
  } else if (!is.null(onto) && !is_spacing(onto)) {
    refuse(onto, "onto", "a grid, a case, a labelmap, or one or three positive spacings in mm")
  }
}

# Each takes the data, a step and `onto`.
mover_for <- function(x) {
  if (inherits(x, "RTdata")) {
    moved_case
  } else if (is_solid(x)) {
    moved_solid
  } else if (is.atomic(x) && length(dim(x)) == 3) {
    moved_grid
  } else if (is_point_table(x)) {
    moved_table
  } else {
    refuse(x, "x", "a structure, labelmap, mesh, grid, case or list, or points in three columns")
  }
}

is_point_table <- function(x) {
  if (is.data.frame(x)) {
    return(length(x) == 3 && all(vapply(x, function(one) is.numeric(one) && !is.array(one), NA)))
  }
  is.numeric(x) && (if (is.matrix(x)) ncol(x) else length(x)) == 3
}

moved_table <- function(x, step, onto) {
  moved <- moved_points(matrix(as.double(unlist(x, use.names = FALSE)), ncol = 3), step)
  x[] <- if (is.data.frame(x)) lapply(1:3, function(axis) moved[, axis]) else moved
  x
}

moved_case <- function(x, step, onto) {
  x <- check_object(x)
  onto_case <- inherits(onto, "RTdata")
  # A case without a dose offers only its images as a grid, and they may be absent too.
  grid_of <- function(slots) Find(length, lapply(slots, function(name) slot(onto, name)))
  if (length(x@dose) > 0) {
    x@dose <- moved_grid(x@dose, step, if (onto_case) grid_of(c("dose", "CT")) else onto)
  }
  if (length(x@CT) > 0) x@CT <- moved_grid(x@CT, step, if (onto_case) grid_of("CT"))
  with_old_dvh <- function(one) {
    moved <- moved_solid(one, step)
    slot(moved, "DVH", check = FALSE) <- one@DVH
    moved
  }
  x@structures@structures <- lapply(elements_of(x@structures), with_old_dvh)
  x@study <- if (onto_case) onto@study else list()
  with_stored_dvhs(x, recalculated_dvhs)
}
