# Figures of several plans: a colour for each structure, and a line type for each plan.

# Solid, dashed, dotted, dash and dot, long dashes, two dots. Short gaps keep steep curves whole.
plan_line_types <- c("solid", "42", "12", "5212", "92", "521212")

# The `style` of each curve, and the `legend` that explains it. NULL if the plans are too many to
# tell apart by their line types. The user's `col`, `lty` and `lwd` are for each curve.
plan_styles <- function(setup, dvhs, plans) {
  structures <- structure_keys(dvhs)
  # A name that one plan has twice is two structures.
  for (rows in split(seq_along(plans), plans)) structures[rows] <- distinct_labels(structures[rows])
  structures <- factor(structures, unique(structures))
  plans <- factor(as_text(plans), unique(as_text(plans)))
  if (nlevels(plans) > length(plan_line_types) || setup$as.points) {
    return(NULL)
  }
  if (is.null(setup$col) || identical(setup$col, "planning")) {
    colours <- chosen_colours(setup$col, dvhs[!duplicated(structures)])
    setup$col <- (colours %||% distinct_colours(nlevels(structures)))[structures]
  }
  setup$lty <- setup$lty %||% plan_line_types[plans]
  style <- curve_styles(setup, dvhs)
  is_explained <- !tells_apart(paste(style$col), structures) && !tells_apart(style$lty, plans) &&
    !tells_apart(style$lwd, plans) && !anyDuplicated(style$lty[!duplicated(plans)])
  legend <- list(
    structures = structures, plans = plans, col = style$col[!duplicated(structures)],
    lty = style$lty[!duplicated(plans)], lwd = style$lwd[!duplicated(plans)]
  )
  list(style = style, legend = if (is_explained) legend)
}

# The `labels` and `style` of a figure's legend in base graphics: one entry for each curve, or else
# the plans, a gap, and the structures.
legend_entries <- function(figure) {
  legend <- figure[["legend"]]
  if (is.null(legend)) {
    return(list(labels = figure$labels, style = figure$style))
  }
  count <- nlevels(legend$structures)
  solid <- if (is.character(legend$lty)) "solid" else 1
  list(
    labels = c(levels(legend$plans), "", levels(legend$structures)),
    style = list(
      col = c(rep("grey25", nlevels(legend$plans)), NA, legend$col),
      lty = c(legend$lty, rep(solid, count + 1)), lwd = c(legend$lwd, rep(legend$lwd[1], count + 1))
    )
  )
}
