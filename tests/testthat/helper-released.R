# The case that dev/make-fixtures.R saves: a cube of 1 cc at a mean of 42 Gy, and the same 4 mm on.
released_case <- function(folder) {
  dose <- dose_of(linear, x = -1:2 * 10, y = -1:2 * 10, z = -1:2 * 10)
  files <- list(
    rs = dicom_structures(list(Cube = box_rings(), Moved = box_rings(x = c(4, 14)))),
    rd = dicom_dose(dose), rp = dicom_plan("Plan"), ct1 = dicom_slice(dose, 2),
    ct2 = dicom_slice(dose, 3)
  )
  dir.create(folder)
  for (name in names(files)) write_dicom(files[[name]], file.path(folder, name))
  folder
}

released_volumes <- function(rt) data.frame(cc = unname(structureVolume(rt)))
