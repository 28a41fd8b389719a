# The argument `dvh.metrics` of structureMetrics(): what a contour's error does to the dose.

# The metrics as TG-263 writes them, named by their columns.
check_dvh_metrics <- function(dvh.metrics, has_dose) {
  if (is.null(dvh.metrics)) {
    return(NULL)
  }
  parsed <- lapply(check_strings(dvh.metrics, "strings such as \"D95%[Gy]\""), parse_metric)
  if (!has_dose) {
    abort("dose", "`dvh.metrics` cannot be measured without a dose grid.", hint = "Pass `dose`.")
  }
  columns <- dvh_metric_labels(dvh.metrics)
  keys <- c("reference", "test", "structure", "status", "case", "error", "set")
  all <- c(keys, metric_table$name, setting_names, columns)
  if (anyDuplicated(all)) {
    abort(
      "argument", "`dvh.metrics` would give a second column ", quoted(all[duplicated(all)]), "."
    )
  }
  structure(vapply(parsed, format_metric, ""), names = columns)
}

# The attribute `dvh.metrics` of a table: its columns of differences, named by their labels.
difference_columns <- function(dvh.metrics) {
  if (!is.null(dvh.metrics)) {
    units <- sub(".*\\[(.*)\\]$", "\\1", dvh.metrics)
    names <- sub("\\s*[[(][^][()]*[])]$", "", names(dvh.metrics))
    structure(names(dvh.metrics), names = paste0("Difference in ", names, " (", units, ")"))
  }
}

# For each metric, the test's value minus the reference's. `positions` has those of the two among
# the `solids`, in a column for each pair. The difference is NA unless the pair `has_volumes`.
dvh_differences <- function(solids, positions, has_volumes, dose, settings) {
  used <- unique(c(positions[, has_volumes]))
  if (length(used) == 0 || is.null(dose) || is.null(settings$dvh.metrics)) {
    return(lapply(settings$dvh.metrics, function(metric) rep(NA_real_, ncol(positions))))
  }
  # Measuring the geometry has warned of these already.
  dvhs <- suppressWarnings(
    calculate.DVH(solids[used], dose, model = settings$model, caps = settings$caps),
    classes = c("planimeter_warning_geometry", "planimeter_warning_frame")
  )
  values <- dvhMetrics(dvhs, settings$dvh.metrics, settings$prescription)
  difference <- function(of_solids) {
    value <- function(side) of_solids[match(positions[side, ], used)]
    replace(value(2) - value(1), !has_volumes, NA)
  }
  lapply(c(values)[names(settings$dvh.metrics)], difference)
}
