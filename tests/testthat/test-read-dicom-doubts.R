# Files that parse, but would give a wrong number if they were taken as they stand.

set <- function(...) dicom_structures(list(Box = box_rings(), Bar = box_rings(x = c(0, 5))), ...)
small <- dose_of(linear, x = 0:3 * 3, y = 0:2 * 3, z = 1:3 * 4)
read_files <- function(...) read_quietly(case_folder(...))

test_that("contours that belong to no ROI, or to several, are not given to one", {
  unlisted <- twice <- set()
  unlisted$ROIContourSequence[[2]]$ReferencedROINumber <- 7
  expect_warning(rt <- read_files(rs = unlisted), "unlisted ROI 7", class = "planimeter_warning")
  expect_equal(unname(structureVolume(rt$structures)), c(1, 0))
  twice$StructureSetROISequence[[2]]$ROINumber <- 1
  twice$ROIContourSequence[[2]] <- NULL
  outcome <- with_warnings(read_files(rs = twice))
  expect_length(outcome$value$structures, 0)
  expect_identical(outcome$classes, rep("planimeter_warning_file", 2))
})

test_that("a contour may count its closing point, but not lack others", {
  volumes <- function(...) {
    data <- set()
    data$ROIContourSequence[[1]]$ContourSequence[[1]][...names()] <- list(...)
    structureVolume(read_files(rs = data)$structures)
  }
  loses_box <- function(fault, ...) {
    expect_warning(left <- volumes(...), paste0("Box.*", fault), class = "planimeter_warning_file")
    expect_equal(left, c(Bar = 0.5))
  }
  expect_equal(volumes(NumberOfContourPoints = 5), c(Box = 1, Bar = 0.5))
  loses_box("6 points", NumberOfContourPoints = 6)
  loses_box("13 coordinates", ContourData = 1:13)
  loses_box("0 coordinates", ContourData = NULL)
  loses_box("not a usable number", ContourData = c(1:11, "NaN"))
})

test_that("`limit` empties the larger structures only", {
  rois <- list(Box = box_rings(), Ball = sphere()$closed.polys)
  folder <- case_folder(rs = dicom_structures(rois))
  expect_warning(rt <- read_quietly(folder, limit = 20), "Ball", class = "planimeter_warning_limit")
  expect_equal(structureVolume(rt$structures), c(Box = 1, Ball = 0))
})

test_that("frame offsets may be the frames' own z, and otherwise start at the stated position", {
  dose <- function(offsets) read_files(rd = dicom_dose(small, GridFrameOffsetVector = offsets))$dose
  expect_identical(dose(c(4, 8, 12)), dose(c(0, 4, 8)))
  expect_warning(odd <- dose(c(50, 54, 58)), "start at 50", class = "planimeter_warning_dose")
  expect_identical(dimnames(odd), dimnames(small))
  expect_error(dose(c(0, 4)), "GridFrameOffsetVector", class = "planimeter_error_file")
  expect_error(dose(c(0, 4, 4)), "same offset", class = "planimeter_error_file")
})

test_that("a dose that is blank, a difference or in other units is not passed off as the plan's", {
  read <- function(...) read_files(rd = dicom_dose(small, ...))
  expect_warning(read(PixelData = raw(4 * length(small))), "0 everywhere")
  expect_warning(read(DoseType = "ERROR"), "differences", class = "planimeter_warning_dose")
  expect_error(read(DoseUnits = "SV"), "DoseUnits", class = "planimeter_error_file")
  expect_identical(attr(read(DoseUnits = "CGY")$dose, "dose.units"), "cGy")
  expect_error(
    read_files(
      a = dicom_dose(small, beams = 1), b = dicom_dose(small, beams = 2, DoseUnits = "RELATIVE")
    ),
    "units differ", class = "planimeter_error_dose"
  )
})

test_that("control points and brachytherapy set-ups are summed once each", {
  part <- function(type, scale, ...) {
    data <- dicom_dose(scale * small, beams = 1, DoseSummationType = type)
    data$ReferencedRTPlanSequence[[1]]$ReferencedFractionGroupSequence <-
      list(list(ReferencedFractionGroupNumber = 1, ...))
    data
  }
  segment <- function(start, scale) {
    points <- list(list(ReferencedStartControlPointIndex = start))
    beam <- list(ReferencedBeamNumber = 1, ReferencedControlPointSequence = points)
    part("CONTROL_POINT", scale, ReferencedBeamSequence = list(beam))
  }
  setup <- function(number, scale) {
    setups <- list(list(ReferencedBrachyApplicationSetupNumber = number))
    part("BRACHY", scale, ReferencedBrachyApplicationSetupSequence = setups)
  }
  for (one in list(segment, setup)) {
    files <- list(a = one(1, 1), b = one(2, 2), copy = one(2, 2))
    rt <- suppressWarnings(do.call(read_files, files), classes = "planimeter_warning_dose")
    expect_near(rt$dose, 3 * small, 1e-6)
    expect_error(read_files(a = one(1, 1), b = one(1, 2)), class = "planimeter_error_plan")
  }
})

test_that("images that make no stack are left out", {
  slice <- function(index, ...) dicom_slice(small, index, ...)
  refused <- function(odd, pattern) {
    folder <- case_folder(rs = set(), a = slice(1), b = slice(2), c = odd)
    expect_warning(rt <- read_quietly(folder), pattern, class = "planimeter_warning_file")
    expect_identical(c(length(rt$structures), length(rt$CT)), c(2L, 0L))
  }
  refused(slice(3, ImagePositionPatient = c(0, 0, 8)), "repeat a position")
  refused(slice(3, ImagePositionPatient = c(2, 0, 12)), "differ in size")
  refused(slice(3, PixelSpacing = c(3, 3.5)), "differ in size")
  refused(slice(3, NumberOfFrames = 2, PixelData = raw(48)), "PerFrameFunctionalGroupsSequence")
})

test_that("of several series the longest is read, with a warning", {
  other <- dicom_slice(small + 100, 3, SeriesInstanceUID = "1.2")
  expect_warning(
    rt <- read_files(a = dicom_slice(small, 1), b = dicom_slice(small, 2), c = other),
    "2 image series", class = "planimeter_warning_file"
  )
  expect_near(rt$CT, round(small[, , 1:2] + 1024) - 1024)
})
