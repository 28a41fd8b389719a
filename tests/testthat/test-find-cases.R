# Patient k has a box of k cc on two slices. Plan A gives k Gy in two beams, and plan B 10 k Gy.
patient_files <- function(k, uid = function(...) dicom_uid(k, ...)) {
  own <- function(make, ..., number) {
    id <- paste0("P", k)
    make(..., PatientID = id, SOPInstanceUID = uid(number), FrameOfReferenceUID = uid(0))
  }
  set <- function(label, number) {
    data <- own(box_set, k, StructureSetLabel = label, frame = uid(0), number = number)
    drawn_on(data, uid(20))
  }
  plan <- function(label, number, ...) {
    sets <- list(dicom_reference("RTSTRUCT", uid(1)))
    own(dicom_plan, label, ReferencedStructureSetSequence = sets, number = number, ...)
  }
  slice <- function(index, series, number) {
    images <- dose_of(linear, 0:1, 0:1, c(1, 3))
    own(dicom_slice, images, index, SeriesInstanceUID = uid(series), number = number)
  }
  list(
    set = set("Clinic", 1), auto = set("Auto", 2), a = plan("A", 3, beams = 1:2), b = plan("B", 4),
    unused = plan("No dose", 5),
    a1 = own(flat_dose, k / 4, "BEAM", beams = 1, plan = uid(3), number = 6),
    a2 = own(flat_dose, 3 * k / 4, "BEAM", beams = 2, plan = uid(3), number = 7),
    b1 = own(flat_dose, 10 * k, plan = uid(4), number = 8),
    ct1 = slice(1, 20, 9), ct2 = slice(2, 20, 10), other.ct = slice(1, 21, 11)
  )
}

cases_in <- function(files, ...) {
  cases <- findCases(do.call(case_folder, c(files, frame = parent.frame())), verbose = FALSE, ...)
  lapply(cases, function(files) sort(basename(files)))
}

test_that("a shuffled dump with copies and strays gives exactly its cases", {
  withr::local_seed(1)
  files <- do.call(c, lapply(1:3, patient_files))
  files <- c(files, files[sample(length(files), 9)])
  names(files) <- paste0("f", sample(length(files)))
  folder <- do.call(case_folder, files)
  writeLines("notes", file.path(folder, "notes.txt"))
  expect_message(cases <- findCases(folder), "9 cases.*3 CT.*3 RTPLAN.*9 identical.*1 not DICOM")
  expect_named(cases, paste0("P", rep(1:3, each = 3), " ", c("A", "Auto", "B")))
  expect_identical(unname(lengths(cases)), rep(c(6L, 3L, 5L), 3))

  scan <- scanDICOM(folder, verbose = FALSE)
  uids <- function(cases) lapply(cases, function(files) scan$uid[match(files, scan$file)])
  expect_identical(uids(findCases(scan[sample(nrow(scan)), ], verbose = FALSE)), uids(cases))

  measure <- function(rt) {
    data.frame(cc = rt$structures[[1]]$volume, gray = max(rt$dose, 0), slices = dim(rt$CT)[3])
  }
  table <- expect_silent(cohortMetrics(cases, measure, read.args = list(modality = "CT")))
  expect_equal(table$cc, rep(1:3, each = 3))
  expect_equal(table$gray, c(outer(c(1, 0, 10), 1:3)), tolerance = 1e-6)
  expect_identical(table$slices, rep(2L, 9))
  expect_identical(read_quietly(cases["P2 B"], DVH = FALSE)$plan$label, "B")
  expect_error(read_quietly(cases), "cohortMetrics", class = "planimeter_error_argument")
})

test_that("patients whose UIDs are all the same are kept apart", {
  files <- lapply(1:2, function(k) {
    files <- patient_files(k, dicom_uid)[c("set", "b", "b1", "ct1")]
    setNames(files, paste0(k, names(files)))
  })
  expected <- list("P1 B" = sort(names(files[[1]])), "P2 B" = sort(names(files[[2]])))
  expect_identical(cases_in(do.call(c, files)), expected)
})

test_that("without references, the frame of reference links the files", {
  files <- patient_files(1)[c("set", "b1", "ct1")]
  files$set$ReferencedFrameOfReferenceSequence <- NULL
  files$b1$PatientID <- "Exported again"
  expect_identical(unname(cases_in(files)), list(c("b1", "ct1", "set")))
  files$b1$FrameOfReferenceUID <- "1.2"
  expect_identical(unname(cases_in(files)), list("b1", c("ct1", "set")))
})

test_that("doses that cannot be read together make cases of their own", {
  files <- list(
    rp = dicom_plan("P"), physical = flat_dose(60), rbe = flat_dose(66, DoseType = "EFFECTIVE"),
    record = flat_dose(2, "RECORD")
  )
  expect_identical(cases_in(files), list(
    "PHANTOM P" = c("physical", "rp"), "PHANTOM P (effective)" = c("rbe", "rp"),
    "PHANTOM P (record)" = c("record", "rp")
  ))
  planless <- function(gray) flat_dose(gray, plan = "", SeriesInstanceUID = dicom_uid(gray))
  expect_identical(
    cases_in(list(a = planless(1), b = planless(2))),
    list("PHANTOM dose" = "a", "PHANTOM dose #1" = "b")
  )
})

test_that("a scan survives being saved as CSV, and losing rows", {
  scan <- scanDICOM(do.call(case_folder, patient_files(1)), verbose = FALSE)
  file <- scratch("scan.csv")
  utils::write.csv(scan, file, row.names = FALSE)
  expect_identical(findCases(utils::read.csv(file), FALSE), findCases(scan, FALSE))
  expect_named(findCases(scan[scan$modality != "RTDOSE", ], FALSE), c("P1 Auto", "P1 Clinic"))
})

test_that("a damaged file is reported, stays in its case, and starts none", {
  folder <- do.call(case_folder, patient_files(1))
  for (name in c("a2", "b1", "auto")) cut_file(file.path(folder, name))
  expect_warning(cases <- findCases(folder, FALSE), "3 files", class = "planimeter_warning_file")
  expect_named(cases, "P1 A")
  expect_true("a2" %in% basename(cases[[1]]))
  expect_warning(none <- findCases(file.path(folder, "ct1")), "no case")
  expect_length(none, 0)
  expect_error(findCases(data.frame(file = "a")), "scanDICOM", class = "planimeter_error_argument")
})
