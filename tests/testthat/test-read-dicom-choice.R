# Which doses make up a plan, and what goes with them.

# `said` has a pattern for each warning.
expect_dose <- function(files, gray, said = character(), ...) {
  read <- reading_of(files, ...)
  expect_equal(read$gray, gray)
  expect_identical(read$count, length(said), info = read$warnings)
  for (pattern in said) expect_match(read$warnings, pattern)
  invisible(read$case)
}

test_that("fraction groups are added up, from their own doses or from their beams", {
  plan <- plan_of_groups(fraction_group(1, 25, 1), fraction_group(2, 5, 2:3))
  first <- flat_dose(50, "FRACTION", group = 1, SOPInstanceUID = "1.1")
  second <- flat_dose(10, "FRACTION", group = 2, SOPInstanceUID = "1.2")
  beam <- function(gray, group, number) flat_dose(gray, "BEAM", group = group, beams = number)
  expect_dose(list(a = first, b = second), 60)
  whole <- expect_dose(list(a = first, b = second, c = beam(50, 1, 1), rp = plan), 60)
  expect_equal(whole$plan[c("prescription", "fractions")], list(prescription = 60, fractions = 30))
  expect_dose(list(a = first, b = beam(4, 2, 2), c = beam(6, 2, 3), rp = plan), 60)
  expect_dose(list(a = first, b = beam(4, 2, 2), rp = plan), 54, "no dose was found for beam 3")
  expect_dose(list(a = first, b = second, rp = plan), 10, "1 of its 2", plan = "1.2")
  # A group's number that the plan lacks may well stand for the group that is there already.
  expect_dose(list(a = first, b = beam(50, 0, 1)), 50)
  again <- flat_dose(48, "FRACTION", group = 1)
  expect_error(reading_of(list(a = first, b = again)), "position", class = "planimeter_error_plan")
})

test_that("a file for each plane gives the grid of one file, in any order", {
  withr::local_seed(1)
  dose <- dose_of(peaked, 0:3 * 3, 0:2 * 3, 0:5 * 3)
  planes <- function(scale = 1, kept = 1:6, ...) {
    one <- function(k) dicom_dose(scale * dose[, , k, drop = FALSE], NumberOfFrames = NULL, ...)
    lapply(kept, one)
  }
  read <- function(files, ...) reading_of(setNames(files, paste0("f", sample(length(files)))), ...)
  whole <- read(planes())
  expect_identical(dimnames(whole$case$dose), dimnames(dose))
  expect_near(whole$case$dose, dose, 1e-6)
  expect_identical(whole$count, 0L)
  expect_near(read(c(planes(beams = 1), planes(2, beams = 2)))$case$dose, 3 * dose, 1e-6)
  unnumbered <- c(planes(DoseSummationType = "BEAM"), planes(2, DoseSummationType = "BEAM"))
  expect_near(read(unnumbered)$case$dose, 3 * dose, 1e-6)
  expect_match(read(planes(kept = c(1, 2, 4, 5)))$warnings, "planes seem to be missing")
  expect_error(read(c(planes(), planes(2, SeriesInstanceUID = "1.2"))), "  2: [^\n]*\ni ")
  expect_error(read(c(planes(), planes(2))), "same offset", class = "planimeter_error_file")
  # Planar doses at two depths are no grid.
  expect_identical(dim(read(planes(kept = c(1, 6)), plan = 2)$case$dose), c(4L, 3L, 1L))
})

test_that("a copy under another UID counts once", {
  twice <- function(...) list(flat_dose(...), flat_dose(..., SOPInstanceUID = "1.2"))
  named <- function(...) setNames(c(...), letters[seq_along(c(...))])
  expect_dose(named(twice(60)), 60, "counted once")
  expect_dose(named(twice(20, "BEAM"), twice(40, "BEAM")), 60, "counted once")
  expect_dose(named(twice(30, "BEAM", beams = 1), twice(30, "BEAM", beams = 2)), 60, "counted once")
})

test_that("a copy in fewer bits or another byte order counts once, but a near miss does not", {
  dose <- dose_of(peaked, seq(-9, 9, by = 0.5), 0:9, 0:1)
  beam <- function(dose, ...) dicom_dose(dose, DoseSummationType = "BEAM", plan = "", ...)
  folder <- case_folder(a = beam(dose), b = beam(dose, bytes = 2))
  dicom_file(dicom_big_endian(beam(dose)), ".2", file.path(folder, "c"))
  expect_warning(rt <- read_quietly(folder), "counted once")
  expect_near(rt$dose, dose, 1e-6)
  two <- reading_of(list(a = beam(dose), b = beam(1.001 * dose)))
  expect_near(two$case$dose, 2.001 * dose, 1e-6)
})

test_that("missing beams, set-ups and segments are named", {
  typed <- function(...) {
    beams <- unname(Map(list, BeamNumber = seq_along(c(...)), TreatmentDeliveryType = c(...)))
    groups <- list(fraction_group(1, 30, seq_along(beams), meterset = NULL))
    dicom_plan("P", BeamSequence = beams, FractionGroupSequence = groups)
  }
  beam <- flat_dose(30, "BEAM", beams = 1)
  half <- expect_dose(list(a = beam, rp = typed("TREATMENT", "TREATMENT")), 30, "beam 2")
  whole <- expect_dose(list(a = beam, rp = typed("TREATMENT", "SETUP")), 30)
  expect_identical(attr(half$dose, "part.of"), dicom_uid(4, 1))
  expect_null(attr(whole$dose, "part.of"))
  expect_message(read.DICOM.RT(case_folder(a = beam)), "a missing beam cannot be detected")
  expect_dose(list(a = flat_dose(30, "BEAM"), rp = dicom_plan("P", beams = 1:2)), 30, "only 1")

  setups <- lapply(1:2, function(number) list(ReferencedBrachyApplicationSetupNumber = number))
  brachy <- plan_of_groups(fraction_group(1, 4, ReferencedBrachyApplicationSetupSequence = setups))
  expect_dose(list(a = flat_dose(14, "BRACHY", setups = 1), rp = brachy), 14, "set-up 2")

  # Step and shoot: the leaves move between the second and third control points, with the beam off.
  points <- lapply(c(0, 0.5, 0.5, 1), function(weight) list(CumulativeMetersetWeight = weight))
  stepped <- plan_of_groups(fraction_group(1, 1, 1))
  stepped$BeamSequence <- list(list(BeamNumber = 1, ControlPointSequence = points))
  segment <- function(start) {
    data <- flat_dose(1, "CONTROL_POINT", beams = 1)
    group <- data$ReferencedRTPlanSequence[[1]]$ReferencedFractionGroupSequence[[1]]
    group$ReferencedBeamSequence[[1]]$ReferencedControlPointSequence <-
      list(list(ReferencedStartControlPointIndex = start))
    data$ReferencedRTPlanSequence[[1]]$ReferencedFractionGroupSequence[[1]] <- group
    data
  }
  expect_dose(list(a = segment(0), b = segment(2), rp = stepped), 2)
  expect_dose(list(a = segment(0), rp = stepped), 1, "1 of the 2 segments of beam 1")
})

test_that("one session, or an unknown summation, never displaces the whole course", {
  beams <- list(a = flat_dose(20, "BEAM", beams = 1), b = flat_dose(40, "BEAM", beams = 2))
  session <- flat_dose(2, "FRACTION_SESSION", group = 1)
  odd <- flat_dose(7, "TOTAL", SOPInstanceUID = "1.2")
  expect_dose(c(beams, list(s = session)), 60)
  expect_dose(c(beams, list(o = odd)), 60, "left out.*\"TOTAL\".*plan = \"1.2\"")
  expect_dose(list(p = flat_dose(60), o = odd), 60, "left out")
  expect_dose(list(p = flat_dose(60), o = odd), 7, "taken as the whole", plan = "1.2")
  expect_length(expect_dose(list(s = session, rp = dicom_plan("P")), 2, "one session")$plan, 0)
  single <- expect_dose(list(s = session, rp = plan_of_groups(fraction_group(1, 1))), 2)
  expect_identical(single$plan$fractions, 1)
})

test_that("an effective dose is marked, and never dropped unsaid", {
  effective <- function(...) flat_dose(..., DoseType = "EFFECTIVE")
  quantity <- function(...) attr(expect_dose(...)$dose, "quantity")
  expect_identical(quantity(list(a = effective(66)), 66), "effective")
  files <- list(
    p = flat_dose(60), a = effective(30, "BEAM", beams = 1, SOPInstanceUID = "1.2"),
    b = effective(36, "BEAM", beams = 2, SOPInstanceUID = "1.3")
  )
  expect_identical(quantity(files, 60, "effective dose is left out"), "physical")
  expect_identical(quantity(files, 66, plan = "1.2"), "effective")
  expect_error(reading_of(list(a = flat_dose(60), b = effective(66))), "physical.*effective")
})

test_that("`plan` picks its own structure set", {
  course <- function(k, frame = dicom_uid(6), ...) {
    uid <- function(kind) dicom_uid(kind, k)
    sets <- list(dicom_reference("RTSTRUCT", uid(3)))
    files <- list(
      box_set(k / 2, SOPInstanceUID = uid(3), frame = frame, ...),
      dicom_plan(LETTERS[k], SOPInstanceUID = uid(4), ReferencedStructureSetSequence = sets, ...),
      flat_dose(10 * k, plan = uid(4), FrameOfReferenceUID = frame, ...)
    )
    setNames(files, paste0(c("rs", "rp", "rd"), k))
  }
  volumes <- function(files, ...) {
    unname(structureVolume(suppressMessages(expect_dose(files, ...))$structures))
  }
  observer <- list(observer = box_set(0.3, SOPInstanceUID = "1.2"))
  expect_equal(volumes(c(course(1), course(2)), 20, plan = "B"), 1)
  expect_equal(volumes(c(course(1), course(2), observer), 10, plan = 1), c(0.5, 0.3))
  expect_equal(volumes(c(course(1), course(2, "1.9"))[-c(2, 5)], 20, plan = 2), 1)
  expect_equal(volumes(c(course(1), course(2)[1:2]), NULL, "no dose grid", plan = "B"), 1)
  expect_equal(volumes(c(course(1), course(2)[2:3]), 20, "not among the files", plan = "B"), 0.5)
  expect_equal(volumes(c(course(1), course(2, "1.9")[1]), 10, "another frame"), 0.5)

  patients <- lapply(1:3, function(k) course(k, dicom_uid(6, k), PatientID = paste0("secret", k)))
  for (files in list(do.call(c, patients), do.call(c, lapply(patients, `[`, 1)))) {
    error <- expect_error(reading_of(files), "3 patients.*findCases", class = "planimeter_error")
    expect_false(grepl("secret|plan = 1", conditionMessage(error)))
  }
})

test_that("the prescription is a target's, never an organ's or the hottest point's", {
  reference <- function(type, shape, gray, number = 1) {
    list(
      DoseReferenceNumber = number, DoseReferenceType = type, DoseReferenceStructureType = shape,
      TargetPrescriptionDose = gray
    )
  }
  prescribed <- function(..., groups = list(fraction_group(1, 4))) {
    plan <- dicom_plan("P", DoseReferenceSequence = list(...), FractionGroupSequence = groups)
    reading_of(list(rd = flat_dose(1), rp = plan))$case$plan$prescription
  }
  site <- reference("TARGET", "SITE", 60)
  organ <- reference("ORGAN_AT_RISK", "VOLUME", 66, 2)
  point <- function(gray) reference("TARGET", "COORDINATES", gray, 3)
  expect_identical(prescribed(site, organ, point(64)), 60)
  expect_identical(prescribed(site, reference("TARGET", "VOLUME", 70, 2)), 70)
  expect_identical(prescribed(point(45), organ), 45)
  expect_identical(prescribed(organ), NA_real_)
  expect_identical(prescribed(point(26), point(30)), NA_real_)
  setup <- list(list(ReferencedBrachyApplicationSetupNumber = 1, BrachyApplicationSetupDose = 7))
  brachy <- list(fraction_group(1, 4, ReferencedBrachyApplicationSetupSequence = setup))
  expect_identical(prescribed(point(26), point(30), groups = brachy), 28)

  group <- function(number, to, gray) {
    dose <- list(list(ReferencedDoseReferenceNumber = to, TargetPrescriptionDose = gray))
    fraction_group(number, 5, ReferencedDoseReferenceSequence = dose)
  }
  target <- reference("TARGET", "SITE", NULL)
  expect_identical(prescribed(target, organ, groups = list(group(1, 2, 45))), NA_real_)
  expect_identical(prescribed(target, groups = list(group(1, 1, 50), group(2, 1, 10))), 60)
})
