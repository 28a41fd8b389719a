#' Conformity, gradient and homogeneity indices of a plan
#'
#' Measures how well a dose fits each target: its coverage, the RTOG and Paddick conformity indices
#' (CI), the gradient index (GI), R50%, the gradient measure and the homogeneity index (HI).
#'
#' TV is the target's volume. PIV is the prescription isodose volume: the volume that receives at
#' least the prescription. PIV50 is the volume that receives at least half of it. TV_PIV is the
#' volume that TV and PIV have in common.
#'
#' | Column | Definition | Ideal |
#' |---|---|---|
#' | `coverage` | TV_PIV / TV, a fraction from 0 to 1 | 1 |
#' | `ci.rtog` | PIV / TV | 1 |
#' | `ci.paddick` | TV_PIV^2 / (TV x PIV) | 1 |
#' | `gi` | PIV50 / PIV | low |
#' | `r50` | PIV50 / TV | low |
#' | `gradient.measure` | the radius of a sphere of PIV50 minus that of PIV, in cm | low |
#' | `hi` | (D2% - D98%) / D50%, in the whole target | 0 |
#'
#' The volumes are those of the [interpolated dose][approx3D] and of the target's [solid][solids],
#' as in [calculate.DVH()]. No voxels are counted. For a spherical dose, the indices are within 0.5%
#' of their exact values.
#'
#' You get a warning if an isodose region reaches the end of the dose grid, because its volume is
#' then too small. If no volume reaches the prescription, `gi` and `gradient.measure` are `NA`.
#'
#' @section Several targets:
#' A single target is measured against the whole isodose volume, with any hot spots far from it.
#' With several targets, as in radiosurgery of brain metastases, each gets only the connected
#' isodose regions that touch it. Regions are connected if their nodes share a dose cell.
#'
#' Where two targets touch the same region, each gets the whole of it, and you get a warning. To
#' measure them as one target, join them with [combineStructures()].
#'
#' @section planMetrics() or conformityIndex():
#' Use `planMetrics()` for the conformity of a dose to a target. [conformityIndex()] has a similar
#' name, but uses no dose: it measures how well the contours of several observers agree. The field
#' gives the same name to both ideas, and their numbers cannot be compared.
#'
#' @param x A case ([RTdata-class]) with a dose, or a dose [grid][rtgrid].
#' @param target The [names][name-matching] of one or more of the case's structures. Or a structure,
#'   labelmap or mesh, or a list of them.
#' @param prescription The prescribed dose in Gy: one for all targets, or one for each, which may be
#'   named by target. By default that of the dose grid, or else of the case's plan. A relative dose
#'   that has no prescription of its own is taken as per cent of this one, with a warning.
#' @param body A structure, or its name. Only the isodose volumes inside it count, also for
#'   `coverage`. By default the whole dose grid counts.
#' @return A data frame with one row per target: `target`, and the columns above. An empty target
#'   gives `NA`, with a warning.
#' @references Shaw E et al. (1993). Radiation Therapy Oncology Group: radiosurgery quality
#'   assurance guidelines. Int J Radiat Oncol Biol Phys 27, 1231-1239.
#'
#'   Paddick I (2000). A simple scoring ratio to index the conformity of radiosurgical treatment
#'   plans. J Neurosurg 93 (Suppl 3), 219-222.
#'
#'   Paddick I, Lippitz B (2006). A simple dose gradient measurement tool to complement the
#'   conformity index. J Neurosurg 105 (Suppl), 194-201.
#' @concept conformity index
#' @concept Paddick
#' @concept RTOG
#' @concept gradient index
#' @concept homogeneity index
#' @concept R50
#' @concept target coverage
#' @concept plan quality
#' @concept SRS
#' @concept SBRT
#' @family DVH functions
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' planMetrics(rt, "PTV_A")
#' planMetrics(rt, "PTV_A", prescription = 57, body = "Body")
#' @export
planMetrics <- function(x, target, prescription = NULL, body = NULL) {
  check_given(x, target)
  if (is(x, "RTdata")) x <- check_object(x)
  grid <- grid_spec(x)
  targets <- case_solids(x, target, "target")
  if (length(targets) == 0) refuse(target, "target", "at least one structure")
  body <- if (!is.null(body)) case_solids(x, body, "body")
  if (!is.null(body) && length(body) != 1) {
    abort("argument", "`body` must be one structure, not ", length(body), ".")
  }
  levels <- prescription_levels(x, prescription, names(targets))

  distinct_warnings({
    check_frames(targets, body, grid$values)
    dvhs <- as_dvhs(calculate.DVH(targets, grid$values))
    volumes <- isodose_volumes(targets, body, grid, levels)
  })
  table <- data.frame(target = names(targets), plan_indices(dvhs, volumes))
  structure(table, class = c("plan.metrics", "data.frame"))
}

# Structures that are given as they are, or by their names or positions in a case.
case_solids <- function(x, chosen, arg) {
  if (!is.character(chosen) && !is.numeric(chosen)) {
    return(as_solids(chosen, arg))
  }
  if (!is(x, "RTdata")) {
    refuse(chosen, arg, "a structure, since `x` is a grid", hint = "Or pass the whole case as `x`.")
  }
  solids <- as_solids(x)
  position <- function(name) {
    is_name <- is.character(name) && !is.na(name)
    positions <- if (is_name) find_name(name, names(solids)) else which(seq_along(solids) == name)
    if (length(positions) != 1) {
      abort(
        "argument", "`", arg, "` ", describe(name), " matches ",
        if (length(positions) == 0) "none" else length(positions), " of the case's structures: ",
        quoted(names(solids), most = 40), ".",
        hint = "Give an exact name, a position, or the structure itself."
      )
    }
    positions
  }
  solids[vapply(chosen, position, 0L)]
}

# For each target, its prescription in the units of the dose grid.
prescription_levels <- function(x, prescription, targets) {
  planned_dose <- planned(x)$prescription
  if (is.null(prescription)) {
    factor <- gray_factor(x, "x")
    if (!isTRUE(planned_dose > 0)) {
      abort("dose", "`x` has no prescription.", hint = "Give it in Gy, as `prescription`.")
    }
    return(rep(planned_dose / factor, length(targets)))
  }
  fits <- function(dose) is.finite(dose) & dose > 0 & length(dose) %in% c(1, length(targets))
  check_numbers(prescription, "a positive dose in Gy, or one for each target", fits)
  is_named <- length(prescription) > 1 && !is.null(names(prescription))
  if (is_named && !identical(names(prescription), targets)) {
    prescription <- prescription[match_names(targets, names(prescription), "prescription")]
    if (anyNA(prescription)) abort("argument", "the names of `prescription` must be the targets'.")
  }
  is_relative <- identical(stated_units(if (is(x, "RTdata")) x@dose else x), "%")
  if (is_relative && !isTRUE(planned_dose > 0) && length(unique(prescription)) == 1) {
    warn(
      "dose", "`x` is a relative dose, and is taken as per cent of `prescription`.",
      hint = "Give the dose of 100% in Gy with `as.rtgrid(x, prescription = )`."
    )
    return(rep(100, length(targets)))
  }
  rep_len(unname(prescription), length(targets)) / gray_factor(x, "x")
}

# For each target, the volumes in cc of its isodose regions: `prescribed` at the prescription,
# `covered` of that inside the target, and `half` at half the prescription.
isodose_volumes <- function(targets, body, grid, levels) {
  distinct <- unique(c(levels, levels / 2))
  regions <- call_core(
    core_isodose_regions, solid_specs(c(targets, body)), !is.null(body), grid, as.double(distinct),
    progress = "Measuring isodose volumes"
  )
  at <- function(levels, isodose) {
    of_level <- regions[match(levels, distinct)]
    volumes <- Map(target_regions, seq_along(targets), of_level, length(targets))
    volumes <- as.data.frame(do.call(rbind, volumes))
    warn_of_regions(volumes, names(targets), isodose)
    volumes
  }
  prescribed <- at(levels, "prescription isodose")
  half <- at(levels / 2, "50% isodose")
  list(prescribed = prescribed$volume, covered = prescribed$overlap, half = half$volume)
}

# The totals of the regions that belong to one of `count` targets.
target_regions <- function(target, regions, count) {
  overlaps <- matrix(regions$overlaps, count)
  belongs <- count == 1 | overlaps[target, ] > 0
  c(
    volume = sum(regions$volume[belongs]), overlap = sum(overlaps[target, ]),
    is_shared = any(overlaps[-target, belongs] > 0), is_cut_off = any(regions$is_cut_off[belongs])
  )
}

warn_of_regions <- function(volumes, targets, isodose) {
  if (any(volumes$is_shared > 0)) {
    warn(
      "geometry", "the ", isodose, " region of ", quoted(targets[volumes$is_shared > 0]),
      " is shared with another target, and counts in full for each.",
      hint = "To measure such targets as one, join them with combineStructures()."
    )
  }
  if (any(volumes$is_cut_off > 0)) {
    warn(
      "coverage", "the ", isodose, " region of ", quoted(targets[volumes$is_cut_off > 0]),
      " reaches the end of the dose grid, so its volume may be too small.",
      hint = "Calculate the dose on a larger grid, or give `body` if the patient ends there."
    )
  }
}

plan_indices <- function(dvhs, volumes) {
  target <- vapply(dvhs, function(dvh) dvh@structure.volume, 0, USE.NAMES = FALSE)
  names <- vapply(dvhs, names, "")
  is_empty <- is.na(target) | target <= 0
  is_missed <- volumes$prescribed == 0 & !is_empty
  if (any(is_empty)) {
    warn("geometry", "target ", quoted(names[is_empty]), " has no volume, so its metrics are NA.")
  }
  if (any(is_missed)) {
    warn(
      "dose", "the dose does not reach the prescription of ", quoted(names[is_missed]), ".",
      hint = "Check that `prescription` is in Gy, and that the dose is that of the whole course."
    )
  }
  prescribed <- replace(volumes$prescribed, is_missed, NA)
  # The two volumes of a ratio come from different cells, which must not take it past 1.
  coverage <- pmin(volumes$covered / target, 1)
  selectivity <- ifelse(is_missed, 0, pmin(volumes$covered / prescribed, 1))
  radius <- function(cc) (3 * cc / (4 * pi))^(1 / 3)
  indices <- data.frame(
    coverage, ci.rtog = volumes$prescribed / target, ci.paddick = coverage * selectivity,
    gi = volumes$half / prescribed, r50 = volumes$half / target,
    gradient.measure = radius(volumes$half) - radius(prescribed),
    hi = vapply(dvhs, homogeneity_index, 0, USE.NAMES = FALSE)
  )
  indices[is_empty, ] <- NA_real_
  indices
}

homogeneity_index <- function(dvh) {
  curve <- cumulative_curve(dvh)
  if (length(curve$dose) == 0) {
    return(NA_real_)
  }
  doses <- vapply(whole_volume(dvh, curve) * c(0.02, 0.98, 0.5), dose_at, 0, curve = curve)
  if (isTRUE(doses[3] > 0 && dvh@dose.max > 0)) (doses[1] - doses[2]) / doses[3] else NA_real_
}

# Several steps look at the same structures, and would each give the same warning.
distinct_warnings <- function(code) {
  given <- character()
  once <- function(warning) {
    if (conditionMessage(warning) %in% given) invokeRestart("muffleWarning")
    given <<- c(given, conditionMessage(warning))
  }
  withCallingHandlers(code, planimeter_warning = once)
}
