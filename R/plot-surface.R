#' Plot surfaces in 3-D
#'
#' Draws meshes, or structures through [as.mesh()], as shaded surfaces.
#'
#' @param x A structure, a [structure.list-class] or a mesh.
#' @param ... Passed to [graphics::persp()] or to `rgl::shade3d()`.
#' @param col,alpha Each surface's colour and opacity.
#' @param theta,phi For base graphics, the direction of view, as in [graphics::persp()].
#' @param legend Whether to name the surfaces.
#' @param engine `"rgl"` for a view that can be turned, or `"base"`. By default rgl, if it is
#'   installed and R is interactive.
#' @return `x`, invisibly.
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plot(rt$structures[c("PTV_A", "Brainstem", "Artery")], engine = "base")
#' @export
plot.structure3D <- function(x, ..., col = NULL, alpha = 1, theta = 30, phi = 20, legend = TRUE,
                             engine = NULL) {
  meshes <- Filter(function(mesh) length(mesh$it) > 0, as.mesh(as_solids(x)))
  if (length(meshes) == 0) abort("argument", "there is nothing to plot: `x` is empty.")
  style <- line_styles(length(meshes), col, lty = 1, lwd = 8)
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

# The painter's method: faces are drawn from the back to the front.
surfaces_in_base <- function(meshes, style, legend, ...) {
  corner <- function(k) do.call(cbind, lapply(meshes, function(mesh) mesh$vb[, mesh$it[k, ]]))
  corners <- lapply(1:3, corner)
  owner <- rep(seq_along(meshes), vapply(meshes, function(mesh) ncol(mesh$it), 0))
  limits <- apply(do.call(cbind, corners), 1, range) + c(-1, 1)
  if (legend) {
    old <- make_legend_room(names(meshes))
    on.exit(graphics::par(old))
  }
  box <- list(
    x = limits[, 1], y = limits[, 2], z = matrix(NA_real_, 2, 2), zlim = limits[, 3], scale = FALSE,
    d = 4, ticktype = "detailed", nticks = 3, cex.axis = 0.7,
    xlab = "x (mm)", ylab = "y (mm)", zlab = "z (mm)"
  )
  view <- draw_with(graphics::persp, box, ...)
  seen <- lapply(corners, crossprod, view)
  a <- seen[[2]] - seen[[1]]
  b <- seen[[3]] - seen[[1]]
  normal <- a[, c(2, 3, 1)] * b[, c(3, 1, 2)] - a[, c(3, 1, 2)] * b[, c(2, 3, 1)]
  light <- abs(normal %*% c(-0.35, 0.45, 0.82)) / pmax(sqrt(rowSums(normal^2)), 1e-300)
  back_first <- order(seen[[1]][, 3] + seen[[2]][, 3] + seen[[3]][, 3])
  tone <- t(grDevices::col2rgb(style$col))[owner, ] / 255 * c(0.4 + 0.6 * light) + c(0.2 * light^12)
  fill <- grDevices::rgb(pmin(tone, 1), alpha = style$alpha[owner])[back_first]
  flat <- function(k) {
    c(do.call(rbind, c(lapply(seen, function(at) at[back_first, k] / at[back_first, 4]), NA)))
  }
  # A border of the same colour hides the seams that anti-aliasing leaves between faces.
  border <- ifelse(style$alpha[owner][back_first] < 1, NA, fill)
  graphics::polygon(flat(1), flat(2), col = fill, border = border, lwd = 0.5)
  if (legend) side_legend(names(meshes), style)
}
