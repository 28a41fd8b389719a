# A structure's contours and slices as the core takes them. ?solids says what slices are.

contour_spec <- function(x) {
  thickness <- if (!identical(x@thickness, NA_real_)) check_positive(x@thickness, "thickness")
  list(
    kind = "contours", rings = check_rings(x), thickness = thickness, skipped = x@skipped,
    slices = known_slices(x)
  )
}

check_rings <- function(x) {
  fault <- function(index, ...) {
    abort("argument", "structure ", quoted(x@name), ": contour ", index, ...)
  }
  rings <- x@closed.polys
  for (index in seq_along(rings)) {
    ring <- rings[[index]]
    if (!is.numeric(ring) || !is.matrix(ring) || dim(ring)[2] != 3) {
      fault(index, " must be a numeric matrix with columns x, y and z, not ", describe(ring), ".")
    }
    if (!is.double(ring)) storage.mode(rings[[index]]) <- "double"
    if (!is.finite(sum(rings[[index]]))) {
      fault(index, " has an NA or infinite coordinate.", hint = "Remove or correct that point.")
    }
  }
  rings
}

# The recorded slices, unless the user has since chosen a `thickness` or `skipped` of their own.
known_slices <- function(x) {
  slices <- attr(x, "slices", exact = TRUE)
  if (length(slices) == 0 || !identical(slices[["settled"]], list(x@thickness, x@skipped))) {
    return(list())
  }
  if (!are_sound_slices(slices)) slot_fault(x, "slices", "as the package left it")
  slices
}

are_sound_slices <- function(slices) {
  are_finite <- function(part) is.double(part) && all(is.finite(part))
  is_ascending <- function(part) are_finite(part) && !is.unsorted(part)
  normal <- slices[["normal"]]
  is_string(slices[["source"]]) && are_finite(normal) && length(normal) == 3 &&
    is_ascending(slices[["offsets"]]) && is_ascending(slices[["drawn"]])
}

# The core's spacing as the fields of a structure.
spacing_fields <- function(spacing) {
  if (length(spacing$slices) > 0) spacing$slices$settled <- list(spacing$thickness, spacing$skipped)
  spacing
}

# The gaps and the volume that follow from the contours as they now stand. A structure that makes
# no solid can still be held; measuring it says what is wrong.
settled_fields <- function(x) {
  spec <- c(contour_spec(x), name = as_text(x@name), model = "slab", caps = "half")
  settled <- tryCatch(
    call_core(core_settle, list(spec))[[1]],
    planimeter_error_geometry = function(error) list(volume = NA_real_)
  )
  c(spacing_fields(settled$spacing), settled["volume"])
}

# Early releases saved gaps by their number, which an edit would change. They become slices first.
with_slices_recorded <- function(x) {
  if (length(x@skipped) == 0 || length(known_slices(x)) > 0) {
    return(x)
  }
  settled <- tryCatch(suppressWarnings(settled_fields(x)), planimeter_error = function(error) NULL)
  with_settled_gaps(x, settled)
}

with_settled_gaps <- function(x, settled) {
  set_slots(x, settled[intersect(names(settled), c("skipped", "slices"))])
}

shifted_slices <- function(x, by) {
  slices <- known_slices(x)
  if (length(slices) > 0) {
    rise <- sum(by * slices$normal)
    slices[c("offsets", "drawn")] <- lapply(slices[c("offsets", "drawn")], `+`, rise)
  }
  slices
}

check_marks <- function(x) {
  is_points <- function(mark) {
    is.numeric(mark) && is.matrix(mark) && ncol(mark) == 3 && all(is.finite(mark))
  }
  if (!all(vapply(x$marks, is_points, NA))) slot_fault(x, "marks", "a list of n x 3 matrices")
  lapply(x$marks, `storage.mode<-`, "double")
}
