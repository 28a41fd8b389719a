# A block of 120 voxels, which hold 1.2 cc, in a background.
block_of <- function(inside, background = 0) {
  values <- array(background, c(20, 18, 16))
  values[3:6, 4:8, 5:10] <- inside
  values
}

read_floats <- function(values, ...) read.labelmap(float_nifti(values), ...)

volume_of <- function(values, ...) unname(structureVolume(read_floats(values, ...)))

test_that("several or named labels give a list, with empty maps for absent ones", {
  maps <- read_floats(block_of(c(1, 3)), 1:3)
  expect_equal(structureVolume(maps), c("1" = 0.6, "2" = 0, "3" = 0.6))
  expect_identical(vapply(maps, function(map) map$label, 0, USE.NAMES = FALSE), c(1, 2, 3))
  expect_identical(dim(maps[[2]]), dim(maps[[1]]))
  expect_equal(structureVolume(read_floats(block_of(2), 2:1)), c("2" = 1.2, "1" = 0))
  expect_named(read_floats(block_of(2), c(Eye = 2)), "Eye")
  expect_identical(read_floats(block_of(2), list(Eye = 2, 5))[[1]]$name, "Eye")
  expect_equal(volume_of(block_of(0), 1:2), c(0, 0))
  expect_equal(volume_of(block_of(0.6), c(Eye = 1)), 0.72)
  expect_warning(read_floats(block_of(255), 1:2), "label 1, 2", class = "planimeter_warning_file")
  expect_error(read_floats(block_of(2), 1), "no label 1", class = "planimeter_error_file")
  case_one <- from_bytes("1.nii", nifti_bytes(block_of(2)))
  expect_error(read.labelmap(case_one, 1), "no label 1", class = "planimeter_error_file")
})

test_that("rescaled labels are rounded, and overshoots are cut off", {
  rescaled <- nifti_bytes(block_of(c(36, 255)), scale = c(7 / 255, 0))
  maps <- read.labelmap(from_bytes("a.nii", rescaled))
  expect_equal(structureVolume(maps), c("1" = 0.6, "7" = 0.6))
  expect_named(read_floats(block_of(c(0.99998, 116.9991), -1e-5)), c("1", "117"))
  expect_warning(volume <- volume_of(block_of(c(1.2, 0.6), -0.1)), "cut off")
  expect_equal(volume, 0.96)
  expect_warning(volume <- volume_of(block_of(1, NaN)), "NaN")
  expect_equal(volume, 1.2)
})

test_that("a threshold makes a binary mask, and a probability map without one warns", {
  expect_warning(read_floats(block_of(0.9, 0.02)), "probability", class = "planimeter_warning_file")
  expect_warning(read_floats(block_of(0.9, 0.2)), "probability")
  expect_silent(read_floats(block_of(0.9, 0.001)))
  expect_equal(volume_of(block_of(0.9, 0.02), threshold = 0.5), 1.2)
  expect_equal(volume_of(block_of(c(0.7, 0.69), 0.02), threshold = 0.7), 0.6)
  expect_equal(volume_of(block_of(4.5, -8), threshold = 0), 1.2)
  expect_equal(volume_of(block_of(c(255, 128, 127)), threshold = 128), 0.8)
  expect_equal(volume_of(block_of(1:2), threshold = 0.5), c(0.6, 0.6))
  distance <- sqrt(outer(outer((-15:15)^2, (-15:15)^2, "+"), (-15:15)^2, "+"))
  expect_warning(read_floats(round(255 * pmax(1 - distance / 14, 0))), "threshold = 128")
})

test_that("a stack is numbered by position, and says if it starts with the background", {
  stack <- function(...) array(c(...), c(dim(block_of(0)), ...length()))
  expect_silent(maps <- read_floats(stack(block_of(1), block_of(0), block_of(1:0))))
  expect_equal(structureVolume(maps), c("1" = 1.2, "2" = 0, "3" = 0.6))
  expect_warning(read_floats(stack(block_of(0, 1), block_of(1))), "background")
  softmax <- stack(block_of(0.1, 0.99), block_of(0.9, 0.01))
  expect_warning(volumes <- volume_of(softmax, threshold = 0.5), "background")
  expect_equal(volumes[2], 1.2)
})

test_that("NRRD in a space of four dimensions is a stack, or early Slicer's segments", {
  values <- array(c(block_of(255), block_of(c(255, 0))), c(20, 18, 16, 2))
  fields <- c(
    "space directions: (1,0,0,0) (0,2,0,0) (0,0,5,0) (0,0,0,1)", "space origin: (1,2,3,0)"
  )
  read <- function(...) read.labelmap(nrrd(scratch("a.nrrd"), values, fields, ...))
  expect_warning(maps <- read("space dimension: 4"), class = "planimeter_warning_frame")
  expect_equal(c(structureVolume(maps), maps[[1]]$origin), c("1" = 1.2, "2" = 0.6, 1:3))
  maps <- read("space: right-anterior-superior-time", "Segment0_Name:=A", "Segment1_Name:=B")
  expect_equal(c(structureVolume(maps), maps[[1]]$origin), c(A = 1.2, B = 0.6, -1, -2, 3))
  mixed <- "space directions: (1,0,0,1) (0,2,0,0) (0,0,5,0) (0,0,0,1)"
  expect_error(read(mixed), "fourth dimension", class = "planimeter_error_file")
})

test_that("masks on any sheared grid keep their volume, overlap and place", {
  withr::local_seed(1)
  for (turn in 1:8) {
    shear <- diag(c(1, 2, sample(c(-3, 3), 1)))
    shear[sample(c(4, 7, 8), turn %% 3 + 1)] <- stats::runif(turn %% 3 + 1, -0.9, 0.9)
    steps <- rotation_about(turn %% 3 + 1, 20 * (turn - 1)) %*% shear
    directions <- paste0("(", apply(steps, 2, paste, collapse = ","), ")", collapse = " ")
    read <- function(values) {
      fields <- c("space: LPS", paste("space directions:", directions), "space origin: (5,6,7)")
      read.labelmap(nrrd(scratch("a.nrrd"), values, fields))
    }
    map <- read(block_of(1))
    expect_near(structureVolume(map), 120 * 6 / 1000, 1e-9)
    expect_near(mask_centre(map), 5:7 + steps %*% c(3.5, 5, 6.5), 0.25)
    expect_near(structureMetrics(map, read(block_of(1:0)), metrics = "dsc")$dsc, 2 / 3, 1e-9)
    again <- as.labelmap(map, map, fractional = FALSE)
    expect_near(structureMetrics(map, again, metrics = "dsc")$dsc, 1, 1e-9)
    again <- read.labelmap(write.labelmap(map, scratch("a.mha")))
    expect_near(again$direction, map$direction, 1e-12)
    expect_identical(again$values, map$values)
  }
})

test_that("a compressed file of long runs holds the same as a plain one", {
  # Runs pass the ends of rows, slices, layers and the parts that are unpacked together.
  values <- array(0, c(90, 70, 13, 2))
  values[, 20:70, 10:13, 1] <- 300
  values[, , 1:2, 2] <- 7
  values[c(1, 40:50, 90), 5:30, 3:12, 1] <- 2
  values[90, 70, 13, 2] <- 1
  slots <- function(maps) lapply(maps, function(map) list(map@values, map@offset, map$label))
  types <- list(
    list(writeBin(as.integer(values), raw(), 2, "big"), datatype = 4, endian = "big"),
    list(writeBin(c(values), raw(), 8, "little"), datatype = 64)
  )
  for (type in types) {
    bytes <- do.call(nifti_bytes, c(type, list(dim = c(4, dim(values)))))
    maps <- read.labelmap(from_bytes("a.nii.gz", gzipped(bytes)))
    expect_identical(slots(maps), slots(read.labelmap(from_bytes("a.nii", bytes))))
    expect_equal(structureVolume(maps), table(values)[names(maps)] / 100, ignore_attr = TRUE)
  }
  short <- from_bytes("a.nii.gz", gzipped(utils::head(bytes, -8)))
  expect_error(read.labelmap(short), "truncated", class = "planimeter_error_file")
  packed <- gzipped(bytes)
  packed[length(packed) - 5] <- !packed[length(packed) - 5]
  expect_error(read.labelmap(from_bytes("a.nii.gz", packed)), "damaged")

  one <- nifti_bytes(pmin(values[, , , 1], 255), c(3, dim(values)[1:3]))
  image <- function(name, bytes) c(read.grid(from_bytes(name, bytes), "Gy"))
  expect_identical(image("a.nii.gz", gzipped(one)), image("a.nii", one))
})
