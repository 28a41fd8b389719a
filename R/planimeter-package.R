#' planimeter: exact, fast contour comparison and dose-volume histograms
#'
#' Read a case with [read.DICOM.RT()], compare its contours with [compareStructures()], and
#' measure its dose with [calculate.DVH()] and [dvhMetrics()]. Coordinates are DICOM patient
#' coordinates (x to the patient's left, y to the back, z to the head) in mm; volumes are in cc.
#' [solids] says how contours become a volume, and [doseGradient()] how a grid becomes a dose.
#' The package is for research, and is not a medical device.
#'
#' For a study, [structureMetrics()] gives every metric in one table, [cohortMetrics()] does so for
#' many cases, and [renderReport()] writes them up: see `vignette("contouring-study")`.
#' `vignette("methods")` defines every measure, and `citation("planimeter")` gives their sources.
#'
#' @section Threads:
#' `options(planimeter.threads = n)` sets the number of threads. The default is every core, or
#' at most two under `R CMD check`. Results do not depend on it. Every function works inside
#' [parallel::mclapply()], and Ctrl-C stops a long call.
#'
#' @section Conditions:
#' Errors inherit from `planimeter_error`, warnings from `planimeter_warning` and messages from
#' `planimeter_message`. A second class, such as `planimeter_error_file` or
#' `planimeter_warning_coverage`, gives the cause:
#'
#' | Suffix | Cause |
#' |---|---|
#' | `argument` | an argument of the wrong type or value |
#' | `file` | a file that is missing, damaged or incomplete |
#' | `plan` | several plans, or beams that do not add up to one |
#' | `frame`, `patient` | data from different frames of reference or patients |
#' | `geometry` | contours that are empty, repeated or make no solid |
#' | `dose` | a grid that cannot serve, or unknown units |
#' | `coverage` | a structure that reaches outside the dose grid |
#' | `pairing` | structures that found no partner to be compared with |
#' | `case` | cases of a cohort that gave warnings |
#' | `limit` | a job too large to attempt; see [planimeterLimits()] |
#' | `version` | an object that was saved by a newer planimeter |
#' | `internal` | a bug in the package |
#'
#' @import methods
#' @useDynLib planimeter, .registration = TRUE
#' @keywords internal
"_PACKAGE"
