# The grids behind a slice: `CT` in grey, `dose` in colour, and `isodose` as lines.
slice_layers <- function(x, background) {
  if (is.array(x)) {
    is_dose <- !is.null(attr(x, "dose.units"))
    return(structure(list(grid_spec(x)), names = if (is_dose) "dose" else "CT"))
  }
  if (!is(x, "RTdata")) {
    return(list())
  }
  has_dose <- length(x@dose) > 0
  usual <- if (length(x@CT) > 0) "CT" else if (has_dose) "dose" else "none"
  switch(check_choice(background %||% usual, c("CT", "dose", "gradient", "none"), "background"),
    CT = c(list(CT = grid_spec(x@CT)), if (has_dose) list(isodose = grid_spec(x@dose))),
    dose = list(dose = grid_spec(x@dose)),
    gradient = list(dose = grid_spec(doseGradient(x@dose))),
    none = list()
  )
}

# Sampled evenly and finely, which smooths a coarse grid and suits any spacing.
slice_of <- function(grid, axis, z) {
  across <- lapply(grid[c("x", "y", "z")][-axis], function(nodes) {
    seq(min(nodes) - 1e-4, max(nodes) + 1e-4, length.out = max(300, length(nodes)))
  })
  at <- as.matrix(expand.grid(append(across, z, axis - 1)))
  values <- matrix(approx3D(grid$values, at), length(across[[1]]))
  list(x = across[[1]], y = across[[2]], z = values, units = attr(grid$values, "dose.units"))
}

draw_image <- function(plane, colours, limits) {
  plane$z[] <- pmin(pmax(plane$z, limits[1]), limits[2])
  raster <- identical(grDevices::dev.capabilities("rasterImage")$rasterImage, "yes")
  graphics::image(plane[1:3], col = colours, zlim = limits, add = TRUE, useRaster = raster)
}

# Returns the scale to show beside the plot, if there is one.
draw_background <- function(planes, window) {
  if (!is.null(window) && !(is.numeric(window) && length(window) == 2 && isTRUE(
    diff(window) > 0
  ))) {
    refuse(window, "window", "two ascending numbers")
  }
  planes <- Filter(function(plane) !all(is.na(plane$z)), planes)
  if (!is.null(planes$CT)) {
    own <- range(planes$CT$z, na.rm = TRUE) + c(0, 1e-9)
    # Only CT has values far below zero.
    usual <- if (own[1] < -500) c(-250, 450) else own
    corners <- graphics::par("usr")
    graphics::rect(corners[1], corners[3], corners[2], corners[4], col = "black")
    draw_image(planes$CT, grDevices::grey(0:255 / 255), window %||% usual)
  }
  if (!is.null(planes$isodose) && diff(range(planes$isodose$z, na.rm = TRUE)) > 0) {
    graphics::contour(planes$isodose[1:3], nlevels = 5, col = "grey85", lwd = 0.6, add = TRUE)
  }
  if (!is.null(planes$dose)) {
    colours <- grDevices::colorRampPalette(c("white", "#F3E9C0", "#B8A878", "#6B6458"))(64)
    limits <- window %||% (range(0, planes$dose$z, na.rm = TRUE) + c(0, 1e-12))
    draw_image(planes$dose, colours, limits)
    list(colours = colours, limits = limits, units = planes$dose$units)
  }
}

draw_key <- function(key) {
  across <- function(inches) {
    graphics::grconvertX(graphics::grconvertX(1, "npc", "inches") + inches, "inches")
  }
  up <- function(share) graphics::grconvertY(0.3 * share, "npc")
  edges <- up(seq(0, 1, length.out = length(key$colours) + 1))
  graphics::rect(
    across(0.15), edges[-length(edges)], across(0.3), edges[-1],
    col = key$colours, border = key$colours, xpd = NA
  )
  ticks <- pretty(key$limits, 3)
  ticks <- ticks[ticks >= key$limits[1] & ticks <= key$limits[2]]
  graphics::text(
    across(c(rep(0.35, length(ticks)), 0.15)), up(
      c((ticks - key$limits[1]) / diff(key$limits), 1.15)
    ),
    c(ticks, key$units),
    adj = 0, cex = 0.8, xpd = NA
  )
}
