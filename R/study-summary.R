#' Summary statistics of a contouring study, with paired differences between models
#'
#' For each structure, model and metric: the counts by status, the median and quartiles, and the
#' mean and standard deviation. With several models, also the mean difference from the `baseline`
#' model over the cases that both have, with its confidence interval from the t distribution.
#'
#' A missed organ counts as 0 in the overlaps, such as DSC. It has no distances, so always read a
#' distance together with the number of missed organs. Rows that failed or have no reference are
#' counted, but not scored. The intervals are not corrected for multiple comparisons.
#'
#' Clinical structure sets hold many planning structures that no model draws. If more than three
#' structures were never compared, `print()`, `plot()` and the report leave them out of their tables
#' and figures, and `print()` and the report list them instead. This does not apply to those in
#' `structures` or in a model's `labels`, nor to those that a model has left empty. The data frame
#' always has all structures.
#'
#' @param object,x A table from [contouringStudy()], or for `print()` also its summary.
#' @param metrics The columns to summarise. By default the result has all of them, and `print()`
#'   shows the main ones: DSC, surface DSC, mDSC, HD95, MSD and the `dvh.metrics`.
#' @param baseline The model that the others are compared with; by default the first.
#' @param level The confidence level of the intervals.
#' @param ... Not used.
#' @return A data frame with one row per structure, model and metric:
#'   * `structure`, `model`, `metric`;
#'   * `ok`, `missing`, `no.reference`, `failed`: the number of rows of each status;
#'   * `n`: the number of values, and their `median`, `q1`, `q3`, `mean` and `sd`;
#'   * with several models, `pairs`: the number of cases with a value for both this model and the
#'     baseline; their mean `difference` (this model minus the baseline); and its interval from
#'     `lower` to `upper`.
#'
#'   Its attribute `renamed` lists the names in the files that the study changed.
#' @concept paired comparison
#' @concept confidence interval
#' @concept auto-segmentation
#' @family study tools
#' @examples
#' clinical <- system.file("extdata", "phantom", package = "planimeter")
#' rt <- read.DICOM.RT(clinical, DVH = FALSE)
#' guess <- shiftStructure(rt$structures[c("Brainstem", "Trachea")], c(1, 0, 0))
#' automatic <- write.DICOM.RT(guess, tempfile(fileext = ".dcm"), reference = rt)
#' study <- contouringStudy(clinical, automatic, metrics = "dsc", structures = names(guess))
#' summary(study)
#' as.data.frame(summary(study))
#' @export
summary.contouring.study <- function(object, metrics = NULL, baseline = NULL, level = 0.95, ...) {
  check_unused(...)
  x <- check_study(object, "object")
  columns <- study_columns(x, metrics)
  check_level(level, "level")
  if (!is.null(baseline) && !(is_string(baseline) && baseline %in% x$model)) {
    refuse(baseline, "baseline", paste("one of", quoted(unique(x$model))))
  }
  baseline <- baseline %||% x$model[1]
  shown <- if (is.null(metrics)) study_headlines(x, columns) else columns
  statistics <- study_statistics(x, columns, baseline, level)
  structure(
    statistics,
    contents = hash_of(c(statistics)), headline = study_headline(x),
    baseline = baseline, level = level,
    labels = structure(metric_labels(shown, x), names = shown), renamed = renamed_structures(x),
    uncompared = uncompared_structures(x), remarks = uncompared_sentences(x),
    cautions = c(row_cautions(x), settings_conflicts(x, columns)),
    class = c("study.summary", "data.frame")
  )
}

study_columns <- function(x, metrics) {
  known <- measured_columns(x)
  if (length(known) == 0) abort("argument", "the study has no columns of metrics.")
  if (is.null(metrics)) {
    return(known)
  }
  if (!all(check_strings(metrics, "the names of columns") %in% known)) {
    refuse(setdiff(metrics, known), "metrics", paste("among", quoted(known, 20)))
  }
  unique(metrics)
}

study_headlines <- function(x, columns) {
  has_values <- Filter(function(name) !all(is.na(x[[name]])), columns)
  if (length(has_values) > 0) columns <- has_values
  # These three are what a reader looks for first.
  usual <- usual_metrics(columns)
  usual <- usual[order(!usual %in% c("dsc", "surface.dsc", "hd95"))]
  union(usual, intersect(attr(x, "dvh.metrics"), columns))
}

# The rows of each structure and model.
study_groups <- function(x) {
  place <- match(x$structure, sorted_structures(x$structure))
  unname(split(seq_len(nrow(x)), place * (nrow(x) + 1) + match(x$model, unique(x$model))))
}

study_statistics <- function(x, columns, baseline, level) {
  groups <- study_groups(x)
  is_scored <- x$status %in% c("ok", "missing")
  ids <- row_ids(x)
  is_repeat <- ids %in% ids[duplicated(ids)]
  partner <- match(row_ids(replace(c(x), "model", baseline)), replace(ids, is_repeat, NA))
  partner[is_repeat | x$model == baseline] <- NA
  values <- lapply(x[columns], function(column) replace(as.double(column), !is_scored, NA))
  of_group <- function(rows) {
    counts <- tabulate(match(x$status[rows], study_statuses), 4)
    vapply(values, function(all) {
      differences <- all[rows] - all[partner[rows]]
      c(counts, described(all[rows]), mean_with_interval(differences, level))
    }, numeric(14))
  }
  numbers <- matrix(as.double(unlist(lapply(groups, of_group))), ncol = 14, byrow = TRUE)
  counts <- c(study_statuses, "n", "pairs")
  colnames(numbers) <- c(
    study_statuses, "n", "median", "q1", "q3", "mean", "sd", "pairs", "difference", "lower", "upper"
  )
  first <- rep(vapply(groups, `[`, 0L, 1), each = length(columns))
  table <- data.frame(
    structure = x$structure[first], model = x$model[first], metric = rep(columns, length(groups)),
    numbers
  )
  table[counts] <- lapply(table[counts], as.integer)
  table$pairs[table$model == baseline] <- NA
  if (length(unique(x$model)) > 1) table else table[seq_len(match("sd", names(table)))]
}

described <- function(values) {
  values <- values[!is.na(values)]
  quartiles <- stats::quantile(values, c(2, 1, 3) / 4, names = FALSE)
  c(length(values), quartiles, if (length(values) > 0) mean(values) else NA, stats::sd(values))
}

mean_with_interval <- function(values, level) {
  values <- values[!is.na(values)]
  n <- length(values)
  half <- if (n > 1) stats::qt((1 + level) / 2, n - 1) * stats::sd(values) / sqrt(n) else NA
  c(n, if (n > 0) mean(values) + c(0, -half, half) else rep(NA, 3))
}

# "0.91 (0.88, 0.93)", or as much of it as is known.
with_range <- function(middle, low, high) {
  range <- paste0(" (", shown_numbers(low), ", ", shown_numbers(high), ")")
  paste0(shown_numbers(middle), ifelse(is.na(low), "", range), recycle0 = TRUE)
}

median_cells <- function(rows) with_range(rows$median, ifelse(rows$n > 1, rows$q1, NA), rows$q3)

mean_cells <- function(rows) {
  spread <- ifelse(is.na(rows$sd), "", paste0(" (", shown_numbers(rows$sd), ")"))
  paste0(shown_numbers(rows$mean), spread, recycle0 = TRUE)
}

difference_cells <- function(rows) with_range(rows$difference, rows$lower, rows$upper)

# What stands for the structures of a case that could not be read at all.
structure_labels <- function(names) replace(names, is.na(names), "(unknown)")

# The columns that name the `rows` of the study `x`. One model needs no column.
key_columns <- function(rows, x) {
  keys <- list(Structure = structure_labels(rows$structure), Model = rows$model)
  keys[c(TRUE, length(unique(x$model)) > 1)]
}

#' @rdname summary.contouring.study
#' @export
print.study.summary <- function(x, ...) {
  labels <- attr(x, "labels")
  # Once the table has been cut or changed, the headline may no longer be true.
  if (!identical(hash_of(c(x)), attr(x, "contents"))) {
    return(NextMethod())
  }
  show <- function(title, table) {
    writeLines(c("", title))
    print(table, row.names = FALSE, right = FALSE)
  }
  cautions <- paste("Caution:", attr(x, "cautions"), recycle0 = TRUE)
  writeLines(strwrap(c(attr(x, "headline"), cautions)))
  table <- as.data.frame(x)
  table <- table[!table$structure %in% attr(x, "uncompared"), ]
  table$structure <- structure_labels(table$structure)
  counts <- unique(table[c("structure", "model", study_statuses)])
  if (nrow(counts) > 0) show("Cases by status", counts)
  for (remark in attr(x, "remarks")) writeLines(c("", strwrap(remark)))
  shown <- intersect(names(labels), table$metric)
  if (length(shown) == 0) shown <- unique(table$metric)
  for (metric in shown) {
    rows <- table[table$metric == metric & table$ok + table$missing > 0, ]
    if (nrow(rows) > 0) show(c(stats::na.omit(labels[metric]), metric)[1], summary_cells(rows, x))
  }
  renamed <- attr(x, "renamed")
  renamed <- renamed[renamed$structure %in% table$structure, ]
  if (NROW(renamed) > 0) show("Names that were changed", renamed)
  invisible(x)
}

summary_cells <- function(rows, summary) {
  cells <- named_table(
    rows[c("structure", "model", "n")],
    "median (quartiles)" = median_cells(rows), "mean (SD)" = mean_cells(rows)
  )
  if (!is.null(rows[["pairs"]])) {
    level <- 100 * attr(summary, "level")
    title <- paste0("minus ", attr(summary, "baseline"), " (", level, "% CI)")
    cells[[title]] <- ifelse(is.na(rows$pairs), "", difference_cells(rows))
  }
  cells
}
