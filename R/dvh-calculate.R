#' Calculate dose-volume histograms
#'
#' The default, fractional method takes the histogram of dose over the [solid][solids] itself. A
#' voxel on the boundary counts by the share of it that is inside, and the dose varies within each
#' voxel, so small organs come out as accurately as large ones.
#'
#' Volume and mean are exact integrals of the trilinear dose, and the minimum and maximum are its
#' extremes in the solid; none comes from the bins. For the curve, a small structure's voxels are
#' cut into about 20,000 cells, and each cell's volume is spread over the range of dose that has its
#' mean and variance.
#'
#' Dose keeps its edge value for half a voxel past the outer nodes. Beyond that, and around `NA`
#' nodes, it counts as 0, with a warning that gives the share of the structure that is covered.
#'
#' @param x A structure, labelmap or mesh, a list of them, or an [RTdata-class].
#' @param dose A dose array, as in [RTdata-class]; by default that of `x`.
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
#' @return A [DVH-class] for a structure, otherwise a [DVH.list-class] in the order of `x`. They are
#'   differential, with volumes in cc. An empty structure has an empty DVH.
#' @seealso [dvhMetrics()], [plot.DVH()]
#' @inherit as.labelmap references
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' dvhs <- calculate.DVH(rt)
#' dvhs
#' plot(dvhs)
#' calculate.DVH(rt$structures[["Cochlea"]], rt$dose, method = "binary")
#' @export
calculate.DVH <- function(x, dose, resolution.xyz = NULL, resolution.dose = NULL, method = NULL,
                          dose.units = NULL, model = "slab", caps = "half") {
  check_given(x)
  solids <- as_solids(x)
  if (length(solids) == 0) {
    abort("argument", "`x` holds no structures.", hint = "Check the selection, or the RTSTRUCT.")
  }
  own_dose <- missing(dose) || is.null(dose)
  if (own_dose && !is(x, "RTdata")) {
    abort("dose", "a DVH needs a dose grid.", hint = "Pass `dose = rt$dose`.")
  }
  grid <- grid_spec(if (own_dose) x@dose else dose, "dose")
  units <- grid_units(grid$values, dose.units)
  method <- check_choice(method, c("fractional", "ATC", "binary", "surface", "axial"))
  if (method == "surface") model <- "mesh"
  per_gray <- if (units$grid == "cGy") 100 else 1
  bin <- if (!is.null(resolution.dose)) check_positive(resolution.dose) * per_gray
  check_frames(solids, grid$values)

  found <- call_core(
    core_dvhs, solid_specs(solids, model, caps), grid, method == "binary", bin, 0.01 * per_gray,
    check_cell(resolution.xyz),
    progress = "Calculating DVHs"
  )
  about <- if (is(x, "RTdata")) case_slots(x, units$result, own_dose)
  dvhs <- unname(Map(new_dvh, found, names(solids), list(units), list(about)))
  if (method == "axial") {
    layers <- call_core(core_layer_dvhs, solid_specs(solids, model, caps), grid, found[[1]]$bin)
    dvhs <- Map(new_zdvh, dvhs, layers)
  }
  if (is_solid(x)) dvhs[[1]] else assemble("DVH.list", list(structures = dvhs))
}

check_cell <- function(x, arg = arg_name(substitute(x))) {
  cell <- if (is.null(x) || is.logical(x) && all(is.na(x))) NA_real_ else x
  fits <- function(x) length(x) %in% c(1, 3) & (is.na(x) | is.finite(x) & x > 0)
  rep_len(as.double(check_numbers(cell, "three positive lengths in mm, or NA", fits, arg)), 3)
}

grid_units <- function(dose, dose.units) {
  wanted <- if (!is.null(dose.units)) check_choice(dose.units, dose_units)
  own <- attr(dose, "dose.units") %||% wanted
  if (!is_string(own) || !toupper(own) %in% toupper(dose_units)) {
    abort(
      "dose", "the dose's units must be one of ", quoted(dose_units), ", not ", describe(own), ".",
      hint = "Subsetting an array drops them. Set `attr(dose, \"dose.units\") <- \"Gy\"`."
    )
  }
  own <- dose_units[toupper(dose_units) == toupper(own)]
  wanted <- wanted %||% own
  if ((own == "%") != (wanted == "%")) {
    abort(
      "dose", "a dose in ", own, " cannot be turned into ", wanted, " without a prescription.",
      hint = "Leave `dose.units` out, and give `prescription` to dvhMetrics()."
    )
  }
  list(grid = own, result = wanted, scale = if (own == wanted) 1 else gray[[own]] / gray[[wanted]])
}

# The plan describes the case's own dose only.
case_slots <- function(case, units, own_dose) {
  plan <- if (own_dose) case@plan
  list(
    patient = case@name, ID = case@ID, dose.fx = plan$fractions %||% NA_real_,
    dose.rx = if (units == "%") NA_real_ else (plan$prescription %||% NA_real_) / gray[[units]]
  )
}

new_dvh <- function(found, name, units, about) {
  doses <- (seq_along(found$volumes) - 0.5) * (found$bin * units$scale)
  slots <- list(
    structure.name = name, structure.volume = found$volume, covered = found$covered,
    type = "differential", volume.type = "absolute", doses = doses, volumes = found$volumes,
    dose.type = if (units$result == "%") "relative" else "absolute", dose.units = units$result,
    dose.min = found$lowest * units$scale, dose.max = found$highest * units$scale,
    dose.mean = found$mean * units$scale, dose.STD = found$deviation * units$scale,
    dose.median = found$median * units$scale, dose.mode = found$mode * units$scale,
    equiv.sphere = (6 * found$volume / pi)^(1 / 3)
  )
  assemble("DVH", c(slots, about))
}

new_zdvh <- function(dvh, layers) {
  count <- length(dvh@doses)
  padded <- lapply(layers$volumes, function(bins) c(bins, numeric(count))[seq_len(count)])
  volumes <- matrix(as.double(unlist(padded)), count, dimnames = list(NULL, round(layers$z, 6)))
  # Sections of a solid that is not axial only stand for it, and sum to nearly its volume.
  volumes <- volumes * dvh@structure.volume / sum(volumes)
  assemble("zDVH", replace(attributes(dvh)[slotNames("DVH")], "volumes", list(volumes)))
}
