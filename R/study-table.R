# The table of a contouring study, and what keeps it true when it is cut.

study_keys <- c("case", "model", "structure", "status")

study_statuses <- c("ok", "missing", "no.reference", "failed")

# It goes by the columns, so that it holds for a table that dplyr or a CSV file has given back.
is_study <- function(x) {
  is.data.frame(x) && all(study_keys %in% names(x)) && all(x[["status"]] %in% study_statuses)
}

# `results` are those of run_cohort() for the `cases`.
bind_study <- function(results, cases, design) {
  rows_of <- function(result, case) {
    rows <- result$table %||% failed_rows(design$models, result$error)
    replace(rows, "case", list(rep(case, nrow(rows))))
  }
  rows <- stacked(Map(rows_of, results, names(cases)))
  rows$structure <- one_spelling(rows$structure, paste(rows$case, rows$model))
  matches <- columns_of(rows, c(study_keys, "reference", "test"), NA_character_)
  rows <- rows[rows$status %in% study_statuses, ]

  settings <- design$settings
  values <- columns_of(rows, c(settings$columns, names(settings$dvh.metrics)), NA_real_)
  measured <- new_measured(values, settings)
  measured$dose.units <- columns_of(rows, "dose.units", NA_character_)[[1]]
  table <- structure(
    list2DF(c(rows[study_keys], values, list(error = as.character(rows$problem)))),
    measured = measured, dvh.metrics = difference_columns(settings$dvh.metrics),
    matches = matches, expected = expected_structures(matches, design),
    sources = lapply(cases, function(case) list(input = case, design = design)),
    class = c("contouring.study", "structure.metrics", "data.frame")
  )
  warn_of_mixed_units(table)
  with_case_notes(with_shared_settings(table), results, names(cases))
}

# Those columns in the type of `blank`, which also fills any that no case has.
columns_of <- function(rows, names, blank) {
  column <- function(name) as.vector(rows[[name]] %||% rep(blank, nrow(rows)), typeof(blank))
  list2DF(sapply(names, column, simplify = FALSE))
}

# "PTV_70" in one case is "ptv 70" in another, unless some case has both.
one_spelling <- function(names, groups) {
  distinct <- setdiff(names, NA)
  keys <- blank_as_na(plain_name(distinct))[match(names, distinct)]
  is_kept <- is.na(keys) | keys %in% keys[duplicated(paste(groups, keys))]
  replace(names[match(keys, keys)], is_kept, names[is_kept])
}

#' @export
`[.contouring.study` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(part)
  }
  if (all(study_keys %in% names(part)) && length(measured_columns(part)) > 0) {
    return(with_attributes_of(part, x))
  }
  structure(part, class = setdiff(class(part), "contouring.study"))
}

# A plain data frame with the study's attributes, in which the keys are text.
check_study <- function(x, arg = "x") {
  if (!is_study(x)) {
    expected <- paste("a table from contouringStudy(), with its columns", quoted(study_keys))
    refuse(x, arg, expected)
  }
  x <- with_shared_settings(x)
  class(x) <- "data.frame"
  for (name in study_keys) x[[name]] <- as.character(x[[name]])
  x$model[is.na(x$model)] <- "NA"
  x
}

# The structures of `rows` that tables and figures only name, since no model's was ever compared
# with a reference. Clinical sets hold dozens of planning aids, which would bury the rest.
# `expected` are the structures that a model is known to be meant to draw.
uncompared_structures <- function(rows, expected = attr(rows, "expected")) {
  compared <- unique(rows$structure[rows$status == "ok"])
  others <- setdiff(rows$structure, c(compared, expected, NA))
  if (length(compared) > 0 && length(others) > 3) others else character()
}

compared_rows <- function(x) x[!x$structure %in% uncompared_structures(x), ]

# The reference structures that a model's labels name, that it has left empty, or that were chosen.
expected_structures <- function(matches, design) {
  names <- c(unlist(lapply(design$labels[design$models], names)), design$structures)
  is_named <- plain_name(as_text(matches$structure)) %in%
    plain_name(study_names(names, design$synonyms))
  is_expected <- is_named | matches$status == "missing" & !is.na(matches$test)
  setdiff(matches$structure[is_expected], NA)
}

# For each `status`, the uncompared structures of `x`, with their numbers of cases.
uncompared_sentences <- function(x, names = uncompared_structures(x)) {
  sentence <- function(status, text) {
    rows <- unique(x[x$status == status & x$structure %in% names, c("structure", "case")])
    counts <- table(factor(rows$structure, sorted_structures(rows$structure)))
    listed <- toString(paste0(names(counts), " (", counts, ")"))
    if (length(counts) > 0) paste0(text, " (cases in brackets): ", listed, ".")
  }
  c(
    sentence("missing", "Not shown, because no model drew them where the reference has them"),
    sentence("no.reference", "Not shown, because only a model drew them")
  )
}

# Label values in their order, then names in that of the alphabet, whatever the locale.
sorted_structures <- function(names) {
  names <- unique(names)
  values <- suppressWarnings(as.numeric(names))
  names[order(is.na(names), values, tolower(as_text(names)), method = "radix")]
}

# Sentences on whatever would make a summary of these rows mislead.
row_cautions <- function(x) {
  repeats <- sum(duplicated(x[c("case", "model", "structure")]))
  lost <- vapply(c("missing", "failed", "ok"), removed_count, 0, x)
  lost <- lost[lost > 0]
  c(
    if (repeats > 0) {
      paste0(
        "The table repeats a case, model and structure in ", counted(repeats, "row"), ". Repeats ",
        "are pooled, and are left out of the paired differences."
      )
    },
    if (length(lost) > 0) {
      paste0(
        "Some rows of the study were removed from this table, and are not counted here: ",
        toString(paste(lost, names(lost))), "."
      )
    }
  )
}

# How many rows of that status `x` has lost. To choose models or structures is not to lose rows,
# and nor is choosing among the cases that went well.
removed_count <- function(status, x) {
  all <- attr(x, "matches", exact = TRUE)
  if (is.null(all)) {
    return(0)
  }
  all <- all[all$status %in% study_statuses & all$model %in% x$model, ]
  structures <- unique(c(x$structure, NA))
  # To remove just the structures that were never found is to remove their misses.
  if (all(all$structure[all$status == "ok"] %in% structures)) {
    shown <- setdiff(all$structure, uncompared_structures(all, attr(x, "expected")))
    structures <- union(structures, shown)
  }
  if (status == "ok") all <- all[all$case %in% x$case, ]
  count <- function(rows) {
    tabulate(match(rows$structure[rows$status == status], structures), length(structures))
  }
  sum(pmax(count(all) - count(x), 0))
}

# Each name in the files that is not the study's own, with its `structure`, `source` and `cases`.
renamed_structures <- function(x) {
  matches <- matches_in(x)
  names <- data.frame(
    structure = rep(matches$structure, 2), name = c(matches$reference, matches$test),
    source = c(rep("reference", nrow(matches)), matches$model), case = rep(matches$case, 2)
  )
  names <- unique(names[(names$name != names$structure) %in% TRUE, ])
  key <- do.call(paste, c(names[1:3], sep = "\n"))
  names$cases <- tabulate(match(key, key), length(key))
  names <- names[!duplicated(key), c("structure", "name", "source", "cases")]
  names <- names[order(match(names$structure, sorted_structures(x$structure))), ]
  structure(names, row.names = seq_len(nrow(names)))
}

# The rows of the attribute `matches` that stand for rows of `x`.
matches_in <- function(x) {
  none <- columns_of(data.frame(), c(study_keys, "reference", "test"), NA_character_)
  matches <- attr(x, "matches", exact = TRUE) %||% none
  matches[row_ids(matches) %in% row_ids(x), ]
}

row_ids <- function(x) paste(x$case, x$model, x$structure, sep = "\n")

#' @rdname summary.contouring.study
#' @export
print.contouring.study <- function(x, ...) {
  if (is_study(x)) writeLines(strwrap(study_headline(x)))
  NextMethod()
  invisible(x)
}

study_headline <- function(x) {
  count <- function(column, thing) counted(length(setdiff(x[[column]], NA)), thing)
  statuses <- table(factor(x$status, study_statuses))
  statuses <- statuses[statuses > 0 | study_statuses %in% c("ok", "missing")]
  paste0(
    "A study of ", count("case", "case"), ", ", count("model", "model"), " and ",
    count("structure", "structure"), ": ", toString(paste(statuses, names(statuses)))
  )
}
