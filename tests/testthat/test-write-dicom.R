# A case of twenty 2 mm slices, whose columns, rows and normal are those of `rotation`.
turned_case <- function(rotation, frame = parent.frame(), ...) {
  images <- array(0, c(4, 4, 20), list(0:3 * 10, 0:3 * 10, 1:20))
  slice <- function(index) {
    dicom_slice(
      images, index, ImageOrientationPatient = c(rotation[, 1:2]),
      ImagePositionPatient = c(rotation %*% c(-15, -15, 2 * index + 5))
    )
  }
  files <- structure(lapply(1:20, slice), names = paste0("ct", 1:20))
  set <- dicom_structures(list(Box = box_rings()))
  read_quietly(do.call(case_folder, c(files, list(rs = set, frame = frame))), ...)
}

# Where each match of some text starts in a file.
places_of <- function(file, text) {
  grepRaw(text, readBin(file, "raw", file.size(file)), fixed = TRUE, all = TRUE)
}

test_that("masks are contoured on the images' own planes, and refer to those images", {
  rotations <- list(diag(3), rotation_about(1, 18), rotation_about(2, 90), rotation_about(1, 180))
  for (rotation in rotations) {
    for (modality in list("CT", NULL)) {
      case <- suppressMessages(turned_case(rotation, modality = modality, DVH = FALSE))
      # On the slices numbered 10 to 14.
      mesh <- as.mesh(turned(box(z = c(24, 34)), rotation))
      file <- expect_silent(write.DICOM.RT(mesh, scratch("rs"), case))
      rings <- read_quietly(file)$structures[[1]]$closed.polys
      heights <- vapply(rings, function(ring) range(ring %*% rotation[, 3]), c(0, 0))
      expect_near(sort(heights), rep(seq(25, 33, by = 2), each = 2), 1e-5)

      # Each image is listed once with its series, and again just before its own contour.
      places <- lapply(dicom_uid(1, 10:20), places_of, file = file)
      expect_identical(lengths(places), rep(2:1, c(5, 6)))
      expect_identical(order(vapply(places[1:5], max, 0L)), order(heights[1, ]))
    }
  }
})

test_that("contours off the images' planes are written as they are, with a message", {
  case <- turned_case(diag(3))
  moved <- box(z = c(10.5, 20.5))
  expect_message(file <- write.DICOM.RT(moved, scratch("rs"), case), "\"Box\" lie off")
  expect_identical(planes_of(read_quietly(file)$structures[[1]]), planes_of(moved))
  expect_length(places_of(file, dicom_uid(1, 10)), 1)
})

test_that("a case saved without its images' planes still gives axial ones", {
  case <- turned_case(diag(3))
  case@study$images <- NULL
  file <- write.DICOM.RT(as.mesh(box(z = c(24, 34))), scratch("rs"), case)
  expect_identical(planes_of(read_quietly(file)$structures[[1]]), seq(25, 33, by = 2))
  expect_length(places_of(file, dicom_uid(1, 10)), 2)
})

test_that("points and wires stay apart, also beside closed contours and after a shift", {
  wire <- function(x) {
    list(
      ContourGeometricType = "OPEN_NONPLANAR", NumberOfContourPoints = 3,
      ContourData = c(x, 0, 0, x, 1, 5, x, 0, 9)
    )
  }
  seeds <- lapply(1:3, function(x) cbind(x, 2, 7))
  set <- dicom_structures(list(Seeds = seeds, Wires = list(), Both = c(box_rings(), seeds[1])))
  set$ROIContourSequence[[2]]$ContourSequence <- list(wire(1), wire(2))
  case <- read_quietly(case_folder(rs = set))
  moved <- shiftStructure(case$structures, c(0, 0, 2))
  again <- read_quietly(write.DICOM.RT(moved, scratch("rs"), case))$structures
  expect_identical(names(again[["Seeds"]]$marks), rep("POINT", 3))
  expect_identical(names(again[["Wires"]]$marks), rep("OPEN_NONPLANAR", 2))
  expect_identical(again[["Wires"]]$marks[[2]], cbind(2, c(0, 1, 0), c(2, 7, 11)))
  expect_identical(again[["Both"]]$marks, list(POINT = cbind(1, 2, 9)))

  edited <- case$structures[["Seeds"]]
  edited$vertices <- cbind(4, 5, 6)
  again <- read_quietly(write.DICOM.RT(edited, scratch("rs"), case))$structures[[1]]
  expect_identical(again$marks, list(POINT = cbind(4, 5, 6)))
})

test_that("a mask whose volume changes is named, with both volumes", {
  # Eight voxels of 2 mm, whose contours each lose four corners of 0.5 mm2.
  voxels <- array(FALSE, c(4, 4, 4), list(1:4 * 2, 1:4 * 2, 1:4 * 2 + 9))
  voxels[2:3, 2:3, 2:3] <- TRUE
  expect_warning(
    write.DICOM.RT(list(Tiny = as.labelmap(voxels)), scratch("rs"), turned_case(diag(3))),
    "\"Tiny\".*0.056 cc in place of 0.064 cc", class = "planimeter_warning_geometry"
  )
})

test_that("the set takes a label and types, and masks get distinct colours", {
  case <- turned_case(diag(3))
  red <- box(z = c(10, 20), name = "Red")
  red$colour <- "red"
  solids <- c(list(Red = red), structure(rep(list(as.mesh(red)), 20), names = LETTERS[1:20]))
  file <- write.DICOM.RT(solids, scratch("rs"), case, label = "Auto", types = c(b = "ptv"))
  again <- read_quietly(file)$structures
  expect_identical(unique(unlist(again$set)), "Auto")
  expect_identical(unname(unlist(again$role))[1:4], c("", "", "PTV", ""))
  expect_identical(again[["Red"]]$colour, "#FF0000")
  expect_length(unique(unlist(again$colour)), 21)
  refused <- function(...) {
    expect_error(write.DICOM.RT(red, file, case, ...), class = "planimeter_error_argument")
  }
  refused(label = strrep("x", 17))
  refused(types = c(Liver = "ORGAN"))
  refused(types = c("PTV", "CTV"))
})
