# The sections of a table of metrics, and of a cohort's.

table_sections <- function(x, settings) {
  if (ncol(check_flat_table(x)) == 0) refuse(x, "x", "a data frame that has columns")
  if (!is.null(settings$metrics)) check_strings(settings$metrics, "the names of columns", "metrics")
  known <- measured_columns(x)
  usual <- if ("pass" %in% names(x) && "case" %in% names(x)) c("limit", "margin")
  columns <- unique(settings$metrics %||% setdiff(known, usual))
  if (!all(columns %in% known)) {
    refuse(setdiff(columns, known), "metrics", paste("among", quoted(known, 20)))
  }
  by <- naming_columns(x, settings$by)
  facts <- attributes(x)[c("model", "caps", "tolerance", "convention")]
  if ("case" %in% names(x)) x$error <- x[["error"]] %||% rep(NA_character_, nrow(x))
  if (!settings$identify) {
    hidden <- without_patients(x)
    columns <- names(hidden)[match(columns, names(x))]
    by <- names(hidden)[match(by, names(x))]
    x <- hidden
  }
  made <- if (is_cohort(x)) {
    cohort_sections(x, columns, by, settings$identify)
  } else {
    list(title = "Metrics report", metrics = metrics_section(x, columns, by))
  }
  cohort <- if (is_cohort(x)) "cohort"
  c(made, list(methods = methods_section(columns, facts, cohort)))
}

metrics_section <- function(x, columns, by = NULL) {
  keys <- naming_columns(x, by)
  if (identical(keys, c("reference", "test")) && identical(x$reference, x$test)) {
    x$test <- NULL
    names(x)[names(x) == "reference"] <- keys <- "structure"
  }
  others <- setdiff(names(x), c(keys, measured_columns(x)))
  table <- as.data.frame(x)[c(keys, columns, others)]
  names(table) <- c(capitalised(keys), metric_labels(columns, x), capitalised(others))
  figures <- if (nrow(x) > 3) metric_figures(x, columns, keys, "A point for each row of the table.")
  section("Metrics", md_table(table, length(keys), most = 8), figures)
}

capitalised <- function(names) {
  own <- names %in% c("reference", "test", "structure", "constraint", "pass")
  replace(names, own, sub("^(.)", "\\U\\1", names[own], perl = TRUE))
}

# Figures of at most six metrics and 20 structures each.
metric_figures <- function(x, columns, by, caption, all = FALSE) {
  columns <- Filter(function(name) any(is.finite(x[[name]])), columns)
  if (!all) columns <- usual_metrics(columns)
  group <- row_groups(x, by)
  draw <- function(metrics, levels) {
    height <- panel_shape(length(metrics))[1] * (0.8 + 0.22 * max(length(levels), 3))
    report_figure(caption, height, plotMetrics(x[group %in% levels, , drop = FALSE], metrics, by))
  }
  if (length(columns) > 0) {
    lapply(even_parts(levels(group), 20), function(levels) {
      lapply(even_parts(columns, 6), draw, levels)
    })
  }
}

cohort_sections <- function(x, columns, by, identify) {
  failed <- !is.na(x$error)
  done <- finished_rows(x)
  group <- row_groups(done, by)
  notes <- attr(x, "warnings")
  notes <- named_table(Case = notes$case, Warning = without_hint(notes$message))
  failures <- named_table(Case = x$case[failed], Error = without_hint(x$error[failed]))
  outliers <- outlier_table(done, columns, group)
  about <- c(
    paste0(counted(length(unique(done$case)), "case"), " measured, and ", sum(failed), " failed"),
    if (nrow(outliers) > 0) {
      paste(counted(length(unique(outliers$Case)), "case"), "with outlying values")
    }
  )
  caption <- "A point for each case. Boxes show the median and quartiles of five or more."
  list(
    title = "Cohort report",
    summary = section(NULL, md_list(about), if (!identify) {
      "Cases are numbered in the order of the table. Patients' names and IDs are left out."
    }),
    distributions = if (nrow(done) > 0) {
      section(
        "Distributions", metric_figures(done, columns, by, caption, all = TRUE),
        quartile_tables(done, columns, group), count_tables(done, group), unpaired_table(x)
      )
    },
    outliers = section("Outliers", md_top(outliers) %||% "No value is an outlier."),
    failures = section("Failures", md_table(failures) %||% "No case failed."),
    warnings = section("Warnings", md_top(notes))
  )
}

quartile_tables <- function(x, columns, group) {
  cell <- function(values) {
    known <- values[!is.na(values)]
    marks <- shown_numbers(as.double(stats::quantile(known, c(2, 1, 3) / 4)))
    missing <- if (anyNA(values)) paste0(", ", sum(is.na(values)), " missing")
    text <- paste0(marks[1], " (", marks[2], " to ", marks[3], ")", missing)
    if (length(known) == 0) "NA" else text
  }
  cells <- lapply(as.data.frame(x)[columns], function(all) vapply(split(all, group), cell, ""))
  names(cells) <- metric_labels(columns, x)
  if (length(columns) > 0) {
    table <- named_table(Structure = levels(group), n = tabulate(group), cells)
    c("Medians, with the quartiles in brackets.", md_table(table, keys = 2, most = 5))
  }
}

# How often each logical column, such as a constraint's `pass`, is true.
count_tables <- function(x, group) {
  columns <- setdiff(names(x)[vapply(x, is.logical, NA)], c("case", "error"))
  lapply(columns, function(name) {
    count <- function(value) tabulate(group[x[[name]] %in% value], nlevels(group))
    table <- named_table(levels(group), count(TRUE), count(FALSE), count(NA))
    names(table) <- c("Structure", paste0(capitalised(name), ": ", c("yes", "no", "unknown")))
    md_table(table)
  })
}

# A structure that a model missed altogether has no row, and would otherwise go unseen.
unpaired_table <- function(x) {
  unpaired <- attr(x, "unpaired")
  if (sum(lengths(unpaired)) > 0) {
    names <- unique(unlist(unpaired))
    count <- function(side) tabulate(match(unpaired[[side]], names), length(names))
    table <- named_table(
      Structure = names, "Reference only" = count("reference"), "Test only" = count("test")
    )
    c("How often a structure had no partner, and so is in none of these figures.", md_top(table))
  }
}

# A row for each case and structure that has any. Those farthest out come first.
outlier_table <- function(x, columns, group) {
  one <- function(name, label) {
    values <- as.double(x[[name]])
    quartile <- function(share) {
      stats::ave(values, group, FUN = function(all) {
        if (sum(!is.na(all)) >= 5) stats::quantile(all, share, na.rm = TRUE) else NA
      })
    }
    low <- quartile(0.25)
    high <- quartile(0.75)
    # Values that differ only by rounding have no outliers.
    spread <- pmax(high - low, 1e-6 * pmax(abs(high), abs(low)), 1e-9)
    out <- pmax(low - values, values - high) / spread
    row <- which(out > 1.5)
    median <- shown_numbers(quartile(0.5)[row])
    text <- paste0(label, " ", shown_numbers(values[row]), " (", median, ")", recycle0 = TRUE)
    data.frame(row = row, out = out[row], text = text)
  }
  found <- do.call(rbind, unname(Map(one, columns, metric_labels(columns, x))))
  rows <- unique(found$row[order(-as.double(found$out))])
  values <- vapply(rows, function(row) paste(found$text[found$row == row], collapse = "; "), "")
  named_table(
    Case = x$case[rows], Structure = as.character(group[rows]), "Values (and medians)" = values
  )
}
