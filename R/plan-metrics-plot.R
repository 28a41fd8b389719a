#' @rdname planMetrics
#' @param object A table from `planMetrics()`. `plot()` takes it as `x`.
#' @param ... Passed to [plotMetrics()].
#' @include plan-metrics.R
#' @export
plot.plan.metrics <- function(x, ...) {
  do.call(plotMetrics, c(list(x), plan_plot_options(x, ...)), quote = TRUE)
}

#' @rdname planMetrics
#' @exportS3Method ggplot2::autoplot
autoplot.plan.metrics <- function(object, ...) {
  do.call(autoplot.structure.metrics, c(list(object), plan_plot_options(object, ...)), quote = TRUE)
}

# By default, a line for each target and a panel for every index.
plan_plot_options <- function(table, metrics = NULL, by = NULL, ...) {
  has_values <- vapply(table, function(column) is.numeric(column) && !all(is.na(column)), NA)
  list(
    metrics = metrics %||% if (any(has_values)) names(table)[has_values],
    by = by %||% if ("target" %in% names(table)) "target", ...
  )
}
