# What lies behind a slice's structures: the images, the dose over them or alone, or its gradient.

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

# The grids to draw: the `background` itself, and the `dose` for a wash and isodose lines.
slice_grids <- function(x, background) {
  is_case <- is(x, "RTdata")
  dose <- if (is_case) x@dose else if (background != "CT") x
  grids <- list()
  if (background != "none" && length(dose) > 0) grids$dose <- grid_spec(dose)
  grids$background <- switch(background,
    CT = grid_spec(if (is_case) x@CT else x),
    dose = grid_spec(dose),
    gradient = grid_spec(doseGradient(dose))
  )
  grids
}

# A grid's values in the view. They are sampled evenly and finely, which smooths a coarse grid and
# suits any spacing.
slice_of <- function(grid, view, z) {
  across <- lapply(1:2, function(k) seq(view$limits[1, k], view$limits[2, k], length.out = 512))
  at <- append(list(rep(across[[1]], 512), rep(across[[2]], each = 512)), z, view$axis - 1)
  values <- matrix(do.call(approx3D, c(list(grid$values), at)), 512)
  list(x = across[[1]], y = across[[2]], z = values, units = attr(grid$values, "dose.units"))
}

check_window <- function(x, arg, expected = "two ascending numbers") {
  check_numbers(x, expected, function(x) length(x) == 2 && all(is.finite(x)) && x[1] < x[2], arg)
}

# A plane's values as an image, in the colours of a `key`.
coloured <- function(plane, key) {
  colours <- matrix(key$colours[colour_index(plane$z, key)], length(plane$x))
  list(x = plane$x, y = plane$y, colours = colours)
}

# Pale, so that outlines in colour stand out.
dose_key <- function(plane, window) {
  list(
    colours = grDevices::colorRampPalette(c("white", "#ECE7DA", "#B5AE9E", "#8A857B"))(128),
    limits = window %||% (range(0, plane$z, na.rm = TRUE) + c(0, 1e-12)), units = plane$units
  )
}

# Blue for less and red for more, with the same scale on every slice.
difference_key <- function(plane, grid, window) {
  largest <- max(abs(range(grid$values, 0, finite = TRUE)), 1e-12)
  colours <- c("#2166AC", "#92C5DE", "#F7F7F7", "#F4A582", "#B2182B")
  list(
    colours = grDevices::colorRampPalette(colours)(129),
    limits = window %||% c(-largest, largest), units = plane$units
  )
}

grey_key <- function(plane, grid, window) {
  # Only CT has values far below zero.
  is_ct <- min(grid$values, Inf, na.rm = TRUE) < -500
  usual <- if (is_ct || all(is.na(plane$z))) c(-250, 450) else range(plane$z, na.rm = TRUE)
  list(colours = grDevices::grey(0:255 / 255), limits = window %||% (usual + c(0, 1e-9)))
}

# The doses that the wash spans; NULL for none. By default they are the same on every slice.
wash_limits <- function(wash, dose) {
  if (isFALSE(wash)) {
    return(NULL)
  }
  if (!isTRUE(wash)) {
    return(check_window(wash, "wash", "TRUE, FALSE or two ascending doses"))
  }
  highest <- max(dose$values, 0, na.rm = TRUE)
  if (highest > 0 && is.finite(highest)) c(0.1, 1) * highest
}

# The images in the `greys`, tinted by dose. The two are mixed here, because not every device can
# draw transparency. Gives the `image` and the `key` of the wash.
washed_image <- function(images, greys, dose, limits) {
  tints <- grDevices::col2rgb(grDevices::hcl.colors(64, "Plasma")) / 255
  tinted <- function(grey) grDevices::rgb(t(0.6 * grey + 0.4 * tints))
  key <- list(colours = tinted(0.45), limits = limits, units = dose$units)
  mixtures <- vapply(seq(0, 1, length.out = length(greys$colours)), tinted, key$colours)
  image <- coloured(images, greys)
  washed <- which(dose$z >= limits[1])
  grey <- colour_index(images$z[washed], greys)
  grey[is.na(grey)] <- 1
  image$colours[washed] <- mixtures[cbind(colour_index(dose$z[washed], key), grey)]
  list(image = image, key = key)
}

# The background's `image`, the `key` to its doses, and the plane of `dose` itself.
slice_backdrop <- function(grids, view, options) {
  if (!is.null(options$window)) check_window(options$window, "window")
  limits <- wash_limits(options$wash, grids$dose)
  if (options$background == "none") {
    return(list())
  }
  plane <- slice_of(grids$background, view, options$z)
  dose <- if (options$background == "dose") {
    plane
  } else if (!is.null(grids$dose) && (options$background == "CT" || is.numeric(options$isodoses))) {
    slice_of(grids$dose, view, options$z)
  }
  if (options$background != "CT") {
    key <- if (identical(grid_trait(grids$background$values, "quantity"), "difference")) {
      difference_key(plane, grids$background, options$window)
    } else {
      dose_key(plane, options$window)
    }
    return(if (!all(is.na(plane$z))) list(image = coloured(plane, key), key = key, dose = dose))
  }
  greys <- grey_key(plane, grids$background, options$window)
  if (is.null(dose) || is.null(limits)) {
    return(list(image = coloured(plane, greys), dose = dose))
  }
  c(washed_image(plane, greys, dose, limits), list(dose = dose))
}
