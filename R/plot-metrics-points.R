# The points and boxes of a table of metrics, for base graphics and for ggplot2 alike.

margin_label <- "Margin to the limit (negative if not met)"

# Rows and columns, with at most three panels in a row.
panel_shape <- function(count) {
  rows <- ceiling(count / 3)
  c(rows, ceiling(count / rows))
}

# One row for each value: its `metric`, its `group`, its height on the group's `line`, and whether
# it `fails` a constraint.
metric_points <- function(x, metrics = NULL, by = NULL) {
  x <- with_shared_settings(finished_rows(x))
  known <- measured_columns(x)
  are_constraints <- all(c("margin", "pass") %in% names(x)) && "margin" %in% known
  if (!is.null(metrics)) check_strings(metrics, "the names of columns")
  metrics <- unique(metrics %||% if (are_constraints) "margin" else usual_metrics(known))
  if (nrow(x) > 0 && !all(metrics %in% known)) {
    refuse(setdiff(metrics, known), "metrics", paste("among", quoted(known, 20)))
  }
  values <- if (nrow(x) > 0) as.double(unlist(x[metrics], use.names = FALSE))
  if (!any(is.finite(values))) {
    abort("argument", "there is nothing to plot: `x` holds no measured values.")
  }
  labels <- distinct_labels(metric_labels(metrics, x))
  labels[are_constraints & metrics == "margin"] <- margin_label
  x <- x[!is_blank_row(x, metrics), , drop = FALSE]
  group <- row_groups(x, by)
  # Steps of the golden ratio spread points evenly, and use no random numbers.
  turn <- stats::ave(seq_along(group), group, FUN = seq_along) - 1
  points <- data.frame(
    metric = factor(rep(labels, each = nrow(x)), labels), group = group,
    line = as.integer(group) + 0.44 * ((0.5 + turn * 0.618034) %% 1 - 0.5),
    value = as.double(unlist(x[metrics], use.names = FALSE)),
    fails = if (are_constraints) x$pass %in% FALSE else FALSE
  )
  points[is.finite(points$value), ]
}

metric_boxes <- function(points) {
  parts <- Filter(function(part) nrow(part) >= 5, split(points, points[c("metric", "group")]))
  quartiles <- vapply(parts, function(part) stats::quantile(part$value, 1:3 / 4), numeric(3))
  first <- points[vapply(parts, function(part) rownames(part)[1], ""), ]
  data.frame(
    metric = first$metric, line = as.integer(first$group),
    low = quartiles[1, ], middle = quartiles[2, ], high = quartiles[3, ], row.names = NULL
  )
}

# Each point's `col` and `pch`, and their `cex`. Many points are small and let one another show.
point_style <- function(points, col) {
  are_many <- max(table(points$metric, points$group)) >= 5
  colours <- grDevices::adjustcolor(c(check_colours(col), "#D55E00"), if (are_many) 0.6 else 1)
  # Several colours take turns within each panel.
  turn <- stats::ave(seq_along(points$metric), points$metric, FUN = seq_along)
  chosen <- ifelse(points$fails, length(colours), (turn - 1) %% length(col) + 1)
  list(col = colours[chosen], pch = ifelse(points$fails, 17, 16), cex = if (are_many) 0.7 else 1.2)
}
