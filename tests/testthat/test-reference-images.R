# Real compressed and enhanced images, and streams from other programs' encoders.

run_encoder <- function(command, ...) {
  skip_if(!nzchar(Sys.getenv("PLANIMETER_PEERS")), "PLANIMETER_PEERS is not set")
  output <- system2(command, shQuote(c(...)), stdout = TRUE, stderr = TRUE)
  expect_null(attr(output, "status"), label = paste(output, collapse = "\n"))
}

test_that("real images have the stored values that pydicom reads", {
  expected <- reference_table("images", "expected.csv")
  for (row in split(expected, expected$file)) {
    modality <- if (grepl("-mr", row$file)) "MR" else "CT"
    images <- read_quietly(reference("images", row$file), modality = modality)@CT
    stored <- unclass(images) + if (grepl("^(693|CT1|eCT)", row$file)) 1024 else 0
    lossy <- grepl("J2KI", row$file)
    expect_identical(sort(dim(stored)), sort(c(row$columns, row$rows, row$frames)))
    expect_near(range(stored), c(row$stored_min, row$stored_max), 2 * lossy, label = row$file)
    expect_near(sum(stored), row$stored_sum, relative = 1e-3 * lossy, label = row$file)
    if (lossy) next
    # Back to the order of the file.
    if (grepl("TOSHIBA", row$file)) stored <- stored[, , 512:1]
    if (grepl("eCT", row$file)) stored <- stored[512:1, , ]
    writeBin(as.integer(stored), file <- scratch("values"), endian = "little")
    expect_identical(unname(tools::md5sum(file)), row$md5_of_int32_le, label = row$file)
  }
})

test_that("a converted multi-frame CT equals the slices that it was made from", {
  both <- lapply(reference("images", c("24x38x3-multiframe.dcm", "24x38x3-slices")), read_quietly)
  expect_identical(both[[1]]@CT, both[[2]]@CT)
})

test_that("an enhanced MR equals its conversion to NIfTI", {
  images <- read_quietly(reference("images", "siemens-enhanced-mr.dcm"), modality = "MR")@CT
  converted <- read.labelmap(reference("images", "siemens-enhanced-mr.nii"), threshold = 500.5)
  # The file is the first of four times.
  converted <- converted[[1]]
  # Its slices are tilted by a millionth of a radian.
  converted@direction <- round(converted@direction, 4)
  converted <- as.array(converted)
  expect_near(as.numeric(unlist(dimnames(images))), as.numeric(unlist(dimnames(converted))), 1e-3)
  expect_near(c(images) > 500.5, converted)
})

# An odd-sized part of a real slice, with padding, air and bone.
real_part <- function() image_values(reference("images", "CT1_JPLL.dcm"))[20:222, 100:250] + 1024

test_that("JPEG 2000 with any of OpenJPEG's options is decoded as OpenJPEG does", {
  stored <- real_part()
  files <- file.path(withr::local_tempdir(), c("in.pgx", "a.j2k", "out.rawl"))
  writeBin(c(text_bytes("PG LM -16 203 151"), little_endian(stored, 2)), files[1])
  layered <- "-r 20,5,1 -c [32,32],[16,32] -n 4 -b 16,8 -t 100,70 -d 7,7 -T 2,3 -p"
  options <- c(
    "-n 1", "-n 7", "-b 4,4", "-b 256,16", "-I", "-r 10", "-I -r 30,10 -d 1,1", "-SOP -EPH",
    "-t 64,64 -TP R -PLT -TLM", "-t 101,75 -n 3", "-I -t 101,75 -n 3 -r 2",
    paste("-r 8,3,1 -M", c(1, 2, 4, 8, 16, 32, 63)),
    paste(layered, c("LRCP", "RLCP", "RPCL", "PCRL", "CPRL"))
  )
  for (option in options) {
    run_encoder("opj_compress", "-i", files[1], "-o", files[2], strsplit(option, " ")[[1]])
    run_encoder("opj_decompress", "-i", files[2], "-o", files[3])
    theirs <- readBin(files[3], "integer", length(stored), size = 2, endian = "little")
    stream <- bytes_of(files[2])
    # OpenJPEG chooses the precision, and does not extend the sign past it.
    half <- 2^(as.integer(stream[43]) - 128)
    theirs <- (theirs + half) %% (2 * half) - half
    file <- compressed_ct(stream, ".4.91", Columns = 203, Rows = 151, PixelRepresentation = 1)
    expect_near(image_values(file), theirs, if (grepl("-I", option)) 1 else 0, label = option)
  }
})

test_that("DCMTK's JPEG and JPEG-LS are decoded as DCMTK does", {
  stored <- pmax(real_part(), 0)
  dim(stored) <- c(dim(stored), 1)
  dimnames(stored) <- lapply(dim(stored), seq_len)
  files <- file.path(withr::local_tempdir(), c("plain", "coded", "decoded"))
  write_dicom(dicom_slice(stored - 1024, 1, BitsStored = 12, HighBit = 11), files[1])
  compare <- function(programs, option, tolerance) {
    run_encoder(programs[1], strsplit(option, " ")[[1]], files[1:2])
    run_encoder(programs[2], files[2:3])
    expect_near(image_values(files[2]), image_values(files[3]), tolerance, label = option)
  }
  jpeg <- c("dcmcjpeg", "dcmdjpeg")
  for (option in c("+e1 +fs 4", paste("+el +sv", 2:7), "+el +pt 2")) compare(jpeg, option, 0)
  compare(jpeg, "+ee +bt", 1)
  # One step of 8 bits is 16 of 12.
  compare(jpeg, "+eb", 16.1)
  for (option in c("+el", "+el +pc", "+en +md 3", "+el +t1 2 +t2 9 +t3 40 +rs 5")) {
    compare(c("dcmcjpls", "dcmdjpls"), option, 0)
  }
})
