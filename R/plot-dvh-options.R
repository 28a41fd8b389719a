# What plot() and autoplot() of DVHs take through `...`: each option's default, and its check.

dvh_plot_options <- list(
  type = NULL, dose = NULL, volume = NULL, dose.units = NULL, col = NULL, lty = NULL, lwd = 2,
  pch = 1, line.transparency = 1, legend = NULL, legend.labels = NULL, new = TRUE, grid = TRUE,
  width = NULL, multiplier = 1, quantile = NULL, fill = TRUE, fill.transparency = 0.25,
  fill.lty = 1, density = NULL, angle = 45, alpha = 0.05, highlight = "#FFF3C4", panel.lower = NULL,
  alternative = NULL, mu = NULL, paired = NULL, exact = NULL, method = NULL, center = NULL,
  front = NULL, back = NULL, as.points = FALSE, group = NULL, plot.type = NULL
)

# The scale of the last DVH plot in base graphics, for curves that are added to it.
last_plot <- new.env()

# The options, with the `groups` of DVHs, any `outcome`, the `scale`, the axes' usual `labels`, and
# the user's other arguments as `axes`.
dvh_plot_setup <- function(arguments) {
  names <- names(arguments) %||% character(length(arguments))
  is_option <- names %in% names(dvh_plot_options)
  is_data <- !nzchar(names) | names == "y"
  is_outcome <- is_data & vapply(arguments, is.numeric, NA)
  setup <- chosen_plot_options(arguments[is_option])
  setup$groups <- unname(lapply(arguments[is_data & !is_outcome], as_dvhs, "..."))
  setup$outcome <- unlist(arguments[is_outcome])
  setup$axes <- check_axes(arguments[!is_option & !is_data])
  first <- Find(has_curve, unlist(setup$groups))
  if (is.null(first)) abort("argument", "there is nothing to plot: every DVH is empty.")
  setup$scale <- dvh_plot_scale(setup, first)
  setup$labels <- dvh_axis_labels(do.call(convert.DVH, c(list(first), setup$scale)))
  quantity <- unique(text_field(Filter(has_curve, unlist(setup$groups)), "quantity"))
  if (length(quantity) == 1) setup$labels$xlab <- with_quantity_name(setup$labels$xlab, quantity)
  if (is.null(setup[["group"]])) setup else regrouped(setup)
}

has_curve <- function(dvh) length(dvh@doses) > 0

dvh_plot_scale <- function(setup, first) {
  usual <- list(
    type = "cumulative", dose = if (is_only_relative(first)) "relative" else "absolute",
    volume = "relative", dose.units = if (first@dose.units != "%") first@dose.units
  )
  if (!setup$new) {
    if (grDevices::dev.cur() == 1) abort("argument", "there is no plot to add to.")
    usual <- last_plot$scale %||% usual
  }
  utils::modifyList(usual, Filter(length, setup[scale_arguments]))
}

dvh_axis_labels <- function(dvh) {
  list(
    xlab = paste0("Dose (", dose_unit(dvh), ")"),
    ylab = paste0(
      "Volume", if (dvh@type == "differential") " per bin",
      if (dvh@volume.type == "relative") " (%)" else " (cc)"
    )
  )
}

# "EQD2 (Gy)" for "Dose (Gy)".
with_quantity_name <- function(label, quantity) {
  name <- if (is_converted(quantity)) quantity else if (quantity == "difference") "Dose difference"
  paste0(name %||% "Dose", substring(label, nchar("Dose") + 1))
}

# Groups by the option `group`, which has defaults of its own.
regrouped <- function(setup) {
  dvhs <- unlist(setup$groups)
  group <- setup[["group"]]
  if (identical(group, "structure")) group <- vapply(dvhs, names, "")
  if (identical(group, "plan")) group <- dvh_plans(dvhs)
  if (!is.atomic(group) || is.raw(group) || length(group) != length(dvhs) || anyNA(group)) {
    each <- paste("a group for each of", length(dvhs), "DVHs")
    refuse(group, "group", paste("\"structure\", \"plan\", or", each))
  }
  if (!is.factor(group)) group <- factor(group, unique(group))
  drawn <- vapply(dvhs, has_curve, NA)
  groups <- split(dvhs[drawn], group[drawn], drop = TRUE)
  setup$groups <- unname(groups)
  setup$group_labels <- paste0(names(groups), " (n = ", lengths(groups), ")")
  setup$quantile <- setup$quantile %||% c(0.05, 0.95)
  setup$plot.type <- setup$plot.type %||% "grouped"
  setup
}

# The defaults, with the user's values in their place. The scale, the widths and types of lines and
# the options of the tests are checked where they are used.
chosen_plot_options <- function(given) {
  checks <- list(
    line.transparency = check_shares, fill.transparency = check_shares, quantile = check_shares,
    alpha = check_level, multiplier = check_positive, density = check_hatching,
    angle = check_hatching, new = check_flag, as.points = check_flag, highlight = check_colours,
    pch = check_symbols, fill.lty = check_line_types, legend = check_legend,
    legend.labels = check_labels,
    col = function(x, arg) if (!identical(x, "planning")) check_colours(x, arg)
  )
  given <- Filter(Negate(is.null), given)
  # What has a value for each curve may come as a list.
  for_each_curve <- c(
    "col", "lty", "lwd", "line.transparency", "fill.transparency", "fill.lty", "density", "angle"
  )
  for (name in intersect(for_each_curve, names(given))) {
    if (length(given[[name]]) > 0) given[name] <- list(unlist(given[[name]]))
  }
  for (name in intersect(names(checks), names(given))) checks[[name]](given[[name]], arg = name)
  replace(dvh_plot_options, names(given), given)
}

# R would draw hatching of any density, without a pause for Ctrl-C.
check_hatching <- function(x, arg) {
  if (is.logical(x) && all(is.na(x))) x <- as.double(x)
  check_numbers(x, "numbers up to 720, or NA", function(x) is.na(x) | abs(x) <= 720, arg)
}

check_symbols <- function(x, arg) {
  is_symbol <- function(x) x %in% c(0:25, 32:127)
  if (!is.character(x) || length(x) == 0) check_numbers(x, "plotting symbols", is_symbol, arg)
}

check_labels <- function(x, arg) {
  if (!is.atomic(x) && !is.expression(x)) refuse(x, arg, "labels")
}

legend_places <- c(
  "beside", "none", "center", "left", "right", "top", "topleft", "topright", "bottom", "bottomleft",
  "bottomright"
)

check_legend <- function(x, arg) {
  is_switch <- length(x) == 1 && is.logical(x)
  if (!is_switch && !(is_string(x) && !is.na(pmatch(x, legend_places)))) {
    refuse(x, arg, "TRUE, FALSE or a position such as \"topright\"")
  }
}

legend_place <- function(setup) {
  place <- setup[["legend"]] %||% setup$new
  if (is.character(place)) {
    return(legend_places[pmatch(place, legend_places)])
  }
  if (isTRUE(place)) "beside" else "none"
}

legend_labels <- function(setup, usual) {
  given <- setup$legend.labels
  if (length(given) != length(usual)) {
    return(distinct_labels(usual))
  }
  if (is.expression(given)) given else as_text(as.character(given))
}

# The style of each curve or band. `dvhs` has one DVH for each, which may know its colour.
curve_styles <- function(setup, dvhs) {
  each <- function(values) rep_len(values, length(dvhs))
  col <- chosen_colours(setup$col, dvhs)
  lty <- setup$lty %||% if (identical(setup$col, "planning")) line_types_for(col)
  style <- line_styles(length(dvhs), col, lty, setup$lwd)
  style$fill <- translucent(style$col, each(setup$fill.transparency))
  style$col <- translucent(style$col, each(setup$line.transparency))
  style$pch <- if (setup$as.points) each(setup$pch)
  style
}
