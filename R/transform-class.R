#' Make a rigid transform: a translation and a rotation
#'
#' A point is first rotated about `centre`, and then translated. Apply the result with
#' [applyTransform()], for example to see what a set-up error does to a DVH.
#'
#' The rotations are about the fixed axes x (to the patient's left), then y (posterior), then z
#' (superior). Each follows the right-hand rule, so 90 degrees about z takes the x axis to the y
#' axis. These are DICOM patient coordinates. A couch's pitch, roll and yaw (IEC 61217) have other
#' axes and signs, so convert them first.
#'
#' The data stay in their [frame of reference][frameOfReference], unless `onto` in
#' [applyTransform()] has another.
#'
#' @param translation The move along x, y and z, in mm.
#' @param rotation The angles about x, y and z, in degrees.
#' @param centre The point that the rotation leaves in place, such as the isocentre, in mm.
#' @param x A transform.
#' @param ... Not used.
#' @return A transform, of class `rttransform`. For any rigid or affine transform, `as.matrix()`
#'   gives the 4 x 4 matrix that takes the column `c(x, y, z, 1)` from the moving frame to the fixed
#'   one.
#' @family transforms
#' @concept rigid registration
#' @concept rotate
#' @concept couch shift
#' @concept six degrees of freedom
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"), DVH = FALSE)
#' error <- rigidTransform(translation = c(3, 0, 0), rotation = c(0, 0, 2))
#' error
#' as.matrix(error)
#'
#' moved <- applyTransform(rt$structures["Brainstem"], error)
#' dvhMetrics(calculate.DVH(moved, rt$dose), "Mean[Gy]")
#' @export
rigidTransform <- function(translation = c(0, 0, 0), rotation = c(0, 0, 0), centre = c(0, 0, 0)) {
  fits <- function(x) length(x) == 3 & abs(x) <= 1e5
  check_numbers(translation, "three numbers, c(x, y, z) in mm", fits)
  check_numbers(rotation, "three angles in degrees, about x, y and z", fits)
  check_numbers(centre, "three numbers, c(x, y, z) in mm", fits)
  about <- function(axis) {
    plane <- c(axis, axis + 1) %% 3 + 1
    turn <- rotation[axis] / 180
    linear <- diag(3)
    linear[plane, plane] <- c(cospi(turn), sinpi(turn), -sinpi(turn), cospi(turn))
    linear
  }
  linear <- about(3) %*% about(2) %*% about(1)
  offset <- c(centre) + c(translation) - c(linear %*% c(centre))
  matrix <- rbind(cbind(linear, unname(offset)), c(0, 0, 0, 1))
  new_transform(list(list(moving = "", fixed = "", matrix = matrix)), keeps.frame = TRUE)
}

# Each registration has the UIDs `moving` and `fixed`, which are "" if unknown. It has either a
# `matrix` from the moving frame to the fixed one, or `pre`, `field` and `post`, which go the other
# way. Without `keeps.frame`, an unknown frame is taken to be another than that of the data.
new_transform <- function(registrations, keeps.frame = FALSE) {
  structure(
    list(registrations = registrations, keeps.frame = keeps.frame),
    format.version = format_version, class = "rttransform"
  )
}

check_transform <- function(x, arg = arg_name(substitute(x))) {
  if (!inherits(x, "rttransform")) {
    refuse(x, arg, "a transform from read.transform() or rigidTransform()")
  }
  check_format_version(x)
  parts <- if (is.list(x)) x[["registrations"]]
  if (!is.list(parts) || length(parts) == 0 || !all(vapply(parts, is_registration, NA))) {
    abort("argument", "`", arg, "` has been edited, and is no longer a valid transform.")
  }
  x
}

is_registration <- function(x) {
  if (!is.list(x) || !is_string(x[["moving"]]) || !is_string(x[["fixed"]])) {
    return(FALSE)
  }
  has <- function(part, count) is.double(part) && length(part) == count && all(is.finite(part))
  is_affine <- function(part) has(part, 16) && identical(dim(part), c(4L, 4L))
  field <- x[["field"]]
  if (is.null(field)) {
    return(is_affine(x[["matrix"]]))
  }
  is.list(field) && all(
    is_affine(x[["pre"]]), is_affine(x[["post"]]), has(field$origin, 3), has(field$steps, 9),
    has(field$size, 3), is.raw(field$vectors), is.raw(field$flags)
  )
}

is_deformable <- function(registration) !is.null(registration[["field"]])

#' @rdname rigidTransform
#' @export
as.matrix.rttransform <- function(x, ...) {
  registrations <- check_transform(x)$registrations
  if (length(registrations) > 1) refuse_several(registrations)
  if (is_deformable(registrations[[1]])) {
    abort("argument", "a deformable transform has no single matrix.")
  }
  registrations[[1]]$matrix
}

refuse_several <- function(registrations) {
  abort(
    "frame", "the transform holds ", length(registrations), " registrations, from the frames of ",
    "reference ", quoted(vapply(registrations, `[[`, "", "moving"), most = 4),
    ", and nothing shows which to use.",
    hint = "Choose one with `read.transform(file, moving = )`."
  )
}

#' @rdname rigidTransform
#' @export
print.rttransform <- function(x, ...) {
  writeLines(unlist(lapply(check_transform(x)$registrations, registration_summary)))
  invisible(x)
}

registration_summary <- function(x) {
  triple <- function(values, between = ", ") paste(figure(round(values, 6)), collapse = between)
  if (is_deformable(x)) {
    kind <- "Deformable"
    spacing <- sqrt(colSums(matrix(x$field$steps, 3)^2))
    size <- paste(x$field$size, collapse = " x ")
    lines <- c(field = paste0(size, " vectors, ", triple(spacing, " x "), " mm apart"))
  } else {
    linear <- x$matrix[1:3, 1:3]
    is_rigid <- max(abs(crossprod(linear) - diag(3))) < 1e-4 && det(linear) > 0
    kind <- if (is_rigid) "Rigid" else "Affine"
    lines <- c(
      rotation = if (is_rigid) paste(triple(euler_angles(linear)), "degrees about x, y and z"),
      `volume ratio` = if (!is_rigid) figure(det(linear)),
      `origin moves by` = paste(triple(x$matrix[1:3, 4]), "mm")
    )
  }
  lines <- c(lines, Filter(nzchar, c(`moving frame` = x$moving, `fixed frame` = x$fixed)))
  c(
    paste(kind, "transform, from the moving frame to the fixed frame"),
    paste0("  ", format(paste0(names(lines), ":")), " ", encodeString(lines))
  )
}

# The `rotation` of rigidTransform() that gives this matrix.
euler_angles <- function(linear) {
  cosine <- sqrt(sum(linear[1:2, 1]^2))
  angles <- if (cosine > 1e-8) {
    c(atan2(linear[3, 2], linear[3, 3]), atan2(linear[2, 1], linear[1, 1]))
  } else {
    c(atan2(-linear[2, 3], linear[2, 2]), 0)
  }
  c(angles[1], atan2(-linear[3, 1], cosine), angles[2]) * 180 / pi
}
