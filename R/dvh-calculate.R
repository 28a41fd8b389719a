#' Calculate dose-volume histograms (DVHs)
#'
#' Calculates the DVH of each structure from a dose grid. The default method measures the dose in
#' the contoured [solid][solids] itself. A voxel on the boundary counts by its partial volume, and
#' the dose varies within each voxel, so small organs come out as accurately as large ones.
#'
#' The volume and the mean dose are exact integrals of the trilinearly interpolated dose. The
#' minimum and the maximum are the extremes of that dose in the solid. None of the four depends on
#' the bins. For the curve, the voxels of a small structure are cut into about 20,000 cells. Each
#' cell's volume is spread over a range of dose that has the cell's mean and variance.
#'
#' For a mesh, and for contours or a labelmap that are not axial, the mean and the curve come from
#' at least 64 axial sections, so they are close but not exact. The volume, the minimum and the
#' maximum still come from the solid itself.
#'
#' The dose keeps its edge value for half a voxel past the outer nodes of the grid. Beyond that, and
#' around `NA` nodes, it counts as 0. A warning then says how much of the structure is covered.
#'
#' Any grid has a DVH: a difference with negative values, a gradient or an image. If a grid has a
#' `prescription` and `fractions`, they are used in place of those of the case's plan.
#'
#' @section Several plans:
#' To compare plans, give a list of cases as `x`, or a list of doses as `dose`. The names of the
#' list become the DVHs' `plan`. Without names, that is the label of the case's plan. You can also
#' join DVHs with `c()`. [dvhMetrics()] and [checkConstraints()] then add a column `plan`, and
#' [plot()][plot.DVH] draws each plan with another line type.
#'
#' A DVH knows its plan and prescription only if its dose does. So pass the whole case as `dose`,
#' as in `calculate.DVH(rt$structures["^PTV"], rt)`: the grid `rt$dose` alone does not know them.
#'
#' @param x A structure, labelmap or mesh, or a list of them. Or a case ([RTdata-class]), or a list
#'   of cases.
#' @param dose An [rtgrid], or a case for its dose, or a list of those. By default the dose of `x`.
#' @param resolution.xyz The longest cell along x, y and z, in mm. `NULL`, or `NA` for one axis,
#'   lets the size of the structure decide.
#' @param resolution.dose The width of a bin in Gy, or in per cent for a relative dose. The default
#'   is 0.01, or finer by powers of ten until the grid's highest dose spans 1,000 bins.
#' @param method `"fractional"` (also `"ATC"`), or `"binary"`, which counts each dose voxel whose
#'   centre is inside, for comparison with tools that work so. `"surface"` is the fractional
#'   method with `model = "mesh"`, and `"axial"` gives a [zDVH-class].
#' @param dose.units `"Gy"` or `"cGy"` for the result; by default those of the grid. For a grid
#'   without the attribute `dose.units`, this states its units.
#' @inheritParams structureVolume
#' @return A [DVH-class] for one structure and one dose, otherwise a [DVH.list-class] in the order
#'   of `x`, plan after plan. They are differential, with volumes in cc. An empty structure has an
#'   empty DVH.
#' @seealso [plot.DVH()]
#' @family DVH functions
#' @concept DVH
#' @concept dose-volume histogram
#' @concept partial volume
#' @concept plan comparison
#' @inherit as.labelmap references
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' dvhs <- calculate.DVH(rt)
#' dvhs
#' plot(dvhs)
#' calculate.DVH(rt$structures[["Cochlea"]], rt$dose, method = "binary")
#'
#' plans <- list(Planned = rt, Lower = 0.9 * rt$dose)
#' plot(calculate.DVH(rt$structures[c("PTV_A", "Trachea")], plans))
#' @export
calculate.DVH <- function(x, dose, resolution.xyz = NULL, resolution.dose = NULL, method = NULL,
                          dose.units = NULL, model = "slab", caps = "half") {
  check_given(x)
  if (missing(dose)) dose <- NULL
  if (!is_case_list(x) && !is_plain_list(dose)) {
    return(dvhs_of_dose(x, dose, resolution.xyz, resolution.dose, method, dose.units, model, caps))
  }
  if (is_case_list(x) && !is.null(dose)) {
    abort(
      "argument", "with a list of cases as `x`, each case's dose is used.",
      hint = "Leave `dose` out, or give one case as `x` and a list of doses as `dose`."
    )
  }
  dvhs_of <- function(plan) {
    dvhs <- dvhs_of_dose(
      if (is.null(dose)) plan else x, plan %||% list(), resolution.xyz, resolution.dose, method,
      dose.units, model, caps
    )
    c(dvhs)@structures
  }
  assemble("DVH.list", list(structures = c(dvhs_of_plans(dose %||% x, dvhs_of))))
}

dvhs_of_dose <- function(x, dose, resolution.xyz, resolution.dose, method, dose.units, model,
                         caps) {
  solids <- as_solids(x)
  if (length(solids) == 0) {
    abort("argument", "`x` holds no structures.", hint = "Check the selection, or the RTSTRUCT.")
  }
  if (is.null(dose) && !is(x, "RTdata")) {
    abort("dose", "a DVH needs a dose grid.", hint = "Pass `dose = rt$dose`.")
  }
  dose <- dose %||% x
  grid <- grid_spec(dose, "dose")
  units <- grid_units(grid$values, dose.units)
  method <- check_choice(method, c("fractional", "ATC", "binary", "surface", "axial"))
  if (method == "surface") model <- "mesh"
  per_gray <- if (units$grid == "cGy") 100 else 1
  bin <- if (!is.null(resolution.dose)) check_positive(resolution.dose) * per_gray
  usual_bin <- if (units$grid %in% dose_units) 0.01 * per_gray else 1
  check_frames(solids, grid$values)

  specs <- solid_specs(solids, model, caps)
  histograms <- call_core(
    core_dvhs, specs, grid, method == "binary", bin, usual_bin, check_cell(resolution.xyz),
    progress = "Calculating DVHs"
  )
  case <- Find(function(one) inherits(one, "RTdata"), list(x, dose))
  about <- c(
    if (!is.null(case)) list(patient = case@name, ID = case@ID), plan_name_slots(dose),
    plan_slots(dose, units$result), quantity_fields(grid$values, units$grid),
    # It tells apart plans that have no label. More nodes would slow a small structure's DVH.
    dose.checksum = dose_checksum(grid$values, 2003) / per_gray
  )
  dvh_of <- function(histogram, solid, name, covered) {
    histogram$covered <- min(histogram$covered, covered)
    fields <- list(frame = shared_frame(solid, grid$values), colour = attr(solid, "colour"))
    fields <- Filter(function(field) is_string(field) && nzchar(field), fields)
    new_dvh(histogram, units, c(list(structure.name = name), about, fields))
  }
  covered <- covered_by_parts(specs, grid$values)
  dvhs <- unname(Map(dvh_of, histograms, solids, names(solids), covered))
  if (method == "axial") {
    layers <- call_core(core_layer_dvhs, specs, grid, histograms[[1]]$bin)
    dvhs <- Map(new_zdvh, dvhs, layers, lapply(histograms, `[[`, "negative_bins"))
  }
  if (is_solid(x)) dvhs[[1]] else assemble("DVH.list", list(structures = dvhs))
}

check_cell <- function(x, arg = arg_name(substitute(x))) {
  cell <- if (is.null(x) || is.logical(x) && all(is.na(x))) NA_real_ else x
  fits <- function(x) length(x) %in% c(1, 3) & (is.na(x) | is.finite(x) & x > 0)
  rep_len(as.double(check_numbers(cell, "three positive lengths in mm, or NA", fits, arg)), 3)
}

# The units of the grid and of the result, and the factor from one to the other.
grid_units <- function(dose, dose.units) {
  wanted <- if (!is.null(dose.units)) check_choice(dose.units, dose_units)
  stated <- stated_units(dose) %||% grid_trait(dose, "dose.units") %||% wanted
  if (!isTRUE(stated %in% dose_units)) {
    stated <- other_units(dose, stated, wanted)
    return(list(grid = stated, result = stated, scale = 1))
  }
  wanted <- wanted %||% stated
  if ((stated == "%") != (wanted == "%")) {
    abort(
      "dose", "a dose in ", stated, " cannot be turned into ", wanted, " without a prescription.",
      hint = "Leave `dose.units` out, and give `prescription` to dvhMetrics()."
    )
  }
  list(grid = stated, result = wanted, scale = unit_factor(stated, wanted))
}

# The units of a grid that is not a dose; "" if it has none.
other_units <- function(grid, stated, wanted) {
  is_gradient <- is_string(stated) && endsWith(stated, "/mm")
  is_other <- is_gradient || inherits(grid, "rtgrid") && is.na(dose_quantity(grid))
  if (!is_other || !is.null(wanted) || !is_string(stated %||% "")) {
    abort(
      "dose", "the dose's units must be one of ", quoted(dose_units), ", not ", describe(stated),
      ".",
      hint = "State them with `as.rtgrid(dose, dose.units = \"Gy\")`."
    )
  }
  stated %||% ""
}

# A case's relative dose need not be relative to its plan's prescription.
plan_slots <- function(dose, units) {
  if (!units %in% dose_units) {
    return(list(dose.units = units))
  }
  plan <- planned(if (units == "%" && is(dose, "RTdata")) dose@dose else dose)
  if (units == "%" && !is.na(plan$prescription)) units <- "Gy"
  list(
    dose.units = units, dose.fx = planned(dose)$fractions,
    dose.rx = unname(plan$prescription / gray[units])
  )
}

quantity_fields <- function(grid, units) {
  unstated <- if (!units %in% dose_units) "other"
  quantity <- Find(is_string, list(grid_trait(grid, "quantity"), unstated))
  c(list(quantity = quantity), Filter(is_number, list(aB = grid_trait(grid, "aB"))))
}

new_dvh <- function(histogram, units, about) {
  bins <- seq_along(histogram$volumes) - histogram$negative_bins
  summaries <- c(
    dose.min = "lowest", dose.max = "highest", dose.mean = "mean", dose.STD = "deviation",
    dose.median = "median", dose.mode = "mode"
  )
  slots <- list(
    structure.volume = histogram$volume, covered = histogram$covered, type = "differential",
    volume.type = "absolute", doses = (bins - 0.5) * (histogram$bin * units$scale),
    volumes = histogram$volumes, dose.type = if (units$result == "%") "relative" else "absolute",
    equiv.sphere = (6 * histogram$volume / pi)^(1 / 3)
  )
  summaries <- lapply(summaries, function(name) histogram[[name]] * units$scale)
  assemble("DVH", c(slots, summaries, about[lengths(about) > 0]))
}

new_zdvh <- function(dvh, layers, negative_bins) {
  count <- length(dvh@doses)
  aligned <- function(volumes, layer_negative_bins) {
    bins <- seq_along(volumes) + negative_bins - layer_negative_bins
    within <- bins >= 1 & bins <= count
    replace(numeric(count), bins[within], volumes[within])
  }
  columns <- Map(aligned, layers$volumes, layers$negative_bins)
  volumes <- matrix(as.double(unlist(columns)), count, dimnames = list(NULL, round(layers$z, 6)))
  # Sections of a solid that is not axial only stand for it, and sum to nearly its volume.
  recast_dvh(dvh, "zDVH", volumes * dvh@structure.volume / sum(volumes))
}
