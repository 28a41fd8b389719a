# The DVHs that a planning system stored in its dose files.

# The whole ROI has a dose from 0 to `width`.
stored <- function(width, ..., roi = 1) {
  item <- list(
    DVHType = "CUMULATIVE", DoseUnits = "GY", DoseType = "PHYSICAL", DVHDoseScaling = 1,
    DVHVolumeUnits = "CM3", DVHData = c(width, 1),
    DVHReferencedROISequence = list(list(ReferencedROINumber = roi))
  )
  replace(item, ...names(), list(...))
}

holding <- function(dvhs, ...) flat_dose(60, ..., DVHSequence = dvhs)

read_stored <- function(files, ..., set = box_set()) {
  read <- reading_of(c(files, list(rs = set)), DVH = "stored", ...)
  c(read, list(dvh = read$case$structures[[1]]$DVH))
}

test_that("the stored DVH is the one of the grid's kind, and the other is mentioned", {
  both <- list(stored(2), stored(3, DoseType = "EFFECTIVE"))
  for (dvhs in list(both, rev(both))) {
    read <- read_stored(list(rd = holding(dvhs)))
    expect_identical(read$dvh$doses, c(0, 2))
    expect_match(read$warnings, "effective dose left out")
  }
  read <- read_stored(list(rd = holding(both[2])))
  expect_match(read$warnings, "effective dose are among")
  expect_identical(attr(read$dvh, "quantity"), "effective")
})

test_that("a faulty stored DVH costs only itself", {
  set <- dicom_structures(list(Box = box_rings(), Other = box_rings()))
  faults <- list(
    DVHType = stored(9, DVHType = "", roi = 2), DoseUnits = stored(9, DoseUnits = "SV", roi = 2),
    DVHData = stored(9, DVHData = 1:3, roi = 2), "ROI 7" = stored(9, roi = 7)
  )
  for (fault in names(faults)) {
    read <- read_stored(list(rd = holding(list(faults[[fault]], stored(2)))), set = set)
    doses <- lapply(read$case$structures$DVH, slot, "doses")
    expect_identical(doses, list(Box = c(0, 2), Other = numeric()))
    expect_match(read$warnings, fault)
  }
})

test_that("stored DVHs go only with their own plan", {
  files <- list(
    rd = holding(list(stored(2)), PixelData = NULL), a = dicom_plan("A"),
    b = dicom_plan("B", SOPInstanceUID = "1.2")
  )
  expect_identical(read_stored(files)$dvh$doses, c(0, 2))
  expect_identical(read_stored(files)$case$plan$label, "A")
  expect_length(read_stored(files, plan = "B")$dvh$doses, 0)
  expect_length(read_stored(files[-2])$case$plan, 0)
  expect_match(read_stored(files, set = box_set(SOPInstanceUID = "1.3"))$warnings, "not the plan")
  files$other <- holding(list(stored(5)), PixelData = NULL, plan = "1.2")
  expect_identical(read_stored(files, plan = "B")$dvh$doses, c(0, 5))
  expect_error(read_stored(files), "with `plan`", class = "planimeter_error_plan")
})

test_that("one beam's stored DVH is not passed off as the plan's", {
  files <- list(
    a = holding(list(stored(2)), "BEAM", beams = 1), b = flat_dose(1, "BEAM", beams = 2),
    rp = dicom_plan("P", beams = 1:2)
  )
  read <- read_stored(files)
  expect_match(read$warnings, "only a part of the plan")
  expect_identical(read$dvh$dose.rx, NA_real_)
  files$whole <- holding(list(stored(5)), PixelData = NULL)
  read <- read_stored(files)
  expect_identical(list(read$dvh$doses, read$dvh$dose.rx), list(c(0, 5), 60))
})

test_that("relative stored DVHs are relative to their own normalisation", {
  highest <- function(width, normalisation) {
    dvhs <- list(stored(width, DoseUnits = "RELATIVE"))
    dose <- holding(dvhs, DVHNormalizationDoseValue = normalisation)
    dvh <- read_stored(list(rd = dose, rp = dicom_plan("P")))$dvh
    paste(max(dvh$doses), dvh$dose.units)
  }
  expect_identical(highest(110, 50), "55 Gy")
  expect_identical(highest(1.1, 50), "55 Gy")
  expect_identical(highest(110, NULL), "110 %")
})
