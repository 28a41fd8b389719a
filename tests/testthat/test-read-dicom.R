set <- function(...) dicom_structures(list(Box = box_rings()), ...)
beam <- function(numbers, scale, ...) dicom_dose(scale * dose_of(linear, ...), beams = numbers)
dose_in <- function(folder, ...) read_quietly(folder, ...)$dose

test_that("the phantom reads whole", {
  expect_message(rt <- read.DICOM.RT(phantom_folder()), "8 structures, a dose, CT")
  expect_identical(names(rt$structures["^PTV"]), c("PTV_A", "PTV_B", "PTV_C"))
  expect_identical(rt$plan[c("label", "prescription")], list(label = "Neck", prescription = 60))
  expect_near(approx3D(rt$CT, off_centre(rbind(c(-80, -87.5, 0), c(-20, -20, 0)))), c(-1000, 40), 1)
  expect_length(read_quietly(phantom_folder(), modality = NULL)$CT, 0)
  expect_length(read_quietly(phantom_folder(), exclude = "^rtdose")$dose, 0)
  expect_length(read_quietly(phantom_folder(), DVH = FALSE)$structures[[1]]$DVH$doses, 0)
})

test_that("every orientation of a dose is put right exactly", {
  dose <- dose_of(peaked)
  axes <- lapply(dimnames(dose), as.numeric)
  for (order in list(1:3, c(2, 1, 3), c(1, 3, 2), c(3, 1, 2))) {
    for (signs in list(c(1, 1, 1), c(-1, 1, 1), c(1, -1, -1), c(-1, -1, 1))) {
      index <- Map(function(axis, sign) order(sign * axis), axes[order], signs)
      stored <- aperm(dose, order)[index[[1]], index[[2]], index[[3]]]
      along <- lapply(dimnames(stored), as.numeric)
      directions <- diag(3)[, order] %*% diag(signs)
      data <- dicom_dose(
        stored,
        ImageOrientationPatient = c(directions[, 1:2]),
        ImagePositionPatient = vapply(along, `[`, 0, 1)[order(order)],
        PixelSpacing = abs(c(diff(along[[2]])[1], diff(along[[1]])[1])),
        GridFrameOffsetVector = det(directions) * abs(along[[3]] - along[[3]][1])
      )
      found <- dose_in(case_folder(rd = data))
      expect_identical(dimnames(found), dimnames(dose))
      expect_near(found, dose, 1e-7)
    }
  }
})

test_that("an oblique dose is resampled, with NA where it does not reach", {
  rotation <- rotation_about(1, 25)
  stored <- dose_of(function(x, y, z) 40 + cbind(x, y, z) %*% t(rotation) %*% c(0.5, -0.3, 0.2))
  data <- dicom_dose(
    stored,
    ImageOrientationPatient = c(rotation[, 1:2]), ImagePositionPatient = c(rotation %*% rep(-30, 3))
  )
  expect_message(dose <- dose_in(case_folder(rd = data)), "resampled", class = "planimeter_message")
  expect_near(approx3D(dose, 3, -11, 8), linear(3, -11, 8), 1e-6)
  expect_true(is.na(dose[1, 1, 1]))
})

test_that("beams are summed once each, and a plan's dose wins", {
  times <- function(...) approx3D(dose_in(case_folder(...)), 0, 0, 0) / 40
  expect_near(times(a = beam(1, 1), b = beam(2, 2), copy = beam(2, 2)), 3, 1e-6)
  expect_near(times(a = beam(1, 1), b = beam(2, 2), all = beam(1:2, 1e-9)), 3, 1e-6)
  expect_near(times(a = beam(1, 1), all = beam(1:2, 3)), 3, 1e-6)
  expect_near(times(a = beam(1, 1), plan = beam(NULL, 5)), 5, 1e-6)
  expect_error(times(a = beam(1, 1), b = beam(1, 2)), "same beam", class = "planimeter_error_plan")
  expect_warning(times(a = beam(1, 1), rp = dicom_plan("P", beams = 1:2)), "beam 2")

  folder <- case_folder(a = beam(1, 1), b = beam(2, 2, x = seq(-12, 12, by = 4)))
  expect_message(dose <- dose_in(folder), "resampled")
  expect_equal(approx3D(dose, c(3, 21), 0, 0), c(3 * linear(3, 0, 0), NA), tolerance = 1e-6)
})

test_that("several plans are listed, and chosen by label, UID or position", {
  folder <- case_folder(
    a = beam(NULL, 1), b = dicom_dose(2 * dose_of(linear), plan = "1.2.3"),
    p = dicom_plan("First"), q = dicom_plan("Boost", SOPInstanceUID = "1.2.3")
  )
  expect_error(dose_in(folder), "1: \"First\".*2: \"Boost\"", class = "planimeter_error_plan")
  for (plan in list("Boost", "1.2.3", 2)) {
    expect_near(approx3D(dose_in(folder, plan = plan), 0, 0, 0), 80, 1e-6)
  }
  expect_error(dose_in(folder, plan = 3), "matches none", class = "planimeter_error_plan")
})

test_that("files that do not belong together are caught", {
  other <- function(...) {
    case_folder(rs = set(), rd = dicom_dose(dose_of(linear), ...), frame = parent.frame())
  }
  elsewhere <- other(FrameOfReferenceUID = "1.2")
  expect_error(read_quietly(elsewhere), "frames of reference", class = "planimeter_error_frame")
  expect_warning(read_quietly(other(PatientID = "B")), class = "planimeter_warning_patient")
  apart <- lapply(file.path(elsewhere, c("rs", "rd")), read_quietly)
  expect_warning(calculate.DVH(apart[[1]], apart[[2]]$dose), class = "planimeter_warning_frame")
})

test_that("sets are joined, and names stay text", {
  odd <- c("95% %s%n {x}", "R\u00fcckenmark \u810a\u9ac4", "Point")
  rois <- structure(list(box_rings(), list(), list(rbind(1:3))), names = odd)
  folder <- case_folder(a = set(), b = dicom_structures(rois, StructureSetLabel = "Two"))
  found <- read_quietly(folder)$structures
  expect_identical(names(found), c("Box", odd))
  expect_identical(unname(unlist(found$set)), c("Set", "Two", "Two", "Two"))
  expect_equal(unname(structureVolume(found)), c(1, 1, 0, 0))
  expect_identical(found[["Point"]]$origin, c(1, 2, 3))
  expect_warning(calculate.DVH(found[[2]], dose_of(linear, x = 0:5)), odd[1], fixed = TRUE)
})

test_that("implicit VR, no preamble and decimal commas read alike", {
  folder <- case_folder()
  write_dicom(set(), file.path(folder, "rs"), explicit = FALSE)
  data <- dicom_dose(dose_of(linear), PixelSpacing = " 2,5\\3,0 ")
  writeBin(dicom_bytes(data, explicit = FALSE), file.path(folder, "rd"))
  writeLines("notes", file.path(folder, "notes.txt"))
  expect_near(read_quietly(folder)$structures[[1]]$DVH$dose.mean, linear(5, 5, 5), 1e-6)
})

test_that("a dose that gives no DVH does not cost the rest", {
  flat <- case_folder(rs = set(), rd = dicom_dose(dose_of(linear, z = 5)))
  expect_warning(rt <- read_quietly(flat), "single plane", class = "planimeter_warning_dose")
  expect_near(approx3D(rt$dose, 1, 1, 5), linear(1, 1, 5), 1e-6)
  blank <- case_folder(rs = set(), rd = dicom_dose(dose_of(linear), PixelData = NULL))
  expect_warning(rt <- read_quietly(blank), "no pixels")
  expect_error(calculate.DVH(rt), "empty", class = "planimeter_error_dose")
})

test_that("a file that is cut short or lies about its size is an error", {
  file <- file.path(case_folder(rs = set()), "rs")
  bytes <- readBin(file, "raw", 1e6)
  for (size in c(140, 400, 900, length(bytes) - 3)) {
    writeBin(bytes[seq_len(size)], file)
    expect_error(read_quietly(file), "rs\"", class = "planimeter_error_file")
  }
  huge <- dicom_dose(dose_of(linear), Rows = 30000, Columns = 2000)
  expect_error(dose_in(case_folder(rd = huge)), "declares", class = "planimeter_error_file")
  expect_error(read_quietly("no/such/folder"), "does not exist", class = "planimeter_error_file")
  expect_error(read_quietly(case_folder()), "no files", class = "planimeter_error_file")
})
