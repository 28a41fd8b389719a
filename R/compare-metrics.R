#' Compare contours: Dice, Hausdorff distance (HD95), surface Dice and more
#'
#' Compares each test structure with its reference. Contours, labelmaps and meshes may be mixed.
#' Only the metrics asked for are computed, and each structure's mesh and search tree only once.
#' For many patients or several models, use [contouringStudy()].
#'
#' @section Metrics:
#' | Column | Units | Meaning |
#' |---|---|---|
#' | `volume.reference`, `volume.test` | cc | the two volumes |
#' | `dsc` | | Dice coefficient: the shared volume divided by the mean of the two volumes |
#' | `jaccard` | | the shared volume divided by the volume of the union |
#' | `hd` | mm | Hausdorff distance: the largest distance from either surface to the other |
#' | `hd95` | mm | the larger of the two surfaces' 95th percentiles of that distance |
#' | `msd` | mm | mean surface distance, over both surfaces together |
#' | `surface.dsc` | | the fraction of both surfaces that is within `tolerance` of the other |
#' | `apl` | mm | added path length: reference contour farther than `tolerance` from the test's |
#' | `centroid.distance` | mm | the distance between the centres of mass |
#' | `mdsc` | | Dice weighted by the dose gradient, as in [compareStructures()] |
#' | `dose.mean.reference`, `dose.mean.test` | as the dose | the two mean doses |
#' | `emd`, `memd` | mm, dose x mm | the earth mover's distance, and the dose along it |
#'
#' Distances run from each point of one [mesh][as.mesh] to the nearest point of the other, and are
#' weighted by area. So they depend on no grid, nor on how densely the contours were drawn.
#' Triangles are split until the distance is nearly linear over each. `hd` is at most 0.02 mm too
#' low, or 0.09 mm where it is under 0.2 mm. In the tests, `hd95` and `msd` are within 0.02 mm, and
#' `surface.dsc` within 0.003, of estimates from many random points on the surfaces. One case is
#' less accurate: if a large binary mask is compared with contours, a mesh or a mask on another
#' grid, `hd95` can be up to 0.04 mm too low.
#'
#' `apl` is measured within each plane of the reference, and summed. Where the test has no contour,
#' all of the reference's counts. A labelmap's planes are its slices, and a mesh's are those of
#' [as.structure3D()]. Like any sum over planes, it grows as the planes get closer.
#'
#' If one of a pair is empty, its overlaps and `surface.dsc` are 0 and its distances `NA`, with a
#' warning.
#'
#' @inheritSection conventions Which HD95 to report
#'
#' @section The effect on the dose:
#' Each of `dvh.metrics` adds a column with the test's value minus the reference's, both in the same
#' dose. So -2 under `Mean[Gy]` says that the test contour reports a mean dose that is 2 Gy too low.
#' It is `NA` if either structure is empty.
#'
#' @section Binding tables:
#' A table remembers the tolerance, convention, model and caps of its rows, and
#' [reports][renderReport] state them. After `rbind()`, a report names all the settings that differ.
#' Other functions, such as dplyr's `bind_rows()`, keep only what the first table remembers. A
#' report then says that the settings of the other rows are not known.
#'
#' @section Pairing:
#' Two lists are paired [by name][name-matching]. Names that could pair in several ways are an
#' error: give `pairs` to choose. A single reference is compared with every test, and a single test
#' with every reference.
#'
#' Masks from [read.labelmap()] whose file gave them no name are paired by label value. So if a file
#' holds only label 2, it is compared with label 2 of a file of several labels, and not with the
#' others. Likewise a file that holds one named segment goes with the segment of that name. Masks
#' from separate files of one label each are paired like any structures. Two single masks with
#' different labels give a warning, unless those are 1 and 255.
#'
#' @section Missed organs:
#' By default a structure without a partner has no row, and a warning names it. A mean over such a
#' table flatters a model that misses organs. `unpaired = "keep"` gives each of them a row, and adds
#' a last column `status`:
#'
#' | `status` | When | Metrics |
#' |---|---|---|
#' | `"ok"` | both have a volume | all |
#' | `"missing"` | the test is absent or empty | overlaps 0, distances `NA`, `apl` in full |
#' | `"no.reference"` | the reference is absent or empty | `NA`, except the volumes |
#'
#' An absent structure has the volume 0, and the name `NA` unless `pairs` named it.
#'
#' @param reference,test A structure, labelmap or mesh, a list of them, or an [RTdata-class].
#'   With `test = NULL` or no `test`, all pairs of the structures in `reference` are compared.
#' @param dose A [dose grid][rtgrid], or a case for its dose.
#'   If a case has no dose, the columns that need one are `NA`, with a warning.
#' @param metrics The columns to compute. `"volume"` and `"dose.mean"` each give two columns. The
#'   default is all except `emd` and `memd`, which take longer; `"all"` includes those. Without a
#'   `dose`, the default and `"all"` leave out the columns that need one.
#' @param tolerance For `surface.dsc` and `apl`, in mm.
#' @param pairs The pairs to compare, as `c("reference name" = "test name")`, or as a data frame
#'   with the columns `reference` and `test`. A name that is absent is a missed organ.
#' @param model,caps How contours become a solid: see [solids]. Surface distances use the mesh
#'   whatever the `model`.
#' @param unpaired Whether to `"drop"` or `"keep"` the structures that have no partner.
#' @param convention Whose definition of `hd`, `hd95`, `msd` and `surface.dsc` to follow.
#' @param synonyms `TRUE` also pairs names that have the same [standard name][standardNames]. Or
#'   give your own synonyms, as there.
#' @param dvh.metrics Dose-volume metrics to compare, as in [dvhMetrics()]: for example
#'   `c("Mean[Gy]", "D2%[Gy]")`. The columns are named as typed, or by the vector's names.
#' @param prescription The prescribed dose in Gy, for `dvh.metrics` in per cent. By default that of
#'   `dose`, if it is a case with a plan.
#' @return A data frame with a row for each pair: `reference` and `test` hold the names, and the
#'   metrics follow. Its attribute `unpaired` lists the names on each side that are in no row. If
#'   rows have the same names and come from different structure sets, as for several observers, the
#'   column `set` has the [label of the set][as.data.frame.structure.list], or `"test's vs
#'   reference's"` if both vary.
#' @references Nikolov S et al. (2021). Clinically applicable segmentation of head and neck anatomy
#'   for radiotherapy. J Med Internet Res 23, e26151 (surface Dice).
#'
#'   Vaassen F et al. (2020). Evaluation of measures for assessing time-saving of automatic
#'   organ-at-risk segmentation in radiotherapy. Phys Imaging Radiat Oncol 13, 1-6 (added path
#'   length).
#' @concept Dice similarity coefficient
#' @concept DSC
#' @concept Jaccard index
#' @concept Hausdorff distance
#' @concept HD95
#' @concept mean surface distance
#' @concept MSD
#' @concept surface Dice
#' @concept added path length
#' @concept APL
#' @concept auto-segmentation
#' @family contour comparisons
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' structureMetrics(rt$structures[["PTV_A"]], rt$structures[c("PTV_B", "PTV_C")], rt$dose)
#'
#' moved <- shiftStructure(rt$structures, c(2, 0, 1))
#' structureMetrics(rt$structures, moved, metrics = c("dsc", "hd95", "surface.dsc"), tolerance = 1)
#' structureMetrics(rt$structures, moved[1:3], metrics = c("dsc", "hd95"), unpaired = "keep")
#' structureMetrics(rt$structures[1:4], moved[1:4], rt, "dsc", dvh.metrics = c("Mean", "D2%"))
#' @export
structureMetrics <- function(reference, test, dose = NULL, metrics = NULL, tolerance = 2,
                             pairs = NULL, model = "slab", caps = "half",
                             unpaired = c("drop", "keep"),
                             convention = c("mesh", "surface-distance", "medpy", "monai"),
                             synonyms = NULL, dvh.metrics = NULL, prescription = NULL) {
  check_given(reference)
  if (missing(test)) test <- NULL
  sides <- list(reference = as_solids(reference))
  if (!is.null(test)) sides$test <- as_solids(test)
  settings <- metric_settings(
    !is.null(dose), metrics, tolerance, model, caps, unpaired, convention, dvh.metrics, prescription
  )
  grid <- dose_for(settings, dose)
  lone <- c(is_solid(reference), is_solid(test))
  paired <- pair_up(sides, lone, pairs, settings$keep, synonym_keys(synonyms))
  metrics_of_pairs(sides, paired, dose, grid, settings)
}

# The checked arguments of structureMetrics() that say what to measure, and how.
metric_settings <- function(has_dose, metrics = NULL, tolerance = 2, model = "slab", caps = "half",
                            unpaired = NULL, convention = NULL, dvh.metrics = NULL,
                            prescription = NULL) {
  columns <- metric_columns(metrics, has_dose)
  if (!is_number(tolerance) || tolerance < 0) refuse(tolerance, "tolerance", "a length in mm")
  list(
    columns = columns, keep = check_choice(unpaired, c("drop", "keep")) == "keep",
    tolerance = as.double(tolerance), model = check_model(model), caps = check_caps(caps),
    convention = check_choice(convention, conventions),
    dvh.metrics = check_dvh_metrics(dvh.metrics, has_dose),
    prescription = if (!is.null(prescription)) check_positive(prescription)
  )
}

# The table for the pairs from pair_up(). `grid` is what dose_for() made of the `dose`.
metrics_of_pairs <- function(sides, paired, dose, grid, settings) {
  settings["grid"] <- list(grid)
  rows <- paired_rows(sides, paired)
  values <- measure_pairs(rows$solids, rows$positions, settings$columns, settings)
  has_volumes <- values$volume.reference > 0 & values$volume.test > 0
  values <- c(values, dvh_differences(
    rows$solids, rows$positions, has_volumes %in% TRUE, if (!is.null(grid)) dose, settings
  ))
  columns <- c(settings$columns, names(settings$dvh.metrics))
  values$set <- sets_of_rows(sides, paired, rows$names)
  columns <- intersect(c(columns, "set"), names(values))
  values <- if (settings$keep) with_status(values, columns) else values[columns]
  settings$dose.units <- attr(grid$values, "dose.units")
  structure(
    list2DF(c(rows$names, values)),
    tolerance = settings$tolerance, model = settings$model, caps = settings$caps,
    convention = if (settings$convention != "mesh") settings$convention,
    dose.units = settings$dose.units, unpaired = rows$unused,
    dvh.metrics = difference_columns(settings$dvh.metrics),
    measured = new_measured(values, settings), class = c("structure.metrics", "data.frame")
  )
}

# The structure sets of each row, if only they can tell rows of the same `names` apart.
sets_of_rows <- function(sides, paired, names) {
  of_side <- function(side) set_labels(sides[[side]] %||% sides$reference)[paired[[side]]]
  sets <- lapply(c("test", "reference"), of_side)
  sets <- Filter(function(labels) length(setdiff(labels, NA)) > 1, sets)
  kinds <- function(columns) sum(!duplicated(do.call(cbind, columns)))
  if (length(sets) > 0 && kinds(c(names, sets)) > kinds(names)) {
    do.call(paste, c(sets, sep = " vs "))
  }
}

dose_columns <- function(settings) {
  c(settings$columns[metric_table[settings$columns, "needs_dose"]], names(settings$dvh.metrics))
}

# What the core needs of the dose. NULL if no column needs it, or if the case has none.
dose_for <- function(settings, dose) {
  needing <- dose_columns(settings)
  if (length(needing) == 0) {
    return(NULL)
  }
  values <- if (is(dose, "RTdata")) dose@dose else dose
  if (!is.array(values) || length(values) > 0) {
    return(grid_spec(dose))
  }
  warn(
    "dose", "`dose` is empty, so ", quoted(needing), if (length(needing) > 1) " are" else " is",
    " NA.",
    hint = "Read the case together with its RTDOSE file."
  )
  NULL
}

# The `solids` that are in any row; the `positions` among those of each row's reference and test, as
# a matrix with a column for each row; their `names`; and the names on each side that are `unused`.
paired_rows <- function(sides, paired) {
  solids <- c(sides$reference, sides$test)
  first_test <- if (is.null(sides$test)) 0 else length(sides$reference)
  positions <- rbind(paired$reference, paired$test + first_test)
  row_names <- function(side) {
    name <- as.character(names(solids))[positions[side, ]]
    asked <- attr(paired, "asked")[[side]]
    if (is.null(asked)) name else replace(name, is.na(name), asked[is.na(name)])
  }
  names <- list(reference = row_names(1), test = row_names(2))
  is_unused <- !seq_along(solids) %in% positions
  is_test <- seq_along(solids) > length(sides$reference)
  unused <- list(
    reference = names(solids)[is_unused & !is_test], test = names(solids)[is_unused & is_test]
  )
  # An empty structure stands in for each absent one.
  solids <- c(solids, list(absent = assemble("labelmap", list())))
  positions[is.na(positions)] <- length(solids)
  used <- sort(unique(c(positions)))
  positions[] <- match(positions, used)
  list(solids = solids[used], positions = positions, names = names, unused = unused)
}

# The `columns` and the two volumes.
measure_pairs <- function(solids, positions, columns, settings) {
  check_frames(solids, settings$grid$values)
  columns <- union(columns, volume_columns)
  values <- sapply(columns, function(column) rep(NA_real_, ncol(positions)), simplify = FALSE)
  if (ncol(positions) == 0) {
    return(values)
  }
  if (is.null(settings$grid)) columns <- columns[!metric_table[columns, "needs_dose"]]
  on_voxels <- if (settings$convention != "mesh") intersect(columns, convention_columns)
  if (length(on_voxels) > 0) {
    values[on_voxels] <- voxel_distances(
      solids[positions[1, ]], solids[positions[2, ]], settings$convention, settings
    )[on_voxels]
  }
  columns <- setdiff(columns, on_voxels)
  # The column `status` tells of empty structures.
  hush_if_empty <- function(warning) {
    if (settings$keep && grepl("\": it is empty, so", conditionMessage(warning), fixed = TRUE)) {
      invokeRestart("muffleWarning")
    }
  }
  values[columns] <- withCallingHandlers(
    call_core(
      core_metrics, solid_specs(solids, settings$model, settings$caps), as.double(positions),
      columns, settings$grid, settings$tolerance,
      progress = "Comparing"
    ),
    planimeter_warning_geometry = hush_if_empty
  )[columns]
  values
}

volume_columns <- c("volume.reference", "volume.test")

# The `columns` and then `status`. Without a reference, a test can be neither right nor wrong.
with_status <- function(values, columns) {
  status <- rep("ok", length(values$volume.test))
  status[values$volume.test <= 0] <- "missing"
  status[values$volume.reference <= 0] <- "no.reference"
  for (column in setdiff(columns, c(volume_columns, "set"))) {
    values[[column]][status == "no.reference"] <- NA
  }
  c(values[columns], list(status = status))
}
