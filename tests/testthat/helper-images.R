# Compressed and multi-frame images, from encoders that share no code with the decoders.

image_keywords <- utils::read.table(row.names = 1, colClasses = "character", text = "
  ReferencedFrameOfReferenceSequence 30060010 SQ
  RTReferencedStudySequence 30060012 SQ
  RTReferencedSeriesSequence 30060014 SQ
  ContourImageSequence 30060016 SQ
  FrameContentSequence 00209111 SQ
  PlanePositionSequence 00209113 SQ
  PlaneOrientationSequence 00209116 SQ
  TemporalPositionIndex 00209128 UL
  PixelPaddingValue 00280120 US
  PixelPaddingRangeLimit 00280121 US
  PixelMeasuresSequence 00289110 SQ
  PixelValueTransformationSequence 00289145 SQ
  SharedFunctionalGroupsSequence 52009229 SQ
  PerFrameFunctionalGroupsSequence 52009230 SQ
  SegmentationType 00620001 CS
  SegmentSequence 00620002 SQ
  SegmentNumber 00620004 US
  SegmentLabel 00620005 LO
  SegmentIdentificationSequence 0062000A SQ
  ReferencedSegmentNumber 0062000B US
  RecommendedDisplayCIELabValue 0062000D US
  MaximumFractionalValue 0062000E US
  SegmentationFractionalType 00620010 CS
", col.names = c("keyword", "tag", "vr"))
dicom_dictionary[rownames(image_keywords), ] <- image_keywords

# 19 x 13 values of 12 bits, with a flat part, an edge and some noise.
image_pattern <- function() {
  outer(0:18, 0:12, function(x, y) ifelse(x < 5, 100, 900 + 150 * y + (x * x * 37 + y * 91) %% 211))
}

big_endian <- function(x, size) rev(little_endian(rev(x), size))

from_hex <- function(...) {
  text <- paste0(...)
  as.raw(strtoi(substring(text, seq(1, nchar(text), 2), seq(2, nchar(text), 2)), 16))
}

jpeg_segment <- function(marker, ...) {
  content <- as.raw(c(...))
  c(as.raw(c(255, marker)), big_endian(length(content) + 2, 2), content)
}

bits_of <- function(x, size) rev(as.integer(intToBits(x))[seq_len(size)])

# Every code has 10 bits, and is its symbol's position in the list.
jpeg_table <- function(place, symbols) {
  jpeg_segment(0xC4, place, replace(integer(16), 10, length(symbols)), symbols)
}

# A symbol of a table of 10-bit codes, and the number that follows it.
jpeg_number <- function(x, symbols, zeros = 0) {
  size <- ceiling(log2(abs(x) + 1))
  code <- bits_of(match(16 * zeros + size, symbols) - 1, 10)
  c(code, if (size < 16) bits_of(if (x < 0) x + 2^size - 1 else x, size))
}

# Each interval is a vector of bits.
jpeg_stream <- function(process, precision, size, tables, scan, intervals, restart) {
  coded <- function(bits, index) {
    bytes <- colSums(matrix(c(bits, rep(1, -length(bits) %% 8)), 8) * 2^(7:0))
    stuffed <- lapply(bytes, function(byte) c(byte, if (byte == 255) 0))
    as.raw(c(if (index > 1) c(255, 0xD0 + (index - 2) %% 8), unlist(stuffed)))
  }
  c(
    as.raw(c(255, 0xD8)), tables,
    jpeg_segment(process, precision, as.integer(big_endian(rev(size), 2)), 1, 1, 17, 0),
    jpeg_segment(0xDD, big_endian(restart, 2)), jpeg_segment(0xDA, 1, 1, 0, scan),
    unlist(Map(coded, intervals, seq_along(intervals))), as.raw(c(255, 0xD9))
  )
}

# T.81 annex H, for a matrix [column, row]. `rows` is the number between restart markers.
lossless_jpeg <- function(stored, predictor = 1, rows = 0, point = 0, precision = 16) {
  x <- (stored %% 2^precision) %/% 2^point
  interval <- function(x) {
    left <- rbind(0, x[-nrow(x), , drop = FALSE])
    up <- cbind(0, x[, -ncol(x), drop = FALSE])
    corner <- rbind(0, up[-nrow(x), , drop = FALSE])
    predicted <- switch(predictor,
      left, up, corner, left + up - corner, left + (up - corner) %/% 2, up + (left - corner) %/% 2,
      (left + up) %/% 2
    )
    predicted[1, ] <- up[1, ]
    predicted[, 1] <- c(2^(precision - point - 1), left[-1, 1])
    unlist(lapply((x - predicted + 32767) %% 65536 - 32767, jpeg_number, 0:16))
  }
  groups <- split(seq_len(ncol(x)), if (rows > 0) (seq_len(ncol(x)) - 1) %/% rows else 0)
  intervals <- lapply(groups, function(group) interval(x[, group, drop = FALSE]))
  scan <- c(predictor, 0, point)
  jpeg_stream(0xC3, precision, dim(x), jpeg_table(0, 0:16), scan, intervals, rows * nrow(x))
}

# T.81 annex F with steps of 1, and a restart marker after every block.
dct_jpeg <- function(stored, precision = 12) {
  cosines <- outer(0:7, 0:7, function(u, x) cospi((2 * x + 1) * u / 16) / sqrt(4 + 4 * (u == 0)))
  diagonal <- c(row(cosines) + col(cosines))
  zigzag <- order(diagonal, ifelse(diagonal %% 2 == 0, row(cosines), col(cosines)))
  ac_symbols <- c(0, 0xF0, outer(1:14, 16 * 0:15, "+"))
  block <- function(left, top) {
    samples <- stored[pmin(left + 0:7, nrow(stored)), pmin(top + 0:7, ncol(stored))]
    levels <- round(cosines %*% (samples - 2^(precision - 1)) %*% t(cosines))[zigzag]
    kept <- which(levels[-1] != 0)
    ac <- function(level, zeros) {
      c(rep(bits_of(1, 10), zeros %/% 16), jpeg_number(level, ac_symbols, zeros %% 16))
    }
    c(
      jpeg_number(levels[1], 0:15), unlist(Map(ac, levels[kept + 1], diff(c(0, kept)) - 1)),
      if (levels[64] == 0) bits_of(0, 10)
    )
  }
  corners <- expand.grid(seq(1, nrow(stored), 8), seq(1, ncol(stored), 8))
  tables <- c(jpeg_segment(0xDB, 0, rep(1, 64)), jpeg_table(0, 0:15), jpeg_table(16, ac_symbols))
  process <- if (precision == 8) 0xC0 else 0xC1
  blocks <- Map(block, corners[[1]], corners[[2]])
  jpeg_stream(process, precision, dim(stored), tables, c(0, 63, 0), blocks, 1)
}

# A CT image of 19 x 13 pixels whose values are the stored ones.
compressed_ct <- function(fragments, syntax, ..., file = scratch("ct.dcm", parent.frame())) {
  grid <- dose_of(linear, 0:18, 0:12, 5)
  data <- dicom_slice(grid, 1, RescaleIntercept = 0, PixelData = NULL, ...)
  if (is.raw(fragments)) fragments <- list(fragments)
  even <- lapply(fragments, function(bytes) c(bytes, raw(length(bytes) %% 2)))
  dicom_file(c(dicom_bytes(data), dicom_fragments(even)), syntax, file)
}

image_values <- function(...) drop(unname(read_quietly(...)@CT[, , , drop = TRUE]))

# The elements that make an image a multi-frame one. `own` gives more groups for a frame's index.
functional_groups <- function(positions, spacing = c(1, 1), orientation = c(1, 0, 0, 0, 1, 0),
                              own = function(index) NULL, ...) {
  per_frame <- function(index) {
    position <- list(list(ImagePositionPatient = positions[index, ]))
    c(list(PlanePositionSequence = position), own(index))
  }
  list(
    ImagePositionPatient = NULL, ImageOrientationPatient = NULL, PixelSpacing = NULL,
    SliceThickness = NULL, NumberOfFrames = nrow(positions),
    PerFrameFunctionalGroupsSequence = lapply(seq_len(nrow(positions)), per_frame),
    SharedFunctionalGroupsSequence = list(list(
      PlaneOrientationSequence = list(list(ImageOrientationPatient = orientation)),
      PixelMeasuresSequence = list(list(PixelSpacing = rev(spacing), ...))
    ))
  )
}

# `stored` is [column, row, frame].
enhanced_ct <- function(stored, positions, ...) {
  axes <- lapply(dim(stored), seq_len)
  own <- c(
    dicom_pixels(stored, axes), list(SOPClassUID = "1.2.840.10008.5.1.4.1.1.2.1"),
    functional_groups(positions, ...)
  )
  dicom_object("CT", own)
}

# Small sound streams of each codec.
codec_samples <- function() {
  c(
    list(
      lossless = lossless_jpeg(image_pattern(), 5, rows = 4), dct = dct_jpeg(image_pattern())
    ),
    coded_patterns()
  )
}
