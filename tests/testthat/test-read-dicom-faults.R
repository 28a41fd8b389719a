# One bad part never costs the rest, and nothing is passed over in silence.

images <- dose_of(linear, 0:2 * 5, 0:2 * 5, 0:4 * 2 + 1)
slices <- function(...) setNames(lapply(1:5, dicom_slice, images = images, ...), paste0("ct", 1:5))
whole <- c(list(rs = box_set(), rd = flat_dose(60), rp = dicom_plan("P")), slices())
parts_of <- function(case) {
  sizes <- c(length(case$structures), length(case$dose), length(case$plan), length(case$CT))
  c("rs", "rd", "rp", "ct3")[sizes > 0]
}

test_that("each file that is cut short costs only its own part", {
  all <- parts_of(reading_of(whole)$case)
  expect_length(all, 4)
  for (name in all) {
    read <- reading_of(whole, damage = name)
    expect_identical(parts_of(read$case), setdiff(all, name))
    expect_match(read$warnings, paste0("left out: .*", name, "\".*truncated"))
  }
  expect_error(reading_of(whole[1:3], damage = c("rs", "rd")), class = "planimeter_error_file")
})

test_that("the beams stand in for a plan's dose that cannot be decoded, but a session does not", {
  broken <- flat_dose(60, DoseGridScaling = NULL)
  beams <- list(a = flat_dose(20, "BEAM", beams = 1), b = flat_dose(39, "BEAM", beams = 2))
  read <- reading_of(c(beams, list(rd = broken)))
  expect_equal(read$gray, 59)
  expect_match(read$warnings, "dose is left out.*DoseGridScaling")
  session <- flat_dose(2, "FRACTION_SESSION", group = 1)
  expect_null(reading_of(list(rs = box_set(), rd = broken, s = session))$gray)
  expect_match(reading_of(beams, damage = "b")$warnings, "may hold another")
  beams$rp <- dicom_plan("P", beams = 1:2)
  expect_match(reading_of(beams, damage = "b")$warnings, "beam 2")
})

test_that("a scanner's other objects are no slices", {
  classes <- c(raw = "1.2.840.10008.5.1.4.1.1.66", private = "1.3.12.2.1107.5.9.1")
  others <- lapply(classes, function(class) dicom_object("CT", list(SOPClassUID = class)))
  read <- reading_of(c(whole, others))
  expect_identical(list(dim(read$case$CT), read$count), list(dim(images), 0L))
})

test_that("images that are not those of the structures give a warning", {
  elsewhere <- reading_of(c(whole[1:3], slices(FrameOfReferenceUID = "1.2")))
  expect_identical(parts_of(elsewhere$case), c("rs", "rd", "rp"))
  expect_match(elsewhere$warnings, "images are left out.*another frame")
  other_phase <- reading_of(c(list(rs = drawn_on(box_set(), "1.2")), slices()))
  expect_match(other_phase$warnings, "not the one that the structures were drawn on")
  expect_identical(reading_of(c(list(rs = drawn_on(box_set(), dicom_uid(1))), slices()))$count, 0L)
})

test_that("a set in two frames of reference reads, and only the dose's frame gets DVHs", {
  set <- dicom_structures(list(OnMR = box_rings(), OnCT = box_rings()))
  set$StructureSetROISequence[[1]]$ReferencedFrameOfReferenceUID <- "1.2"
  read <- reading_of(c(list(rs = set, rd = flat_dose(60)), slices(FrameOfReferenceUID = "1.2")))
  structures <- read$case$structures
  expect_identical(unlist(structures$frame), c(OnMR = "1.2", OnCT = dicom_uid(6)))
  expect_identical(attr(read$case$CT, "frame"), "1.2")
  expect_identical(attr(read$case$dose, "frame"), dicom_uid(6))
  expect_length(structures[["OnMR"]]$DVH$doses, 0)
  expect_near(structures[["OnCT"]]$DVH$dose.mean, 60, 1e-6)
  expect_match(read$warnings, "\"OnMR\".*another frame")
})

test_that("every file is accounted for", {
  more <- list(
    beam = flat_dose(1, "BEAM", beams = 1), copy = whole$ct1,
    mr = dicom_slice(images, 1, SOPClassUID = "1.2.840.10008.5.1.4.1.1.4"),
    reg = dicom_object("CT", list(SOPClassUID = "1.2.840.10008.5.1.4.1.1.66.1", Modality = "REG"))
  )
  folder <- do.call(case_folder, c(whole, more))
  write_dicom(whole$rs, file.path(folder, "rs-implicit"), explicit = FALSE)
  for (name in c("notes.txt", "more.zip")) writeLines("text", file.path(folder, name))
  expect_message(
    read.DICOM.RT(folder),
    paste(
      "Read 1 structure, a dose, CT images. Not used: 1 MR file, 1 RTDOSE file,",
      "2 files identical to another, 1 file not in DICOM format, 1 file packed in an archive,",
      "1 file with a registration for read.transform()."
    ),
    fixed = TRUE
  )
  expect_error(read_quietly(file.path(folder, "mr")), "modality = \"MR\"")
  expect_error(read_quietly(file.path(folder, "more.zip")), "Unpack")
  file.create(file.path(folder, "RD.1.2.246.352"))
  expect_warning(read_quietly(folder), "RD.1.2.246.352\": it is not DICOM")
})
