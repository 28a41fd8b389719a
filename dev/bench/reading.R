# Reading against pydicom.

ours <- timed(read.DICOM.RT(folder, DVH = FALSE, verbose = FALSE), 31)
theirs <- with_pydicom3("read", folder)
points <- do.call(rbind, ours$value$structures$vertices)
sums <- c(sum(abs(points)), sum(ours$value$dose))
report(
  "read structure set and dose", "pydicom 3 with DS_numpy", ours, theirs, 5, 10,
  sprintf("sums differ by %.1g", max(abs(sums / theirs$value - 1)))
)

# A text export against reading its lines and no more.

export <- large_export()
both <- timed_in_turn(length(read.DVH(export, verbose = FALSE)), length(readLines(export)))
stopifnot(both[[1]]$value == 32)
report("read.DVH() of a 2.6 MB Eclipse export", "readLines()", both[[1]], both[[2]], 1 / 2, 1)

# Scanning the headers of an archive against pydicom. Each patient is a copy of the phantom.

archive <- tempfile()
dir.create(archive)
phantom_files <- dir(system.file("extdata", "phantom", package = "planimeter"), full.names = TRUE)
patients <- ceiling(as.numeric(Sys.getenv("PLANIMETER_SCAN_FILES", 1e4)) / length(phantom_files))
for (original in phantom_files) {
  bytes <- readBin(original, "raw", file.size(original))
  id <- grepRaw("PHANTOM", bytes, fixed = TRUE) + 0:6
  for (patient in seq_len(patients)) {
    bytes[id] <- charToRaw(sprintf("P%06d", patient))
    writeBin(bytes, file.path(archive, paste0(patient, basename(original))))
  }
}

ours <- timed(scanDICOM(archive, verbose = FALSE), 5)
theirs <- in_python("scan", archive)
objects <- unique(ours$value[c("patient.id", "modality", "uid")])
stopifnot(nrow(objects) == theirs$value, length(findCases(ours$value, verbose = FALSE)) == patients)
report(
  paste("scan the headers of", rounded(nrow(ours$value)), "files"), "pydicom", ours, theirs, 5, 10,
  "same objects"
)
unlink(archive, recursive = TRUE)
