pattern <- image_pattern()
streams <- coded_patterns()

test_that("lossless JPEG is exact with every predictor, restart markers and a point transform", {
  for (predictor in 1:7) {
    for (rows in c(0, 1, 4)) {
      file <- compressed_ct(lossless_jpeg(pattern, predictor, rows), ".4.57")
      expect_identical(image_values(file), pattern)
    }
    file <- compressed_ct(lossless_jpeg(pattern, predictor, point = 3, precision = 12), ".4.57")
    expect_identical(image_values(file), pattern %/% 8 * 8)
  }
})

test_that("lossless JPEG holds any 16-bit values", {
  withr::local_seed(1)
  values <- matrix(as.double(sample(-32768:32767, 19 * 13)), 19)
  # The one difference that has no bits after its code.
  values[1:3] <- c(0, -32768, 0)
  file <- compressed_ct(lossless_jpeg(values, 4), ".4.70", PixelRepresentation = 1)
  expect_identical(image_values(file), values)
})

test_that("spare bits of a cell are dropped, and the sign is that of the stored bits", {
  stream <- lossless_jpeg((pattern - 1024) %% 4096 + 8192)
  file <- compressed_ct(stream, ".4.70", PixelRepresentation = 1, BitsStored = 12, HighBit = 11)
  expect_identical(image_values(file), pattern - 1024)
})

test_that("baseline and 12-bit JPEG are within their rounding", {
  expect_near(image_values(compressed_ct(dct_jpeg(pattern), ".4.51")), pattern, 1)
  bytes <- pattern %/% 16
  file <- compressed_ct(dct_jpeg(bytes, 8), ".4.50", BitsAllocated = 8, BitsStored = 8, HighBit = 7)
  expect_near(image_values(file), bytes, 1)
})

test_that("JPEG-LS and lossless JPEG 2000 are exact", {
  expect_identical(image_values(compressed_ct(streams$jpeg.ls, ".4.80")), pattern)
  expect_identical(image_values(compressed_ct(streams$options.j2k, ".4.90")), pattern)
  file <- compressed_ct(streams$signed.j2k, ".4.90", PixelRepresentation = 1)
  expect_identical(image_values(file), pattern - 1024)
})

test_that("lossy JPEG 2000 has the values that OpenJPEG decodes", {
  expect_near(image_values(compressed_ct(streams$lossy.j2k, ".4.91"))[, 7], c(
    131, 120, 109, 58, 96, 1994, 1815, 1973, 1837, 1879, 1901, 1900, 1894, 1905, 1918, 1924, 1928,
    1931, 1932
  ), 1)
})

test_that("the header's sign wins over the stream's", {
  file <- compressed_ct(streams$options.j2k, ".4.90", PixelRepresentation = 1)
  expect_identical(image_values(file), pattern - 4096 * (pattern >= 2048))
})

test_that("the stream says which codec it is, also inside a JP2 file's boxes", {
  expect_identical(image_values(compressed_ct(streams$jpeg.ls, ".4.70")), pattern)
  boxes <- c(from_hex("0000000c6a5020200d0a870a", "00000000"), charToRaw("jp2c"))
  expect_identical(image_values(compressed_ct(c(boxes, streams$options.j2k), ".4.90")), pattern)
})

test_that("frames are put together from their fragments", {
  fragments <- function(stream) unname(split(stream, (seq_along(stream) - 1) %/% 100))
  data <- enhanced_ct(array(0, c(19, 13, 2)), cbind(0, 0, 1:2))
  data$PixelData <- NULL
  write <- function(...) {
    dicom_file(c(dicom_bytes(data), dicom_fragments(c(...))), ".4.70", scratch("a", parent.frame()))
  }
  first <- fragments(lossless_jpeg(pattern))
  file <- write(first, fragments(lossless_jpeg(2 * pattern)))
  expect_identical(c(image_values(file)), c(pattern, 2 * pattern))
  file <- write(first)
  expect_error(read_quietly(file), "declares 2 frames but holds 1", class = "planimeter_error_file")
})

test_that("a stream that is cut short, or of another size, is refused", {
  for (stream in codec_samples()) {
    file <- compressed_ct(utils::head(stream, -12), ".4.90")
    expect_error(read_quietly(file), "damaged", class = "planimeter_error_file")
    file <- compressed_ct(stream, ".4.90", Rows = 14)
    expect_error(read_quietly(file), "frame holds 19 x 13", class = "planimeter_error_file")
  }
})

test_that("what cannot be decoded is named", {
  refused <- function(stream, syntax, name) {
    expect_error(read_quietly(compressed_ct(stream, syntax)), name, class = "planimeter_error_file")
  }
  refused(raw(8), ".4.110", "JPEG XL")
  refused(raw(8), ".4.201", "High-Throughput JPEG 2000")
  refused(c(from_hex("ffd8"), jpeg_segment(0xC2, 8)), ".4.55", "progressive")
  scan <- grepRaw(from_hex("ffda"), streams$jpeg.ls, fixed = TRUE)
  refused(replace(streams$jpeg.ls, scan + 9, as.raw(1)), ".4.80", "point transform")
})

test_that("a frame is checked against the limits before it is decoded", {
  file <- compressed_ct(streams$jpeg.ls, ".4.80", Rows = 30000, Columns = 30000)
  expect_error(read_quietly(file), "slice.pixels", class = "planimeter_error_limit")
})
