# Reading against pydicom.

ours <- timed(read.DICOM.RT(folder, DVH = FALSE, verbose = FALSE), 31)
theirs <- in_python("read", folder)
points <- do.call(rbind, ours$value$structures$vertices)
sums <- c(sum(abs(points)), sum(ours$value$dose))
report(
  "read structure set and dose", "pydicom", ours, theirs, 5, 20,
  sprintf("sums differ by %.1g", max(abs(sums / theirs$value - 1)))
)
