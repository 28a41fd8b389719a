# What lies behind a slice's structures: `CT` in grey, `dose` in colour, and `isodose` as lines.

slice_background <- function(x, background, disagreement) {
  is_case <- is(x, "RTdata")
  is_dose <- is.array(x) && !is.null(attr(x, "dose.units"))
  has_dose <- if (is_case) length(x@dose) > 0 else is_dose
  has_images <- if (is_case) length(x@CT) > 0 else is.array(x) && !is_dose
  held <- c(CT = has_images, dose = has_dose, gradient = has_dose, none = TRUE)
  usual <- if (disagreement && has_dose) "gradient" else names(which(held))[1]
  background <- check_choice(background %||% usual, names(held), "background")
  if (!held[[background]]) {
    refuse(background, "background", paste("what `x` holds,", quoted(names(which(held)))))
  }
  background
}

slice_layers <- function(x, background) {
  dose <- if (is(x, "RTdata")) x@dose else if (background != "CT") x
  switch(background,
    CT = c(
      list(CT = grid_spec(if (is.array(x)) x else x@CT)),
      if (length(dose) > 0) list(isodose = grid_spec(dose))
    ),
    dose = list(dose = grid_spec(dose)),
    gradient = list(dose = grid_spec(doseGradient(dose))),
    none = list()
  )
}

# Each layer as an image with its `colours`, `limits` and `units`.
slice_planes <- function(layers, axis, z, limits, window) {
  ascending <- is.numeric(window) && length(window) == 2 && isTRUE(diff(window) > 0)
  if (!is.null(window) && !ascending) refuse(window, "window", "two ascending numbers")
  planes <- lapply(layers, slice_of, axis, z, limits)
  planes <- Filter(function(plane) !all(is.na(plane$z)), planes)
  if (!is.null(planes$CT)) {
    # Only CT has values far below zero.
    is_ct <- min(layers$CT$values, na.rm = TRUE) < -500
    usual <- if (is_ct) c(-250, 450) else range(planes$CT$z, na.rm = TRUE) + c(0, 1e-9)
    planes$CT[c("colours", "limits")] <- list(grDevices::grey(0:255 / 255), window %||% usual)
  }
  if (!is.null(planes$dose)) {
    planes$dose[c("colours", "limits")] <- list(
      grDevices::colorRampPalette(c("white", "#ECE7DA", "#B5AE9E", "#6E6A63"))(128),
      window %||% (range(0, planes$dose$z, na.rm = TRUE) + c(0, 1e-12))
    )
  }
  planes
}

# Sampled evenly and finely, which smooths a coarse grid and suits any spacing.
slice_of <- function(grid, axis, z, limits) {
  across <- lapply(1:2, function(k) seq(limits[1, k], limits[2, k], length.out = 512))
  at <- as.matrix(expand.grid(append(across, z, axis - 1)))
  values <- matrix(approx3D(grid$values, at), length(across[[1]]))
  list(x = across[[1]], y = across[[2]], z = values, units = attr(grid$values, "dose.units"))
}

isodose_levels <- function(plane) {
  limits <- range(plane$z, na.rm = TRUE)
  levels <- pretty(limits, 5)
  levels[levels > limits[1] & levels < limits[2]]
}

# The colour of each pixel; NA where there is no value.
plane_colours <- function(plane) {
  share <- pmin(pmax((plane$z - plane$limits[1]) / diff(plane$limits), 0), 1)
  matrix(plane$colours[round(share * (length(plane$colours) - 1)) + 1], nrow(plane$z))
}

# Every image of a scene, from the back to the front.
scene_images <- function(scene) {
  tinted <- function(plane, colours, limits) c(plane, list(colours = colours, limits = limits))
  tint <- function(colour, opacity) vapply(opacity, grDevices::adjustcolor, "", col = colour)
  colours <- scene$style$col
  front <- if (!is.null(scene$disagreement)) {
    shades <- c(tint(colours[2], 0.45), "transparent", tint(colours[1], 0.45))
    list(tinted(scene$disagreement, shades, c(-1, 1)))
  } else {
    maps <- which(vapply(scene$cuts, function(cut) !is.null(cut$shares), NA))
    lapply(maps, function(k) tinted(scene$cuts[[k]]$shares, tint(colours[k], 0:32 / 32 * 0.6), 0:1))
  }
  c(scene$planes[names(scene$planes) != "isodose"], front)
}

scene_legend <- function(scene) {
  labels <- names(scene$cuts)
  absent <- vapply(scene$cuts, function(cut) length(cut$extent) == 0, NA)
  paste0(distinct_labels(labels), ifelse(absent, " (absent)", ""), recycle0 = TRUE)
}
