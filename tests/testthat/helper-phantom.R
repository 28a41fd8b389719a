# The tests' copy of the shipped phantom. It lies far from the origin, as a patient does, because a
# centred case looks the same after a wrong sign or a lost offset.

phantom_centre <- c(40, -210, 75)

# Points of the shipped phantom, as the rows of a matrix, moved to where the copy has them.
off_centre <- function(points) sweep(points, 2, phantom_centre, "+")

shipped_phantom <- function() system.file("extdata", "phantom", package = "planimeter")

write_moved_phantom <- function(folder) {
  rt <- read_quietly(shipped_phantom(), DVH = FALSE)
  moved_grid <- function(grid) {
    axes <- Map(function(axis, shift) as.numeric(axis) + shift, dimnames(grid), phantom_centre)
    array(grid, dim(grid), axes)
  }
  moved_rings <- function(x) {
    colour <- c(grDevices::col2rgb(x$colour))
    structure(lapply(x$closed.polys, off_centre), role = x$role, colour = colour)
  }
  put <- function(data, name) write_dicom(data, file.path(folder, name))
  dir.create(folder)
  images <- moved_grid(rt$CT)
  for (index in seq_len(dim(images)[3])) {
    put(dicom_slice(images, index, SliceThickness = 3), sprintf("ct%02d.dcm", index))
  }
  rois <- structure(lapply(as.list(rt$structures), moved_rings), names = names(rt$structures))
  put(dicom_structures(rois, StructureSetLabel = "Phantom"), "rtstruct.dcm")
  put(dicom_dose(moved_grid(rt$dose)), "rtdose.dcm")
  put(dicom_plan("Neck"), "rtplan.dcm")
  folder
}

phantom_folder <- function() {
  if (is.null(cases$phantom_folder)) cases$phantom_folder <- write_moved_phantom(tempfile("case"))
  cases$phantom_folder
}

phantom <- function() {
  if (is.null(cases$phantom)) cases$phantom <- read_quietly(phantom_folder())
  cases$phantom
}
