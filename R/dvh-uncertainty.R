#' Uncertainty of DVH metrics under set-up and contouring error
#'
#' Gives an interval for each DVH metric, from many scenarios of geometric error.
#' [plot()][plot.dvh.uncertainty] draws a band around each DVH, and [checkConstraints()] adds the
#' probability that each constraint is met.
#'
#' **The dose is not recalculated**: the structures move through a fixed dose. That suits photons.
#' It does not suit protons or other ions, whose dose changes with the tissue in their path, nor
#' brachytherapy, where the sources move with the patient. Near the skin, the intervals reach too
#' low: a structure there moves into air, where most planning systems give no dose.
#'
#' @section Errors:
#' Each error is normally distributed with a mean of 0, and you give its standard deviation: one
#' value, or three for x, y and z (left, posterior and superior).
#'
#' | Argument | Error | In each scenario |
#' |---|---|---|
#' | `setup` | systematic set-up error | all structures shift together |
#' | `rotation` | systematic rotation | all turn together about their joint centroid |
#' | `contour` | delineation error | each surface moves along its normal, by one distance |
#' | `random` | day-to-day set-up error | the same: the dose is blurred once |
#'
#' The joint centroid is the mean of the structures' centroids, weighted by volume, so it depends on
#' which structures are in `x`. A surface moves as in [expandStructure()], but by any distance and
#' not by whole slices. The blur stands for a course of many fractions. It applies to the grid as
#' it is, so it is only approximate for one in EQD2.
#'
#' The scenarios are quasi-random (a Hammersley set, shifted by `seed`), and R's own random state is
#' left alone. Intervals and probabilities are each about one structure, not about several at once.
#'
#' @section Accuracy:
#' Each structure is sampled once, by at least 16,000 points inside it and more on its surface, and
#' all scenarios share those points. Small hot and cold volumes, the minimum and the maximum are
#' found by branch and bound. Values are then adjusted so that a scenario without error gives
#' exactly the result of [dvhMetrics()]. On a clinical case, the intervals lie within 1% of the
#' prescription of those from [shiftStructure()] and [calculate.DVH()] in the same scenarios.
#'
#' With `n = 1000`, the ends of a 95% interval change by a few per cent of its half-width from one
#' `seed` to another. Raise `n` for less.
#'
#' Dose outside the grid counts as 0, with a warning that says in how many scenarios a structure was
#' measured there. Scenarios in which a metric does not exist, because the structure has shrunk too
#' far, are left out of its interval and its probability, with a warning.
#'
#' @inheritParams calculate.DVH
#' @param x A structure, labelmap or mesh, a list of them, or a case ([RTdata-class]).
#' @param metrics The metrics, as for [dvhMetrics()]. Any names are used in the column `metric`. For
#'   metrics such as `Mean[EQD2Gy]`, `dose` must be a grid from [EQD2()].
#' @param setup,random Standard deviations in mm.
#' @param rotation Standard deviations in degrees, about the x, y and z axes.
#' @param contour Standard deviations in mm. They may instead be named by structure, as in
#'   `c(GTV = 2, Cord = 0.5)`; other structures then have none.
#' @param n The number of scenarios.
#' @param level The central fraction of the scenarios that the interval holds.
#' @param seed A whole number. The same seed gives the same scenarios.
#' @param prescription The prescribed dose in Gy, one for all or one per structure; by default that
#'   of the dose or its plan.
#' @return A data frame with one row per structure and metric: `structure`, `metric`, `nominal` (the
#'   value without any error), and the `lower` end, the `median` and the `upper` end of the
#'   scenarios. The nominal value may lie outside the interval: nearly every error lowers the
#'   coverage of a target. If structures share a name, `set` follows, as in [dvhMetrics()].
#'
#'   The result holds its structures and the dose around them, for `plot()` and
#'   [checkConstraints()], which use the structures whose rows you have kept. `as.data.frame()`
#'   gives the numbers alone.
#' @references van Herk M, Remeijer P, Rasch C, Lebesque JV (2000). The probability of correct
#'   target dosage: dose-population histograms for deriving treatment margins in radiotherapy.
#'   International Journal of Radiation Oncology, Biology, Physics 47, 1121-1135.
#' @concept plan robustness
#' @concept set-up error
#' @concept setup uncertainty
#' @concept delineation uncertainty
#' @concept confidence interval
#' @family DVH functions
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' structures <- rt$structures[c("PTV_A", "Cochlea")]
#' result <- dvhUncertainty(structures, rt, c("D95%", "Mean"), setup = 2, random = 2, n = 300)
#' result
#' checkConstraints(result, c(PTV_A = "D95% >= 95%", Cochlea = "Mean < 20 Gy"))
#' @export
dvhUncertainty <- function(x, dose, metrics, setup = 0, rotation = 0, random = 0, contour = 0,
                           n = 1000, level = 0.95, seed = 1, prescription = NULL, model = "slab",
                           caps = "half") {
  check_given(x, metrics)
  if (missing(dose)) dose <- NULL
  parsed <- lapply(check_strings(metrics, "strings such as \"D95%[Gy]\""), parse_metric)
  solids <- as_solids(x)
  errors <- list(
    setup = check_deviations(setup, 1000, "mm"),
    rotation = check_deviations(rotation, 180, "degrees"),
    random = check_deviations(random, 100, "mm"), contour = check_contour_error(contour, solids),
    n = check_count(n, 2), seed = check_seed(seed)
  )
  check_level(level, "level")
  check_limit("scenario.values", (n + 1) * max(length(solids), 1) * length(parsed), "Lower `n`.")

  dvhs <- as_dvhs(calculate.DVH(x, dose, model = model, caps = caps))
  dvhs <- unname(Map(with_prescription, dvhs, check_prescription(prescription, dvhs)))
  attr(dvhs, "sets") <- set_labels(solids)
  for (metric in parsed) check_grid_quantity(metric, dvhs[[1]])
  analysis <- new_analysis(solids, dose %||% x, dvhs, errors, list(model = model, caps = caps))
  values <- scenario_values(analysis, seq_along(dvhs), rep(list(parsed), length(dvhs)))
  nominal <- lapply(dvhs, function(dvh) {
    vapply(parsed, measure_dvh, 0, dvh, cumulative_curve(dvh), NULL, USE.NAMES = FALSE)
  })
  # Type 5 puts each scenario in the middle of its own stratum.
  interval <- function(values) {
    stats::quantile(values, 0.5 + c(-0.5, 0, 0.5) * level, na.rm = TRUE, names = FALSE, type = 5)
  }
  intervals <- vapply(unlist(values, recursive = FALSE), interval, numeric(3))

  positions <- rep(seq_along(dvhs), each = length(metrics))
  table <- data.frame(
    structure = vapply(dvhs, names, "")[positions],
    metric = dvh_metric_labels(metrics), nominal = unlist(nominal),
    lower = intervals[1, ], median = intervals[2, ], upper = intervals[3, ], row.names = NULL
  )
  analysis$level <- as.double(level)
  new_uncertainty(as_dvh_table(table, dvhs, positions), analysis, positions)
}

# Standard deviations along x, y and z.
check_deviations <- function(x, most, unit, arg = arg_name(substitute(x))) {
  expected <- paste("one or three standard deviations, from 0 to", most, unit)
  check_numbers(x, expected, function(x) length(x) %in% c(1, 3) & x >= 0 & x <= most, arg)
  if (names_axes(x)) x <- x[order(tolower(names(x)))]
  if (length(x) == 1 && isTRUE(tolower(names(x)) %in% c("x", "y", "z"))) {
    refuse(x, arg, "given for all three axes or for none by name", hint = "Write c(0, 0, 2).")
  }
  rep_len(as.double(x), 3)
}

names_axes <- function(x) length(x) == 3 && setequal(tolower(names(x)), c("x", "y", "z"))

# A row of standard deviations along x, y and z for each structure.
check_contour_error <- function(contour, solids) {
  if (is.null(names(contour)) || names_axes(contour)) {
    return(outer(rep(1, length(solids)), check_deviations(contour, 100, "mm")))
  }
  check_numbers(contour, "standard deviations from 0 to 100 mm", function(x) x >= 0 & x <= 100)
  given <- match_names(names(solids), names(contour), "contour")
  unused <- names(contour)[!seq_along(contour) %in% given]
  if (length(unused) > 0) {
    abort(
      "argument", "`contour` names ", quoted(unused), ", which matches no structure of its own.",
      hint = paste0("The structures are ", quoted(names(solids), most = 30), ".")
    )
  }
  outer(ifelse(is.na(given), 0, unname(contour)[given]), rep(1, 3))
}

check_seed <- function(seed) {
  is_whole <- function(x) length(x) == 1 & x == round(x) & abs(x) <= 2^53
  as.double(check_numbers(seed, "a whole number", is_whole))
}

# The DVH carries the prescription from then on, to checkConstraints() and plot() too.
with_prescription <- function(dvh, prescription) {
  if (is.null(prescription) || !dvh@dose.units %in% dose_units) {
    return(dvh)
  }
  units <- if (dvh@dose.units == "%") "Gy" else dvh@dose.units
  set_slots(dvh, list(dose.units = units, dose.rx = prescription / gray[[units]]))
}
