# All that a slice shows, for base graphics and for ggplot2 alike.

# The arguments of plotSlice() as one object. Those in `...` are for the titles and axes.
slice_options <- function(structures = NULL, z = NULL, view = "axial", background = NULL,
                          window = NULL, zoom = NULL, disagreement = NULL, col = NULL, lwd = 2,
                          model = "slab", caps = "half", ..., legend = TRUE, wash = TRUE,
                          isodoses = TRUE, orientation = TRUE) {
  check_flag(legend)
  check_flag(orientation)
  c(mget(setdiff(names(formals()), "...")), list(axes = check_axes(list(...))))
}

slice_scene <- function(x, options) {
  solids <- slice_solids(x, options$structures)
  options$background <- slice_background(x, options$background, isTRUE(options$disagreement))
  disagreement <- shows_disagreement(options, length(solids))
  grids <- slice_grids(x, options$background)
  check_frames(solids, grids$background$values, grids$dose$values)
  cutting <- list(axis = view_axis(options$view), model = options$model, caps = options$caps)
  options$z <- options$z %||% if (disagreement) {
    worst_slice(solids, if (options$background == "gradient") grids$background$values, cutting)
  } else {
    usual_slice(solids, grids, cutting, are_chosen = !is.null(options$structures))
  }
  if (!is_number(options$z)) refuse(options$z, "z", "a position in mm")
  options$z <- unname(options$z)

  cuts <- cut_solids(solids, options$z, cutting)
  # That one of the two is absent is part of their disagreement.
  shown <- disagreement | is_cut(cuts)
  style <- outline_styles(solids, shown, options)
  cuts <- cuts[shown]
  options$zoom <- check_flag(options$zoom %||% disagreement, "zoom")
  view <- slice_view(cutting$axis, slice_limits(cuts, grids$background, options), options$axes)
  view$labels$main <- paste(c("x", "y", "z")[view$axis], "=", round(options$z, 2), "mm")
  backdrop <- slice_backdrop(grids, view, options)
  shading <- if (disagreement) disagreement_image(cuts, style$col) else mask_images(cuts, style$col)
  is_dark <- options$background == "CT"
  list(
    z = options$z, view = view, cuts = cuts, style = style, key = backdrop$key,
    labels = paste0(distinct_labels(names(cuts)), ifelse(is_cut(cuts), "", " (absent)")),
    images = Filter(length, c(list(backdrop$image), shading)),
    casing = if (is_dark && !is.null(backdrop$key)) outline_casing(cuts, style),
    isodoses = isodose_lines(backdrop$dose, options$isodoses, cuts),
    paper = if (is_dark) "black" else "white", ink = if (is_dark) "white" else "black"
  )
}

slice_solids <- function(x, structures) {
  if (is(x, "RTdata") && (is.null(structures) || is.atomic(structures))) {
    chosen <- if (is.null(structures)) x@structures else x@structures[structures]
    return(Filter(function(one) !is.na(one@volume), as_solids(chosen)))
  }
  c(
    if (!is.array(x) && !is(x, "RTdata")) as_solids(x),
    as_solids(structures %||% list(), "structures")
  )
}

shows_disagreement <- function(options, count) {
  usual <- count == 2 && options$background == "gradient"
  disagreement <- check_flag(options$disagreement %||% usual, "disagreement")
  if (disagreement && count != 2) {
    abort("argument", "`disagreement` needs two structures, not ", count, ".")
  }
  disagreement
}

# Structures that the user has chosen come before the dose.
usual_slice <- function(solids, grids, cutting, are_chosen) {
  z <- if (are_chosen) default_slice(solids, NULL, cutting)
  z <- z %||% default_slice(solids, grids$dose, cutting)
  if (is.null(z) && is.null(grids$background)) {
    abort("argument", "there is nothing to plot: `x` is empty.")
  }
  z %||% stats::median(grid_nodes(grids$background, cutting$axis))
}

# Up to 12 structures keep their colours from slice to slice. More could not all look different,
# so then only those that are `shown` get one.
outline_styles <- function(solids, shown, options) {
  on_dark <- options$background == "CT"
  col <- chosen_colours(options$col, solids, on_dark)
  if (is.null(col) && length(solids) > 0) {
    gets_colour <- shown | length(solids) <= 12
    col <- rep("grey", length(solids))
    col[gets_colour] <- distinct_colours(sum(gets_colour), on_dark)
  }
  lapply(line_styles(length(solids), col, 1, options$lwd), `[`, shown)
}

# A wider black line under all the outlines sets them off from a colour wash.
outline_casing <- function(cuts, style) {
  ends <- lapply(cuts, `[[`, "ends")
  if (length(cuts) > 0) {
    list(ends = do.call(rbind, ends), lwd = rep(style$lwd, vapply(ends, nrow, 0L)) + 1.5)
  }
}

slice_limits <- function(cuts, grid, options) {
  extent <- cuts_extent(cuts)
  if (!is.null(grid) && (!options$zoom || is.null(extent))) {
    axes <- grid[c("x", "y", "z")][-view_axis(options$view)]
    return(vapply(axes, range, numeric(2)) + c(-1e-4, 1e-4))
  }
  if (is.null(extent)) {
    abort(
      "argument", "there is nothing to plot at ", options$z, " mm.",
      hint = "Choose another `z`."
    )
  }
  padded(extent, square = options$zoom)
}

# What lies in one structure only, in that one's colour. A list of one image, or of none.
disagreement_image <- function(cuts, colours) {
  plane <- disagreement_of(cuts, 700)
  shades <- translucent(c(colours[2], colours[1], colours[1]), c(0.45, 0, 0.45))
  if (!is.null(plane)) list(coloured(plane, list(colours = shades, limits = c(-1, 1))))
}

# Each labelmap's partial volumes, as opacity.
mask_images <- function(cuts, colours) {
  image <- function(cut, colour) {
    key <- list(colours = translucent(colour, 0:32 / 32 * 0.6), limits = 0:1)
    coloured(cut$fractions, key)
  }
  is_map <- vapply(cuts, function(cut) !is.null(cut$fractions), NA)
  unname(Map(image, cuts[is_map], colours[is_map]))
}
