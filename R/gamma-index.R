#' Gamma index: compare two dose distributions in 2-D or 3-D
#'
#' Tests at each node of a reference dose whether another dose agrees with it, within a dose
#' difference and a distance to agreement (DTA). A point passes if its gamma is at most 1.
#' [summary()][summary.rtgrid] gives the pass rate, also by structure, and [plot()][plot.rtgrid]
#' shows the map and its histogram.
#'
#' For a reference node \eqn{r}, gamma is the minimum over all points \eqn{e} of the evaluated dose
#' of
#' \deqn{\sqrt{\frac{|e - r|^2}{\mathit{distance}^2} +
#'   \frac{(D_e(e) - D_r(r))^2}{\mathit{tolerance}^2}}.}{sqrt(|e - r|^2 / distance^2 +
#'   (evaluated(e) - reference(r))^2 / tolerance^2).}
#' The evaluated dose is interpolated as by [approx3D()]. The two grids need not have the same
#' nodes, and their spacing may be uneven. The reference is never interpolated, so the order of the
#' two doses matters: a measurement is usually the reference, and the finer grid the evaluated one.
#'
#' @section Accuracy:
#' There is no search step to choose. The minimum is found by branch and bound, and each value is at
#' most 0.001 above the true minimum. Whether a point passes is decided to 1e-6. Programs that
#' search in steps miss the minimum, so their pass rates can be lower by a point or two.
#'
#' @section Single planes:
#' Two single planes, such as a film and a calculated plane, are compared in their plane. You get a
#' warning if they lie at different positions. A single reference plane is compared with a 3-D dose
#' in all three directions. To search only within that plane, first cut it from the 3-D dose with
#' [resampleGrid()].
#'
#' @section Points outside the evaluated dose:
#' A reference point may lie outside the evaluated grid, or where that is `NA`. It is not dropped:
#' it is compared with the evaluated dose nearby, and fails if there is none. You get a warning, and
#' `summary()` counts these points as `outside`. To leave points out, set them to `NA` in
#' `reference`, or crop it.
#'
#' Grids that do not overlap are an error. Different [frames of reference][frameOfReference] give a
#' warning.
#'
#' @param reference,evaluated Two doses: [grids][rtgrid], or cases. Gy and cGy are converted. A
#'   relative dose needs its prescription to be compared with an absolute one. A grid without units
#'   is taken to have those of the other.
#' @param dose.tolerance The dose difference criterion, in per cent of `normalisation`.
#' @param distance The distance to agreement, in mm.
#' @param threshold The low-dose cut-off, in per cent of `normalisation`. Nodes of the reference
#'   below it are left out.
#' @param local If `TRUE`, `dose.tolerance` is in per cent of each node's own reference dose (local
#'   gamma). If `FALSE`, it is the same everywhere (global gamma).
#' @param normalisation The dose that is 100%, in the units of `reference`. By default the maximum
#'   of `reference`.
#' @param max.gamma Greater values are given as this one. It must be above 1, and may be `Inf`. It
#'   changes the mean and the maximum, but never the pass rate.
#' @return An [rtgrid] with the nodes of `reference`, and the quantity `"gamma"`. It is `NA` where
#'   the reference is below the threshold, or is `NA` itself. Its attribute `criteria` lists the
#'   settings.
#' @references Low DA, Harms WB, Mutic S, Purdy JA (1998). A technique for the quantitative
#'   evaluation of dose distributions. Medical Physics 25, 656-661.
#' @concept gamma analysis
#' @concept gamma pass rate
#' @concept distance to agreement
#' @concept DTA
#' @concept dose comparison
#' @concept patient-specific quality assurance
#' @concept IMRT QA
#' @family dose grid functions
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' delivered <- rt$dose * 1.04
#' gamma <- gammaIndex(rt$dose, delivered, dose.tolerance = 3, distance = 2)
#' gamma
#' summary(gamma, rt$structures[c("PTV_A", "Brainstem")])
#' plot(gamma, rt$structures["PTV_A"])
#' @export
gammaIndex <- function(reference, evaluated, dose.tolerance = 3, distance = 2, threshold = 10,
                       local = FALSE, normalisation = NULL, max.gamma = 2) {
  check_given(reference, evaluated)
  grids <- list(reference = grid_spec(reference), evaluated = grid_spec(evaluated))
  values <- lapply(grids, `[[`, "values")
  criteria <- list(
    dose.tolerance = check_criterion(dose.tolerance), distance = check_criterion(distance),
    threshold = check_threshold(threshold), local = check_flag(local),
    normalisation = normalisation_dose(normalisation, values$reference, threshold),
    max.gamma = check_max_gamma(max.gamma), dose.units = stated_units(values$reference)
  )
  unit_factor <- factor_between_doses(reference, evaluated, values)
  grids$evaluated <- in_plane_of(grids$evaluated, grids$reference)
  check_frames(values)
  if (!overlaps(grids$evaluated, grids$reference)) {
    abort(
      "geometry", "the grids do not overlap: no node of `reference` lies within `evaluated`.",
      hint = "Print both grids to compare their coordinates."
    )
  }
  warn_of_mixed_doses(values)
  traits <- list(
    quantity = "gamma", frame = utils::head(known_frames(values), 1), criteria = criteria
  )
  call_core(
    core_gamma, grids$reference, grids$evaluated, criteria, unit_factor,
    grid_attributes(dim(values$reference), dimnames(values$reference), traits),
    progress = "Calculating gamma"
  )
}

# Past these ends, the squares in the search would lose their precision.
check_criterion <- function(x, arg = arg_name(substitute(x))) {
  if (check_positive(x, arg) < 1e-9 || x > 1e9) refuse(x, arg, "a number from 1e-9 to 1e9")
  as.double(x)
}

check_threshold <- function(x) {
  if (!is_number(x) || x < 0 || x > 100) refuse(x, "threshold", "a percentage from 0 to 100")
  as.double(x)
}

check_max_gamma <- function(x) {
  if (!is.numeric(x) || length(x) != 1 || !isTRUE(x > 1 + 1e-6)) {
    refuse(x, "max.gamma", "a number above 1", hint = "Otherwise every point would pass.")
  }
  as.double(x)
}

normalisation_dose <- function(normalisation, reference, threshold) {
  highest <- max(reference, 0, na.rm = TRUE)
  if (highest > 1e100) {
    abort("dose", "`reference` holds infinite values.", hint = "Set them to NA to leave them out.")
  }
  if (highest == 0) abort("dose", "`reference` has no dose above 0.")
  normalisation <- check_positive(normalisation %||% highest, "normalisation")
  units <- paste(c("", stated_units(reference)), collapse = " ")
  unlike_maximum <- paste0(
    "`normalisation` is ", figure(normalisation), units, ", but the maximum of `reference` is ",
    figure(highest), units
  )
  hint <- "Give `normalisation` in the units of `reference`."
  if (normalisation * threshold / 100 > highest * (1 + 1e-12)) {
    abort("dose", unlike_maximum, ", so no point reaches the threshold.", hint = hint)
  }
  # Gy for cGy, or the reverse, is a factor of 100.
  mismatch <- max(normalisation / highest, highest / normalisation)
  if (mismatch > 1e9) abort("dose", unlike_maximum, ".", hint = hint)
  if (mismatch > 50) warn("dose", unlike_maximum, ".", hint = hint)
  normalisation
}

# What turns the values of the reference into the units of the evaluated dose.
factor_between_doses <- function(reference, evaluated, values) {
  units <- unlist(lapply(values, stated_units))
  if (length(units) < 2 || units[1] == units[2] && units[1] != "%") {
    return(1)
  }
  if (all(units == "%")) {
    prescriptions <- c(planned(reference)$prescription, planned(evaluated)$prescription)
    if (!isTRUE(all(prescriptions > 0))) {
      warn(
        "dose", "both doses are relative, and without a prescription for each, ",
        "100% is taken to be the same dose in both.",
        hint = "Give the dose of 100% in Gy with `as.rtgrid(x, prescription = )`."
      )
      return(1)
    }
  }
  gray_factor(reference, "reference") / gray_factor(evaluated, "evaluated")
}

# Two single planes are compared in their plane, wherever their files put them.
in_plane_of <- function(evaluated, reference) {
  for (axis in c("x", "y", "z")) {
    if (length(evaluated[[axis]]) == 1 && length(reference[[axis]]) == 1) {
      if (!same_nodes(evaluated[[axis]], reference[[axis]])) {
        warn(
          "geometry", "`reference` is the plane ", axis, " = ", axis_summary(reference[[axis]]),
          ", and `evaluated` the plane ", axis, " = ", axis_summary(evaluated[[axis]]), ".",
          hint = "They are compared as if they were in the same plane."
        )
      }
      evaluated[[axis]] <- reference[[axis]]
    }
  }
  evaluated
}
