# All that a figure of DVHs shows, for base graphics and for ggplot2 alike. It has `xlab`, `ylab`
# and a `kind`:
# * "curves" has `curves` (tables of `dose` and `volume`, with `low` and `high` for a band), their
#   `labels` and `style`, and perhaps a `caption`, a `zero_line` and a panel of `p_values`. The
#   curves of several plans have a `legend`: see plan_styles().
# * "bars" has `volumes`, with a row for each dose and a column for each of `labels`, and a `key`.
# * "map" has `cells` over dose and z, each with its four edges and its `volume`, and a `key`.
dvh_figure <- function(x, setup) {
  if (is(x, "zDVH") && length(setup$groups) == 1 && is.null(setup[["group"]])) {
    return(map_figure(check_object(x), setup))
  }
  figures <- list(
    individual = individual_figure, grouped = grouped_figure, ttest = ttest_figure,
    wilcox = wilcox_figure, bars = bars_figure, correlation = correlation_figure
  )
  figures[[check_choice(setup$plot.type, names(figures), "plot.type")]](setup)
}

individual_figure <- function(setup) {
  dvhs <- unlist(setup$groups)
  drawn <- vapply(dvhs, has_curve, NA)
  # The user's colours and labels count the empty DVHs too, but the usual ones need not.
  given <- setup[c("col", "lty", "lwd", "line.transparency", "pch")]
  setup[names(given)] <- lapply(given, function(values) {
    if (length(values) > 1) rep_len(values, length(dvhs))[drawn] else values
  })
  curve_of <- function(dvh) {
    dvh <- do.call(convert.DVH, c(list(dvh), setup$scale))
    data.frame(dose = dvh@doses, volume = dvh@volumes)
  }
  plans <- plans_in_figure(dvhs)
  is_labelled <- length(setup$legend.labels) == length(dvhs)
  by_plan <- if (!is.null(plans) && !is_labelled) plan_styles(setup, dvhs[drawn], plans[drawn])
  c(setup$labels, list(
    kind = "curves", curves = lapply(dvhs[drawn], curve_of),
    style = by_plan$style %||% curve_styles(setup, dvhs[drawn]), legend = by_plan$legend,
    labels = legend_labels(setup, dvh_labels(dvhs, plans))[drawn]
  ))
}

dvh_labels <- function(dvhs, plans = plans_in_figure(dvhs)) {
  names <- vapply(dvhs, names, "")
  if (is.null(plans)) names else paste0(names, ": ", plans)
}

# The ranges of the two axes. An export may go on for many doses at which every volume is 0.
curve_limits <- function(figure) {
  last_dose <- function(curve) {
    nonzero <- which(rowSums(abs(curve[-1]), na.rm = TRUE) > 0)
    curve$dose[min(max(nonzero, 1) + 1, nrow(curve))]
  }
  first_dose <- function(curve) curve$dose[1]
  ends <- c(vapply(figure$curves, first_dose, 0), vapply(figure$curves, last_dose, 0))
  volumes <- unlist(lapply(figure$curves, `[`, -1), use.names = FALSE)
  list(xlim = range(0, ends), ylim = range(0, volumes, finite = TRUE))
}

bars_figure <- function(setup) {
  dvhs <- Filter(has_curve, unlist(setup$groups))
  setup$scale$type <- "differential"
  table <- do.call(dvh_matrix, c(list(dvhs, most = 65), setup$scale))
  ramp <- grDevices::colorRampPalette(check_colours(setup$col %||% grDevices::hcl.colors(9), "col"))
  list(
    kind = "bars", dose = table$dose, volumes = table$volumes,
    labels = legend_labels(setup, dvh_labels(dvhs)),
    ylab = sub(" per bin", "", setup$labels$ylab),
    key = list(
      colours = ramp(length(table$dose)), limits = range(cell_edges(table$dose)),
      units = setup$labels$xlab
    )
  )
}

# Cells meet half-way between their `centres`, which need not be evenly spaced.
cell_edges <- function(centres) {
  steps <- if (length(centres) > 1) diff(centres) else 1
  c(centres - c(steps[1], steps)[seq_along(centres)] / 2, max(centres) + steps[length(steps)] / 2)
}

map_figure <- function(x, setup) {
  x <- do.call(convert.DVH, c(list(x), setup$scale))
  z <- as.numeric(colnames(x@volumes))
  rows <- unique(round(seq(1, length(x@doses), length.out = 300)))
  volumes <- x@volumes[rows, order(z), drop = FALSE]
  across <- cell_edges(x@doses[rows])
  up <- cell_edges(sort(z))
  cells <- data.frame(
    left = across[row(volumes)], right = across[row(volumes) + 1],
    bottom = up[col(volumes)], top = up[col(volumes) + 1], volume = c(volumes)
  )
  colours <- if (is.null(setup$col)) {
    grDevices::hcl.colors(64, "YlGnBu", rev = TRUE)
  } else {
    grDevices::colorRampPalette(c("white", chosen_colours(setup$col, list(x))))(64)
  }
  list(
    kind = "map", cells = cells, xlab = setup$labels$xlab, ylab = "z (mm)", main = x@structure.name,
    key = list(colours = colours, limits = range(volumes) + c(0, 1e-12), units = setup$labels$ylab)
  )
}
