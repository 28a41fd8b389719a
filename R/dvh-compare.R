#' Agreement between two DVHs, within dose and volume tolerances
#'
#' Compares two cumulative DVHs with a test like the gamma index (Ebert et al. 2010). An ellipse is
#' drawn around each point of the reference curve, with the two tolerances as its semi-axes. The
#' point agrees if the test curve passes through that ellipse.
#'
#' The test curve is interpolated linearly between its points. Each curve is in per cent of its own
#' volume, and is 0 above its highest dose.
#'
#' @param reference,test Two [DVH-class] objects, or two lists of them, which are
#'   [paired by name][name-matching]. DVHs that have the same name are paired in their order. A name
#'   that is in only one of the lists is left out, with a warning.
#' @param dose.tolerance The dose tolerance, in per cent of `dose.max`.
#' @param volume.tolerance The volume tolerance, in per cent of the structure's volume.
#' @param dose.max The plan's maximum dose, in the units of the first reference. By default it is
#'   the highest dose on any of the reference curves.
#' @return The percentage of reference points that agree, named by structure; `NA` for an empty DVH.
#' @family DVH functions
#' @references Ebert MA et al. (2010). Comparison of DVH data from multiple radiotherapy treatment
#'   planning systems. Physics in Medicine and Biology 55, N337.
#' @concept DVH comparison
#' @concept gamma analysis of DVHs
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' compareDVH(calculate.DVH(rt), calculate.DVH(rt, method = "binary"))
#' @export
compareDVH <- function(reference, test, dose.tolerance = 1, volume.tolerance = 1, dose.max = NULL) {
  check_given(reference, test)
  single <- is(reference, "DVH") && is(test, "DVH")
  reference <- as_dvhs(reference)
  test <- as_dvhs(test)
  unit <- dose_unit(reference[[1]])
  curves <- lapply(reference, curve_in, unit)
  highest <- max(abs(as.double(unlist(lapply(curves, `[[`, "dose")))), 0)
  dose.max <- if (is.null(dose.max)) highest else check_positive(dose.max)
  dose_radius <- max(check_positive(dose.tolerance) / 100 * dose.max, 1e-100)
  volume_radius <- check_positive(volume.tolerance)

  scaled <- function(dose, percent) c(dose / dose_radius, percent / volume_radius)
  agreement <- function(reference_curve, test_dvh) {
    test_curve <- curve_in(test_dvh, unit)
    if (length(reference_curve) == 0 || length(test_curve) == 0) {
      return(NA_real_)
    }
    # The test's polyline starts at no dose, and runs on at no volume past both curves' ends.
    end <- max(test_curve$dose)
    start <- min(0, reference_curve$dose, test_curve$dose)
    polyline <- scaled(
      c(start, test_curve$dose, end, max(end, reference_curve$dose)),
      c(test_curve$percent[1], test_curve$percent, 0, 0)
    )
    points <- scaled(reference_curve$dose, reference_curve$percent)
    100 * call_core(core_agreement, points, polyline)
  }
  names <- vapply(reference, names, "")
  partner <- if (single) 1 else pair_dvhs(names, vapply(test, names, ""))
  paired <- !is.na(partner)
  structure(mapply(agreement, curves[paired], test[partner[paired]]), names = names[paired])
}

pair_dvhs <- function(reference, test) {
  partner <- pair_names(reference, test, in_order = TRUE)
  unpaired <- c(reference[is.na(partner)], test[!seq_along(test) %in% partner])
  if (all(is.na(partner))) {
    abort("argument", "no name is in both `reference` and `test`: ", quoted(unpaired), ".")
  }
  if (length(unpaired) > 0) {
    warn("argument", "these DVHs have no partner, and are left out: ", quoted(unpaired), ".")
  }
  partner
}
