stored <- array(as.double(1:24), c(4, 3, 2))
images <- dose_of(function(x, y, z) x + 10 * y + 100 * z, 0:3, 0:2, c(5, 7, 9))

in_folder <- function(..., frame = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = frame)
  objects <- c(...)
  Map(write_dicom, objects, file.path(folder, seq_along(objects)))
  folder
}

slices <- function(values, series = 1, ...) {
  lapply(1:3, function(k) dicom_slice(values, k, SOPInstanceUID = dicom_uid(1, series, k), ...))
}

test_that("an enhanced image's frames have their own positions and scales", {
  scale <- function(index) {
    list(PixelValueTransformationSequence = list(list(RescaleSlope = index, RescaleIntercept = -5)))
  }
  data <- enhanced_ct(stored, rbind(c(10, 20, 8), c(10, 20, 5)), c(2, 0.5), own = scale)
  ct <- read_quietly(in_folder(list(data)))@CT
  expect_identical(lapply(dimnames(ct), as.numeric), list(10 + 2 * 0:3, 20 + 0:2 / 2, c(5, 8)))
  expect_identical(c(ct), c(2 * stored[, , 2], stored[, , 1]) - 5)
})

test_that("an enhanced image may be split over several files", {
  parts <- list(enhanced_ct(stored, cbind(0, 0, 3:4)), enhanced_ct(stored + 50, cbind(0, 0, 1:2)))
  expect_identical(c(image_values(in_folder(parts))), c(stored + 50, stored))
})

test_that("of an enhanced image's times the first is read, with a warning", {
  time <- function(k) list(FrameContentSequence = list(list(TemporalPositionIndex = k %% 2)))
  numbered <- array(rep(1:4, each = 12), c(4, 3, 4))
  data <- enhanced_ct(numbered, cbind(0, 0, c(0, 0, 2, 2)), own = time)
  expect_warning(values <- image_values(in_folder(list(data))), "2 times of the same slices")
  expect_identical(values[1, 1, ], c(1, 3))
})

test_that("of a series' phases the one that was drawn on is read, or else the first", {
  phases <- c(slices(images + 7, 2, AcquisitionNumber = 2), slices(images))
  expect_warning(values <- image_values(in_folder(phases)), "2 acquisitions.*the first")
  expect_near(values, images)

  drawn_on <- list(list(
    SeriesInstanceUID = dicom_uid(1),
    ContourImageSequence = list(dicom_reference("CT", dicom_uid(1, 2, 1)))
  ))
  set <- dicom_structures(list(Box = box_rings()), ReferencedFrameOfReferenceSequence = list(list(
    FrameOfReferenceUID = dicom_uid(6),
    RTReferencedStudySequence = list(list(RTReferencedSeriesSequence = drawn_on))
  )))
  expect_warning(values <- image_values(in_folder(phases, list(set))), "structures were drawn on")
  expect_near(values, images + 7)
})

test_that("a slice that was exported twice counts once", {
  again <- slices(images, Manufacturer = "other")[2]
  expect_near(expect_silent(image_values(in_folder(slices(images), again))), images)
})

test_that("a scout among the slices is left out, with a warning", {
  scout <- slices(images, 2, ImageOrientationPatient = c(1, 0, 0, 0, 0, -1))[1]
  expect_warning(values <- image_values(in_folder(scout, slices(images))), "another orientation")
  expect_near(values, images)
})

test_that("a damaged file of another series does not spoil the one that is read", {
  folder <- in_folder(slices(images, 2, SeriesInstanceUID = "1.2")[1], slices(images))
  file <- file.path(folder, 1)
  writeBin(utils::head(bytes_of(file), -5), file)
  expect_near(suppressWarnings(image_values(folder)), images)
})

test_that("padding keeps its value where one value marks it, and is NA elsewhere", {
  padded <- replace(images, slice.index(images, 1) == 1, -1024)
  folder <- in_folder(slices(padded, PixelPaddingValue = 0, PixelPaddingRangeLimit = 9))
  ct <- read_quietly(folder)@CT
  expect_near(ct, padded)
  expect_identical(attr(ct, "padding"), c(-1024, -1015))

  rescaled <- slices(padded, PixelPaddingValue = 0)
  rescaled[[2]]$RescaleIntercept <- -1000
  ct <- read_quietly(in_folder(rescaled))@CT
  expect_identical(which(is.na(ct)), which(padded == -1024))
  expect_null(attr(ct, "padding"))
})
