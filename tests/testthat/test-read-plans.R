# Patient k has a primary of 60 Gy in 30 fractions, and a later boost of 3 k Gy in one.
course_files <- function(k, id = paste0("P", k)) {
  own <- function(make, ..., number) {
    uid <- dicom_uid(k, number)
    make(..., PatientID = id, SOPInstanceUID = uid, FrameOfReferenceUID = dicom_uid(k))
  }
  plan <- function(label, date, fractions, number) {
    own(
      dicom_plan, label,
      number = number,
      RTPlanDate = date, FractionGroupSequence = list(fraction_group(1, fractions)),
      ReferencedStructureSetSequence = list(dicom_reference("RTSTRUCT", dicom_uid(k, 1)))
    )
  }
  dose <- function(gray, summation, plans, number, ...) {
    data <- own(flat_dose, gray, summation, ..., number = number)
    reference <- function(plan) dicom_reference("RTPLAN", dicom_uid(k, plan))
    replace(data, "ReferencedRTPlanSequence", list(lapply(plans, reference)))
  }
  list(
    set = own(box_set, frame = dicom_uid(k), number = 1),
    primary = plan("Primary", "20200105", 30, 2), boost = plan("Boost", "20200220", 1, 3),
    primary.dose = dose(60, "PLAN", 2, 4), boost.dose = dose(3 * k, "PLAN", 3, 5),
    sum = dose(60 + 3 * k, "MULTI_PLAN", 2:3, 6), record = dose(2, "RECORD", 2, 7),
    effective = dose(66, "PLAN", 2, 8, DoseType = "EFFECTIVE")
  )
}

plans_in <- function(files) read.plans(do.call(case_folder, c(files, frame = parent.frame())))

total_of <- function(plans) mean(sumDoses(plans))

test_that("a patient's plans are read oldest first, and each counts once", {
  files <- course_files(2)
  plans <- expect_silent(plans_in(files[1:5]))
  expect_named(plans, c("Primary", "Boost"))
  expect_near(total_of(plans), 66, 1e-5)
  for (extra in c("sum", "record")) {
    expect_warning(plans <- plans_in(c(files[1:5], files[extra])), "left out")
    expect_named(plans, c("Primary", "Boost"))
  }
  expect_warning(plans <- plans_in(files[c(1:4, 6)]), "left out.*\"Primary\"")
  expect_near(total_of(plans), 66, 1e-5)
  expect_warning(plans <- plans_in(files[c(1, 2, 4, 8)]), "left out")
  expect_near(total_of(plans), 66, 1e-5)
  files$sum$ReferencedRTPlanSequence <- NULL
  expect_warning(expect_length(plans_in(files[1:6]), 2), "left out")
  expect_error(plans_in(files[1:3]), "no dose", class = "planimeter_error_dose")
})

test_that("an archive becomes one row per patient, with the plan sum in EQD2", {
  files <- do.call(c, lapply(1:3, function(k) course_files(k)[1:5]))
  folder <- do.call(case_folder, setNames(files, seq_along(files)))
  total_doses <- function(plans) {
    total <- sumDoses(lapply(plans, EQD2, aB = 3))
    dvhMetrics(calculate.DVH(plans[[1]], total), "Mean[EQD2Gy]")
  }
  patients <- findCases(folder, verbose = FALSE, by = "patient")
  table <- metricsByPatient(cohortMetrics(patients, total_doses, read = read.plans))
  expect_identical(table$case, c("P1", "P2", "P3"))
  expect_near(table$Box_Mean_EQD2Gy, 60 + 3 * 1:3 * (3 * 1:3 + 3) / 5, 1e-4)
  expect_warning(read.plans(folder), "3 different patient IDs")
})

test_that("patients without an ID are told apart by their frames of reference", {
  files <- do.call(c, lapply(1:2, function(k) course_files(k, id = "")[1:5]))
  folder <- do.call(case_folder, setNames(files, seq_along(files)))
  patients <- findCases(folder, verbose = FALSE, by = "patient")
  expect_identical(lengths(patients), c("no ID" = 5L, "no ID #1" = 5L))
})
