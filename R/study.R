#' An auto-contouring study: compare models with reference contours, for many patients
#'
#' Finds the files of each case, pairs the structures by their standard names, and measures each
#' pair with [structureMetrics()]. Every missed organ and every unreadable case has a row. The cases
#' run as in [cohortMetrics()]: on the current `future::plan()`, with its progress and its cache.
#'
#' @section Files:
#' `reference`, each model of `test`, and `dose` are folders or vectors of files. They may hold any
#' mix of these:
#'
#' | Files | A case is | Structures are named by |
#' |---|---|---|
#' | RTSTRUCT or DICOM SEG, in any folders | a patient and frame of reference | the file |
#' | multi-label masks: `case1.nii.gz` | a file | `labels`, or a `.seg.nrrd` itself |
#' | a mask for each organ: `case1/liver.nii.gz` | a folder | the names of the files |
#'
#' * DICOM files are matched by frame of reference, or else by patient ID. `case` is the patient ID.
#' * Masks are matched by the name of their file or folder, and `case` is that name. Words such as
#'   `_pred` and `_seg` in it are ignored.
#' * A mask matches a DICOM file if it is named after the patient ID, that file or its folder.
#' * Files with names like `ct.nii.gz` or `dose.nii.gz` are images or doses, and not masks.
#'
#' If one side has several structure sets for a case, the set that its RTPLAN refers to is used.
#' Without a plan the sets are joined, and the case fails if two of them hold the same structure.
#' If a case has several doses, the one planned on the reference's set is used. If that leaves no
#' dose or several, the case keeps its geometric metrics and you get a warning.
#'
#' @section Names:
#' Structures are paired if their names [match][name-matching] or have the same
#' [standard name][standardNames], which is then the column `structure`. `summary()` and the report
#' list the names that were changed. Check that list, and correct it with `synonyms`.
#'
#' @section Status:
#' | `status` | When | Metrics |
#' |---|---|---|
#' | `"ok"` | both have a volume | all |
#' | `"missing"` | only the reference has a volume | overlaps 0, distances `NA` |
#' | `"no.reference"` | only the test has a volume | only the volumes |
#' | `"failed"` | a file or structure is unreadable, or a name is ambiguous | `NA`; see `error` |
#'
#' A missed organ has a test volume of 0, and its `apl` is the whole length of the reference.
#' An empty structure is the same as an absent one. If a model has no file for a case, it has missed
#' all the organs of that case, and you get a warning. A failed case has a row for each structure of
#' the side that could be read. If neither could, it has one row for each model, with the structure
#' `NA`. Points have no row, nor do structures that are empty on both sides; the report lists them.
#'
#' Clinical structure sets also hold planning structures, such as rings, which no model draws. They
#' count as missing. To leave them out, choose the organs of the study with `structures`.
#'
#' @section Subsetting and binding:
#' You can filter the table with base R or dplyr. `summary()` and the report then say how many
#' rows were removed. Join studies with `rbind()`, which keeps the settings, names
#' and files of all of them. dplyr's `bind_rows()` keeps only those of the first.
#'
#' @param reference The reference (ground truth) contours: one or more folders or files.
#' @param test The contours to judge, in the same forms. For several models or observers, a named
#'   list of those.
#' @param dose The doses, in the same forms: RTDOSE files with any RTPLANs, or NIfTI, NRRD or
#'   MetaImage files that are named after their cases. It may be the same folder as `reference`.
#' @param labels The names of the values in multi-label masks: `c(Liver = 1, Spleen = 2)`, or the
#'   path of an nnU-Net `dataset.json`, in which a region may have several values. If the sides use
#'   different values, give one for each: `list(reference = , model1 = )`. A value without a name is
#'   shown as its number.
#' @param synonyms Your own names for [standardNames()]. `FALSE` uses no standard names at all.
#' @param ... Arguments of [structureMetrics()]: `metrics`, `tolerance`, `dvh.metrics`,
#'   `prescription`, `convention`, `model`, `caps` and `pairs`.
#' @param structures The structures to measure, by their own or their standard names. By default
#'   all.
#' @param dose.units `"Gy"` or `"cGy"`, for NIfTI, NRRD and MetaImage doses that state no units.
#' @inheritParams cohortMetrics
#' @return A data frame with one row per case, model and structure: `case`, `model`, `structure`,
#'   `status`, the metrics, and `error`. A single `test` is the model `"test"`. The attribute
#'   `matches` gives the names that each row's `reference` and `test` have in their files, and the
#'   attribute `warnings` has the warnings of each case.
#' @seealso [summary()][summary.contouring.study], [plot()][plot.contouring.study], and
#'   `vignette("contouring-study")`.
#' @concept auto-segmentation
#' @concept auto-contouring
#' @concept inter-observer study
#' @concept Dice similarity coefficient
#' @concept HD95
#' @concept nnU-Net
#' @concept RTSTRUCT
#' @concept NIfTI masks
#' @family study tools
#' @examples
#' clinical <- system.file("extdata", "phantom", package = "planimeter")
#' rt <- read.DICOM.RT(clinical, DVH = FALSE)
#' # A "model" that is 1 mm off, and misses the cochlea.
#' guess <- shiftStructure(rt$structures[c("Brainstem", "Trachea")], c(1, 0, 0))
#' automatic <- write.DICOM.RT(guess, tempfile(fileext = ".dcm"), reference = rt)
#'
#' study <- contouringStudy(
#'   clinical, list(ours = automatic),
#'   dose = clinical, structures = c("Brainstem", "Trachea", "Cochlea"),
#'   metrics = c("dsc", "hd95"), dvh.metrics = "Mean[Gy]"
#' )
#' study
#' summary(study)
#' plot(study)
#' @export
contouringStudy <- function(reference, test, dose = NULL, labels = NULL, synonyms = NULL, ...,
                            cache = NULL, structures = NULL, dose.units = NULL,
                            chunk.size = NULL) {
  check_given(reference, test)
  paths <- c(list(reference = check_study_path(reference, "reference")), model_paths(test))
  if (!is.null(dose)) dose <- check_study_path(dose, "dose")
  design <- study_design(names(paths)[-1], !is.null(dose), labels, synonyms, list(...))
  if (!is.null(structures)) {
    check_strings(structures, "the names of structures")
    design$structures <- unique(c(study_names(structures, design$synonyms), structures))
  }
  if (!is.null(dose.units)) design$dose.units <- check_choice(dose.units, dose_units)

  cases <- find_study_cases(paths, if (design$has_dose) dose, design)
  jobs <- lapply(cases, function(case) list(path = files_of_case(case), input = case))
  results <- run_cohort(
    jobs, measure_study_case, read_study_case, list(design = design), cache, chunk.size
  )
  results <- Map(with_absence_noted, results, cases, list(design$models))
  study <- bind_study(results, cases, design)
  report_study(study, structures, design)
  study
}

check_study_path <- function(path, arg) {
  if (is.list(path) && !is.object(path) && all(vapply(path, is.character, NA))) path <- unlist(path)
  unname(check_strings(path, "a folder, or the names of files or folders", arg))
}

model_paths <- function(test) {
  # c(vendor = "ai", ours = "nnunet") means what the list does.
  names_models <- is.character(test) && !is.null(names(test)) && all(dir.exists(test)) &&
    !any(names(test) == test | names(test) == basename(test))
  if (names_models) test <- as.list(test)
  if (!is.list(test) || is.object(test) || length(test) == 0) test <- list(test = test)
  models <- names(test) %||% if (length(test) == 1) "test" else ""
  if (any(models %in% c("", NA, "reference")) || anyDuplicated(models)) {
    abort(
      "argument", "each model in `test` needs a name of its own, other than \"reference\".",
      hint = "For example, `list(vendor = \"folder1\", ours = \"folder2\")`."
    )
  }
  structure(lapply(test, check_study_path, "test"), names = models)
}

# The checked arguments that every case needs. `options` are those for structureMetrics().
study_design <- function(models, has_dose, labels, synonyms, options) {
  known <- c(setdiff(names(formals(metric_settings)), "has_dose"), "pairs")
  if (sum(unique(names(options)) %in% known) != length(options)) {
    unknown <- setdiff(names(options), known)
    refuse(if (length(unknown) > 0) unknown else options, "...", paste("among", quoted(known)))
  }
  if (!is.null(options$unpaired)) check_choice(options$unpaired, "keep", "unpaired")
  options$unpaired <- "keep"
  arguments <- c(has_dose, options[names(options) != "pairs"])
  settings <- do.call(metric_settings, arguments, quote = TRUE)
  if (!is.null(options$pairs)) {
    pairs <- pair_table(options$pairs)
    given <- if (!is.logical(synonyms) || anyNA(synonyms)) as_synonyms(synonyms)
    targets <- study_names(pairs$reference, given %||% as_synonyms(NULL))
    synonyms <- c(given, structure(targets, names = pairs$test))
  }
  list(
    models = models, settings = settings, has_dose = length(dose_columns(settings)) > 0,
    labels = labels_by_side(labels, c("reference", models)),
    synonyms = if (isFALSE(synonyms)) FALSE else as_synonyms(if (!isTRUE(synonyms)) synonyms)
  )
}

files_of_case <- function(case) {
  parts <- lapply(c(entries_of(case), list(case$dose)), `[`, c("files", "images", "data"))
  unique(unlist(parts, use.names = FALSE))
}

with_absence_noted <- function(result, case, models) {
  absent <- setdiff(models, names(case$tests))
  note <- if (is.null(case$reference)) {
    "the reference has no file for this case."
  } else if (length(absent) > 0) {
    paste0("the model ", vapply(absent, quoted, ""), " has no file for this case.")
  }
  result$warnings <- c(note, result$warnings)
  is_blank <- is.null(result$error) && !any(result$table$status %in% study_statuses)
  if (is_blank) result$warnings <- c(result$warnings, "this case has no structure to compare.")
  result
}

report_study <- function(study, structures, design) {
  asked <- study_names(structures, design$synonyms)
  known <- plain_name(as.character(attr(study, "matches")$structure))
  absent <- structures[!plain_name(asked) %in% known]
  if (length(absent) > 0) warn("pairing", "no case has the `structures` ", quoted(absent), ".")
  renamed <- unique(renamed_structures(compared_rows(study))[c("name", "structure")])
  uncompared <- uncompared_structures(study)
  inform(
    study_headline(study), ".",
    if ("failed" %in% study$status) " The column `error` says what failed.",
    if (nrow(renamed) > 0) {
      paste0(
        "\n", quoted(renamed$name[1]), " is taken as ", quoted(renamed$structure[1]), ".",
        if (nrow(renamed) > 1) paste(" summary() lists all", nrow(renamed), "changed names.")
      )
    },
    if (length(uncompared) > 0) {
      paste0(
        "\n", length(uncompared), " structures are never on both sides, such as ",
        quoted(uncompared[1]), ". Use `structures` to choose the organs of the study."
      )
    },
    rename_hint(attr(study, "matches"))
  )
  warn_of_cases(study)
}

# A name that is not recognised shows as a miss and, in the same case, a structure too many.
rename_hint <- function(matches) {
  group <- paste(matches$case, matches$model, sep = "\n")
  is_missed <- matches$status == "missing" & is.na(matches$test)
  is_extra <- matches$status == "no.reference" & is.na(matches$reference)
  was_compared <- matches$structure %in% matches$structure[matches$status == "ok"]
  extra <- which(is_extra & group %in% group[is_missed])
  extra <- extra[order(!was_compared[extra])][1]
  if (!is.na(extra)) {
    paste0(
      "\nThe reference of case ", quoted(matches$case[extra]), " has no ",
      quoted(matches$structure[extra]), ". If it has another name there, give `synonyms`."
    )
  }
}
