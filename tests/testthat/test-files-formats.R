# What NRRD, MetaImage and NIfTI-1 allow, beyond what our own writers use.

values <- array(c(1, 0, 0, 1, 1, 0, 1, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1, 1, 0, 1), 2:4)
second <- 1 - values

expect_mask <- function(map, origin = c(0, 0, 0), spacing = c(1, 2, 5), expected = values) {
  if (is.character(map)) map <- read.labelmap(map)
  expect_equal(c(map$origin, map$spacing), c(origin, spacing))
  expect_identical(unname(as.array(map)[, , ]), expected)
}

expect_fault <- function(file, pattern) {
  expect_error(read.labelmap(file), pattern, class = "planimeter_error_file")
}

a_nrrd <- function(..., x = values, name = "a.nrrd") {
  nrrd(scratch(name, parent.frame()), x, nrrd_placed, ...)
}

a_mha <- function(..., x = values, name = "a.mha") metaimage(scratch(name, parent.frame()), x, ...)

test_that("NRRD is read in each encoding, after its skips", {
  bytes <- as.raw(values)
  text <- function(...) charToRaw(paste(c(...), collapse = " "))
  expect_mask(a_nrrd("encoding: ASCII", "type: short", data = text(values, "\n")))
  expect_mask(a_nrrd("encoding: hex", data = text(format(bytes))))
  expect_mask(a_nrrd("lineskip: 2", "byte skip: 3", data = c(text("a\nb\nxyz"), bytes)))
  expect_mask(a_nrrd("byte skip: -1", data = c(text("junk"), bytes)))
  members <- c(text("line\n"), gzipped(c(text("xyz"), bytes[1:5])), gzipped(bytes[-(1:5)]), raw(9))
  expect_mask(a_nrrd("encoding: gz", "line skip: 1", "byte skip: 3", data = members))
  wide <- writeBin(as.integer(values), raw(), 2, "big")
  expect_mask(a_nrrd("type: unsigned short int", "endian: big", data = wide))
  expect_fault(a_nrrd("type: short", data = wide), "endian")
  expect_fault(a_nrrd("encoding: bzip2"), "encoding")
  packed <- gzipped(bytes)
  checksum <- length(packed) - 5
  expect_fault(
    a_nrrd("encoding: gzip", data = replace(packed, checksum, !packed[checksum])), "damaged"
  )
})

test_that("NRRD's fields are told from other programs' keys, and are checked", {
  expect_mask(a_nrrd("space:=RAS", "type:=organ", "sizes:=9 9 9", "spaceorigin: (1,2,3)"), 1:3)
  expect_fault(a_nrrd("SPACE: RAS"), "twice")
  expect_fault(a_nrrd("sizes: 2 3.5 4"), "whole")
  expect_fault(a_nrrd("kinds: RGB-color domain domain"), "colours")
  expect_identical(read.labelmap(a_nrrd("Segment0_Name:=a\\\\n\\nb: c"))$name, "a\\n\nb: c")
  expect_fault(a_nrrd("Segment0_Name:=Lost", "Segment0_Layer:=1"), "Lost")
  map <- as.labelmap(box(name = "left\\node"), 5, fractional = FALSE)
  expect_identical(read.labelmap(write.labelmap(map, scratch("a.seg.nrrd")))$name, "left\\node")
})

test_that("NRRD's layers may lie along any axis", {
  for (axis in 1:4) {
    layered <- aperm(array(c(values, second), c(2:4, 2)), append(1:3, 4, axis - 1))
    field <- function(key, own, none) paste(c(key, append(own, none, axis - 1)), collapse = " ")
    directions <- field("space directions:", c("(1,0,0)", "(0,2,0)", "(0,0,5)"), "NONE")
    expect_mask(read.labelmap(a_nrrd(directions, x = layered), 2), expected = second)
    plain <- nrrd(scratch("a.nrrd"), layered, field("spacings:", c(1, 2, 5), "NaN"))
    expect_mask(suppressWarnings(read.labelmap(plain, 2)), expected = second)
  }
})

test_that("lengths in other units become mm", {
  in_cm <- c(10, 20, 50)
  expect_mask(a_nrrd("space units: \"cm\" \"cm\" \"cm\"", "space origin: (1,2,5)"), in_cm, in_cm)
  expect_fault(a_nrrd("space units: \"in\" \"in\" \"in\""), "space units")
  plain <- function(...) {
    fields <- c("spacings: 1 2 5", "units: \"cm\" \"cm\" \"cm\"", "axis mins: 0 0 0", ...)
    suppressWarnings(read.labelmap(nrrd(scratch("a.nrrd"), values, fields)))
  }
  expect_mask(plain(), in_cm / 2, in_cm)
  expect_mask(plain("centers: node node node"), spacing = in_cm)
  expect_mask(a_mha("DistanceUnits = cm", "Offset = 1 2 5"), in_cm, in_cm)
  microns <- read.labelmap(from_bytes("a.nii", nifti_bytes(values, units = 3 + 8)))
  expect_equal(microns$spacing, c(1, 2, 5) / 1000)
})

test_that("MetaImage is read as MetaIO writes and reads it", {
  bytes <- as.raw(values)
  expect_mask(a_mha("Offset: 1 2 3", "ElementType = MET_UCHAR_ARRAY"), 1:3)
  expect_mask(a_mha("FileFormatVersion = 1", "Offset = 0 0 0", "ElementOrigin = 1 2 3"), 1:3)
  turned <- read.labelmap(a_mha("FileFormatVersion = 1", "ElementDirection = 0 1 0 -1 0 0 0 0 1"))
  expect_identical(turned$direction, cbind(c(0, 1, 0), c(-1, 0, 0), c(0, 0, 1)))
  expect_mask(a_mha("BinaryData = False", data = charToRaw(paste(values, collapse = " "))))
  expect_mask(a_mha("CompressedData = True", data = gzipped(bytes)))
  expect_mask(a_mha("CompressedData = True", data = memCompress(bytes)))
  scaled <- paste0("ElementToIntensityFunction", c("Slope = -1", "Offset = 1"))
  expect_mask(a_mha(scaled), expected = second)
  text <- file.size(a_mha("HeaderSize = 200", data = raw()))
  expect_mask(a_mha("HeaderSize = 200", data = c(raw(200 - text), bytes)))

  both <- array(c(values, second), c(2:4, 2))
  stack <- a_mha(
    "ElementSpacing = 1 2 5 1", paste(c("TransformMatrix =", diag(4)), collapse = " "), x = both
  )
  expect_mask(read.labelmap(stack, 2), expected = second)
  channels <- a_mha("ElementNumberOfChannels = 2", data = as.raw(aperm(both, c(4, 1:3))))
  expect_mask(read.labelmap(channels, 2), expected = second)
})

test_that("a header's data may lie in one file, a list or a numbered series", {
  folder <- withr::local_tempdir()
  dir.create(file.path(folder, "sub"))
  slices <- sprintf("sub/z %02d.raw", c(7, 5, 3, 1))
  for (k in 1:4) writeBin(as.raw(values[, , k]), file.path(folder, slices[k]))
  writeBin(as.raw(values), file.path(folder, "100%.raw"))
  sources <- list(
    "100%.raw", "sub/../100%.raw", file.path(folder, "100%.raw"), "sub/z %02d.raw 7 1 -2",
    c("LIST", slices)
  )
  for (source in sources) {
    expect_mask(metaimage(file.path(folder, "a.mhd"), values, data = raw(), source = source))
    field <- c(paste("data file:", source[1]), source[-1])
    expect_mask(nrrd(file.path(folder, "a.nhdr"), values, nrrd_placed, field, data = raw()))
  }
  few <- metaimage(file.path(folder, "a.mhd"), values, data = raw(), source = c("LIST", slices[-1]))
  expect_fault(few, "truncated")
})

test_that("a header cannot point outside its folder unless the user allows it", {
  data <- from_bytes("data1.raw", as.raw(values))
  folder <- file.path(dirname(data), "inner")
  dir.create(folder)
  linked <- .Platform$OS.type == "unix" && file.symlink(data, file.path(folder, "link.raw"))
  sources <- list(data, "../data1.raw", "../data%d.raw 1 1 1", c("LIST", "../data1.raw"))
  for (source in c(sources, if (linked) "link.raw")) {
    field <- c(paste("data file:", source[1]), source[-1])
    headers <- c(
      metaimage(file.path(folder, "a.mhd"), values, data = raw(), source = source),
      nrrd(file.path(folder, "a.nhdr"), values, nrrd_placed, field, data = raw())
    )
    for (header in headers) {
      expect_fault(header, "outside the header's folder")
      expect_mask(read.labelmap(header, outside = TRUE))
    }
  }
  # Nor can it learn whether a file is there.
  expect_fault(a_mha(source = "../absent.raw"), "outside the header's folder")
})

test_that("NIfTI is placed, scaled and checked as its header file says", {
  read <- function(...) read.labelmap(from_bytes("a.nii", nifti_bytes(values, ...)))
  expect_identical(read(endian = "big"), read())
  expect_identical(read()$origin, c(-1, -2, 3))
  expect_identical(read(codes = c(1, 0))$origin, c(-10, -20, 30))
  expect_warning(
    aligned <- read(codes = c(1, 2)), "by the sform", class = "planimeter_warning_frame"
  )
  expect_identical(aligned$origin, c(-1, -2, 3))
  expect_warning(atlas <- read(codes = c(1, 4)), "by the qform", class = "planimeter_warning_frame")
  expect_identical(atlas$origin, c(-10, -20, 30))
  expect_identical(range(as.array(read(scale = c(0.2, NaN)))), c(0, 0.2))
  for (dim in list(c(0, 2:4), c(8, 2:4, 1, 1, 1, 1), c(5, 2:4, -1, -1))) {
    expect_error(read(dim = dim), "1 to 7 dimensions", class = "planimeter_error_file")
  }
})

test_that("NIfTI's whole numbers are read at each width, with their sign", {
  read <- function(datatype, size, value) {
    stored <- c(outer(value, c(values)))
    expect_length(stored, size * length(values))
    read.labelmap(from_bytes("a.nii", nifti_bytes(stored, c(3, 2:4), datatype = datatype)))
  }
  signed <- c("256" = 1, "4" = 2, "8" = 4, "1024" = 8)
  unsigned <- c("2" = 1, "512" = 2, "768" = 4, "1280" = 8)
  for (datatype in names(c(signed, unsigned))) {
    size <- c(signed, unsigned)[[datatype]]
    expect_identical(read(datatype, size, c(1, numeric(size - 1))), read(2, 1, 1))
    if (datatype %in% names(signed)) {
      expect_error(read(datatype, size, rep(255, size)), "-1,", class = "planimeter_error_file")
    } else if (size < 8) {
      expect_equal(sum(as.array(read(datatype, size, rep(255, size)))), sum(values))
    }
  }
  expect_error(read(128, 3, c(1, 1, 1)), "datatype 128", class = "planimeter_error_file")
})

test_that("NIfTI in metres or microns becomes mm, and one that is not placed says so", {
  read <- function(...) read.labelmap(from_bytes("a.nii", nifti_bytes(values, ...)))
  expect_equal(read(units = 1)$spacing, c(1, 2, 5) * 1000)
  expect_equal(read(units = 3)$origin, c(-1, -2, 3) / 1000)
  expect_warning(unplaced <- read(codes = c(0, 0)), class = "planimeter_warning_frame")
  expect_mask(unplaced)
})

test_that("an image is not taken for a labelmap", {
  read <- function(...) read.labelmap(from_bytes("a.nii", nifti_bytes(...)))
  expect_error(read(values, scale = c(1, -1024)), "neither labels", class = "planimeter_error_file")
  expect_error(read(values * 2 + 1, scale = c(0.5, 0)), "neither whole", class = "planimeter_error")
})
