# The sections of a contouring study. `settings` are the arguments of reportSections().

study_sections <- function(x, settings) {
  check_count(settings$slices, least = 0, arg = "slices")
  original <- check_study(check_flat_table(x))
  columns <- study_columns(original, settings$metrics)
  facts <- table_facts(original, columns)
  cautions <- paste("**Caution.**", md_text(row_cautions(original)), recycle0 = TRUE)
  cases <- unique(original$case)
  labels <- if (settings$identify) cases else paste("Case", seq_along(cases), recycle0 = TRUE)
  all <- if (settings$identify) original else without_identities(original)

  uncompared <- all$structure[original$structure %in% uncompared_structures(original)]
  x <- all[!all$structure %in% uncompared, ]
  statistics <- study_statistics(x, columns, x$model[1], 0.95)
  headlines <- if (is.null(settings$metrics)) study_headlines(x, columns) else columns
  slices <- study_slices(original, all, columns, settings$slices)
  facts$remarks <- study_methods(length(unique(x$model)) > 1, length(slices) > 0)
  list(
    title = "Contouring study", key = data.frame(label = labels, case = cases),
    summary = section(
      "Summary", study_overview(x, length(cases)), facts$conflicts, cautions,
      summary_table(statistics, headlines, x), md_text(uncompared_sentences(all, uncompared)),
      if (!settings$identify) "Cases are numbered. Patients' names, IDs and files are left out."
    ),
    metrics = section(
      "Metrics", study_figures(x, headlines), difference_tables(statistics, headlines, x)
    ),
    slices = section("Worst cases", miss_table(x), worst_of_study(x, headlines), slices),
    dvhs = section("Effect on the dose", dose_effect_blocks(x)),
    distributions = section(
      "More statistics", statistics_tables(statistics, setdiff(columns, headlines), columns, x)
    ),
    failures = section("Failures", failure_table(all) %||% "No case failed."),
    matches = section("Names", name_tables(all)),
    warnings = section("Warnings", warning_table(all)),
    methods = methods_section(columns, facts, if (length(facts$differences) > 0) "dvh")
  )
}

is_standard <- function(names) (standardNames(as.character(names)) == names) %in% TRUE

# The study with numbers for its cases, and without patients' names, IDs and paths in its texts.
without_identities <- function(x) {
  cases <- unique(x$case)
  matches <- attr(x, "matches", exact = TRUE)
  matches <- matches[matches$case %in% cases, ]
  redacted <- attr(x, "redacted")
  by_patient <- function(text) {
    position <- match(as_text(text), names(redacted))
    replace(text, !is.na(position), redacted[position[!is.na(position)]])
  }
  names <- setdiff(c(x$structure, matches$structure, matches$reference, matches$test), NA)
  # A standard name is ours, even if a patient is called "Lung^Phantom".
  shown <- ifelse(is_standard(names), names, without_cases(by_patient(names), cases))
  is_changed <- shown != names
  shown[is_changed] <- distinct_labels(shown[is_changed])
  hide <- function(text) as.character(shown[match(text, names)])
  quotable <- encodeString(c(names[!is_changed], unique(x$model)), quote = "\"")
  numbered <- function(rows, message = NULL) {
    for (name in intersect(c("structure", "reference", "test"), names(rows))) {
      rows[[name]] <- hide(rows[[name]])
    }
    if (!is.null(message) && !is.null(rows[[message]])) {
      text <- by_patient(as.character(rows[[message]]))
      said <- which(!is.na(text))
      text[said] <- vapply(said, function(k) redact_message(text[k], rows$case[k], quotable), "")
      rows[[message]] <- text
    }
    rows$case <- paste("Case", match(rows$case, cases), recycle0 = TRUE)
    rows
  }
  notes <- attr(x, "warnings")
  if (!is.null(notes)) attr(x, "warnings") <- numbered(notes[notes$case %in% cases, ], "message")
  if (!is.null(matches)) attr(x, "matches") <- numbered(matches)
  numbered(x, "error")
}

# A case that is called "1" names no one, and would spoil "PTV1".
without_cases <- function(text, cases) {
  cases <- as_text(cases[nchar(as_text(cases)) > 2])
  for (part in even_parts(cases[order(-nchar(cases))], 100)) text <- redact(text, part)
  text
}

study_overview <- function(x, cases) {
  count <- function(status) sum(x$status == status)
  models <- unique(x$model)
  paste0(
    "The study has ", counted(cases, "case"), " and ", counted(length(models), "model"), " (",
    md_names(models), "). Structures in the table below: ", count("ok"), " compared, ",
    count("missing"), " missed, ", count("no.reference"), " without a reference, and ",
    count("failed"), " failed."
  )
}

# A column of `cells` for each metric, and a row for each structure and model.
metric_cells <- function(statistics, columns, cells, x) {
  values <- lapply(columns, function(name) cells(statistics[statistics$metric == name, ]))
  # A narrow cell should break before its brackets, and not inside them.
  values <- lapply(values, gsub, pattern = ", (?=[-0-9])", replacement = ",\u00a0", perl = TRUE)
  structure(values, names = metric_labels(columns, x))
}

summary_table <- function(statistics, columns, x) {
  rows <- statistics[statistics$metric == columns[1], ]
  counts <- list(
    n = rows$ok + rows$missing, Missed = rows$missing, "No reference" = rows$no.reference,
    Failed = rows$failed
  )
  counts <- counts[c(TRUE, TRUE, any(rows$no.reference > 0), any(rows$failed > 0))]
  keys <- key_columns(rows, x)
  cells <- metric_cells(statistics, columns, median_cells, x)
  first <- seq_len(min(length(columns), 3))
  c(
    paste(
      "Values are medians, with the quartiles in brackets. n is the number of cases that were",
      "scored, and includes those missed. A missed structure counts as an overlap of 0, and has no",
      "distance."
    ),
    md_table(named_table(keys, counts, cells[first]), length(keys), most = 9),
    if (length(cells) > 3) md_table(named_table(keys, cells[-first]), length(keys), most = 6)
  )
}

study_figures <- function(x, columns) {
  style <- model_style(x, NULL)
  x <- x[x$status %in% c("ok", "missing"), ]
  band <- 0.1 + 0.14 * length(style$labels)
  caption <- paste(
    "Each point is a case, and each cross a missed structure. Where there are five cases or more,",
    "a box shows the median and quartiles."
  )
  draw <- function(metrics, structures) {
    rows <- x[x$structure %in% structures, ]
    if (any(is.finite(unlist(rows[metrics])))) {
      figure <- study_distributions(rows, metrics, style = style)
      height <- 1 + band * max(length(structures), 3)
      report_figure(caption, height, draw_distributions(figure, list()))
    }
  }
  lapply(even_parts(sorted_structures(x$structure), max(8 %/% band, 1)), function(structures) {
    lapply(even_parts(columns, 3), draw, structures)
  })
}

difference_tables <- function(statistics, columns, x) {
  statistics <- statistics[!is.na(statistics[["pairs"]]), ]
  if (nrow(statistics) == 0) {
    return(NULL)
  }
  rows <- statistics[statistics$metric == columns[1], ]
  cells <- function(rows) paste0(difference_cells(rows), ", n = ", rows$pairs)
  table <- named_table(key_columns(rows, x), metric_cells(statistics, columns, cells, x))
  has_pairs <- rows$ok + rows$missing > 0
  c(
    "### Paired differences",
    paste0(
      "Each model minus ", md_text(x$model[1]), ": the mean over the n cases in which both have a ",
      "value, with its 95% confidence interval."
    ),
    md_table(table[has_pairs, ], 2, most = 5)
  )
}

# The medians of the `others`, which the summary has not shown, and the means of all `columns`.
statistics_tables <- function(statistics, others, columns, x) {
  statistics <- statistics[statistics$ok + statistics$missing > 0, ]
  keys <- key_columns(statistics[statistics$metric == columns[1], ], x)
  tables <- function(heading, text, columns, cells) {
    if (length(columns) > 0 && nrow(statistics) > 0) {
      table <- named_table(keys, metric_cells(statistics, columns, cells, x))
      c(heading, text, md_table(table, length(keys), most = length(keys) + 4))
    }
  }
  has_values <- unique(statistics$metric[statistics$n > 0])
  c(
    tables(
      "### Means", "Means, with the standard deviation in brackets.",
      intersect(columns, has_values), mean_cells
    ),
    tables(
      "### Other medians", "Medians, with the quartiles in brackets.",
      intersect(others, has_values), median_cells
    )
  )
}

miss_table <- function(x) {
  missed <- x[x$status == "missing", ]
  if (nrow(missed) > 0) {
    groups <- study_groups(missed)
    cases <- vapply(groups, function(rows) toString(missed$case[rows]), "")
    table <- named_table(key_columns(missed[vapply(groups, `[`, 0L, 1), ], x), Cases = cases)
    c("These structures were missed, and so have an overlap of 0:", md_table(table))
  }
}

worst_of_study <- function(x, columns) {
  columns <- columns[!is.na(worse_direction(columns))]
  drawn <- x[x$status == "ok", ]
  if (length(columns) == 0 || nrow(drawn) == 0) {
    return(NULL)
  }
  groups <- study_groups(drawn)
  keys <- key_columns(drawn[vapply(groups, `[`, 0L, 1), ], x)
  c(
    "Of the structures that were drawn, the lowest overlaps and the largest distances are:",
    md_table(named_table(keys, worst_cells(drawn, columns, groups)), length(keys), most = 7)
  )
}

dose_effect_blocks <- function(x) {
  effects <- dose_effects(x)
  overlaps <- Filter(function(name) any(is.finite(x[[name]][x$status == "ok"])), dose_overlaps(x))
  figure <- function(part) {
    caption <- paste(
      "The difference in dose (test minus reference) against the overlap, with a point for each",
      "pair. The errors that matter lie far from the horizontal line."
    )
    points <- study_dose_points(x, overlaps, NULL, effects[part])
    report_figure(caption, 0.4 + 2.8 * length(part), draw_dose_effects(points, list()))
  }
  largest <- function(values, label) {
    rows <- which(x$status == "ok" & is.finite(values))
    rows <- utils::head(rows[order(-abs(values[rows]))], 5)
    numbers <- lapply(c(list(values), x[overlaps]), `[`, rows)
    names(numbers) <- c(label, metric_labels(overlaps, x))
    md_table(named_table(Case = x$case[rows], key_columns(x[rows, ], x), numbers))
  }
  if (length(effects) > 0) {
    list(
      if (length(overlaps) > 0) lapply(even_parts(seq_along(effects), 3), figure),
      "The largest differences:", Map(largest, effects, names(effects))
    )
  }
}

failure_table <- function(x) {
  failed <- x[x$status == "failed", ]
  errors <- without_hint(as.character(failed[["error"]] %||% rep(NA, nrow(failed))))
  key <- paste(failed$case, failed$model, errors)
  groups <- split(seq_along(key), factor(key, unique(key)))
  structures <- function(rows) toString(structure_labels(failed$structure[rows]), width = 80)
  first <- !duplicated(key)
  md_top(named_table(
    Case = failed$case[first], Model = failed$model[first],
    Structures = vapply(groups, structures, ""), Error = errors[first]
  ))
}

name_tables <- function(x) {
  renamed <- renamed_structures(x)
  names(renamed) <- c("Structure", "Name in the files", "Source", "Cases")
  matches <- attr(x, "matches", exact = TRUE)
  line <- function(status, text) {
    names <- unique(matches$structure[matches$status == status])
    if (length(names) > 0) paste0(text, md_names(names), ".")
  }
  c(
    if (nrow(renamed) > 0) c("These names were changed.", md_top(renamed, rows = 500)),
    line("point", "Points, which were not compared: "),
    line("empty", "Empty on both sides in some cases, and not counted there: ")
  )
}

warning_table <- function(x) {
  notes <- attr(x, "warnings")
  notes <- notes[notes$case %in% x$case, ]
  text <- without_hint(as.character(notes$message))
  cases <- split(as.character(notes$case), factor(text, unique(text)))
  listed <- vapply(cases, function(all) toString(unique(all), width = 200), "")
  md_top(named_table(Warning = as.character(names(cases)), Cases = listed))
}

study_methods <- function(has_pairs, has_slices) {
  c(
    paste(
      "Structures are paired by their names, or by the standard names of AAPM TG-263 where the",
      "section Names says so. Masks are measured on their own voxels, without resampling."
    ),
    paste(
      "A structure is missed if the reference has a volume and the model's is absent or empty. It",
      "counts as 0 in the overlaps, and is left out of the distances and the differences in dose.",
      "Its volume is 0, and its added path length is that of the whole reference.",
      "Structures without a reference, and failed cases, are counted but not scored."
    ),
    if (has_pairs) {
      paste(
        "The confidence interval of a paired difference comes from the t distribution. It is not",
        "corrected for multiple comparisons."
      )
    },
    if (has_slices) {
      paste(
        "Slices are drawn for the worst pairs, at first one for each structure. The slice shown is",
        "the one with the largest area that lies in only one of the two structures."
      )
    }
  )
}
