# A table of metrics as a report's tables and figures.

metrics_section <- function(x, columns, by = NULL) {
  is_blank <- is_blank_row(x, columns)
  left_out <- left_out_line(as.character(row_groups(x, by)[is_blank]))
  x <- x[!is_blank, , drop = FALSE]
  worst <- if (nrow(x) > 3) worst_values(x, columns, row_groups(x, by))
  keys <- naming_columns(x, by)
  if (identical(keys, c("reference", "test")) && identical(x$reference, x$test)) {
    x$test <- NULL
    names(x)[names(x) == "reference"] <- keys <- "structure"
  }
  others <- setdiff(names(x), c(keys, measured_columns(x)))
  table <- as.data.frame(x)[c(keys, columns, others)]
  names(table) <- c(capitalised(keys), metric_labels(columns, x), capitalised(others))
  figures <- if (nrow(x) > 3) metric_figures(x, columns, keys, "A point for each row of the table.")
  section("Metrics", md_table(table, length(keys), most = 8), left_out, worst, figures)
}

# The position of the worst of a metric's values; NA if none is known.
worst_position <- function(values, metric) which.max(worse_direction(metric) * values)[1]

worst_values <- function(x, columns, group) {
  rows <- vapply(columns, function(name) worst_position(x[[name]], name), 0L)
  rows <- rows[!is.na(rows)]
  if (length(rows) > 0) {
    table <- named_table(
      Metric = metric_labels(names(rows), x),
      "Worst value" = as.double(mapply(function(name, row) x[[name]][row], names(rows), rows)),
      Structure = as.character(group[rows])
    )
    c("The worst value of each metric:", md_table(table))
  }
}

capitalised <- function(names) {
  ours <- names %in% c(
    "reference", "test", "structure", "constraint", "pass", "status", "plan", "set", "patient"
  )
  replace(names, ours, sub("^(.)", "\\U\\1", names[ours], perl = TRUE))
}

# Figures of at most six metrics and 20 structures each.
metric_figures <- function(x, columns, by, caption, all = FALSE) {
  columns <- Filter(function(name) any(is.finite(x[[name]])), columns)
  if (!all) columns <- usual_metrics(columns)
  group <- row_groups(x, by)
  draw <- function(metrics, levels) {
    height <- panel_shape(length(metrics))[1] * (0.8 + 0.22 * max(length(levels), 3))
    rows <- x[group %in% levels, , drop = FALSE]
    if (any(is.finite(unlist(rows[metrics])))) {
      report_figure(caption, height, plotMetrics(rows, metrics, by))
    }
  }
  if (length(columns) > 0) {
    lapply(even_parts(levels(group), 20), function(levels) {
      lapply(even_parts(columns, 6), draw, levels)
    })
  }
}

# The settings that hold for all rows, for the methods, and the `conflicts` among the others as
# Markdown. The caller is warned of those.
table_facts <- function(x, columns) {
  conflicts <- settings_conflicts(x, columns)
  if (length(conflicts) > 0) {
    warn(
      "argument", "the report cannot state one method for all rows. ",
      paste(conflicts, collapse = " "),
      hint = "Report each table alone. rbind() keeps the settings of all tables; dplyr does not."
    )
  }
  facts <- shared_settings(x)
  facts$convention <- facts$convention %||% "unknown"
  facts$differences <- intersect(attr(x, "dvh.metrics"), columns)
  c(facts, list(conflicts = paste("**Caution.**", md_text(conflicts), recycle0 = TRUE)))
}
