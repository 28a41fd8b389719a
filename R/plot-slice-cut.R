# Where structures meet the plane of a slice.

# Each solid's outline as the `ends` of segments, and for a labelmap its `fractions` too.
# `cutting` has the `axis` that the view looks down, and the `model` and `caps` of the solids.
cut_solids <- function(solids, z, cutting) {
  axis <- cutting$axis
  maps <- vapply(solids, is, NA, "labelmap")
  as_cut <- function(outline) {
    ends <- matrix(outline, ncol = 4, byrow = TRUE)
    list(ends = ends, extent = rbind(ends[, 1:2], ends[, 3:4]))
  }
  specs <- solid_specs(solids[!maps], cutting$model, cutting$caps)
  solids[!maps] <- lapply(call_core(core_outlines, specs, axis, as.double(z)), as_cut)
  solids[maps] <- lapply(solids[maps], cut_labelmap, axis, z)
  solids
}

cut_labelmap <- function(x, axis, z) {
  if (is_oblique(x)) x <- as.labelmap(x, grid = min(x@spacing))
  plane <- fractions_on(x, axis, z)
  inside <- which(plane$z > 0, arr.ind = TRUE)
  around <- rbind(inside - 1, inside + 1)
  list(
    ends = level_segments(plane, 0.5), fractions = plane,
    extent = cbind(plane$x[around[, 1]], plane$y[around[, 2]])
  )
}

# The nearest slice of an upright map. Only that one is unpacked.
fractions_on <- function(x, axis, z) {
  index <- which.max(abs(x@direction[axis, ]))
  step <- labelmap_spec(x)$steps[axis, index]
  slices <- x@offset[index] + seq_len(dim(x@values)[index]) - 1
  at <- replace(list(TRUE, TRUE, TRUE), index, list(slices == round((z - x@origin[axis]) / step)))
  if (length(x@values) > 0) x@values <- do.call(`[`, c(list(x@values), at, drop = FALSE))
  fractions <- shares_of(x, whole = FALSE)
  axes <- lapply(dimnames(fractions), as.numeric)[-axis]
  list(x = axes[[1]], y = axes[[2]], z = asplit(fractions, axis)[[2]])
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

is_cut <- function(cuts) vapply(cuts, function(cut) length(cut$extent) > 0, NA)
