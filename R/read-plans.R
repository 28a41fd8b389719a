#' Read all the plans of one patient, such as a primary and a boost
#'
#' Reads each plan that has a dose as a case of its own. Give the list to [sumDoses()] for a plan
#' sum, or to [dvhMetrics()], [checkConstraints()] or [renderReport()] to compare the plans. For
#' many patients, use it as `read` in [cohortMetrics()], with `findCases(by = "patient")`.
#'
#' Each plan is read once, so that a sum counts no dose twice. These doses are left out, with a
#' warning:
#' * a sum of plans that all have their own doses (if only some have, the sum is read instead);
#' * a sum that does not name its plans, if there are other doses;
#' * a second dose of one plan: that of a treatment record, or the physical beside the effective.
#'
#' The files do not say which plans were delivered, or for how many fractions. Leave trial plans out
#' of `path`, and give `weights` to [sumDoses()] for a plan that was stopped early.
#'
#' @param path A folder, any number of files and folders, or one patient from [findCases()].
#' @param DVH,modality As in [read.DICOM.RT()], but by default no DVHs and no images.
#' @return A list of cases ([RTdata-class]), named by their plans' labels, with the oldest first. It
#'   is an error if there is no dose, and a warning if there are several patient IDs.
#' @family file readers and writers
#' @concept plan sum
#' @concept boost
#' @concept several plans
#' @concept toxicity
#' @examples
#' phantom <- system.file("extdata", "phantom", package = "planimeter")
#' read.plans(phantom)
#'
#' total_doses <- function(plans) {
#'   total <- sumDoses(lapply(plans, EQD2, aB = 3))
#'   dvhMetrics(calculate.DVH(plans[[1]]$structures["Brainstem"], total), "Mean[EQD2Gy]")
#' }
#' cohortMetrics(findCases(phantom, by = "patient"), total_doses, read = read.plans)
#' @export
read.plans <- function(path, DVH = FALSE, modality = NULL) {
  check_given(path)
  scan <- scanDICOM(one_case(path), verbose = FALSE)
  if (!"RTDOSE" %in% scan$modality[is.na(scan$problem)]) {
    abort("dose", "`path` holds no dose that can be read.", hint = "scanDICOM() lists its files.")
  }
  cases <- findCases(scan, verbose = FALSE)
  files <- lapply(cases, function(case) scan[scan$file %in% case, ])
  files <- Filter(function(rows) "RTDOSE" %in% rows$modality, files)
  doses <- lapply(files, function(rows) rows[rows$modality == "RTDOSE", ])
  ids <- unique(unlist(lapply(doses, `[[`, "patient.id")))
  if (length(ids) > 1) {
    warn(
      "case", "the plans have ", length(ids), " different patient IDs.",
      hint = "For many patients, use findCases(by = \"patient\") and cohortMetrics()."
    )
  }
  label_of <- function(rows) {
    plan_label(rows, which(rows$modality == "RTDOSE"), which(rows$modality == "RTPLAN"))
  }
  labels <- vapply(files, label_of, "", USE.NAMES = FALSE)
  is_read <- counts_once(doses)
  if (!all(is_read)) {
    warn(
      "dose", "these doses are left out, since they repeat other plans' doses: ",
      quoted(labels[!is_read]), ".",
      hint = "To read one of them, give its case from findCases() to read.DICOM.RT()."
    )
  }
  used <- intersect(order(vapply(files, plan_date, ""), method = "radix"), which(is_read))
  read <- function(case) read.DICOM.RT(case, verbose = FALSE, DVH = DVH, modality = modality)
  structure(lapply(cases[names(files)[used]], read), names = distinct_labels(labels[used]))
}

# That of the plan's file, or else of its dose, or else of any.
plan_date <- function(rows) {
  dated <- rows[!is.na(rows$date), ]
  as.character(dated$date[order(match(dated$modality, c("RTPLAN", "RTDOSE")))][1])
}

# Which cases to read so that no plan counts twice. `doses` has the scanned dose files of each.
counts_once <- function(doses) {
  has <- function(column, value) vapply(doses, function(rows) all(rows[[column]] %in% value), NA)
  plans <- lapply(doses, function(rows) {
    setdiff(unlist(strsplit(as.character(rows$plan), "\\", fixed = TRUE)), c(NA, ""))
  })
  is_sum <- lengths(plans) > 1 | has("dose.summation", "MULTI_PLAN")
  # Only a plan's own dose knows its fractions, which EQD2 needs.
  has_parts <- vapply(plans, function(uids) all(uids %in% unlist(plans[!is_sum])), NA)
  is_read <- !(is_sum & has_parts & any(!is_sum))
  merit <- order(-lengths(plans), has("dose.summation", "RECORD"), !has("dose.type", "EFFECTIVE"))
  seen <- character()
  for (k in intersect(merit, which(is_read))) {
    is_read[k] <- !any(plans[[k]] %in% seen)
    if (is_read[k]) seen <- c(seen, plans[[k]])
  }
  unname(is_read)
}
