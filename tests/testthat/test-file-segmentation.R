# 15 pixels a frame, so that no frame ends on a byte.
frames <- withr::with_seed(1, array(as.double(stats::runif(45) < 0.6), c(5, 3, 3)))
voxel_cc <- 0.5 * 1.5 * 2 / 1000

saved <- function(data, name = "seg.dcm", frame = parent.frame()) {
  write_dicom(data, scratch(name, frame))
}

read_saved <- function(...) read.labelmap(saved(dicom_segmentation(...)))

test_that("binary segments have their voxels, names, numbers and frame of reference", {
  maps <- read_saved(frames, c(12, 10, 12), c(1, 1, 2))
  expect_named(maps, c("Liver", "Tumour"))
  expect_near(as.array(maps$Liver), frames[, , 2:1])
  expect_near(as.array(maps$Tumour), c(0 * frames[, , 3], frames[, , 3]))
  axes <- lapply(dimnames(as.array(maps$Liver)), as.numeric)
  expect_identical(axes, list(40 + 0:4 / 2, -200 + 1.5 * 0:2, c(10, 12)))
  expect_identical(list(maps$Tumour$label, maps$Tumour$frame), list(2, dicom_uid(6)))
})

test_that("a segmentation is known by its content, and other DICOM files are refused", {
  file <- saved(dicom_segmentation(frames, 0:2 * 2), "1.2.840.77")
  expect_near(as.array(read.labelmap(file, "Liver")), frames)
  expect_near(structureVolume(read.labelmap(file, "Tumour")), 0)
  set <- saved(dicom_structures(list(Box = box_rings())))
  expect_error(read.labelmap(set), "not a DICOM segmentation", class = "planimeter_error_file")
})

test_that("frames that each start on a new byte are told by their length", {
  nine <- array(c(1, 0, 1, 1), c(3, 3, 5))
  padded <- c(apply(nine, 3, packed_bits))
  expect_near(as.array(read_saved(nine, 0:4 * 2, PixelData = padded)$Liver), nine)
  expect_near(as.array(read_saved(nine, 0:4 * 2)$Liver), nine)
  expect_error(read_saved(nine, 0:4 * 2, PixelData = raw(4)), "declares 3 x 3 x 5")
})

test_that("compressed frames are read, whether their bits are packed or not", {
  read_coded <- function(code, syntax, ...) {
    data <- dicom_bytes(dicom_segmentation(frames, 0:2 * 2, PixelData = NULL, ...))
    fragments <- lapply(1:3, function(k) code(frames[, , k]))
    fragments <- lapply(fragments, function(bytes) c(bytes, raw(length(bytes) %% 2)))
    as.array(read.labelmap(dicom_file(c(data, dicom_fragments(fragments)), syntax), 1))
  }
  deflated <- function(x) utils::head(memCompress(packed_bits(x))[-(1:2)], -4)
  expect_near(read_coded(function(x) run_length_coded(packed_bits(x)), ".5"), frames)
  expect_near(read_coded(function(x) run_length_coded(as.raw(x)), ".5"), frames)
  expect_near(read_coded(deflated, ".8.1"), frames)
  jpeg <- function(x) lossless_jpeg(x, precision = 8)
  expect_near(read_coded(jpeg, ".4.70", type = "LABELMAP"), frames)
})

test_that("fractions are scaled by their stated maximum, or made binary by a threshold", {
  values <- frames * c(20, 60, 100)
  file <- saved(
    dicom_segmentation(values, 0:2 * 2, type = "FRACTIONAL", MaximumFractionalValue = 100)
  )
  expect_near(as.array(read.labelmap(file, 1)), values / 100)
  expect_near(as.array(read.labelmap(file, 1, threshold = 0.5)), values >= 50)
  expect_warning(rt <- read_quietly(file), "more than half inside")
  expect_near(structureVolume(rt$structures[["Liver"]]), sum(values > 50) * voxel_cc, 1e-12)
  expect_warning(
    read_saved(frames, 0:2 * 2, type = "FRACTIONAL", MaximumFractionalValue = 255),
    "highest value is 1"
  )
})

test_that("a label map's values are its segments, except for the background", {
  labels <- frames * c(1, 2, 300)
  maps <- read_saved(labels, 0:2 * 2, type = "LABELMAP", bits = 16)
  expect_named(maps, c("Liver", "Tumour", "300"))
  for (map in maps) expect_near(as.array(map), labels == map$label)
  padded <- read_saved(frames + 1, 0:2 * 2, type = "LABELMAP", PixelPaddingValue = 2)
  expect_near(as.array(padded), 1 - frames)
})

test_that("slices that were left out are empty, in labelmaps and in contours", {
  volumes <- function(z, ...) {
    file <- saved(dicom_segmentation(frames[, , seq_along(z), drop = FALSE], z, ...))
    both <- structureVolume(list(read.labelmap(file, 1), read_quietly(file)$structures[[1]]))
    unname(both) / sum(frames[, , seq_along(z)]) / voxel_cc
  }
  expect_near(volumes(5), 1, 1e-9)
  expect_near(volumes(c(0, 2, 8)), 1, 1e-9)
  expect_near(volumes(c(0, 4, 8)), 1, 1e-9)
  expect_near(volumes(c(0, 2, 8), measures = list(SliceThickness = 5)), 1, 1e-9)
  rounded <- list(SpacingBetweenSlices = 0.625)
  expect_near(volumes(c(0, 0.62, 1.25), measures = rounded), 0.625 / 2, 0.003)
  expect_warning(read_saved(frames, c(0, 4, 8), measures = list(SliceThickness = 2)), "unclear")
})

test_that("uneven slices are read only as contours", {
  file <- saved(dicom_segmentation(frames + 1, c(0, 2, 4.7)))
  expect_error(read.labelmap(file), "unevenly spaced", class = "planimeter_error_file")
  volume <- structureVolume(read_quietly(file)$structures[["Liver"]])
  expect_near(volume, 15 * 0.75 * (1 + 4.7 + 1.35) / 1000, 1e-9)
})

test_that("frames may be tiles, or slide as with a tilted gantry", {
  tiles <- read_saved(frames, 0:2, positions = cbind(40 + 2.5 * c(1, 0, 2), -200, 7))$Liver
  expect_near(as.array(tiles), rbind(frames[, , 2], frames[, , 1], frames[, , 3]))
  tilted <- read_saved(frames, 0:2, positions = cbind(40, -200 + 0.4 * 0:2, 2 * 0:2))$Liver
  expect_near(tilted@direction[, 3] * tilted@spacing[3], c(0, 0.4, 2), 1e-9)
  expect_near(structureVolume(tilted), sum(frames) * voxel_cc, 1e-9)
})

test_that("two frames of a segment at one position are united, with a warning", {
  file <- saved(dicom_segmentation(frames, c(0, 0, 0)))
  expect_warning(rt <- read_quietly(file), "several frames at one position")
  expected <- sum(apply(frames, 1:2, max)) * voxel_cc
  expect_near(structureVolume(rt$structures[["Liver"]]), expected, 1e-12)
})

test_that("contours hold exactly the voxels of any segment", {
  withr::local_seed(2)
  for (density in c(0.2, 0.5, 0.8)) {
    noise <- array(stats::runif(17 * 11 * 4) < density, c(17, 11, 4))
    file <- saved(dicom_segmentation(noise, c(0, 2, 4, 10), names = "A"))
    contours <- read_quietly(file)$structures[["A"]]
    map <- read.labelmap(file)
    expect_near(contours$volume, sum(noise) * voxel_cc, 1e-12)
    expect_near(compareStructures(list(contours, map), "DSC")[1, 2], 1, 1e-9)
  }
})

test_that("a case has the segments of its segmentations, and a damaged one costs nothing else", {
  folder <- withr::local_tempdir()
  dose <- dose_of(function(x, y, z) x + 0 * y, 30:50, -210:-190, -5:10)
  write_dicom(dicom_dose(dose), file.path(folder, "dose"))
  write_dicom(dicom_segmentation(frames, 0:2 * 2), file.path(folder, "seg"))
  liver <- read_quietly(folder)$structures[["Liver"]]
  expect_near(liver$DVH$dose.mean, stats::weighted.mean(40 + 0:4 / 2, rowSums(frames)), 1e-5)
  write_dicom(dicom_segmentation(frames, 0:2 * 2, Rows = 40), file.path(folder, "other"))
  expect_warning(rt <- read_quietly(folder), "left out.*declares 5 x 40")
  expect_named(rt$structures, c("Liver", "Tumour"))
})

test_that("a segmentation in another frame of reference than the structure set is left out", {
  set <- saved(dicom_structures(list(Box = box_rings())))
  other <- saved(dicom_segmentation(frames, 0:2 * 2, FrameOfReferenceUID = "1.2"))
  expect_warning(rt <- read_quietly(c(other, set)), class = "planimeter_warning_frame")
  expect_named(rt$structures, "Box")
})

test_that("each type reads back as it was written", {
  rt <- phantom()
  file <- scratch("out.dcm")
  overlapping <- rt$structures[c("PTV_A", "PTV_B", "Cochlea")]
  apart <- rt$structures[c("Brainstem", "Cochlea")]
  for (type in c("binary", "fractional", "labelmap")) {
    structures <- if (type == "labelmap") apart else overlapping
    write.labelmap(structures, file, rt, type = type)
    expected <- as.labelmap(structures, rt$CT, fractional = type == "fractional")
    maps <- read.labelmap(file)
    expect_named(maps, names(structures))
    for (name in names(maps)) {
      on_images <- as.labelmap(maps[[name]], rt$CT)
      expect_near(as.array(on_images), as.array(expected[[name]]), label = paste(type, name))
      expect_identical(maps[[name]]$frame, rt$study$frame)
    }
  }
  again <- read_quietly(file)
  expect_identical(again$ID, rt$ID)
  expect_identical(unname(unlist(again$structures$colour)), unname(unlist(apart$colour)))
  expect_error(write.labelmap(overlapping, file, rt, type = "labelmap"), "\"PTV_A\" and \"PTV_B\"")
})

test_that("without images a map keeps its own grid, however that is turned", {
  case <- read_quietly(saved(dicom_structures(list(Box = box_rings()))))
  grid <- new(
    "labelmap", size = c(37, 31, 29), spacing = c(1, 1.2, 1.5), origin = c(-25, -18, 14),
    direction = rotation_about(2, -20) %*% diag(c(1, 1, -1))
  )
  map <- as.labelmap(box(c(-4, 4), c(-3, 5), c(-4, 4)), grid)
  file <- scratch("out.dcm")
  again <- read.labelmap(write.labelmap(map, file, case))
  expect_near(structureVolume(again), structureVolume(map), 1e-9)
  expect_near(compareStructures(list(again, map), "DSC")[1, 2], 1, 1e-6)
  expect_warning(write.labelmap(map, file, case, type = "binary"), "more than half inside")
  expect_error(write.labelmap(box(), file, case), "labelmaps on one grid")
})

test_that("an empty map is written, and what DICOM cannot hold is refused", {
  rt <- phantom()
  file <- scratch("out.dcm")
  empty <- as.labelmap(rt$dose > 1000)
  expect_near(structureVolume(read.labelmap(write.labelmap(empty, file, rt))), 0)
  expect_error(write.labelmap(empty, file), "reference", class = "planimeter_error_argument")
  expect_error(write.labelmap(list("a\\b" = empty), file, rt), "backslash")
  expect_error(write.labelmap(empty, scratch("a.nii"), type = "binary"), "only for")
})
