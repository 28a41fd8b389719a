# Observer k has drawn a "GTV" of k cc, in a set "CT_1".
observers <- function(files, frame = parent.frame()) {
  folder <- case_folder(frame = frame)
  for (k in seq_along(files)) {
    file <- file.path(folder, files[k])
    dir.create(dirname(file), showWarnings = FALSE)
    rois <- list(GTV = structure(box_rings(x = c(0, 10 * k)), role = "GTV"))
    set <- dicom_structures(rois, StructureSetLabel = "CT_1", SOPInstanceUID = dicom_uid(k))
    write_dicom(set, file)
  }
  folder
}

test_that("sets come in the order of their paths, and each structure knows its own", {
  folder <- observers(c("carl.dcm", "anna.dcm", "bert.dcm"))
  files <- file.path(folder, c("anna.dcm", "bert.dcm", "carl.dcm"))
  structures <- read_quietly(folder)$structures
  expect_equal(as.data.frame(structures), data.frame(
    structure = "GTV", volume = c(2, 3, 1), contours = 5L, points = 20L, role = "GTV",
    colour = NA_character_, set = c("CT_1", "CT_1 (2)", "CT_1 (3)"), file = files
  ))
  expect_identical(unname(unlist(structures$set.uid)), dicom_uid(c(2, 3, 1)))
  expect_identical(unname(unlist(read_quietly(rev(files))$structures$file)), rev(files))
  expect_equal(structures[["GTV bert.dcm"]]$volume, 3)
  expect_equal(structures[["GTV CT_1 (3)"]]$volume, 1)
  expect_length(structures["GTV CT_1"], 3)
})

test_that("printing shows the set and as much of the path as is needed, if names repeat", {
  structures <- read_quietly(observers(c("a/rs.dcm", "b/rs.dcm")))$structures
  expect_identical(format(structures)[-1], paste0(
    "  ", 1:2, " \"GTV\": ", 1:2, " cc, 5 contours, 20 points (set \"CT_1\", file \"",
    c("a", "b"), "/rs.dcm\")"
  ))
  expect_identical(format(structures, most = 1)[3], "    and 1 more")
  expect_false(any(grepl("rs.dcm", format(structures[1]))))
  expect_equal(structures[["GTV b/rs.dcm"]]$volume, 2)
})

test_that("structures built by hand, and empty lists, make tables too", {
  expect_identical(as.data.frame(c(box(), box()))$file, rep(NA_character_, 2))
  expect_identical(unname(unlist(c(box(), box())$file)), c("", ""))
  expect_identical(dim(as.data.frame(new("structure.list"))), c(0L, 8L))
})

test_that("no file name reaches a report unasked", {
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  folder <- observers(c("Quixote.dcm", "Zelig.dcm"))
  table <- cohortMetrics(folder, function(rt) as.data.frame(rt$structures)[c("file", "volume")])
  page <- function(x, ...) {
    file <- renderReport(x, scratch("report.html"), ...)
    paste(readLines(file), collapse = "\n")
  }
  for (x in list(read_quietly(folder), table)) expect_false(grepl("Quixote|Zelig", page(x)))
  expect_true(grepl("Zelig", page(table, identify = TRUE)))
})

test_that("a table of metrics shows the sets where names repeat", {
  drawn_by <- function(label, width) {
    set <- dicom_structures(list(GTV = box_rings(x = c(0, width))))
    set[c("StructureSetLabel", "SOPInstanceUID")] <- list(label, dicom_uid(7, width))
    read_quietly(case_folder(rs = set), DVH = FALSE)$structures
  }
  observers <- c(drawn_by("Anna", 10), drawn_by("Ben", 30), drawn_by("Chloe", 40))
  pairs <- structureMetrics(observers, metrics = "dsc")
  expect_identical(pairs$set, c("Ben vs Anna", "Chloe vs Anna", "Chloe vs Ben"))
  expect_equal(pairs$dsc, c(2 / 4, 2 / 5, 6 / 7))
  against_one <- structureMetrics(box(), observers, metrics = "dsc")
  expect_identical(against_one$set, c("Anna", "Ben", "Chloe"))
  case <- new("RTdata", name = "Smith^Chloe", structures = observers)
  text <- section_text(case, reference = box(), test = observers, metrics = "dsc", slices = 0)
  expect_match(text, "Anna")
  expect_no_match(text, "Chloe")
  names(observers) <- c("A", "B", "C")
  expect_named(structureMetrics(observers, metrics = "dsc"), c("reference", "test", "dsc"))
})
