# The points of a study's figures, for base graphics and for ggplot2 alike.

# Each model's colour and symbol.
model_style <- function(x, col) {
  models <- unique(x$model)
  col <- if (is.null(col)) distinct_colours(length(models)) else check_colours(col)
  list(
    labels = models, col = rep_len(col, length(models)),
    pch = rep_len(c(16, 17, 15, 18), length(models))
  )
}

missed_symbol <- 4

# The `points` and `boxes` of each metric, at a height `line` within their structure's band; the
# `labels` of those bands; and the `style` of the models.
study_distributions <- function(x, metrics, col, style = model_style(x, col)) {
  force(style)
  columns <- study_columns(x, metrics)
  if (is.null(metrics)) columns <- utils::head(study_headlines(x, columns), 6)
  x <- x[x$status %in% c("ok", "missing"), ]
  structures <- sorted_structures(x$structure)
  model <- match(x$model, style$labels)
  width <- 0.8 / length(style$labels)
  centre <- match(x$structure, structures) - 0.4 + (model - 0.5) * width
  # Steps of the golden ratio spread points evenly, and use no random numbers.
  turn <- stats::ave(centre, centre, FUN = seq_along) - 1
  labels <- distinct_labels(metric_labels(columns, x))
  each <- function(values) rep(values, length(columns))
  points <- data.frame(
    metric = factor(rep(labels, each = nrow(x)), labels), model = each(model),
    centre = each(centre), line = each(centre + 0.6 * width * ((0.5 + turn * 0.618034) %% 1 - 0.5)),
    value = as.double(unlist(x[columns], use.names = FALSE)), missed = each(x$status == "missing")
  )
  points <- points[is.finite(points$value), ]
  if (nrow(points) == 0) abort("argument", "there is nothing to plot: the study has no values.")
  cases <- vapply(structures, function(name) length(unique(x$case[x$structure %in% name])), 0L)
  list(
    points = points, boxes = study_boxes(points), width = 0.85 * width, style = style,
    labels = paste0(structure_labels(structures), " (n = ", cases, ")")
  )
}

study_boxes <- function(points) {
  parts <- split(seq_len(nrow(points)), points[c("metric", "centre")], drop = TRUE)
  parts <- unname(parts[lengths(parts) >= 5])
  quartiles_of <- function(rows) stats::quantile(points$value[rows], 1:3 / 4)
  quartiles <- vapply(parts, quartiles_of, numeric(3))
  first <- points[vapply(parts, `[`, 0L, 1), c("metric", "model", "centre")]
  data.frame(first, low = quartiles[1, ], middle = quartiles[2, ], high = quartiles[3, ])
}

# The differences in dose that a study has, by their labels: its `dvh.metrics`, or else that of the
# mean doses.
dose_effects <- function(x) {
  columns <- intersect(attr(x, "dvh.metrics"), measured_columns(x))
  effects <- structure(c(x)[columns], names = metric_labels(columns, x))
  if (length(columns) == 0 && all(c("dose.mean.test", "dose.mean.reference") %in% names(x))) {
    label <- paste0("Difference in mean dose (", attr(x, "dose.units") %||% "dose units", ")")
    effects[[label]] <- x$dose.mean.test - x$dose.mean.reference
  }
  Filter(function(values) any(is.finite(values[x$status == "ok"])), effects)
}

dose_overlaps <- function(x) intersect(c("dsc", "mdsc"), measured_columns(x))

# The `points` of each `effect` on the dose against each `overlap`. The largest have a `label`.
study_dose_points <- function(x, metrics, col, effects = dose_effects(x)) {
  overlaps <- if (is.null(metrics)) dose_overlaps(x) else study_columns(x, metrics)
  if (length(effects) == 0 || length(overlaps) == 0) {
    abort(
      "argument", "there is nothing to plot: the study has no differences in dose, or no DSC.",
      hint = "Give contouringStudy() a `dose` and `dvh.metrics`."
    )
  }
  style <- model_style(x, col)
  labels <- distinct_labels(metric_labels(overlaps, x))
  panel <- function(effect, overlap) {
    rows <- which(x$status == "ok" & is.finite(effects[[effect]] + x[[overlaps[overlap]]]))
    rows <- rows[order(-abs(effects[[effect]][rows]))]
    is_first <- !duplicated(x$structure[rows])
    data.frame(
      effect = factor(names(effects), names(effects))[rep(effect, length(rows))],
      overlap = factor(labels, labels)[rep(overlap, length(rows))],
      x = x[[overlaps[overlap]]][rows], y = effects[[effect]][rows],
      model = match(x$model[rows], style$labels),
      label = replace(x$structure[rows], !is_first | cumsum(is_first) > 3, "")
    )
  }
  panels <- expand.grid(overlap = seq_along(overlaps), effect = seq_along(effects))
  points <- do.call(rbind, Map(panel, panels$effect, panels$overlap))
  if (nrow(points) == 0) abort("argument", "there is nothing to plot: the study has no values.")
  # A label stands on the side that has more room.
  middle <- stats::ave(points$x, points$overlap, FUN = function(all) mean(range(all)))
  points$is_left <- points$x > middle
  list(points = points, style = style)
}
