#' Write structures as a DICOM structure set
#'
#' The new RTSTRUCT belongs to the reference's patient, study and frame of reference, and refers to
#' its images: contour by contour, if they were read. Holes are written as contours of their own. An
#' existing file is replaced only once the new one is complete.
#'
#' DICOM does not store a structure's gaps or thickness; they follow from the other structures in
#' the file (see [solids]). A warning names any structure that would read back with another volume.
#'
#' @param x A structure, labelmap or mesh, a list of them, or an [RTdata-class]. Labelmaps and
#'   meshes are contoured on the planes of the reference's images, or else as
#'   [as.structure3D()] would.
#' @param file The file's name.
#' @param reference An [RTdata-class] that was read from DICOM, or the path to read one from. By
#'   default `x`, if that is a case.
#' @param xor Whether contours are typed `CLOSEDPLANAR_XOR`, which since 2020 is the standard's way
#'   to say that one inside another is a hole. Planning systems take plain `CLOSED_PLANAR` contours
#'   that way too, and older ones know no other type.
#' @return `file`, invisibly.
#' @inherit read.DICOM.RT source
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' file <- tempfile(fileext = ".dcm")
#' write.DICOM.RT(list(Isodose57 = as.labelmap(rt$dose >= 57)), file, reference = rt)
#' read.DICOM.RT(file)$structures
#' @export
write.DICOM.RT <- function(x, file, reference, xor = FALSE) {
  check_given(x, file)
  xor <- check_flag(xor)
  solids <- as_solids(x)
  if (length(solids) == 0) abort("argument", "`x` holds no structures.")
  reference <- check_reference(if (missing(reference)) x else reference)
  check_frames(solids, structure(list(), frame = reference@study$frame))
  drawn <- vapply(solids, inherits, NA, "structure3D")
  planes <- if (length(reference@CT) > 0) grid_axes(reference@CT, "reference")$z
  solids[!drawn] <- as.list(as.structure3D(solids[!drawn], planes))

  now <- Sys.time()
  call_core(
    core_write_dicom, Map(roi_spec, solids, as_text(names(solids))), reference@study,
    format(now, "%Y%m%d"), format(now, "%H%M%S"), xor, file_bytes(file), progress = "Writing"
  )
  again <- suppressWarnings(read.DICOM.RT(file, verbose = FALSE))@structures
  volumes <- cbind(unlist(again$volume), vapply(solids, slot, 0, "volume"))
  alike <- abs(volumes[, 1] - volumes[, 2]) <= 1e-3 * volumes[, 2]
  changed <- !is.na(volumes[, 2]) & !alike %in% TRUE
  if (any(changed)) {
    warn(
      "geometry", quoted(names(solids)[changed]), " will read back with another volume, ",
      "since the file does not show its gaps or its thickness.",
      hint = "Write it together with a structure that is drawn on every plane, such as the body."
    )
  }
  invisible(file)
}

check_reference <- function(reference) {
  if (is.character(reference)) reference <- read.DICOM.RT(reference, verbose = FALSE, DVH = FALSE)
  if (!is(reference, "RTdata") || !isTRUE(nzchar(check_object(reference)@study$frame))) {
    refuse(reference, "reference", "a case that was read from DICOM, with a frame of reference")
  }
  reference
}

roi_spec <- function(x, name) {
  rings <- check_rings(x)
  marks <- if (length(rings) == 0) check_cloud(rbind(0, x@vertices), "vertices")[-1, ]
  colour <- tryCatch(as.double(grDevices::col2rgb(x@colour)), error = function(error) NULL)
  list(
    name = name, role = as_text(check_string(x@role, "role")), rings = rings, marks = marks,
    colour = if (isTRUE(nzchar(x@colour))) colour
  )
}
