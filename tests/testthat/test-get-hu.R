counted_values <- function(histogram) rep(utils::head(histogram$breaks, -1), histogram$counts)

# Slices of 0 and 1000 in turn, so that any interpolation shows.
stripes <- function(z) dose_of(function(x, y, at) 1000 * (match(at, z) %% 2), 40:49, -9:0, z)

test_that("the images' own values are counted on rounded and on uneven positions", {
  inside <- box(c(41.5, 44.5), c(-6.5, -4.5), c(-10, 10))
  for (z in list(round(seq(-20.2, 20, by = 0.625), 2), c(-21, -16, -11, -6:3, 3.5, 4, 9, 14, 19))) {
    images <- stripes(z)
    expected <- images[3:5, 4:5, abs(z) < 10]
    expect_identical(counted_values(expect_silent(get.HU(inside, images))), sort(c(expected)))
  }
})

test_that("the counts are those of the voxels in a binary labelmap", {
  withr::local_seed(1)
  images <- dose_of(function(x, y, z) round(stats::rnorm(length(x), 40, 100)))
  shapes <- list(a = blob(c(3, -4, 2)), b = as.mesh(blob(c(-5, 6, 1))))
  histograms <- get.HU(shapes, images)
  expect_named(histograms, c("a", "b"))
  for (name in names(shapes)) {
    mask <- c(as.array(as.labelmap(shapes[[name]], images, fractional = FALSE))) == 1
    expect_identical(counted_values(histograms[[name]]), sort(c(images)[mask]))
  }
})

test_that("padding is left out with a warning, and is never blended in", {
  images <- dose_of(function(x, y, z) ifelse(x < 0, -3024, 20), -5:5, -5:5, -5:5)
  attr(images, "padding") <- -3024
  inside <- box(c(-2.5, 2.5), c(-1.5, 1.5), c(-2.5, 1.5))
  expect_warning(own <- get.HU(inside, images), "24 of its 60 voxels are padding")
  expect_identical(counted_values(own), rep(20, 36))
  expect_warning(expect_message(finer <- get.HU(inside, images, 0.5), "interpolated"), "padding")
  expect_identical(unique(counted_values(finer)), 20)
  attr(images, "padding") <- NULL
  expect_length(counted_values(get.HU(inside, images)), 60)
})

test_that("a resolution that is the images' own interpolates nothing", {
  images <- stripes(round(seq(-20.2, 20, by = 0.625), 2))
  inside <- box(c(41.5, 44.5), c(-6.5, -4.5), c(-10, 10))
  expect_identical(expect_silent(get.HU(inside, images, c(1, 1, 0.625))), get.HU(inside, images))
})

test_that("images that were resampled on reading say so, and lose their padding", {
  values <- dose_of(function(x, y, z) ifelse(x < -4, -1024, 50), -8:8, -8:8, -8:8)
  folder <- withr::local_tempdir()
  for (k in 1:17) {
    tilted <- c(1, 0, 0, 0, 0.96, 0.28)
    slice <- dicom_slice(values, k, ImageOrientationPatient = tilted, PixelPaddingValue = 0)
    write_dicom(slice, file.path(folder, k))
  }
  ct <- suppressMessages(read_quietly(folder))@CT
  inside <- box(c(-7, 2), c(-2, 2), c(0, 4))
  expect_warning(expect_message(histogram <- get.HU(inside, ct), "resampled"), "padding")
  expect_identical(unique(counted_values(histogram)), 50)
})

test_that("a structure outside the images, or between their voxels, gives a warning", {
  images <- stripes(seq(-20, 20, by = 5))
  expect_warning(get.HU(box(c(45, 55), c(-6, -4)), images), "outside the images")
  expect_warning(none <- get.HU(box(c(42.2, 42.8), c(-6, -4)), images), "no voxel")
  expect_identical(none$counts, 0L)
})
