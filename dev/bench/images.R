# Reading a compressed CT against pydicom with its fastest plug-in for each codec.

# One real slice of 512 x 512 in each codec, from the reference data.
coded_slices <- c(
  "lossless JPEG" = "CT1_JPLL.dcm", "JPEG-LS" = "CT1_JLSL.dcm", "JPEG 2000" = "CT1_J2KR.dcm"
)
for (codec in names(coded_slices)) {
  series <- tempfile()
  dir.create(series)
  slice <- file.path(dirname(folder), "images", coded_slices[[codec]])
  with_pydicom3("repeat_slice", slice, series, 200)
  ours <- timed(sum(read.DICOM.RT(series, verbose = FALSE)$CT), 3)
  theirs <- with_pydicom3("read_images", series)
  report(
    paste("read a CT of 200 slices,", codec), "pydicom 3", ours, theirs, 1, 2,
    sprintf("sums differ by %.1g", abs(ours$value / theirs$value - 1))
  )
  unlink(series, recursive = TRUE)
}
