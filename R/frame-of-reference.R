#' The frame of reference of a structure, grid, DVH or case
#'
#' In DICOM, a frame of reference is one patient coordinate system, named by a UID. Coordinates in
#' different frames of reference do not describe the same places until they are registered.
#'
#' A result has the frame of reference of the data that it was made from. A function that combines
#' data from different frames of reference gives a warning of class `planimeter_warning_frame`;
#' [sumDoses()] and [resampleGrid()] give an error. Data whose frame of reference is unknown, such
#' as a mask from a NIfTI file, can be combined with any other data.
#'
#' Setting the frame of reference moves nothing. Set it when you know that the coordinates agree.
#' If they do not, read the registration with [read.transform()] and use [applyTransform()].
#'
#' @param x A structure, labelmap, mesh, [rtgrid], DVH or case, or a list of them.
#' @param value A UID, or `""` for unknown. A list or a case passes it to all of its parts.
#' @return The UID, or `""` if it is unknown. A list gives one for each element. A case gives that
#'   of its dose, or else of its images, its study or its first structure.
#' @family transforms
#' @concept coordinate system
#' @concept FrameOfReferenceUID
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' frameOfReference(rt)
#' frameOfReference(rt$dose >= 57)
#' frameOfReference(rt$structures) == frameOfReference(rt$dose)
#' @export
frameOfReference <- function(x) {
  check_given(x)
  check_placed(x)
  if (!is_collection(x)) {
    return(shared_frame(x))
  }
  vapply(as.list(x), shared_frame, "")
}

#' @rdname frameOfReference
#' @export
`frameOfReference<-` <- function(x, value) {
  check_given(x, value)
  check_placed(x)
  with_frame(x, check_string(value))
}

is_collection <- function(x) {
  inherits(x, c("structure.list", "DVH.list")) || is.list(x) && !is.object(x)
}

check_placed <- function(x) {
  is_placed <- function(x) {
    inherits(x, c("planimeter.record", "mesh3d")) || is.atomic(x) && length(dim(x)) == 3
  }
  for (one in if (is_collection(x)) as.list(x) else list(x)) {
    if (!is_placed(one)) refuse(one, "x", "a structure, grid, DVH or case, or a list of them")
  }
}

with_frame <- function(x, frame) {
  if (inherits(x, c("structure.list", "DVH.list"))) {
    x@structures <- lapply(x@structures, with_frame, frame)
  } else if (is_collection(x)) {
    x[] <- lapply(x, with_frame, frame)
  } else if (inherits(x, "RTdata")) {
    for (name in c("dose", "CT", "structures")) {
      if (length(slot(x, name)) > 0) slot(x, name) <- with_frame(slot(x, name), frame)
    }
    if (length(x@study) > 0) x@study$frame <- frame
  } else {
    attr(x, "frame") <- frame
    if (inherits(x, "structure3D") && length(x@DVH@doses) > 0) attr(x@DVH, "frame") <- frame
  }
  x
}

# The distinct known frames of reference of objects and of lists of them. NULL has none.
known_frames <- function(...) {
  of_one <- function(x) {
    if (inherits(x, "RTdata")) {
      c(known_frames(x@dose, x@CT), x@study$frame, known_frames(x@structures))
    } else if (inherits(x, c("structure.list", "DVH.list"))) {
      lapply(x@structures, attr, "frame", exact = TRUE)
    } else {
      c(attr(x, "frame", exact = TRUE), if (is_collection(x)) lapply(x, of_one))
    }
  }
  frames <- as.character(unlist(lapply(list(...), of_one)))
  unique(frames[!is.na(frames) & nzchar(frames)])
}

# The frame of reference of a result that is made from these.
shared_frame <- function(...) c(known_frames(...), "")[1]

# Coordinates from different frames of reference can be compared, but rarely mean anything.
check_frames <- function(...) {
  frames <- known_frames(...)
  if (length(frames) > 1) {
    warn(
      "frame", different_frames(frames),
      hint = paste(
        "Their coordinates are used unchanged. If they are not registered yet, use",
        "read.transform() and applyTransform()."
      )
    )
  }
}

require_one_frame <- function(...) {
  frames <- known_frames(...)
  if (length(frames) > 1) {
    abort(
      "frame", different_frames(frames),
      hint = paste(
        "Read their registration with read.transform(), and give it to applyTransform() or",
        "sumDoses(). If their coordinates already agree, say so with",
        "`frameOfReference(b) <- frameOfReference(a)`."
      )
    )
  }
}

different_frames <- function(frames) {
  paste0("the data are in different frames of reference: ", quoted(frames, most = 3), ".")
}
