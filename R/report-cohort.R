# The sections of a cohort's table.

cohort_sections <- function(x, columns, by, identify) {
  failed <- !is.na(x$error)
  done <- finished_rows(x)
  measured <- length(unique(done$case))
  # A structure that is blank in only some cases stays, and is counted as missing there.
  group <- row_groups(done, by)
  is_blank <- !group %in% group[!is_blank_row(done, columns)]
  left_out <- left_out_line(as.character(group[is_blank]))
  done <- done[!is_blank, , drop = FALSE]
  group <- droplevels(group[!is_blank])
  notes <- attr(x, "warnings")
  notes <- notes[notes$case %in% x$case, ]
  notes <- named_table(Case = notes$case, Warning = without_hint(notes$message))
  failures <- named_table(Case = x$case[failed], Error = without_hint(x$error[failed]))
  outliers <- outlier_table(done, columns, group)
  about <- c(
    paste0(counted(measured, "case"), " measured, and ", sum(failed), " failed"),
    if (nrow(outliers) > 0) {
      paste(counted(length(unique(outliers$Case)), "case"), "with outlying values")
    }
  )
  caption <- paste(
    "A point for each case. Where there are five cases or more, a box shows the median and",
    "quartiles."
  )
  list(
    title = "Cohort report",
    summary = section(NULL, md_list(about), if (!identify) {
      "Cases are numbered in the order of the table. Patients' names and IDs are left out."
    }),
    distributions = if (measured > 0) {
      section(
        "Distributions", metric_figures(done, columns, by, caption, all = TRUE),
        quartile_tables(done, columns, group), left_out, count_tables(done, group),
        unpaired_table(x)
      )
    },
    outliers = section(
      "Outliers", md_top(outliers) %||% "No value is an outlier.", worst_cases(done, columns, group)
    ),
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
  if (length(columns) > 0 && nrow(x) > 0) {
    table <- named_table(Structure = levels(group), n = tabulate(group), cells)
    c("Medians, with the quartiles in brackets.", md_table(table, keys = 2, most = 5))
  }
}

# For each structure and each metric that has a direction, the worst value and its case.
worst_cases <- function(x, columns, group) {
  columns <- columns[!is.na(worse_direction(columns))]
  if (length(columns) == 0 || nrow(x) == 0) {
    return(NULL)
  }
  cells <- worst_cells(x, columns, split(seq_along(group), group))
  c(
    "### Worst cases", "The lowest overlap and the largest distance of each structure.",
    md_table(named_table(Structure = levels(group), cells), most = 5)
  )
}

# For each metric, the worst value among each of the `groups` of rows, with its case.
worst_cells <- function(x, columns, groups) {
  cell <- function(rows, name) {
    row <- rows[worst_position(x[[name]][rows], name)]
    value <- shown_numbers(as.double(x[[name]][row]))
    if (is.na(row)) value else paste0(value, " (", x$case[row], ")")
  }
  cells <- lapply(columns, function(name) vapply(groups, cell, "", name))
  structure(cells, names = metric_labels(columns, x))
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
  unpaired <- unpaired_in(x)
  if (sum(lengths(unpaired)) > 0) {
    names <- unique(unlist(unpaired))
    count <- function(side) tabulate(match(unpaired[[side]], names), length(names))
    table <- named_table(
      Structure = names, "Reference only" = count("reference"), "Test only" = count("test")
    )
    c("How often a structure had no partner, and so is in none of these figures.", md_top(table))
  }
}

# A row for each case and structure that has any. Those farthest out come first, and those that
# are only better than usual last.
outlier_table <- function(x, columns, group) {
  outliers_of <- function(name, label) {
    values <- as.double(x[[name]])
    quartile <- function(probability) {
      stats::ave(values, group, FUN = function(all) {
        if (sum(!is.na(all)) >= 5) stats::quantile(all, probability, na.rm = TRUE) else NA
      })
    }
    low <- quartile(0.25)
    high <- quartile(0.75)
    # Values that differ only by rounding have no outliers.
    spread <- pmax(high - low, 1e-6 * pmax(abs(high), abs(low)), 1e-9)
    distance <- pmax(low - values, values - high) / spread
    row <- which(distance > 1.5)
    median <- quartile(0.5)[row]
    is_better <- (worse_direction(name) * (values[row] - median) < 0) %in% TRUE
    text <- paste0(
      label, " ", shown_numbers(values[row]), " (", shown_numbers(median), ")",
      ifelse(is_better, ", better than usual", ""),
      recycle0 = TRUE
    )
    data.frame(row, distance = distance[row], is_better, text)
  }
  all <- do.call(rbind, unname(Map(outliers_of, columns, metric_labels(columns, x))))
  rows <- unique(all$row[order(as.logical(all$is_better), -as.double(all$distance))])
  values <- vapply(rows, function(row) paste(all$text[all$row == row], collapse = "; "), "")
  named_table(
    Case = x$case[rows], Structure = as.character(group[rows]), "Values (and medians)" = values
  )
}
