# The part of a plane that a figure shows, and which way up.

views <- c("sagittal", "coronal", "axial")

view_axis <- function(view) match(check_choice(view, rev(views), "view"), views)

# A view down an `axis`. Its `limits` have the lowest and highest coordinates as rows, and
# `reversed` says whether x runs to the left, and y downwards. The user's `axes` have the last word.
slice_view <- function(axis, limits, axes) {
  # Axial slices have the front, where y is least, at the top.
  reversed <- c(FALSE, axis == 3)
  for (k in 1:2) {
    given <- axes[[c("xlim", "ylim")[k]]]
    if (!is.null(given)) {
      limits[, k] <- range(given)
      reversed[k] <- reversed[k] || given[1] > given[2]
    }
  }
  titles <- paste(c("x", "y", "z")[-axis], "(mm)")
  list(
    axis = axis, limits = unname(limits), reversed = reversed,
    labels = list(xlab = titles[1], ylab = titles[2]),
    axes = axes[!names(axes) %in% c("xlim", "ylim")]
  )
}

# The coordinates at the left and right of the page (`k` = 1), or at its bottom and top (`k` = 2).
page_limits <- function(view, k) if (view$reversed[k]) rev(view$limits[, k]) else view$limits[, k]

# An extent with a border around it. With `square`, the shorter side grows to match the longer.
padded <- function(extent, square = FALSE) {
  size <- pmax(c(diff(extent)), 1e-3)
  border <- if (square) (1.3 * max(size) - size) / 2 else rep(0.1 * max(size), 2)
  extent + rbind(-border, border, deparse.level = 0)
}

# A letter inside each edge, for the side of the patient that lies there. DICOM's x runs from right
# to left, y from anterior to posterior, and z from inferior to superior.
orientation_marks <- function(view) {
  sides <- list(c("R", "L"), c("A", "P"), c("I", "S"))[-view$axis]
  size <- c(diff(view$limits))
  inset <- c(1, -1) * min(0.04 * max(size), 0.2 * min(size))
  middle <- colMeans(view$limits)
  data.frame(
    x = c(view$limits[, 1] + inset, middle[1], middle[1]),
    y = c(middle[2], middle[2], view$limits[, 2] + inset), text = unlist(sides)
  )
}

# An image has the ascending centres `x` and `y` of its pixels, and a matrix of their `colours`.
image_edges <- function(image) {
  edges <- function(at) range(at) + c(-1, 1) * if (length(at) > 1) (at[2] - at[1]) / 2 else 0.5
  lapply(image[c("x", "y")], edges)
}

# A raster lists its rows from the top of the page, and its columns from the left.
image_raster <- function(image, reversed) {
  rows <- if (reversed[2]) seq_along(image$y) else rev(seq_along(image$y))
  columns <- if (reversed[1]) rev(seq_along(image$x)) else seq_along(image$x)
  grDevices::as.raster(t(image$colours)[rows, columns, drop = FALSE])
}
