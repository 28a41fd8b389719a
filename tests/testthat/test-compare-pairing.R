# A file whose labels are blocks of 4 x 4 x 4 voxels, each in a place of its own.
labels_file <- function(name, labels, values = labels, frame = parent.frame()) {
  voxels <- array(0, c(20, 6, 6))
  for (k in seq_along(labels)) voxels[5 * labels[k] - 3:0, 2:5, 2:5] <- values[k]
  from_bytes(name, nifti_bytes(voxels), frame)
}

labelled <- function(name, blocks, values = blocks, ...) {
  read.labelmap(labels_file(name, blocks, values), ...)
}

segments <- function(...) {
  maps <- labelled("a.nii", 1:3, label = c(...))
  read.labelmap(write.labelmap(maps, scratch("a.seg.nrrd")))
}

rows_of <- function(...) {
  table <- structureMetrics(..., metrics = "dsc")
  paste0(table$reference, "=", table$test, ":", round(table$dsc, 6), recycle0 = TRUE)
}

rows_with_warning <- function(...) {
  expect_warning(rows <- rows_of(...), class = "planimeter_warning_pairing")
  rows
}

named_boxes <- function(...) lapply(c(...), function(name) box(name = name))

test_that("a file with one label is compared with that label alone", {
  reference <- labelled("ref.nii", 1:3)
  test <- labelled("pred.nii", 2)
  expect_identical(test$label, 2)
  expect_identical(rows_with_warning(reference, test), "2=pred:1")
  expect_identical(rows_with_warning(test, reference), "pred=2:1")
  expect_identical(rows_with_warning(reference, list(test)), "2=pred:1")
  expect_identical(rows_with_warning(reference, labelled("3.nii", 2)), "2=3:1")
  expect_identical(rows_with_warning(reference, labelled("pred.nii", 2:3)[[1]]), "2=2:1")
  expect_identical(rows_with_warning(reference, as.labelmap(test, reference[[1]])), "2=pred:1")
  expect_identical(rows_with_warning(segments(A = 1, B = 2), test), "B=pred:1")
  expect_identical(rows_of(reference, test, pairs = c("3" = "2")), "3=pred:0")
  expect_error(rows_of(reference, labelled("pred.nii", 4)), "with label 4")
})

test_that("names win over values, and values pair what has no name", {
  swapped <- labelled("pred.nii", 1:2, 2:1, label = c(A = 2, B = 1))
  expect_identical(rows_of(segments(A = 1, B = 2), swapped), c("A=A:1", "B=B:1"))
  expect_identical(rows_of(segments(B = 2, A = 1), labelled("p.nii", 1:2)), c("B=2:1", "A=1:1"))
  expect_identical(rows_with_warning(segments(A = 1, B = 2), segments(B = 2)), "B=B:1")
  expect_identical(rows_with_warning(segments(A = 1, B = 2), labelled("B.nii", 2, 1)), "B=B:1")
  expect_error(rows_of(segments(A = 1, B = 2), segments(C = 1)), "no name among")
})

test_that("one-label files, and the labels of one file, are compared like any structures", {
  observers <- list(labelled("a.nii", 1), labelled("b.nii", 1, 255), labelled("c.nii", 2))
  expect_identical(rows_of(labelled("r.nii", 1), observers), c("r=a:1", "r=b:1", "r=c:0"))
  organs <- labelled("a.nii", 1:3)
  expect_identical(rows_of(organs[[1]], organs[2:3]), c("1=2:0", "1=3:0"))
  expect_silent(rows_of(organs[[1]], organs[[2]]))
  both <- combineStructures(organs[[1]], organs[[2]], "union")
  expect_length(rows_of(both, labelled("b.nii", 1:2)), 2)
  by_name <- list(labelled("1.nii", 1, 1), labelled("2.nii", 2, 1), labelled("3.nii", 3, 1))
  expect_identical(rows_of(organs, by_name), c("1=1:1", "2=2:1", "3=3:1"))
})

test_that("two lone maps with different labels warn, but not for 1 and 255", {
  expect_identical(rows_with_warning(labelled("a.nii", 1), labelled("b.nii", 2)), "a=b:0")
  expect_silent(rows_of(labelled("a.nii", 1), labelled("b.nii", 1, 255)))
})

test_that("unpaired structures are kept with their status", {
  none <- function(name) from_rings(list(), name)
  reference <- c(named_boxes("A", "B", "C"), none("D"), none("F"))
  test <- c(named_boxes("E", "A", "D"), none("C"), none("F"))
  expect_silent(table <- structureMetrics(reference, test, dose_of(linear), unpaired = "keep"))
  expect_identical(table$reference, c("A", "B", "C", "D", "F", NA))
  expect_identical(table$test, c("A", NA, "C", "D", "F", "E"))
  expect_identical(table[[ncol(table)]], rep(c("ok", "missing", "no.reference"), 1:3))
  expect_identical(levels(planimeter:::row_groups(table[1:3])), c("A", "B", "C", "D", "F", "E"))
  expect_equal(table$volume.reference, c(1, 1, 1, 0, 0, 0))
  expect_equal(table$volume.test, c(1, 0, 0, 1, 0, 1))
  for (overlap in table[c("dsc", "jaccard", "surface.dsc", "mdsc")]) {
    expect_equal(overlap, c(1, 0, 0, NA, NA, NA))
  }
  for (distance in table[c("hd", "hd95", "msd", "centroid.distance")]) {
    expect_identical(is.na(distance), table$status != "ok")
  }
  expect_equal(table$apl, c(0, 200, 200, NA, NA, NA))
  expect_identical(rows_of(named_boxes("A"), list(), unpaired = "keep"), "A=NA:0")
  expect_identical(
    rows_of(labelled("ref.nii", 1:2), labelled("pred.nii", 3), unpaired = "keep"),
    c("1=NA:0", "2=NA:0", "NA=pred:NA")
  )
})

test_that("a partner that `pairs` names but the case lacks is a missed organ", {
  reference <- named_boxes("A", "B", "C")
  test <- named_boxes("X", "Z")
  pairs <- c(A = "X", B = "Y", D = "Z")
  expect_identical(rows_with_warning(reference, test, pairs = pairs), "A=X:1")
  expect_identical(rows_with_warning(reference, test, pairs = pairs[2]), character())
  kept <- c("A=X:1", "B=Y:0", "D=Z:NA")
  expect_identical(rows_of(reference, test, pairs = pairs, unpaired = "keep"), kept)
  table <- data.frame(note = "", test = factor(pairs), reference = names(pairs))
  expect_identical(rows_of(reference, test, pairs = table, unpaired = "keep"), kept)
  table <- data.frame("B", c("Z", "X"))
  expect_identical(rows_of(reference, test, pairs = table), c("B=Z:1", "B=X:1"))
  neither <- rows_with_warning(reference, test, pairs = c(P = "Q"), unpaired = "keep")
  expect_identical(neither, "P=Q:NA")
})

test_that("without a test, each two structures are compared once", {
  boxes <- Map(shiftStructure, named_boxes("A", "B", "C"), list(0 * 1:3, c(5, 0, 0), c(10, 0, 0)))
  expect_identical(rows_of(boxes), c("A=B:0.5", "A=C:0", "B=C:0.5"))
  expect_identical(rows_of(boxes, pairs = c(C = "B")), "C=B:0.5")
  expect_error(rows_of(box()), "`test` is missing", class = "planimeter_error_argument")
})

test_that("synonyms pair names that differ", {
  reference <- named_boxes("Parotid_L", "Parotid_R")
  test <- named_boxes("rt parotid", "Left Parotid")
  expected <- c("Parotid_L=Left Parotid:1", "Parotid_R=rt parotid:1")
  expect_identical(rows_of(reference, test, synonyms = TRUE), expected)
})

test_that("a case without a dose has NA in the columns that need one", {
  case <- new("RTdata")
  for (dose in list(case, case$dose)) {
    expect_warning(table <- structureMetrics(box(), box(), dose), class = "planimeter_warning_dose")
    expect_equal(c(table$dsc, table$mdsc, table$dose.mean.test), c(1, NA, NA))
  }
})
