# What PS3.3 and PS3.5 allow, beyond the usual exports.

set <- function(...) dicom_structures(list(Box = box_rings()), ...)
small <- dose_of(peaked, x = 0:5 * 3, y = 0:4 * 3, z = 0:1 * 3)

test_that("text is decoded in each character set, and across escapes", {
  name <- function(sets, ...) {
    bytes <- unlist(lapply(list(...), function(x) if (is.character(x)) charToRaw(x) else as.raw(x)))
    data <- set(SpecificCharacterSet = sets)
    data$StructureSetROISequence[[1]]$ROIName <- bytes
    names(read_quietly(case_folder(rs = data))$structures)
  }
  iso <- function(...) sub("ISO 2022 IR 0", "", paste("ISO 2022 IR", c(...)))
  expect_identical(name("ISO_IR 148", "Akci", 0xf0, "er"), "Akci\u011fer")
  expect_identical(name("ISO_IR 203", "C", 0xbd, "ur"), "C\u0153ur")
  expect_identical(name("ISO_IR 192", "R", 0xfc, "cken"), "R\u00fccken")
  expect_identical(name("GB18030", c(0xb7, 0xce)), "\u80ba")
  expect_identical(name(iso(100, 144), 0xfc, "\033-L", 0xbb, "\033-A", 0xe9), "\u00fc\u041b\u00e9")
  expect_identical(name(iso(0, 149), "\033$)C", c(0xc8, 0xab)), "\ud64d")
  expect_identical(name(iso(0, 87, 159), "a\033$B;3ED\033(Bb"), "a\u5c71\u7530b")
  expect_identical(name(iso(13, 87), 0xd4, "\033$B;3\033(J", 0xcf), "\uff94\u5c71\uff8f")
})

test_that("a value may lie anywhere in its pixel's cell, and be signed", {
  stored <- c(-2048, -1, 0, 2047)
  images <- dose_of(function(x, y, z) 0, 0:1, 0:1, 0)
  for (high in c(11, 13, 15)) {
    noise <- 65535 - 4095 * 2^(high - 11)
    slice <- dicom_slice(
      images, 1,
      BitsStored = 12, HighBit = high, PixelRepresentation = 1, RescaleIntercept = 0,
      PixelData = little_endian((stored %% 4096) * 2^(high - 11) + noise, 2)
    )
    expect_identical(c(read_quietly(case_folder(ct = slice))$CT), stored)
  }
})

test_that("32-bit big-endian doses are read with their words in either order", {
  big_endian <- function(dose, order) {
    read_quietly(dicom_file(dicom_big_endian(dicom_dose(dose), order), ".2"))$dose
  }
  smooth <- dose_of(peaked, x = seq(-9, 9, by = 0.5), y = 0:9, z = 0:1)
  expect_near(big_endian(smooth, c(2, 1, 4, 3)), smooth, 1e-7)
  expect_near(big_endian(smooth, 4:1), smooth, 1e-7)
  expect_warning(
    even <- big_endian(smooth * 0 + 2, 4:1), "word order", class = "planimeter_warning_file"
  )
  expect_near(even, 2, 1e-7)
})

test_that("frames in fragments are read, and a short run-length segment is damage", {
  data <- dicom_dose(small, bytes = 2)
  frames <- unname(split(data$PixelData, rep(1:2, each = 60)))
  read <- function(fragments, syntax) {
    bytes <- c(dicom_bytes(data[names(data) != "PixelData"]), dicom_fragments(fragments))
    read_quietly(dicom_file(bytes, syntax))$dose
  }
  coded <- function(frame, kept = 30) {
    high <- c(as.raw(c(128, kept - 1)), frame[c(FALSE, TRUE)][seq_len(kept)])
    low <- c(as.raw(29), frame[c(TRUE, FALSE)], as.raw(0))
    c(little_endian(c(2, 64, 64 + length(high), rep(0, 13)), 4), high, low)
  }
  expect_near(read(frames, ".1.98"), small, 1e-3)
  expect_near(read(lapply(frames, coded), ".5"), small, 1e-3)
  expect_error(read(lapply(frames, coded, 28), ".5"), "damaged", class = "planimeter_error_file")
})

test_that("a number so large that doses would be infinite is refused", {
  folder <- case_folder(rd = dicom_dose(small, DoseGridScaling = "1e308"))
  expect_error(read_quietly(folder), "DoseGridScaling .*1e308", class = "planimeter_error_file")
})

test_that("zeros may pad a file, but not interrupt it", {
  bytes <- dicom_bytes(set())
  expect_length(read_quietly(dicom_file(c(bytes, raw(99)), ".1"))$structures, 1)
  holed <- dicom_file(c(bytes, raw(12e5), dicom_bytes(list(RTPlanLabel = "P"))), ".1")
  expect_error(read_quietly(holed), "damaged", class = "planimeter_error_file")
})

test_that("a slab's offset moves its contour, and any observation may give the role", {
  data <- dicom_structures(list(Coin = list(rectangle(c(0, 10), c(0, 10), 1))))
  slab <- list(ContourSlabThickness = 4, ContourOffsetVector = c(0, 0, 2))
  data$ROIContourSequence[[1]]$ContourSequence[[1]][names(slab)] <- slab
  data$RTROIObservationsSequence[[2]] <- list(ReferencedROINumber = 1, RTROIInterpretedType = "PTV")
  coin <- read_quietly(case_folder(rs = data))$structures[[1]]
  expect_equal(list(coin$origin, coin$volume, coin$role), list(c(5, 5, 3), 0.4, "PTV"))
})

test_that("the source planes, where they are stated and fit, give the thickness and the gaps", {
  volume <- function(z, step) {
    data <- dicom_structures(list(Coins = lapply(z, rectangle, x = c(0, 10), y = c(0, 10))))
    data$ROIContourSequence[[1]]$SourcePixelPlanesCharacteristicsSequence <-
      list(list(SpacingBetweenSlices = step))
    read_quietly(case_folder(rs = data))$structures[[1]]$volume
  }
  expect_equal(volume(3, 0.5), 0.05)
  expect_equal(volume(c(0, 2, 4), 1), 0.3)
  expect_equal(volume(c(0, 2, 4), 2), 0.6)
  expect_equal(volume(c(0, 2, 4), 1.5), 0.6)
})

test_that("a dose gets the fractions and prescription of as much of the plan as it holds", {
  group <- function(number, fractions, dose) {
    list(
      FractionGroupNumber = number, NumberOfFractionsPlanned = fractions,
      ReferencedBeamSequence = list(list(ReferencedBeamNumber = 1, BeamMeterset = 100)),
      ReferencedDoseReferenceSequence = list(list(TargetPrescriptionDose = dose))
    )
  }
  plan <- dicom_plan("P", FractionGroupSequence = list(group(1, 25, 50), group(2, 5, 10)))
  course <- function(type, rp = plan, beams = numeric()) {
    rd <- dicom_dose(small, beams = beams, DoseSummationType = type)
    unlist(read_quietly(case_folder(rd = rd, rp = rp))$plan[c("fractions", "prescription")])
  }
  expect_identical(course("PLAN"), c(fractions = 30, prescription = 60))
  expect_warning(first <- course("FRACTION"), "1 of its 2", class = "planimeter_warning_plan")
  expect_identical(first, c(fractions = 25, prescription = 50))
  expect_warning(expect_warning(course("BEAM", beams = 1), "beam 1"), "1 of its 2")
  sole <- dicom_plan(
    "P", DoseReferenceSequence = NULL, FractionGroupSequence = list(group(1, 5, 9))
  )
  expect_identical(course("FRACTION", sole), c(fractions = 5, prescription = 9))
  expect_warning(expect_null(course("CONTROL_POINT", sole, 1)), "one session")
  expect_warning(expect_null(course("RECORD", sole)), "treatment record")

  mixed <- case_folder(
    a = dicom_dose(small, beams = 1), b = dicom_dose(2 * small, DoseSummationType = "RECORD")
  )
  expect_error(read_quietly(mixed), "several plans", class = "planimeter_error_plan")
})
