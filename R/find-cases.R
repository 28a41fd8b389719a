#' Sort the DICOM files of many patients into cases
#'
#' Follows the references between files, so their names, folders and order do not matter. There is
#' one case for each plan that has a dose, with that plan, its structure set and its images. Each
#' structure set (RTSTRUCT or SEG) that none of those uses is a case of its own, with its images.
#'
#' If a dose or plan refers to no structure set that is among the files, it gets the sets in its
#' frame of reference, preferring those that no other plan uses. Images are found in the same way.
#' Doses that name no plan are told apart by their series.
#'
#' A plan gives two cases if it has both a physical and an effective dose, or also the dose of a
#' treatment record. A sum of plans is a case too. Copies of a file are used once.
#'
#' Damaged files get a warning. One that belongs to a case stays in it, so that reading the case
#' warns again, but a damaged file starts no case.
#'
#' @param x Files and folders, or a table from [scanDICOM()], from which you may first remove rows.
#' @param verbose Whether to show progress, and say how many files are in no case.
#' @param by `"plan"`, or `"patient"` to join each patient's cases for [read.plans()].
#'   The names are then the patients' IDs. Cases without an ID are joined by frame of reference.
#' @return A list with a vector of files for each case. [read.DICOM.RT()] takes one of them, and
#'   [cohortMetrics()] the whole list. The names are the patient's ID and the label of the plan or
#'   structure set, made unique by a number. Reports show numbers in their place.
#' @concept DICOM sorting
#' @concept PACS export
#' @family study tools
#' @examples
#' cases <- findCases(system.file("extdata", "phantom", package = "planimeter"))
#' lengths(cases)
#' read.DICOM.RT(cases[[1]])
#' cohortMetrics(cases, function(rt) data.frame(structures = length(rt$structures)))
#' @export
findCases <- function(x, verbose = TRUE, by = "plan") {
  check_given(x)
  check_flag(verbose)
  by <- check_choice(by, c("plan", "patient"))
  scan <- check_scan(if (is.character(x)) scanDICOM(x, verbose = verbose) else x)
  files <- distinct_files(scan)

  doses <- dose_groups(files)
  plans <- referred_to(files, doses, "plan", "RTPLAN")
  plan_sets <- sets_of_plans(files, Map(c, doses, plans))
  is_set <- files$modality %in% c("RTSTRUCT", "SEG") & is.na(files$problem)
  lone_sets <- as.list(setdiff(which(is_set), unlist(plan_sets)))
  rows <- c(Map(c, plan_sets, plans, doses), lone_sets)
  rows <- Map(c, rows, images_of(files, rows))

  cases <- lapply(rows, function(case) files$file[case])
  labels <- c(
    vapply(seq_along(doses), function(k) plan_label(files, doses[[k]], plans[[k]]), ""),
    files$label[unlist(lone_sets)]
  )
  owners <- files[vapply(c(doses, lone_sets), `[`, 0L, 1), ]
  names <- replace(owners$patient.id, is.na(owners$patient.id), "no ID")
  if (by == "patient") {
    patients <- paste(names, ifelse(is.na(owners$patient.id), owners$frame, ""))
    cases <- lapply(unique(patients), function(one) unique(unlist(cases[patients == one])))
    names <- names[!duplicated(patients)]
  } else {
    names <- paste(names, replace(labels, is.na(labels), "structures"))
  }
  in_order <- order(names, method = "radix")
  report_cases(scan, cases, verbose)
  structure(cases[in_order], names = make.unique(names[in_order], " #"))
}

check_scan <- function(x) {
  needed <- c(
    "file", "modality", "patient.id", "series", "frame", "uid", "label", "plan", "structure.set",
    "problem"
  )
  if (!is.data.frame(x) || !all(needed %in% names(x))) {
    refuse(x, "x", "files and folders, or a table from scanDICOM() with all its columns")
  }
  column <- function(name) {
    values <- as.character(x[[name]] %||% rep(NA, nrow(x)))
    replace(values, values %in% "", NA)
  }
  names <- c(needed, "date", "image.series", "dose.type", "dose.summation", "copy.of")
  list2DF(sapply(names, column, simplify = FALSE))
}

# Each object once, in an order that does not depend on that of the files.
distinct_files <- function(scan) {
  original <- ifelse(is.na(scan$copy.of), scan$file, scan$copy.of)
  files <- scan[!is.na(scan$modality) & !is.na(scan$file) & !duplicated(original), ]
  object <- paste(files$modality, files$patient.id, files$uid)
  is_damaged <- !is.na(files$problem)
  files <- files[!(is_damaged & object %in% object[!is_damaged]), ]
  files[order(files$date, files$uid, as_text(files$file), method = "radix"), ]
}

# The rows of the dose files of each case.
dose_groups <- function(files) {
  rows <- which(files$modality == "RTDOSE")
  plan <- paste(files$patient.id, files$frame, files$plan, files$dose.summation %in% "RECORD")[rows]
  groups <- lapply(split(rows, factor(plan, unique(plan))), split_doses, files)
  Filter(function(group) anyNA(files$problem[group]), as.list(unlist(unname(groups), FALSE)))
}

# Parts one plan's dose files where read.DICOM.RT() could not choose among them.
split_doses <- function(rows, files) {
  is_whole <- grepl("PLAN", files$dose.summation[rows], fixed = TRUE)
  is_best <- is_whole | !any(is_whole)
  type <- files$dose.type[rows]
  has_both_types <- all(c("PHYSICAL", "EFFECTIVE") %in% type[is_best])
  series <- files$series[rows]
  has_many_series <- is.na(files$plan[rows[1]]) && length(unique(series[is_whole])) > 1
  key <- paste(has_both_types & type %in% "EFFECTIVE", if (has_many_series) series)
  unname(split(rows, factor(key, unique(key))))
}

# For each group of rows, the rows of those modalities whose `key` is among the group's `column`.
linked_rows <- function(files, groups, column, modalities, key) {
  uids_of <- function(values) strsplit(values, "\\", fixed = TRUE)
  rows <- which(files$modality %in% modalities)
  keys <- uids_of(files[[key]][rows])
  distinct <- setdiff(unlist(keys), NA)
  by_key <- split(rep(rows, lengths(keys)), factor(unlist(keys), distinct))
  wanted <- lapply(groups, function(group) unique(unlist(uids_of(files[[column]][group]))))
  group_of_uid <- factor(rep(seq_along(groups), lengths(wanted)), seq_along(groups))
  places <- split(match(unlist(wanted), distinct), group_of_uid)
  unname(lapply(places, function(at) sort(unique(as.integer(unlist(by_key[at]))))))
}

# Some anonymisers give all patients the same UIDs, and a second export may change a patient's ID.
# So the group's own patient comes first, and another counts only if there is just one.
of_one_patient <- function(rows, group, files) {
  ids <- files$patient.id[rows]
  is_same <- ids %in% files$patient.id[group]
  if (any(is_same)) rows[is_same] else if (length(unique(ids)) == 1) rows else integer()
}

referred_to <- function(files, groups, column, modalities, key = "uid") {
  rows <- linked_rows(files, groups, column, modalities, key)
  Map(of_one_patient, rows, groups, MoreArgs = list(files = files))
}

# A frame of reference alone does not link a group to a patient who has files of its kind already.
in_same_frame <- function(files, groups, modalities) {
  patients <- lapply(split(files$patient.id, files$modality), unique)
  is_free <- function(rows, group) {
    id <- files$patient.id[rows[1]]
    id %in% files$patient.id[group] || !id %in% patients[[files$modality[group[1]]]]
  }
  rows <- referred_to(files, groups, "frame", modalities, "frame")
  Map(function(rows, group) if (is_free(rows, group)) rows else integer(), rows, groups)
}

sets_of_plans <- function(files, groups) {
  named <- referred_to(files, groups, "structure.set", "RTSTRUCT")
  is_taken <- seq_len(nrow(files)) %in% unlist(named)
  choose <- function(named, nearby) {
    free <- nearby[!is_taken[nearby]]
    if (length(named) > 0) named else if (length(free) > 0) free else nearby
  }
  Map(choose, named, in_same_frame(files, groups, "RTSTRUCT"))
}

images_of <- function(files, groups) {
  modalities <- c("CT", "MR", "PT")
  named <- referred_to(files, groups, "image.series", modalities, "series")
  nearby <- in_same_frame(files, groups, modalities)
  Map(function(named, nearby) if (length(named) > 0) named else nearby, named, nearby)
}

plan_label <- function(files, doses, plans) {
  labels <- setdiff(files$label[if (length(plans) > 0) plans else doses[1]], NA)
  label <- if (length(labels) > 0) paste(labels, collapse = " + ") else "dose"
  kind <- c(
    if (all(files$dose.type[doses] %in% "EFFECTIVE")) "(effective)",
    if (all(files$dose.summation[doses] %in% "RECORD")) "(record)"
  )
  paste(c(label, kind), collapse = " ")
}

report_cases <- function(scan, cases, verbose) {
  is_foreign <- is.na(scan$modality) & scan$problem %in% "it is not DICOM."
  damaged <- which(!is.na(scan$problem) & !is_foreign)
  if (length(damaged) > 0) {
    warn(
      "file", counted(length(damaged), "file"), " cannot be read. The first is ",
      quoted(scan$file[damaged[1]]), ": ", scan$problem[damaged[1]],
      hint = "The column `problem` of scanDICOM() shows them all."
    )
  }
  if (length(cases) == 0) {
    warn("file", "the files hold no dose or structure set, so they make no case.")
  } else if (verbose) {
    kind <- ifelse(is.na(scan$copy.of), scan$modality, "identical to another")
    kind <- replace(replace(kind, damaged, "damaged"), is_foreign, "not DICOM")
    counts <- table(kind[!scan$file %in% unlist(cases)])
    unused <- if (length(counts) > 0) {
      paste0(" Files in no case: ", toString(paste(counts, names(counts))), ".")
    }
    inform("Found ", counted(length(cases), "case"), ".", unused)
  }
}
