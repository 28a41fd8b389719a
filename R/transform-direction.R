# Which registration of a transform applies to some data, and which way. The answer is a "step": the
# registration with `inverse`, and the `frame` of reference that the data end up in.

# `from` is the frame of the data, and `to` that of `onto`. Each is "" if it is unknown.
transform_step <- function(transform, from, to, inverse) {
  registrations <- transform$registrations
  fitting <- Filter(function(one) joins(one, from, to, inverse), registrations)
  if (length(fitting) > 1) refuse_several(fitting)
  if (length(fitting) == 0) refuse_frames(registrations, from, to, inverse)
  step <- fitting[[1]]
  frames <- c(frame_ends(step, inverse)[2], to, if (isTRUE(transform$keeps.frame)) from)
  c(step, list(inverse = inverse, frame = c(frames[nzchar(frames)], "")[1]))
}

frame_ends <- function(registration, inverse) {
  ends <- c(registration$moving, registration$fixed)
  if (inverse) rev(ends) else ends
}

# An unknown frame fits any other.
joins <- function(registration, from, to, inverse) {
  ends <- frame_ends(registration, inverse)
  all(ends == c(from, to) | !nzchar(ends) | !nzchar(c(from, to)))
}

any_joins <- function(registrations, ...) any(vapply(registrations, joins, NA, ...))

refuse_frames <- function(registrations, from, to, inverse) {
  ends <- vapply(registrations, frame_ends, c("", ""), inverse)
  sides <- if (inverse) c("fixed", "moving") else c("moving", "fixed")
  side <- if (any_joins(registrations, from, "", inverse)) 2 else 1
  hint <- if (any_joins(registrations, from, to, !inverse)) {
    paste0("It would fit the other way round: use `inverse = ", !inverse, "`.")
  } else {
    "Check that this registration is the one between these two scans."
  }
  abort(
    "frame", c("the data are", "`onto` is")[side], " in the frame of reference ",
    quoted(c(from, to)[side]), ", but the transform ", c("starts from", "leads to")[side], " its ",
    sides[side], " frame, ", quoted(unique(ends[side, ]), most = 3), ".",
    hint = hint
  )
}

# The 4 x 4 matrix of a step that is not deformable.
step_matrix <- function(step) {
  axes <- moved_points(rbind(0, diag(3)), step)
  rbind(cbind(t(axes[-1, ]) - axes[1, ], axes[1, ]), c(0, 0, 0, 1))
}

# `name` is that of the structure that the points belong to, for warnings.
moved_points <- function(points, step, name = NULL) {
  storage.mode(points) <- "double"
  name <- if (!is.null(name)) as_text(name)
  points[] <- call_core(core_transform_points, points, name, step)
  points[is.nan(points)] <- NA
  points
}
