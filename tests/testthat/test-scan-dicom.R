scan_quietly <- function(...) scanDICOM(..., verbose = FALSE)

test_that("each file's row says what it is and refers to", {
  set <- drawn_on(box_set(StructureSetDate = "2025.03.04", PatientID = "M\u00fcller"), "1.5")
  set$FrameOfReferenceUID <- NULL
  sum <- flat_dose(1, "MULTI_PLAN")
  sum$ReferencedRTPlanSequence[[2]] <- dicom_reference("RTPLAN", "1.2")
  slice <- dicom_slice(dose_of(linear), 1)
  folder <- case_folder(a = set, b = dicom_plan("Neck"), c = sum, d = slice)
  writeLines("notes", file.path(folder, "e"))
  expected <- data.frame(
    file = file.path(folder, letters[1:5]), modality = c("RTSTRUCT", "RTPLAN", "RTDOSE", "CT", NA),
    patient.id = c("M\u00fcller", rep("PHANTOM", 3), NA), study = c(rep(dicom_uid(5), 4), NA),
    series = c(dicom_uid(c(3, 4, 2, 1)), NA), frame = c(rep(dicom_uid(6), 4), NA),
    uid = c(dicom_uid(c(3, 4, 2, 1), 1), NA), label = c("Set", "Neck", NA, NA, NA),
    date = as.Date(c("2025-03-04", rep("2026-01-01", 3), NA)),
    manufacturer = c(rep("planimeter", 4), NA),
    plan = c(NA, NA, paste0(dicom_uid(4, 1), "\\1.2"), NA, NA),
    structure.set = c(NA, dicom_uid(3, 1), NA, NA, NA), problem = c(rep(NA, 4), "it is not DICOM."),
    image.series = c("1.5", rep(NA, 4)), dose.type = c(NA, NA, "PHYSICAL", NA, NA),
    dose.summation = c(NA, NA, "MULTI_PLAN", NA, NA), copy.of = NA_character_
  )
  expect_identical(scan_quietly(folder), expected)
})

test_that("every encoding is scanned, and a cut anywhere in the pixels or contours is seen", {
  samples <- dicom_samples()[c("implicit", "nested", "deflated", "run.length", "big.endian")]
  for (name in names(samples)) {
    bytes <- samples[[name]][[1]]
    row <- function(bytes) scan_quietly(from_bytes("a", bytes))
    expect_identical(c(row(bytes)$patient.id, row(bytes)$problem), c("PHANTOM", NA))
    for (lost in c(3, 9, 21)) {
      expect_match(row(utils::head(bytes, -lost))$problem, "truncated", label = name)
    }
  }
})

test_that("long headers, padding, holes and files without a preamble are followed", {
  plan <- dicom_bytes(dicom_plan("P", beams = 1:900))
  expect_gt(length(plan), 3 * 8192)
  row <- function(bytes) unlist(scan_quietly(from_bytes("a", bytes))[c("structure.set", "problem")])
  for (zeros in c(0, 3, 9999)) {
    expect_identical(row(c(plan, raw(zeros))), c(structure.set = dicom_uid(3, 1), problem = NA))
  }
  expect_match(row(c(plan, raw(9999), plan))[["problem"]], "damaged")
  expect_match(row(c(raw(128), charToRaw("DICM")))[["problem"]], "Modality")
  expect_match(row(as.raw(c(8, 0, 1:99)))[["problem"]], "not DICOM")
})

test_that("damaged files each get their row", {
  withr::local_seed(1)
  sound <- unlist(dicom_samples(), recursive = FALSE)
  folder <- case_folder()
  for (turn in 1:400) {
    bytes <- sound[[turn %% length(sound) + 1]]
    bytes[sample(length(bytes), 3)] <- as.raw(sample(c(0, 255, 0:255), 3))
    writeBin(utils::head(bytes, sample(2 * length(bytes), 1)), file.path(folder, turn))
  }
  scan <- scan_quietly(folder)
  expect_identical(nrow(scan), 400L)
  expect_setequal(is.na(scan$problem), c(TRUE, FALSE))
  expect_type(suppressWarnings(findCases(scan, FALSE), "planimeter_warning_file"), "list")
})

test_that("copies are told by content, not by UID", {
  images <- dose_of(linear, 0:1, 0:1, 0:1)
  folder <- case_folder(
    a = flat_dose(1), b = flat_dose(2), c = flat_dose(1), d = dicom_slice(images, 1),
    e = dicom_slice(images, 2, SOPInstanceUID = dicom_uid(1, 1), InstanceNumber = 1)
  )
  write_dicom(dicom_slice(images, 1), file.path(folder, "f"), explicit = FALSE)
  expect_identical(basename(scan_quietly(folder)$copy.of), c(NA, NA, "a", NA, NA, "d"))
})
