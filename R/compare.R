#' Compare structures: Dice, dose-weighted Dice, earth mover's and Hausdorff distance
#'
#' Measures the overlap or the distance of every pair of structures in a list, and returns a matrix.
#' For a table of several metrics, with surface distances, use [structureMetrics()].
#'
#' @section Overlap:
#' `"DSC"` is the Dice similarity coefficient, \eqn{2 V(A \cap B) / (V(A) + V(B))}{2 V(A and B) /
#' (V(A) + V(B))}. `"mDSC"` (also `"wDSC"`) is the weighted Dice coefficient: it replaces each
#' volume by the integral of a weight over that volume (Fried 2019). By default the weight is the
#' magnitude of the [dose gradient][doseGradient], so that disagreement counts most where the dose
#' changes fastest. If both integrals are zero, the result is `NA`, with a warning.
#'
#' Structures on parallel planes are intersected exactly, even if the planes differ. Others are
#' compared on several hundred common axial sections, which keeps DSC within 0.003.
#'
#' That accuracy does not hold for a fractional labelmap, which says how much of a voxel is inside
#' but not where. The other structure is put on its grid (the coarser one, if both are fractional),
#' and two voxels overlap by the smaller of their fractions. So DSC is too high wherever both
#' surfaces pass through one voxel. These are the largest errors found on a head phantom's
#' organs, each against copies of itself moved by 0.7 to 2.5 mm:
#'
#' | Voxels (mm) | Over 30 cc | 1 to 10 cc | 0.14 cc |
#' |---|---|---|---|
#' | 1 x 1 x 1 | 0.002 | 0.008 | 0.025 |
#' | 1 x 1 x 2.5 | 0.008 | 0.07 | 0.05 |
#' | 2.5 x 2.5 x 2.5 | 0.01 | 0.07 | 0.10 |
#'
#' @section Distance:
#' `"EMD"` is the earth mover's distance in mm: the smallest mean distance over which the mass of
#' one structure must be moved to form the other. Each has a total mass of 1, spread according to
#' `weight`. The EMD is a metric in the mathematical sense, and it keeps growing after structures
#' stop overlapping. With a uniform weight, the EMD of a shifted copy is the length of the shift.
#'
#' Mass that the two structures share stays in place. The rest is gathered into cells, and the
#' transport between the cells is solved exactly, as by [earthMover()]. This is done for three or
#' more cell sizes, and the results are extrapolated to a cell size of zero (Richardson
#' extrapolation). Cells are added until the estimated error is under 1%; a warning says if it stays
#' above that. In test cases with a known answer, the true distance is within the estimated error at
#' least 95 times in 100.
#'
#' Nearly equal structures, such as a structure and its own mesh, differ by less than any cell. If
#' their distance is under 0.25 mm, an error of 0.05 mm is accepted instead of 1%.
#'
#' `"mEMD"` is the dose-weighted EMD. It integrates the dose along each of those moves, and takes
#' the mean over all the mass. Its unit is Gy mm for a dose in Gy. It is not a metric in the
#' mathematical sense. In a uniform dose it is that dose times the EMD.
#'
#' Outside its grid, a dose or weight counts as 0, with a warning.
#'
#' @section Methods that use the drawn points:
#' These are RadOnc's methods, and they take contours only. `"axial"` and `"grid"` place a regular
#' lattice of points over the structures' bounding box, on every drawn plane. `"surface"` uses the
#' contour points of all the structures. Each method reports which structures contain each point; a
#' point on the boundary is inside. If you give `pixels`, DSC and mDSC count the lattice's points.
#'
#' `"hausdorff"` measures the distance from each contour point of either structure to the nearest
#' contour point of the other, and pools these distances. The result depends on how densely the
#' contours were drawn.
#'
#' @inheritSection conventions Which HD95 to report
#'
#' @param structures A [structure.list-class], or a plain list of structures, labelmaps and
#'   meshes in any mix. Empty ones are skipped with a warning.
#' @param method One of the methods below; by default `"axial"`.
#' @param hausdorff.method `"mean"` (the default), `"median"`, `"95"` or `"absolute"` (the largest).
#' @param plot Whether `"axial"` and `"grid"` draw the overlap on up to 35 of the planes.
#' @param pixels The lattice's points along x and along y. `NULL` is exact for DSC and mDSC, and 100
#'   for `"axial"`.
#' @param verbose Whether a long comparison shows its progress.
#' @param dose A dose: an [rtgrid], such as `rt$dose`.
#' @param weight `"gradient"`, `"dose"`, `"uniform"`, or an array like `dose` of weights that
#'   are not negative. `NULL` is `"gradient"` for mDSC and `"uniform"` for EMD and mEMD.
#' @param cells For EMD and mEMD, the approximate number of cells for each structure. More is slower
#'   and more accurate. `NULL` adds cells until the error is under 1%.
#' @inheritParams structureVolume
#' @return For `"axial"`, `"grid"` and `"surface"`, a matrix of `X`, `Y`, `Z` and a 0 or 1 for each
#'   structure. Otherwise a symmetric matrix named by structure. For EMD and mEMD, `attr(,
#'   "error")` is a matrix of estimated errors in the same units.
#' @concept Dice similarity coefficient
#' @concept Hausdorff distance
#' @concept Wasserstein distance
#' @inherit doseGradient references
#' @family contour comparisons
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' observers <- rt$structures["^PTV"]
#' compareStructures(observers, method = "DSC")
#' compareStructures(observers, method = "mDSC", dose = rt$dose)
#' distance <- compareStructures(observers, method = "EMD")
#' distance
#' attr(distance, "error")
#' @export
compareStructures <- function(structures, method = NULL, hausdorff.method = NULL, verbose = TRUE,
                              plot = TRUE, pixels = NULL, dose = NULL, weight = NULL, cells = NULL,
                              model = "slab", caps = "half") {
  check_given(structures)
  methods <- c("axial", "grid", "surface", "hausdorff", "DSC", "mDSC", "wDSC", "EMD", "mEMD")
  method <- sub("wDSC", "mDSC", check_choice(method, methods))
  progress <- if (check_flag(verbose)) "Comparing"
  solids <- comparable(as_solids(structures))
  if (method %in% methods[1:4]) {
    check_frames(solids)
    solids <- drawn_only(solids, paste("method", quoted(method)))
    return(compare_points(solids, method, hausdorff.method, pixels, check_flag(plot), progress))
  }
  specs <- solid_specs(solids, model, caps)
  weight <- weight_spec(weight, dose, method)
  along <- if (method == "mEMD") dose_spec(dose, method)
  check_frames(solids, weight$grid$values, along$values)

  if (endsWith(method, "DSC") && !is.null(pixels)) {
    solids <- drawn_only(solids, "a lattice of `pixels`")
    return(lattice_dice(lattice_table(solids, pixels, progress), weight))
  }
  if (endsWith(method, "DSC")) {
    dice <- call_core(core_dice, specs, weight$grid, weight$gradient, progress = progress)
    return(pair_matrix(dice$values, names(solids)[dice$kept]))
  }
  cells <- if (!is.null(cells)) check_count(cells, least = 10)
  distances <- call_core(
    core_emd, specs, weight$grid, weight$gradient, along, cells,
    progress = progress
  )
  names <- names(solids)[distances$kept]
  structure(
    pair_matrix(distances$values, names),
    error = pair_matrix(distances$errors, names),
    class = c("planimeter_distance", "matrix", "array")
  )
}

comparable <- function(solids) {
  if (length(solids) < 2) {
    abort(
      "argument", "`structures` must hold at least two structures, but holds ", length(solids), ".",
      hint = "Check the selection, as in `rt$structures[c(\"PTV\", \"CTV\")]`."
    )
  }
  solids
}

dose_spec <- function(dose, method, weight = NULL) {
  if (is.null(dose) || is.array(dose) && length(dose) == 0) {
    with_weight <- if (!is.null(weight)) paste(" with weight", quoted(weight))
    plain <- if (method == "mDSC") "DSC" else "EMD"
    abort(
      "dose", "method ", quoted(method), with_weight, " needs a dose grid.",
      hint = paste0("Pass `dose = rt$dose`, or use method ", quoted(plain), " without a weight.")
    )
  }
  grid_spec(dose)
}

# The grid to weight by, if any, and whether it is its gradient that counts.
weight_spec <- function(weight, dose, method) {
  if (method == "DSC" && !is.null(weight) && !identical(weight, "uniform")) {
    refuse(weight, "weight", "NULL for method \"DSC\"", hint = "Use method \"mDSC\" to weight it.")
  }
  if (is.array(weight)) {
    # Arithmetic such as ifelse() or array() may have dropped the coordinates of a mask on the dose.
    if (is.null(dimnames(weight)) && identical(dim(weight), dim(dose))) {
      dimnames(weight) <- dimnames(dose)
    }
    if (is.logical(weight)) storage.mode(weight) <- "double"
    return(list(grid = grid_spec(weight), gradient = FALSE))
  }
  default <- if (method == "mDSC") "gradient" else "uniform"
  kind <- check_choice(weight %||% default, c("gradient", "dose", "uniform"), "weight")
  list(
    grid = if (kind != "uniform") dose_spec(dose, method, if (!is.null(weight)) kind),
    gradient = kind == "gradient"
  )
}

#' @export
print.planimeter_distance <- function(x, ...) {
  print(matrix(c(unclass(x)), nrow(x), dimnames = dimnames(x)), ...)
  invisible(x)
}
