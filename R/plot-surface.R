#' Plot structures as surfaces in 3-D
#'
#' Draws meshes as shaded surfaces. Structures are first converted by [as.mesh()].
#'
#' If you give `z`, `view` or another argument that applies only to a slice, [plotSlice()] draws a
#' slice instead. [autoplot()][autoplot.DVH] always draws a slice.
#'
#' @param x A structure, a [structure.list-class] or a mesh.
#' @param ... Passed to [graphics::persp()] or to `rgl::shade3d()`.
#' @param col,alpha Each surface's colour and opacity. `col = "planning"` uses the planning system's
#'   colours.
#' @param theta,phi For base graphics, the viewing direction, as in [graphics::persp()].
#' @param legend Whether to show the names of the surfaces.
#' @param engine `"rgl"` for a view that you can rotate, or `"base"`. The default is rgl if it is
#'   installed and R is interactive.
#' @return `x`, invisibly.
#' @concept 3D rendering
#' @family figures
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plot(rt$structures[c("PTV_A", "Brainstem", "Artery")], engine = "base")
#' @export
plot.structure3D <- function(x, ..., col = NULL, alpha = 1, theta = 30, phi = 20, legend = TRUE,
                             engine = NULL) {
  if (any(...names() %in% c("structures", "z", "view", "zoom", "disagreement", "orientation"))) {
    plotSlice(x, ..., col = col, legend = legend)
    return(invisible(x))
  }
  solids <- as_solids(x)
  meshes <- as.mesh(solids)
  drawn <- vapply(meshes, function(mesh) length(mesh$it) > 0, NA)
  if (!any(drawn)) abort("argument", "there is nothing to plot: `x` is empty.")
  meshes <- meshes[drawn]
  style <- line_styles(length(meshes), chosen_colours(col, solids[drawn]), lty = 1, lwd = 8)
  # Black takes no shading.
  if (is.null(col)) style$col[style$col == "#000000"] <- "grey70"
  check_number(theta)
  check_number(phi)
  style$alpha <- rep_len(check_shares(alpha), length(meshes))
  engine <- engine %||% if (interactive() && is_installed("rgl")) "rgl" else "base"
  if (check_choice(engine, c("rgl", "base")) == "base") {
    surfaces_in_base(meshes, style, check_flag(legend), theta = theta, phi = phi, ...)
  } else if (is_installed("rgl")) {
    surfaces_in_rgl(meshes, style, check_flag(legend), ...)
  } else {
    abort("argument", "the package rgl is not installed.", hint = "Use `engine = \"base\"`.")
  }
  invisible(x)
}

#' @rdname plot.structure3D
#' @export
plot.structure.list <- plot.structure3D

#' @rdname plot.structure3D
#' @export
plot.planimeter_mesh <- plot.structure3D

surfaces_in_rgl <- function(meshes, style, legend, ...) {
  rgl::clear3d()
  for (index in seq_along(meshes)) {
    rgl::shade3d(meshes[[index]], color = style$col[index], alpha = style$alpha[index], ...)
  }
  rgl::decorate3d(xlab = "x (mm)", ylab = "y (mm)", zlab = "z (mm)", aspect = FALSE)
  if (legend) rgl::legend3d("topright", names(meshes), fill = style$col, bty = "n")
}

# The painter's algorithm: faces are drawn from the back to the front.
surfaces_in_base <- function(meshes, style, legend, ...) {
  corner <- function(k) do.call(cbind, lapply(meshes, function(mesh) mesh$vb[, mesh$it[k, ]]))
  corners <- lapply(1:3, corner)
  owner <- rep(seq_along(meshes), vapply(meshes, function(mesh) ncol(mesh$it), 0))
  limits <- apply(do.call(cbind, corners), 1, range) + c(-1, 1)
  margins <- graphics::par("mar")
  on.exit(graphics::par(mar = margins))
  next_panel()
  layout <- if (legend) make_legend_room(distinct_labels(names(meshes)))
  box <- list(
    x = limits[, 1], y = limits[, 2], z = matrix(NA_real_, 2, 2), zlim = limits[, 3], scale = FALSE,
    d = 4, ticktype = "detailed", nticks = 3, cex.axis = 0.7,
    xlab = "x (mm)", ylab = "y (mm)", zlab = "z (mm)"
  )
  projection <- draw_with(graphics::persp, box, list(...))
  # Each face's three corners in the viewer's homogeneous coordinates.
  projected <- lapply(corners, crossprod, projection)
  back_first <- order(projected[[1]][, 3] + projected[[2]][, 3] + projected[[3]][, 3])
  opacity <- style$alpha[owner]
  fill <- lit_colours(projected, style$col[owner], opacity)[back_first]
  # NA parts one polygon from the next.
  on_page <- function(k) {
    positions <- lapply(projected, function(at) at[back_first, k] / at[back_first, 4])
    c(do.call(rbind, c(positions, NA)))
  }
  # A border of the same colour hides the seams that anti-aliasing leaves between faces.
  border <- ifelse(opacity[back_first] < 1, NA, fill)
  graphics::polygon(on_page(1), on_page(2), col = fill, border = border, lwd = 0.5)
  side_legend(layout, style)
}

# Each face's colour under one lamp: ambient and diffuse light, and a highlight.
lit_colours <- function(corners, colours, opacity) {
  a <- corners[[2]] - corners[[1]]
  b <- corners[[3]] - corners[[1]]
  normal <- a[, c(2, 3, 1)] * b[, c(3, 1, 2)] - a[, c(3, 1, 2)] * b[, c(2, 3, 1)]
  lamp <- c(-0.35, 0.45, 0.82)
  light <- c(abs(normal %*% lamp)) / pmax(sqrt(rowSums(normal^2)), 1e-300)
  tone <- t(grDevices::col2rgb(colours)) / 255 * (0.4 + 0.6 * light) + 0.2 * light^12
  grDevices::rgb(pmin(tone, 1), alpha = opacity)
}
