# `frames` is [column, row, frame], `owners` has each frame's segment, and `z` its position.
dicom_segmentation <- function(frames, z, owners = rep(1, length(z)), type = "BINARY", ...,
                               bits = if (type == "BINARY") 1 else 8, measures = list(
                                 SliceThickness = 2, SpacingBetweenSlices = 2
                               ), positions = cbind(40, -200, z), names = c("Liver", "Tumour")) {
  owner <- function(index) {
    if (type != "LABELMAP") {
      list(SegmentIdentificationSequence = list(list(ReferencedSegmentNumber = owners[index])))
    }
  }
  segment <- function(number) list(SegmentNumber = number, SegmentLabel = names[number])
  own <- c(
    dicom_pixels(frames, lapply(dim(frames), seq_len), max(bits / 8, 1)),
    do.call(functional_groups, c(list(positions, c(0.5, 1.5), own = owner), measures)),
    list(
      SOPClassUID = "1.2.840.10008.5.1.4.1.1.66.4", Modality = "SEG", SegmentationType = type,
      SOPInstanceUID = dicom_uid(7, 1), SeriesInstanceUID = dicom_uid(7),
      BitsAllocated = bits, BitsStored = bits, HighBit = bits - 1,
      SegmentSequence = lapply(seq_along(names), segment)
    ),
    if (bits == 1) list(PixelData = packed_bits(frames))
  )
  dicom_object("CT", own, ...)
}

packed_bits <- function(x) packBits(c(x > 0, logical(-length(x) %% 8)))

# One segment of PackBits, in literal runs.
run_length_coded <- function(bytes) {
  runs <- split(bytes, (seq_along(bytes) - 1) %/% 128)
  coded <- unlist(lapply(runs, function(run) c(as.raw(length(run) - 1), run)), use.names = FALSE)
  c(little_endian(c(1, 64, rep(0, 14)), 4), coded, raw(length(coded) %% 2))
}

segmentation_samples <- function() {
  written <- function(data) bytes_of(write_dicom(data, scratch("a")))
  frames <- array(c(0, 1, 1, 0, 1, 1, 0), c(5, 3, 3))
  coded <- dicom_bytes(dicom_segmentation(frames, c(0, 2, 6), PixelData = NULL))
  fragments <- lapply(1:3, function(k) run_length_coded(packed_bits(frames[, , k])))
  list(
    binary.dcm = written(dicom_segmentation(frames, c(0, 2, 0), c(1, 1, 2))),
    fractional.dcm = written(
      dicom_segmentation(70 * frames, 0:2 * 2, type = "FRACTIONAL", MaximumFractionalValue = 100)
    ),
    labelmap.dcm = written(dicom_segmentation(frames * 1:3, 0:2 * 2, type = "LABELMAP", bits = 16)),
    coded.dcm = bytes_of(dicom_file(c(coded, dicom_fragments(fragments)), ".5"))
  )
}
