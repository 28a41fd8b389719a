# The messages that a damaged, absent or doubtful input gives. test-bad-input.R has the arguments'.

cut_short <- function(file) {
  writeBin(readBin(file, "raw", file.size(file) * 0.8), file)
  file
}

test_that("faults in DICOM files are explained", {
  skip_unless_linux()
  withr::local_dir(withr::local_tempdir())
  dir.create("empty")
  writeLines("notes", "notes.txt")
  write_dicom(dicom_structures(list(Box = box_rings())), "rs.dcm")
  write_dicom(dicom_dose(dose_of(linear)), "rd.dcm")
  expect_snapshot({
    complaint(read.DICOM.RT("absent"))
    complaint(read.DICOM.RT("empty"))
    complaint(read.DICOM.RT("notes.txt"))
    complaint(read.DICOM.RT(cut_short("rs.dcm")))
    complaint(read.DICOM.RT(cut_short("rd.dcm")))
  })
})

test_that("faults in masks, meshes and DVH exports are explained", {
  skip_unless_linux()
  withr::local_dir(withr::local_tempdir())
  map <- as.labelmap(box(), 1)
  writeLines("notes", "notes.txt")
  writeLines(c("Dose (Gy),Cord (cc)", "0,8", "5,some", "10,0"), "dvh.csv")
  expect_snapshot({
    complaint(read.labelmap("absent.nii"))
    complaint(read.labelmap(cut_short(write.labelmap(map, "map.nii"))))
    complaint(read.labelmap(cut_short(write.labelmap(map, "map.nrrd"))))
    complaint(read.mesh(cut_short(write.mesh(box(), "box.stl"))))
    complaint(read.DVH("notes.txt"))
    complaint(read.DVH("dvh.csv"))
    complaint(write.mesh(box(), "absent/box.stl"))
  })
})

test_that("doubtful measurements are explained", {
  dose <- dose_of(linear)
  elsewhere <- shiftStructure(box(), c(1000, 0, 0))
  in_frame <- function(frame) `frameOfReference<-`(box(), frame)
  named <- function(...) lapply(c(...), function(name) box(name = name))
  expect_snapshot({
    complaint(calculate.DVH(elsewhere, dose))
    complaint(compareStructures(c(in_frame("1.2.3"), in_frame("1.2.4")), "DSC"))
    complaint(structureMetrics(named("Cord", "Heart"), named("Cord", "Lung")))
    complaint(as.labelmap(box(), 0.001))
  })
})
