# The `transforms` of sumDoses().

# For each dose, its step into the frame of the sum; NULL for a dose that is there already.
dose_steps <- function(transforms, values, onto) {
  count <- length(values)
  if (is.null(transforms)) {
    return(vector("list", count))
  }
  if (inherits(transforms, "rttransform")) transforms <- rep(list(transforms), max(count - 1, 1))
  is_list <- is.list(transforms) && !is.object(transforms)
  if (!is_list || !length(transforms) %in% setdiff(c(count, count - 1), 0)) {
    refuse(transforms, "transforms", "a transform, or a list with one or NULL for each dose")
  }
  if (length(transforms) < count) transforms <- c(list(NULL), transforms)
  given <- !vapply(transforms, is.null, NA)
  lapply(transforms[given], check_transform, "transforms")
  to <- shared_frame(values[!given], onto)
  if (!nzchar(to) && given[1] && names_frame(transforms[[1]], shared_frame(values[[1]]))) {
    to <- shared_frame(values[[1]])
  }
  steps <- Map(dose_step, transforms, values, to, seq_len(count), USE.NAMES = FALSE)
  if (any(given) && all(lengths(steps) == 0)) {
    warn(
      "frame", "the doses are all in one frame of reference, so `transforms` is not used.",
      hint = "Give each dose in the frame of its own scan, as it was read."
    )
  }
  steps
}

names_frame <- function(transform, frame) {
  nzchar(frame) && frame %in% unlist(lapply(transform$registrations, frame_ends, FALSE))
}

dose_step <- function(transform, dose, to, index) {
  if (is.null(transform)) {
    return(NULL)
  }
  from <- shared_frame(dose)
  fits <- function(inverse) any_joins(transform$registrations, from, to, inverse)
  if (from == to && names_frame(transform, to) && !fits(FALSE)) {
    return(NULL)
  }
  if (!fits(FALSE) && !fits(TRUE)) {
    ends <- vapply(transform$registrations, frame_ends, c("", ""), FALSE)
    abort(
      "frame", "`doses[[", index, "]]` must go from the frame of reference ", quoted(from), " to ",
      quoted(to), ", but its transform joins ", quoted(unique(c(ends)), most = 4), ".",
      hint = "Check that this registration is the one between these two scans."
    )
  }
  # Only frames that are named can show that a registration was made the other way round.
  transform_step(transform, from, to, inverse = !fits(FALSE))
}

# Each grid with a step is interpolated once, straight onto the nodes of the sum.
transformed_sum <- function(grids, steps, labels, weights, axes, traits) {
  term <- function(grid, step, label) {
    c(grid, if (!is.null(step)) list(transform = step, label = label))
  }
  adds <- weights != 0
  terms <- Map(term, grids[adds], steps[adds], labels[adds])
  call_core(
    core_sum_transformed, terms, as.double(weights[adds]), axes, attributes_on(axes, traits),
    progress = "Resampling"
  )
}
