#' Plot the flow of the earth mover's distance (EMD)
#'
#' Draws the outlines of two structures, projected along one axis. Arrows go from where the first
#' has more mass to where the second has more. Mass that is common to both stays in place, and has
#' no arrow.
#'
#' Moves that start close together in the picture and have a similar direction are drawn as one
#' arrow, from their mean start to their mean end. The arrow's width shows their mass, and its
#' colour shows their mean length in three dimensions. A move along the viewing direction is drawn
#' as a dot.
#'
#' The title gives the EMD from [compareStructures()]. That is more accurate than the arrows, which
#' come from a single grid of cells.
#'
#' @param a,b Structures, labelmaps or meshes.
#' @param ... Passed to [graphics::plot.default()], such as `main`.
#' @param view `"axial"`, `"coronal"` or `"sagittal"`. By default it is the view that shows the most
#'   movement.
#' @param weight How each structure's mass is distributed: `"uniform"` (the default), `"gradient"`,
#'   `"dose"` or an array, as in [compareStructures()].
#' @param cells The approximate number of cells for each structure. More is slower and shows more
#'   detail.
#' @param col,lwd The colours and line widths of the two outlines, as in [plotSlice()].
#' @param legend Whether to show the names of the structures and the colour scale.
#' @inheritParams compareStructures
#' @return Invisibly, a data frame with one row per move: its start `x0`, `y0`, `z0` and end `x1`,
#'   `y1`, `z1` in mm, and its `mass` as a fraction of the total.
#' @inherit earthMover references
#' @concept EMD
#' @concept optimal transport
#' @family figures
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plotFlow(rt$structures[["PTV_A"]], rt$structures[["PTV_C"]])
#' @export
plotFlow <- function(a, b, ..., view = NULL, dose = NULL, weight = NULL, cells = 1000, col = NULL,
                     lwd = 2, legend = TRUE, model = "slab", caps = "half") {
  check_given(a, b)
  solids <- c(one_solid(a), one_solid(b))
  flow <- emd_flow(a, b, dose, weight, cells, model, caps)
  attr(flow, "distance") <- NULL
  # The flow has given the same warnings.
  distance <- suppressWarnings(
    compareStructures(solids, "EMD", dose = dose, weight = weight, model = model, caps = caps),
    classes = paste0("planimeter_warning_", c("coverage", "frame", "geometry"))
  )[1, 2]
  axis <- if (is.null(view)) stillest_axis(flow) else view_axis(view)
  shadows <- lapply(solids, shadow_of, axis, model, caps)
  view <- slice_view(axis, padded(cuts_extent(shadows)), check_axes(list(...)))
  view$labels$main <- paste0("EMD ", format(signif(distance, 3)), " mm")
  arrows <- flow_arrows(flow, axis, max(diff(view$limits)) / 14)
  key <- list(
    colours = grDevices::hcl.colors(80, "Purples", rev = TRUE)[-(1:24)],
    limits = c(0, max(arrows$length, 1e-9)), units = "Distance (mm)"
  )
  style <- line_styles(2, chosen_colours(col, solids), 1, lwd)

  margins <- graphics::par("mar")
  on.exit(graphics::par(mar = margins))
  next_panel()
  layout <- if (check_flag(legend)) make_legend_room(distinct_labels(names(solids)), key)
  open_view(view)
  draw_outlines(shadows, style)
  draw_arrows(arrows, key)
  draw_orientation(view, "black")
  side_legend(layout, style)
  if (legend && nrow(arrows) > 0) draw_key(key)
  invisible(flow)
}

# Looking along this axis hides the least movement. Within 10%, an axial view is preferred.
stillest_axis <- function(flow) {
  movement <- colSums(abs(flow[c("x1", "y1", "z1")] - flow[c("x0", "y0", "z0")]) * flow$mass)
  max(which(movement <= min(movement) * 1.1))
}

# The outline of a solid as seen along an axis.
shadow_of <- function(x, axis, model, caps) {
  size <- pmax(c(diff(apply(solid_points(x), 2, range))), 1)
  map <- suppressWarnings(
    as.labelmap(x, size / replace(rep(150, 3), axis, 40), model = model, caps = caps),
    classes = "planimeter_warning_geometry"
  )
  fractions <- shares_of(map, whole = FALSE)
  axes <- lapply(dimnames(fractions), as.numeric)[-axis]
  deepest <- do.call(pmax, unname(asplit(fractions, axis)))
  ends <- level_segments(list(x = axes[[1]], y = axes[[2]], z = deepest), max(deepest) / 2)
  list(ends = ends, extent = ends[, 1:2])
}

# Joins moves by the square of side `step` that they start in, and by their direction.
flow_arrows <- function(flow, axis, step) {
  from <- as.matrix(flow[1:3])
  move <- as.matrix(flow[4:6]) - from
  moves <- cbind(from[, -axis, drop = FALSE], (from + move)[, -axis, drop = FALSE])
  moves <- as.data.frame(unname(moves))
  names(moves) <- c("x0", "y0", "x1", "y1")
  moves$length <- sqrt(rowSums(move^2))
  quadrant <- round(atan2(moves$y1 - moves$y0, moves$x1 - moves$x0) / (pi / 2)) %% 4
  group <- paste(moves$x0 %/% step, moves$y0 %/% step, quadrant, recycle0 = TRUE)
  mass <- c(rowsum(flow$mass, group))
  arrows <- data.frame(rowsum(data.matrix(moves) * flow$mass, group) / mass, mass, row.names = NULL)
  arrows[order(arrows$mass), ]
}

draw_arrows <- function(arrows, key) {
  if (nrow(arrows) == 0) {
    return(invisible())
  }
  colour <- key$colours[colour_index(arrows$length, key)]
  width <- 3 * sqrt(arrows$mass / max(arrows$mass))
  seen <- sqrt((arrows$x1 - arrows$x0)^2 + (arrows$y1 - arrows$y0)^2) / abs(graphics::xinch())
  long <- seen > 0.03
  graphics::points(arrows[!long, 1:2], pch = 16, cex = width[!long] / 4, col = colour[!long])
  graphics::arrows(
    arrows$x0[long], arrows$y0[long], arrows$x1[long], arrows$y1[long],
    length = 0.05, angle = 22, col = colour[long], lwd = width[long]
  )
}
