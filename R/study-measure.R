# Measures one case of a study, as read_study_case() has read it.

# The rows of all models. Beside the study's columns they have the `reference` and `test` as the
# files name them, and the `problem` of a failed row. A structure with nothing to compare has a row
# too, with the status "point" or "empty".
measure_study_case <- function(case) {
  design <- case$design
  sides <- named_sides(case$reference, case$tests, design$synonyms)
  tables <- lapply(design$models, function(model) {
    pairs <- study_pairs(sides$reference, sides$tests[[model]])
    if (!is.null(design$structures)) {
      pairs <- pairs[plain_name(pairs$structure) %in% plain_name(design$structures), ]
    }
    problem <- case$reference$error %||% case$tests[[model]]$error %||%
      unnamed_labels_problem(sides$reference, sides$tests[[model]])
    measure_model(case, model, pairs, problem)
  })
  table <- stacked(tables)
  structure(table, has.failures = "failed" %in% table$status)
}

measure_model <- function(case, model, pairs, problem) {
  is_measured <- is.na(pairs$problem) & is.na(pairs$skipped)
  values <- NULL
  if (is.null(problem) && any(is_measured)) {
    values <- tryCatch(
      measure_with_any_dose(case, model, pairs[is_measured, ]),
      planimeter_error = function(error) problem <<- conditionMessage(error)
    )
  }
  if (!is.null(problem)) {
    pairs <- pairs[is.na(pairs$skipped), ]
    return(failed_rows(model, problem, if (nrow(pairs) > 0) pairs))
  }
  status <- as.character(ifelse(is.na(pairs$problem), pairs$skipped, "failed"))
  # Contours may have points and still enclose nothing.
  is_empty <- values$volume.reference <= 0 & values$volume.test <= 0
  status[is_measured] <- replace(values$status, is_empty, "empty")
  columns <- setdiff(names(values), c("reference", "test", "status"))
  rows <- match(seq_along(status), which(is_measured))
  list2DF(c(
    list(model = rep(model, length(status)), status = status),
    pairs[c("structure", "reference", "test", "problem")],
    lapply(c(values)[columns], `[`, rows),
    list(dose.units = rep(attr(values, "dose.units") %||% NA_character_, length(status)))
  ))
}

# Without `pairs`, not even the structures are known.
failed_rows <- function(model, problem, pairs = NULL) {
  names <- pairs[c("structure", "reference", "test")] %||% list(structure = NA_character_)
  data.frame(model, status = "failed", names, problem, row.names = NULL)
}

# A dose that cannot be used must not cost the case its geometric metrics.
measure_with_any_dose <- function(case, model, pairs) {
  settings <- case$design$settings
  settings$columns <- union(settings$columns, volume_columns)
  named <- function(solids, at) {
    structure(solids[at[!is.na(at)]], names = pairs$structure[!is.na(at)])
  }
  sides <- list(
    reference = named(case$reference$solids, pairs$at.reference),
    test = named(case$tests[[model]]$solids, pairs$at.test)
  )
  paired <- lapply(sides, function(side) match(pairs$structure, names(side)))
  measure <- function(dose) {
    metrics_of_pairs(sides, paired, dose, if (!is.null(dose)) dose_for(settings, dose), settings)
  }
  values <- if (!is.null(case$dose)) tryCatch(measure(case$dose), planimeter_error = identity)
  if (!is.data.frame(values)) {
    dose_error <- values
    values <- measure(NULL)
    if (!is.null(dose_error)) warn_without_dose(dose_error)
  }
  overlaps <- values[["dsc"]][values$status == "ok"]
  if (length(overlaps) > 1 && all(overlaps == 0)) {
    warn(
      "geometry", "no structure of the model ", quoted(model), " overlaps its reference.",
      hint = "Check that both files have the same origin and orientation, and the same labels."
    )
  }
  values
}
