#' Plot a slice
#'
#' Draws structures over a slice of the images, the dose or its gradient. Contours and meshes are
#' drawn as the outline of their cut. A labelmap is drawn both by opacity and by its interpolated
#' 50% outline. Axial slices are seen from the feet, coronal from the front, and sagittal from
#' the left.
#'
#' @param x An [RTdata-class]; an array like a dose; or structures, to draw them on their own.
#' @param structures A structure, labelmap or mesh, a list of them, or a selection from the case's
#'   own. By default all of those.
#' @param z The slice's position in mm, along the axis that the view looks down. By default it goes
#'   through the middle of the first of `structures`, or else through the highest dose.
#' @param ... Passed to [graphics::plot.default()], such as `xlim` or `main`.
#' @param view `"axial"`, `"coronal"` or `"sagittal"`.
#' @param background For a case: `"CT"` (with isodose lines), `"dose"`, `"gradient"` or `"none"`. By
#'   default the first of these that it has.
#' @param window The values at the two ends of the background's scale. For CT the default is -250
#'   to 450.
#' @param zoom Whether to show only the surroundings of the structures.
#' @param col,lwd Each structure's colour and line width.
#' @param legend Whether to name the structures, and show the scale of a dose.
#' @inheritParams structureVolume
#' @return The slice's position, invisibly.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plotSlice(rt, z = 0)
#' plotSlice(rt, "^PTV", view = "coronal", background = "gradient", zoom = TRUE)
#' plotSlice(as.labelmap(rt$structures[["Cochlea"]]))
#' @export
plotSlice <- function(x, structures = NULL, z = NULL, ..., view = "axial", background = NULL,
                      window = NULL, zoom = FALSE, col = NULL, lwd = 2, legend = TRUE,
                      model = "slab", caps = "half") {
  check_given(x)
  axis <- c(axial = 3L, coronal = 2L, sagittal = 1L)[[check_choice(
    view, c("axial", "coronal", "sagittal")
  )]]
  solids <- slice_solids(x, structures)
  layers <- slice_layers(x, background)
  z <- z %||% default_slice(if (!is.null(structures) || length(layers) == 0) solids, layers, axis)
  if (!is_number(z)) refuse(z, "z", "a position in mm")
  cuts <- cut_solids(solids, axis, z, model, caps)
  shown <- vapply(cuts, function(cut) length(cut$extent) > 0, NA)
  style <- lapply(line_styles(length(cuts), col, 1, lwd, on_dark = !is.null(layers$CT)), `[`, shown)
  cuts <- cuts[shown]
  planes <- lapply(layers, slice_of, axis, z)

  if (check_flag(legend)) {
    old <- make_legend_room(c(names(cuts), "Gy/mm"))
    on.exit(graphics::par(old))
  }
  draw_with(graphics::plot.default, slice_frame(cuts, planes, check_flag(zoom), axis, z), ...)
  key <- draw_background(planes, window)
  for (index in seq_along(cuts)) draw_cut(cuts[[index]], lapply(style, `[`, index))
  graphics::box()
  if (legend && length(cuts) > 0) side_legend(names(cuts), style)
  if (legend && !is.null(key)) draw_key(key)
  invisible(z)
}

#' @rdname plotSlice
#' @export
plot.RTdata <- function(x, ...) plotSlice(x, ...)

#' @rdname plotSlice
#' @export
plot.labelmap <- function(x, ...) plotSlice(x, ...)

slice_solids <- function(x, structures) {
  if (is(x, "RTdata") && is.atomic(structures)) {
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
  nodes <- grid[[axis + 1]]
  if (length(hottest) == 0) stats::median(nodes) else nodes[arrayInd(
    hottest, dim(grid$values)
  )[axis]]
}

# Each solid's outline as segments, and for a labelmap its shares too.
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
  shares <- shares_of(x, whole = FALSE)
  axes <- lapply(dimnames(shares), as.numeric)
  at <- replace(list(TRUE, TRUE, TRUE), axis, which.min(abs(axes[[axis]] - z)))
  plane <- list(x = axes[-axis][[1]], y = axes[-axis][[2]], z = shares[at[[1]], at[[2]], at[[3]]])
  inside <- which(plane$z > 0, arr.ind = TRUE)
  around <- rbind(inside - 1, inside + 1)
  list(shares = plane, extent = cbind(plane$x[around[, 1]], plane$y[around[, 2]]))
}

slice_frame <- function(cuts, planes, zoom, axis, z) {
  extent <- do.call(rbind, lapply(cuts, `[[`, "extent"))
  limits <- if (length(planes) > 0 && (!zoom || is.null(extent))) {
    lapply(planes[[1]][c("x", "y")], range)
  } else if (!is.null(extent)) {
    lapply(1:2, function(k) grDevices::extendrange(extent[, k], f = if (zoom) 0.2 else 0.05))
  } else {
    abort("argument", "there is nothing to plot at ", z, " mm.", hint = "Choose another `z`.")
  }
  names <- c("x", "y", "z")
  list(
    x = limits[[1]], y = limits[[2]], ylim = if (axis == 3) rev(limits[[2]]) else limits[[2]],
    type = "n", asp = 1, las = 1, xaxs = "i", yaxs = "i", main = paste(names[axis], "=", z, "mm"),
    xlab = paste(names[-axis][1], "(mm)"), ylab = paste(names[-axis][2], "(mm)")
  )
}

draw_cut <- function(cut, style) {
  if (is.null(cut$shares)) {
    ends <- cut$ends
    graphics::segments(ends[, 1], ends[, 2], ends[, 3], ends[, 4], col = style$col, lwd = style$lwd)
    return(invisible())
  }
  tints <- vapply(0:32 / 32 * 0.6, grDevices::adjustcolor, "", col = style$col)
  draw_image(cut$shares, tints, c(0, 1))
  graphics::contour(
    cut$shares,
    levels = 0.5, drawlabels = FALSE, col = style$col, lwd = style$lwd, add = TRUE
  )
}
