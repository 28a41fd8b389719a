#' Write structures or masks as a DICOM structure set (RTSTRUCT)
#'
#' The new RTSTRUCT has the patient, study and frame of reference of `reference`, and refers to its
#' image series. If the images were among the files of `reference`, each contour also refers to its
#' own image. Each hole, point and open contour is written as a separate contour. An existing file
#' is replaced only when the new one is complete.
#'
#' Labelmaps and meshes are contoured on the planes of the images, which may be axial, sagittal,
#' coronal or oblique. Without images they are contoured as by [as.structure3D()].
#'
#' Contours are written unchanged. A message names the structures that have contours off the image
#' planes, because planning systems may refuse those. To move such a structure `x` onto the image
#' planes, write `as.mesh(x)` instead.
#'
#' @section Volumes after reading the file again:
#' The file stores contours only, not gaps or slice thickness. A program that reads it infers those
#' from the images and from the other structures (see [solids]), so it may find a different volume.
#'
#' As a check, the new file is read back without the images. A warning names each structure whose
#' volume then differs by more than 0.1%. For a labelmap or mesh the limit is 1%, because contouring
#' always rounds off some corners.
#'
#' @param x A structure, labelmap or mesh, a list of them, or an [RTdata-class].
#' @param file The name of the file.
#' @param reference An [RTdata-class] that was read from DICOM, or a path from which to read one. By
#'   default it is `x`, if that is a case.
#' @param xor Whether contours get the type `CLOSEDPLANAR_XOR`. Since 2020, that is how DICOM states
#'   that a contour inside another is a hole. Planning systems read plain `CLOSED_PLANAR` contours
#'   in the same way, and older systems know only that type.
#' @param label The label of the structure set, of at most 16 characters.
#' @param types The structures' DICOM types, such as `"PTV"`, `"ORGAN"` or `"EXTERNAL"`. Give one
#'   for all structures, one for each, or a vector named by structure. By default each keeps its own
#'   `role`. Structures without a `colour` are given distinct colours.
#' @family file readers and writers
#' @concept mask to RTSTRUCT
#' @concept NIfTI to RTSTRUCT
#' @concept RTSTRUCT
#' @concept export
#' @return `file`, invisibly.
#' @inherit read.DICOM.RT source
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' file <- tempfile(fileext = ".dcm")
#' masks <- list(Isodose30 = as.labelmap(rt$dose >= 30))
#' write.DICOM.RT(masks, file, reference = rt, label = "Isodoses", types = "DOSE_REGION")
#' read.DICOM.RT(file)$structures
#' @export
write.DICOM.RT <- function(x, file, reference, xor = FALSE, label = "planimeter", types = NULL) {
  check_given(x, file)
  xor <- check_flag(xor)
  solids <- as_solids(x)
  if (length(solids) == 0) abort("argument", "`x` holds no structures.")
  reference <- check_reference(if (missing(reference)) x else reference)
  check_frames(solids, structure(list(), frame = reference@study$frame))
  now <- Sys.time()
  set <- list(
    study = with_image_planes(reference), label = as_text(check_string(label)),
    date = format(now, "%Y%m%d"), time = format(now, "%H%M%S")
  )
  roles <- as_text(roi_types(solids, types))
  planes <- image_planes(set$study$images) %||% resampled_planes(reference)

  structures <- solids
  drawn <- vapply(solids, inherits, NA, "structure3D")
  structures[!drawn] <- cut_on_planes(solids[!drawn], planes)
  rois <- Map(roi_spec, structures, as_text(names(solids)), roles, roi_colours(solids))
  call_core(core_write_dicom, rois, set, xor, file_bytes(file), progress = "Writing")
  report_off_planes(structures[drawn], planes)
  check_written_volumes(file, solids, drawn)
  invisible(file)
}

check_reference <- function(reference) {
  if (is.character(reference)) reference <- read.DICOM.RT(reference, verbose = FALSE, DVH = FALSE)
  if (!is(reference, "RTdata") || !isTRUE(nzchar(check_object(reference)@study$frame))) {
    refuse(reference, "reference", "a case that was read from DICOM, with a frame of reference")
  }
  reference
}

# A case that an early release saved knows only each image's z, which is enough for axial ones.
with_image_planes <- function(case) {
  study <- case@study
  if (length(study[["images"]]) == 0 && length(case@CT) > 0) {
    z <- grid_axes(case@CT, "reference")$z
    if (length(z) == length(study$z) && isTRUE(all(abs(sort(study$z, na.last = TRUE) - z) < 0.1))) {
      study$images <- c(study[c("series", "classes", "uids")], list(
        normal = c(0, 0, 1), numbers = rep(NA_real_, length(z)), centres = cbind(0, 0, study$z)
      ))
    }
  }
  study
}

image_planes <- function(images) {
  if (length(images) == 0) {
    return(NULL)
  }
  if (!is.double(images$centres) || !identical(ncol(images$centres), length(images$normal))) {
    abort("argument", "the `study` of `reference` must be as read.DICOM.RT() left it.")
  }
  offsets <- sort(c(images$centres %*% images$normal))
  # The phases of a 4-D series repeat each position.
  list(normal = images$normal, offsets = offsets[c(TRUE, diff(offsets) > 1e-3)])
}

resampled_planes <- function(case) {
  if (length(case@CT) > 0) list(normal = c(0, 0, 1), offsets = grid_axes(case@CT, "reference")$z)
}

roi_types <- function(solids, types) {
  roles <- vapply(solids, function(x) check_string(attr(x, "role") %||% "", "role"), "")
  if (is.null(types)) {
    return(unname(roles))
  }
  fits <- !is.null(names(types)) || length(types) %in% c(1, length(solids))
  if (!is.character(types) || anyNA(types) || !fits) {
    refuse(types, "types", "one type, one for each structure, or types named by structure")
  }
  chosen <- if (is.null(names(types))) TRUE else match_names(names(types), names(solids), "types")
  if (anyNA(chosen)) {
    unknown <- quoted(names(types)[is.na(chosen)])
    abort("argument", "`types` names ", unknown, ", which is not among the structures.")
  }
  roles[chosen] <- types
  unname(roles)
}

# Each as red, green and blue. Hues a golden angle apart stay distinct however many there are.
roi_colours <- function(solids) {
  as_rgb <- function(colour) {
    if (is_string(colour) && nzchar(colour)) {
      tryCatch(as.double(grDevices::col2rgb(colour)), error = function(error) NULL)
    }
  }
  colours <- lapply(solids, function(x) as_rgb(attr(x, "colour")))
  turn <- seq_along(solids) - 1
  spare <- lapply(grDevices::hsv((turn * 0.618034) %% 1, c(1, 0.6)[turn %/% 8 %% 2 + 1]), as_rgb)
  lacking <- lengths(colours) == 0
  colours[lacking] <- c(spare[!spare %in% colours], spare)[seq_len(sum(lacking))]
  colours
}

roi_spec <- function(x, name, role, colour) {
  rings <- check_rings(x)
  marks <- check_marks(x)
  if (length(rings) == 0) {
    # The `vertices` of a point or a wire count, since a user may have set or edited them.
    points <- check_cloud(rbind(0, x@vertices), "vertices")[-1, , drop = FALSE]
    unchanged <- identical(c(do.call(rbind, marks)), c(points))
    if (!unchanged) marks <- if (nrow(points) > 0) list(points)
  }
  kinds <- names(marks) %||% character(length(marks))
  marks <- Map(function(points, kind) list(points = points, kind = kind), marks, kinds)
  list(name = name, role = role, colour = colour, rings = rings, marks = marks)
}

report_off_planes <- function(structures, planes) {
  if (is.null(planes)) {
    return()
  }
  is_off <- function(ring) {
    heights <- ring %*% planes$normal
    nearest <- planes$offsets[which.min(abs(planes$offsets - heights[1]))]
    any(abs(heights - nearest) > 0.1)
  }
  off <- vapply(structures, function(x) any(vapply(x@closed.polys, is_off, NA)), NA)
  if (any(off)) {
    inform(
      "Some contours of ", quoted(names(structures)[off]), " lie off the images' planes. ",
      "To move a structure `x` onto them, write `as.mesh(x)` instead."
    )
  }
}

check_written_volumes <- function(file, solids, drawn) {
  written <- suppressWarnings(read.DICOM.RT(file, verbose = FALSE))@structures
  after <- unname(unlist(written$volume))
  before <- numeric(length(solids))
  before[drawn] <- vapply(solids[drawn], slot, 0, "volume")
  before[!drawn] <- structureVolume(solids[!drawn])
  alike <- abs(after - before) <= ifelse(drawn, 1e-3, 1e-2) * before
  changed <- !is.na(before) & !alike %in% TRUE
  report <- function(chosen, cause, hint) {
    if (!any(chosen)) {
      return()
    }
    shown <- function(volumes) toString(vapply(utils::head(volumes[chosen], 10), figure, ""))
    warn(
      "geometry", quoted(names(solids)[chosen], most = 10), " will read back with another volume (",
      shown(after), " cc in place of ", shown(before), " cc), since ", cause, ".",
      hint = hint
    )
  }
  report(
    changed & drawn, "the file alone does not show its gaps or its slice thickness",
    "Read the file with its images, or add a structure drawn on every slice, such as the body."
  )
  report(
    changed & !drawn, "contours on these planes cannot follow it exactly",
    "Small structures change most. write.labelmap() keeps a labelmap's voxels as they are."
  )
}
