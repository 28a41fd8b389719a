# All that a slice shows, for base graphics and for ggplot2 alike.
slice_scene <- function(x, structures = NULL, z = NULL, view = "axial", background = NULL,
                        window = NULL, zoom = NULL, disagreement = NULL, col = NULL, lwd = 2,
                        model = "slab", caps = "half", given = list(NULL, NULL)) {
  axis <- view_axis(view)
  solids <- slice_solids(x, structures)
  background <- slice_background(x, background, isTRUE(disagreement))
  disagreement <- check_flag(
    disagreement %||% (length(solids) == 2 && identical(background, "gradient")), "disagreement"
  )
  if (disagreement && length(solids) != 2) {
    abort("argument", "`disagreement` needs two structures, not ", length(solids), ".")
  }
  layers <- slice_layers(x, background)
  z <- z %||% if (disagreement) {
    worst_slice(solids, axis, if (background == "gradient") layers$dose$values, model, caps)
  } else {
    default_slice(if (!is.null(structures) || length(layers) == 0) solids, layers, axis)
  }
  if (!is_number(z)) refuse(z, "z", "a position in mm")

  cuts <- cut_solids(solids, axis, z, model, caps)
  # That one of the two is absent is part of their disagreement.
  shown <- disagreement | vapply(cuts, function(cut) length(cut$extent) > 0, NA)
  style <- line_styles(length(cuts), col, 1, lwd, on_dark = !is.null(layers$CT))
  limits <- slice_limits(cuts, layers, check_flag(zoom %||% disagreement, "zoom"), axis, z)
  for (k in which(lengths(given) == 2)) limits[, k] <- range(given[[k]])
  list(
    z = z, axis = axis, limits = limits, cuts = cuts[shown], style = lapply(style, `[`, shown),
    planes = slice_planes(layers, axis, z, limits, window),
    disagreement = if (disagreement) disagreement_of(cuts, 700),
    labels = c(view_labels(axis), main = paste(c("x", "y", "z")[axis], "=", round(z, 2), "mm"))
  )
}

views <- c("sagittal", "coronal", "axial")

view_axis <- function(view) match(check_choice(view, rev(views), "view"), views)

view_labels <- function(axis) {
  structure(as.list(paste(c("x", "y", "z")[-axis], "(mm)")), names = c("xlab", "ylab"))
}

slice_solids <- function(x, structures) {
  if (is(x, "RTdata") && (is.null(structures) || is.atomic(structures))) {
    own <- if (is.null(structures)) x@structures else x@structures[structures]
    return(Filter(function(one) !is.na(one@volume), as_solids(own)))
  }
  c(
    if (!is.array(x) && !is(x, "RTdata")) as_solids(x),
    as_solids(structures %||% list(), "structures")
  )
}

default_slice <- function(solids, layers, axis) {
  points <- Find(length, lapply(solids, solid_points))
  grid <- layers$dose %||% layers$isodose %||% layers$CT
  if (!is.null(points)) {
    return(round(mean(range(points[, axis])), 1))
  }
  if (is.null(grid)) abort("argument", "there is nothing to plot: `x` is empty.")
  hottest <- if (is.null(layers$CT) || !is.null(layers$isodose)) which.max(grid$values)
  nodes <- grid[[c("x", "y", "z")[axis]]]
  if (length(hottest) == 0) {
    return(stats::median(nodes))
  }
  nodes[arrayInd(hottest, dim(grid$values))[axis]]
}

# Each solid's outline as the `ends` of segments, and for a labelmap its `shares` too.
cut_solids <- function(solids, axis, z, model, caps) {
  maps <- vapply(solids, is, NA, "labelmap")
  as_cut <- function(outline) {
    ends <- matrix(outline, ncol = 4, byrow = TRUE)
    list(ends = ends, extent = rbind(ends[, 1:2], ends[, 3:4]))
  }
  specs <- solid_specs(solids[!maps], model, caps)
  solids[!maps] <- lapply(call_core(core_outlines, specs, axis, as.double(z)), as_cut)
  solids[maps] <- lapply(solids[maps], cut_labelmap, axis, z)
  solids
}

cut_labelmap <- function(x, axis, z) {
  if (is_oblique(x)) x <- as.labelmap(x, grid = min(x@spacing))
  plane <- shares_on(x, axis, z)
  inside <- which(plane$z > 0, arr.ind = TRUE)
  around <- rbind(inside - 1, inside + 1)
  list(
    ends = level_segments(plane, 0.5), shares = plane,
    extent = cbind(plane$x[around[, 1]], plane$y[around[, 2]])
  )
}

# The nearest slice of an upright map. Only that one is unpacked.
shares_on <- function(x, axis, z) {
  index <- which.max(abs(x@direction[axis, ]))
  step <- labelmap_spec(x)$steps[axis, index]
  slices <- x@offset[index] + seq_len(dim(x@values)[index]) - 1
  at <- replace(list(TRUE, TRUE, TRUE), index, list(slices == round((z - x@origin[axis]) / step)))
  if (length(x@values) > 0) x@values <- do.call(`[`, c(list(x@values), at, drop = FALSE))
  shares <- shares_of(x, whole = FALSE)
  axes <- lapply(dimnames(shares), as.numeric)[-axis]
  list(x = axes[[1]], y = axes[[2]], z = asplit(shares, axis)[[2]])
}

level_segments <- function(plane, level) {
  crossed <- any(plane$z > level, na.rm = TRUE) && any(plane$z < level, na.rm = TRUE)
  lines <- if (crossed) grDevices::contourLines(plane[1:3], levels = level)
  segments <- lapply(lines, function(line) {
    cbind(stats::embed(line$x, 2), stats::embed(line$y, 2))[, c(2, 4, 1, 3), drop = FALSE]
  })
  do.call(rbind, c(list(matrix(0, 0, 4)), segments))
}

# The lowest and highest coordinates as rows; NULL if nothing is cut.
cuts_extent <- function(cuts) {
  points <- do.call(rbind, lapply(cuts, `[[`, "extent"))
  if (length(points) > 0) apply(points, 2, range)
}

slice_limits <- function(cuts, layers, zoom, axis, z) {
  extent <- cuts_extent(cuts)
  if (length(layers) > 0 && (!zoom || is.null(extent))) {
    return(unname(vapply(layers[[1]][c("x", "y", "z")][-axis], range, numeric(2))) + c(-1e-4, 1e-4))
  }
  if (is.null(extent)) {
    abort("argument", "there is nothing to plot at ", z, " mm.", hint = "Choose another `z`.")
  }
  size <- pmax(c(diff(extent)), 1e-3)
  around <- if (zoom) (1.3 * max(size) - size) / 2 else rep(0.05 * max(size), 2)
  extent + rbind(-around, around, deparse.level = 0)
}
