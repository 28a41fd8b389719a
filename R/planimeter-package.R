#' planimeter: fast contour comparison and dose-volume histograms
#'
#' Compares radiotherapy contours, and calculates and analyses dose-volume histograms (DVHs), from
#' DICOM-RT files, masks and meshes. `vignette("planimeter")` is a short introduction. The package
#' is for research, and is not a medical device.
#'
#' Coordinates are DICOM patient coordinates in mm: x increases to the patient's left, y to the
#' posterior and z to the superior side. Volumes are in cc.
#'
#' @section Where to start:
#' | To | Use |
#' |---|---|
#' | read RTSTRUCT, RTDOSE, RTPLAN and images | [read.DICOM.RT()]; [findCases()] for an archive |
#' | read masks, or DVHs that a planning system exported | [read.labelmap()], [read.DVH()] |
#' | compare contours: Dice, Hausdorff distance and more | [structureMetrics()] |
#' | calculate DVHs and their metrics | [calculate.DVH()], [dvhMetrics()] |
#' | check dose constraints | [checkConstraints()] |
#' | add doses, or convert them | [sumDoses()], [EQD2()], `vignette("dose")` |
#' | apply a registration | [read.transform()], [applyTransform()] |
#' | compare two doses, or rate a plan | [gammaIndex()], [planMetrics()] |
#' | see how set-up errors affect a DVH | [dvhUncertainty()] |
#' | evaluate auto-contouring | [contouringStudy()], `vignette("contouring-study")` |
#' | run any analysis on many patients | [cohortMetrics()] |
#' | make figures and reports | [plotSlice()], [plot.DVH()], [renderReport()] |
#'
#' [solids] explains how contours become a volume, and [approx3D()] how the dose is interpolated.
#' `vignette("methods")` defines every metric, and `citation("planimeter")` gives their sources.
#'
#' @section Threads:
#' `options(planimeter.threads = n)` sets the number of threads. By default every core is used, or
#' at most two under `R CMD check`. Results do not depend on the number of threads. Every function
#' works inside [parallel::mclapply()], and Ctrl-C stops a long call.
#'
#' @section Errors, warnings and messages:
#' Errors have the class `planimeter_error`, warnings `planimeter_warning` and messages
#' `planimeter_message`. A second class, such as `planimeter_error_file` or
#' `planimeter_warning_coverage`, gives the cause:
#'
#' | Suffix | Cause |
#' |---|---|
#' | `argument` | an argument of the wrong type or value |
#' | `file` | a file that is missing, damaged or incomplete |
#' | `plan` | several plans, or beam doses that do not add up to a whole plan |
#' | `frame`, `patient` | data from different frames of reference or patients |
#' | `geometry` | contours that are empty, repeated or enclose no volume |
#' | `dose` | a dose grid that cannot be used, or unknown units |
#' | `coverage` | a structure that extends outside the dose grid |
#' | `pairing` | structures for which no partner was found in a comparison |
#' | `case` | cases of a cohort that gave warnings |
#' | `limit` | a job that is too large; see [planimeterLimits()] |
#' | `version` | an object that was saved by a newer version of planimeter |
#' | `internal` | a bug in the package |
#' @import methods
#' @useDynLib planimeter, .registration = TRUE
#' @concept radiotherapy
#' @concept radiation oncology
"_PACKAGE"
