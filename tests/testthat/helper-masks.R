# Small writers of labelmap files that share no code with the readers.

with_header <- function(file, lines, data = raw()) {
  writeBin(c(charToRaw(enc2utf8(paste0(lines, "\n", collapse = ""))), data), file)
  file
}

# Later fields replace the usual ones of the same name.
nrrd <- function(file, values, ..., sizes = dim(values), data = as.raw(values)) {
  lines <- c(
    "type: uchar", "encoding: raw", paste("dimension:", length(sizes)),
    paste(c("sizes:", sizes), collapse = " "), ...
  )
  kept <- !duplicated(sub(": .*", "", lines), fromLast = TRUE)
  with_header(file, c("NRRD0005", lines[kept], ""), data)
}

nrrd_placed <- c("space: LPS", "space directions: (1,0,0) (0,2,0) (0,0,5)")

metaimage <- function(file, values, ..., data = as.raw(values), source = "LOCAL") {
  lines <- c(
    paste("NDims =", length(dim(values))), paste(c("DimSize =", dim(values)), collapse = " "),
    "ElementType = MET_UCHAR", "ElementSpacing = 1 2 5", "TransformMatrix = 1 0 0 0 1 0 0 0 1", ...
  )
  kept <- !duplicated(sub(" ?[=:].*", "", lines), fromLast = TRUE)
  with_header(file, c(lines[kept], paste("ElementDataFile =", source[1]), source[-1]), data)
}

# The qform has its origin at RAS (10, 20, 30), and the sform at (1, 2, 3).
nifti_bytes <- function(values, dim = c(3, base::dim(values)), codes = c(0, 1), scale = c(1, 0),
                        units = 2, endian = "little", datatype = 2) {
  bytes <- raw(352)
  put <- function(at, x, size) {
    encoded <- writeBin(x, raw(), size, endian)
    bytes[at + seq_along(encoded)] <<- encoded
  }
  put(0, 348L, 4)
  put(40, as.integer(dim), 2)
  put(70, as.integer(datatype), 2)
  put(76, c(1, 1, 2, 5), 4)
  put(108, c(352, scale), 4)
  put(123, as.raw(units), 1)
  put(252, as.integer(codes), 2)
  put(268, c(10, 20, 30, 1, 0, 0, 1, 0, 2, 0, 2, 0, 0, 5, 3), 4)
  put(344, charToRaw("n+1"), 1)
  c(bytes, as.raw(values))
}

# Bytes on voxels of 1 x 2 x 5 mm, whose first two axes are sheared.
nifti2_bytes <- function(values) {
  bytes <- raw(544)
  put <- function(at, encoded) bytes[at + seq_along(encoded)] <<- encoded
  doubles <- function(x) writeBin(x, raw(), endian = "little")
  put(0, c(little_endian(540, 4), charToRaw("n+2"), as.raw(c(0, 13, 10, 26, 10))))
  put(12, little_endian(c(2, 8), 2))
  put(16, little_endian(c(3, dim(values), 1, 1, 1, 1), 8))
  put(104, doubles(c(1, 1, 2, 5)))
  put(168, c(little_endian(544, 8), doubles(c(1, 0))))
  put(348, little_endian(1, 4))
  put(400, doubles(c(1, 0.5, 0, 1, 0, 2, 0, 2, 0, 0, 5, 3)))
  put(500, little_endian(2, 4))
  c(bytes, as.raw(values))
}

gzipped <- function(bytes) {
  file <- scratch("packed.gz")
  connection <- gzfile(file, "wb")
  writeBin(bytes, connection)
  close(connection)
  readBin(file, "raw", file.size(file))
}

from_bytes <- function(name, bytes, frame = parent.frame()) {
  file <- scratch(name, frame)
  writeBin(bytes, file)
  file
}

# A NIfTI-1 file of floats, whose voxels hold 0.01 cc.
float_nifti <- function(values, frame = parent.frame()) {
  floats <- writeBin(as.double(values), raw(), 4, "little")
  bytes <- nifti_bytes(floats, c(length(dim(values)), dim(values)), datatype = 16)
  from_bytes("a.nii", bytes, frame)
}

# The mean of a linear dose is its value at the centre of mass.
mask_centre <- function(x) {
  wide <- c(-400, 0, 400)
  along <- function(k) dose_of(function(...) 500 + list(...)[[k]], wide, wide, wide)
  vapply(1:3, function(k) calculate.DVH(x, along(k))$dose.mean - 500, 0)
}

# A folder with the CT of a prone patient: x and y descend. Slice `k` starts at `corner(k)`.
prone_series <- function(corner = function(k) c(70, -170, 60 + 3 * k), frame = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = frame)
  images <- dose_of(function(x, y, z) 0 * x, 0:29 * 2, 0:39 * 1.5, 1:10)
  for (k in 1:10) {
    slice <- dicom_slice(
      images, 11 - k,
      ImageOrientationPatient = c(-1, 0, 0, 0, -1, 0), ImagePositionPatient = corner(k)
    )
    write_dicom(slice, file.path(folder, paste0(11 - k, ".dcm")))
  }
  folder
}
