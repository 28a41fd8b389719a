#' Every metric of a contouring study, in one table
#'
#' Compares each test structure with its reference. Contours, labelmaps and meshes may be mixed.
#' Only the metrics asked for are computed, and each structure's mesh and search tree only once.
#'
#' @section Metrics:
#' | Column | Units | Meaning |
#' |---|---|---|
#' | `volume.reference`, `volume.test` | cc | the two volumes |
#' | `dsc`, `jaccard` | | the shared volume over the mean of the two, and over their union |
#' | `hd` | mm | the largest distance from either surface to the other |
#' | `hd95` | mm | the larger of the two surfaces' 95th percentiles of that distance |
#' | `msd` | mm | its mean over both surfaces together |
#' | `surface.dsc` | | the share of both surfaces that is within `tolerance` of the other |
#' | `apl` | mm | added path length: reference contour farther than `tolerance` from the test's |
#' | `centroid.distance` | mm | between the centres of mass |
#' | `mdsc` | | Dice weighted by the dose gradient, as in [compareStructures()] |
#' | `dose.mean.reference`, `dose.mean.test` | the dose's | the two mean doses |
#' | `emd`, `memd` | mm, dose x mm | the earth mover's distance, and the dose along it |
#'
#' Distances run from each point of one [mesh][as.mesh] to the nearest point of the other, and are
#' weighted by area. So they depend on no grid, nor on how densely the contours were drawn.
#' Triangles are halved until the distance is nearly linear over each. `hd` is at most 0.02 mm
#' short, or 0.09 mm where it is under 0.2 mm. The tests hold `hd95` and `msd` to 0.02 mm, and
#' `surface.dsc` to 0.003, of a count of random points.
#'
#' `apl` is summed over the reference's planes, each time within that plane alone. A plane that the
#' test does not reach counts whole. A labelmap's planes are its slices, and a mesh's are those of
#' [as.structure3D()]. Like any sum over planes, it grows as the planes get closer.
#'
#' If one of a pair is empty, its overlaps and `surface.dsc` are 0 and its distances `NA`, with a
#' warning.
#'
#' @section Other programs:
#' These all measure between voxels, so they differ from a true surface by up to a voxel's size.
#' Their 95% Hausdorff distances also differ from one another.
#'
#' | Program | Surface | 95th percentile | Mean |
#' |---|---|---|---|
#' | DeepMind's surface-distance | patches, by area | the larger of the two, as here | each way |
#' | MONAI | boundary voxels | the larger of the two | one way, or both pooled |
#' | MedPy | boundary voxels | of both ways pooled | `asd` one way, `assd` both pooled |
#' | plastimatch | boundary or all voxels | the mean of the two | the two's mean, and the larger |
#'
#' Weighted by the two areas, surface-distance's means give `msd`. The others count voxels
#' instead of area. A pooled or averaged percentile is never above the larger of the two.
#'
#' `hd` is the maximum in all four. `surface.dsc` is surface-distance's surface Dice, and MONAI's
#' with `use_subvoxels = TRUE`. RadOnc's Hausdorff distance, between the drawn points, is in
#' [compareStructures()].
#'
#' @section Pairing:
#' A single reference is compared with every test, and a single test with every reference. Two lists
#' are paired by name: the exact name if it is there, and otherwise ignoring case, spaces and
#' punctuation. A warning names what is left unpaired. Names that could pair in several ways are an
#' error, which `pairs` settles.
#'
#' @param reference,test A structure, labelmap or mesh, a list of them, or an [RTdata-class].
#' @param dose A dose array, as in [RTdata-class].
#' @param metrics The columns wanted. `"volume"` and `"dose.mean"` each stand for two. `NULL` is all
#'   but `emd` and `memd`, which take longer, and `"all"` includes those. Without a `dose`, both
#'   leave out the columns that need one.
#' @param tolerance For `surface.dsc` and `apl`, in mm.
#' @param pairs The pairs to compare, as `c("reference name" = "test name")`.
#' @param model,caps How contours become a solid: see [solids]. Surface distances use the mesh
#'   whatever the `model`.
#' @return A data frame with a row for each pair: `reference` and `test` hold the names, and the
#'   metrics follow. Its attribute `unpaired` lists the names left over on each side.
#' @references Nikolov S et al. (2021). Clinically applicable segmentation of head and neck anatomy
#'   for radiotherapy. J Med Internet Res 23, e26151 (surface Dice).
#'
#'   Vaassen F et al. (2020). Evaluation of measures for assessing time-saving of automatic
#'   organ-at-risk segmentation in radiotherapy. Phys Imaging Radiat Oncol 13, 1-6 (added path
#'   length).
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' structureMetrics(rt$structures[["PTV_A"]], rt$structures[c("PTV_B", "PTV_C")], rt$dose)
#'
#' moved <- shiftStructure(rt$structures, c(2, 0, 1))
#' structureMetrics(rt$structures, moved, metrics = c("dsc", "hd95", "surface.dsc"), tolerance = 1)
#' @export
structureMetrics <- function(reference, test, dose = NULL, metrics = NULL, tolerance = 2,
                             pairs = NULL, model = "slab", caps = "half") {
  check_given(reference, test)
  sides <- list(reference = as_solids(reference), test = as_solids(test))
  columns <- metric_columns(metrics, has_dose = !is.null(dose))
  if (!is_number(tolerance) || tolerance < 0) refuse(tolerance, "tolerance", "a length in mm")
  grid <- if (any(metric_table[columns, "needs_dose"])) grid_spec(dose)
  paired <- pair_up(lapply(sides, names), pairs, single = is_solid(reference) || is_solid(test))
  unpaired <- Map(function(side, used) names(side)[!seq_along(side) %in% used], sides, paired)
  if (is.null(pairs)) report_unpaired(unpaired)

  positions <- rbind(paired$reference, paired$test + length(sides$reference))
  used <- sort(unique(c(positions)))
  solids <- c(sides$reference, sides$test)[used]
  check_frames(solids, grid$values)
  found <- call_core(
    core_metrics, solid_specs(solids, model, caps), as.double(match(positions, used)), columns,
    grid, as.double(tolerance),
    progress = "Comparing"
  )
  structure(
    list2DF(c(Map(function(side, used) names(side)[used], sides, paired), found[columns])),
    tolerance = as.double(tolerance), model = check_model(model), caps = check_caps(caps),
    dose.units = attr(grid$values, "dose.units"), unpaired = unpaired,
    class = c("structure.metrics", "data.frame")
  )
}
