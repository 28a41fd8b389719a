#' Surface distances as surface-distance, MedPy and MONAI define them
#'
#' Most published Hausdorff distances come from programs that measure between voxels. They differ
#' from a true surface by up to the size of a voxel, and they differ from one another. The argument
#' `convention` of [structureMetrics()] gives a program's own `hd`, `hd95`, `msd` and
#' `surface.dsc`, so that you can reproduce a paper's or a challenge's numbers. It changes no other
#' column.
#'
#' | `convention` | Surface | `hd95` | `surface.dsc` |
#' |---|---|---|---|
#' | `"mesh"` | triangles, by area | the larger of the two directions | by area |
#' | `"surface-distance"` | voxel corners, by area | the larger of the two directions | by area |
#' | `"medpy"` | boundary voxels | of both directions pooled | `NA`: MedPy has none |
#' | `"monai"` | boundary voxels | the larger of the two directions | by count of voxels |
#'
#' `hd` is always the maximum, and `msd` the mean over both surfaces together. A boundary voxel is
#' one inside that shares a face with one outside, or with the edge of the grid. plastimatch, which
#' is not offered, takes the mean of the two directions' percentiles. A pooled or averaged
#' percentile is never above the larger of the two.
#'
#' @section Which HD95 to report:
#' One pair of structures can have several 95th percentile Hausdorff distances (HD95), which may
#' differ by a millimetre or more. Say in your paper which one you used.
#'
#' * **Use `hd95` of [structureMetrics()] for new work.** It measures from surface to surface,
#'   weights by area, and takes the larger of the two directions. It depends on no grid.
#' * To compare with a published result from masks, give [structureMetrics()] the `convention` of
#'   the program that produced it: see [conventions]. Those programs measure between voxels.
#' * [compareStructures()] with `method = "hausdorff"` reproduces RadOnc. It measures from contour
#'   point to contour point, and pools both directions. Sparse points make it larger.
#' * A percentile of [surfaceDistance()] covers one direction only, and gives every vertex the same
#'   weight. Use that function to see where two surfaces differ.
#'
#' @section The calls that are matched:
#' * DeepMind's surface-distance 0.1: `compute_robust_hausdorff()` at 100 and 95, and
#'   `compute_surface_dice_at_tolerance()`. `compute_average_surface_distance()` gives a mean for
#'   each direction; `msd` is those two, weighted by the areas of the surfaces.
#' * MedPy 0.5: `hd()`, `hd95()` and `assd()`, with `voxelspacing`.
#' * MONAI 1.6: `compute_hausdorff_distance()`, `compute_average_surface_distance()` with
#'   `symmetric = True`, and `compute_surface_dice()`, all with `spacing`. MONAI works in single
#'   precision, and its results are rounded in the same way here.
#'
#' If a mask is empty, its distances are `NA`, where those programs give infinity or an error.
#'
#' @section What can be compared:
#' These conventions need two binary labelmaps whose voxels line up. Their voxel order and the
#' extent of their grids may differ. With a warning, a fractional map counts by the voxels that are
#' more than half inside, and contours or a mesh are put on the grid of their partner. If neither
#' is a labelmap, choose the grid yourself: `as.labelmap(x, grid = rt$CT, fractional = FALSE)`.
#' Like those programs, these conventions ignore a grid's shear.
#'
#' @family contour comparisons
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' masks <- as.labelmap(rt$structures[c("PTV_A", "PTV_B")], grid = c(1, 1, 3), fractional = FALSE)
#' hd95 <- function(convention) {
#'   structureMetrics(masks[[1]], masks[[2]], metrics = "hd95", convention = convention)$hd95
#' }
#' sapply(c("mesh", "surface-distance", "medpy", "monai"), hd95)
#' @name conventions
#' @concept Hausdorff distance
#' @concept HD95
#' @concept ASSD
#' @concept normalised surface distance
NULL

conventions <- c("mesh", "surface-distance", "medpy", "monai")

# The columns that a convention defines.
convention_columns <- c("hd", "hd95", "msd", "surface.dsc")

# Those columns, for each reference and the test at the same position.
voxel_distances <- function(references, tests, convention, settings) {
  masks <- Map(mask_pair, references, tests, names(references), names(tests), list(settings))
  values <- call_core(
    core_voxel_distances, unname(masks), convention, settings$tolerance,
    progress = "Comparing"
  )
  names <- c(rbind(names(references), names(tests)))
  needs_binary <- function(chosen, note) {
    names <- unique(names[chosen])
    if (length(names) > 0) {
      warn(
        "geometry", "convention ", quoted(convention), " needs binary masks: ",
        if (length(names) > 1) "each of ", quoted(names), note, ".",
        hint = "`as.labelmap(x, grid, fractional = FALSE)` makes them."
      )
    }
  }
  needs_binary(unlist(lapply(masks, `[[`, "converted")), " was put on the grid of its partner")
  needs_binary(values$fractional, " is fractional, and was cut at 0.5")
  values[convention_columns]
}

# What the core needs of a pair, and which of the two were `converted` to labelmaps.
mask_pair <- function(reference, test, reference_name, test_name, settings) {
  pair <- structure(list(reference, test), names = c(reference_name, test_name))
  is_map <- vapply(pair, inherits, NA, "labelmap")
  is_blank <- vapply(pair, has_no_points, NA)
  # An empty structure fits any grid, and has no distances on any.
  if (any(is_blank)) {
    pair <- lapply(is_blank, function(blank) {
      new("labelmap", values = array(as.raw(255 * !blank), c(1, 1, 1)))
    })
    is_map[] <- TRUE
  }
  if (!any(is_map)) refuse_grids(pair, "are not labelmaps")
  if (!all(is_map)) {
    pair[!is_map] <- on_grid(pair[!is_map], pair[is_map][[1]], settings$model, settings$caps)
  }
  specs <- lapply(pair, labelmap_spec)
  geometry <- c("origin", "steps")
  if (!identical(specs[[1]][geometry], specs[[2]][geometry])) {
    maps <- on_shared_grid(pair) %||% refuse_grids(pair, "are on different grids")
    specs <- lapply(maps, labelmap_spec)
  }
  list(
    reference = specs[[1]], test = specs[[2]],
    # An oblique grid's spacing carries rounding, which would tip distances past the tolerance.
    spacing = signif(specs[[1]]$spacing, 14), converted = !is_map
  )
}

has_no_points <- function(x) {
  if (!isS4(x)) {
    return(length(x[["vb"]]) == 0)
  }
  length(if (inherits(x, "labelmap")) x@values else x@closed.polys) == 0
}

refuse_grids <- function(pair, fault) {
  abort(
    "geometry", "this `convention` measures between the voxels of one grid, but ",
    quoted(names(pair)[1]), " and ", quoted(names(pair)[2]), " ", fault, ".",
    hint = "Put both on one grid with `as.labelmap(x, grid, fractional = FALSE)`."
  )
}

# For a report's methods. NULL for the meshes' own convention.
convention_method <- function(convention) {
  switch(convention %||% "mesh",
    "surface-distance" = paste(
      "Surface distances follow the convention of DeepMind's surface-distance. They run between",
      "the voxel corners on the surfaces of two binary masks, weighted by area."
    ),
    medpy = paste(
      "Surface distances follow the convention of MedPy. They run between the centres of the",
      "boundary voxels of two binary masks. MedPy defines no surface DSC."
    ),
    monai = paste(
      "Surface distances follow the convention of MONAI. They run between the centres of the",
      "boundary voxels of two binary masks."
    )
  )
}

# The `sentence` of each of the metric table's rows `metrics`, as a convention defines them.
convention_sentences <- function(metrics, convention) {
  pooled <- paste(
    "is the 95% Hausdorff distance: the 95th percentile of the distances in both directions,",
    "pooled."
  )
  replace(metrics$sentence, metrics$name == "hd95" & identical(convention, "medpy"), pooled)
}
