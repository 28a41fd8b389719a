# Real DICOM segmentations, and ours as other programs see them.

centroid_of <- function(map) {
  values <- as.array(map)
  vapply(1:3, function(k) {
    stats::weighted.mean(as.numeric(dimnames(values)[[k]]), apply(unclass(values), k, sum))
  }, 0)
}

test_that("real segmentations have their known voxels and centroids", {
  expected <- reference_table("seg", "expected.csv")
  expected <- expected[expected$segment > 0, ]
  for (rows in split(expected, expected$file)) {
    file <- reference("seg", rows$file[1])
    fractional <- rows$type[1] == "FRACTIONAL"
    maps <- read.labelmap(file, label = stats::setNames(rows$segment, rows$label))
    voxels <- vapply(maps, function(map) sum(as.integer(map@values)) / 255, 0)
    expect_near(voxels, rows$voxels, relative = 0.005 * fractional, label = file)
    expect_near(structureVolume(maps), rows$volume_cc, 1e-6, 1e-5, label = file)
    expect_near(t(vapply(maps, centroid_of, numeric(3))), as.matrix(rows[c("x", "y", "z")]), 0.01)
    if (fractional) next
    structures <- read_quietly(file)$structures
    expect_named(structures, rows$label)
    expect_near(structureVolume(structures), rows$volume_cc, 1e-6, 1e-5, label = file)
  }
})

test_that("real segmentations equal the masks that they were made from", {
  sources <- c(
    "24x38x3-seg.dcm" = "24x38x3-label.nrrd", "liver.dcm" = "liver_seg.nrrd",
    "liver_rle.dcm" = "liver_seg.nrrd",
    "sparse-labelmap-noppv.dcm" = "sparse_labelmap_noppv_seg.nrrd"
  )
  for (file in names(sources)) {
    maps <- lapply(reference("seg", c(file, sources[[file]])), read.labelmap)
    expect_near(compareStructures(maps, "DSC")[1, 2], 1, 1e-4, label = file)
  }
})

# For each segment: its number, its voxels and its centroid.
in_highdicom <- function(...) {
  peers <- Sys.getenv("PLANIMETER_PEERS")
  skip_if(!nzchar(peers), "PLANIMETER_PEERS is not set")
  withr::local_envvar(PYTHONPATH = file.path(peers, "pydicom3"))
  arguments <- shQuote(c(test_path("segmentation.py"), ...))
  output <- system2(file.path(peers, "bin", "python"), arguments, stdout = TRUE)
  expect_null(attr(output, "status"))
  utils::read.table(text = output, col.names = c("file", "number", "voxels", "x", "y", "z"))
}

test_that("highdicom reads each type that we write, and dciodvfy accepts it", {
  rt <- phantom()
  structures <- rt$structures[c("Brainstem", "Cochlea")]
  types <- c("binary", "fractional", "labelmap")
  files <- file.path(withr::local_tempdir(), paste0(c(types, "odd"), ".dcm"))
  Map(function(file, type) write.labelmap(structures, file, rt, type = type), files[1:3], types)
  # Without images, and with frames that do not end on a byte.
  odd <- as.labelmap(dose_of(function(x, y, z) (x + y + z) %% 3 == 0, 40:44, 1:3, c(7, 9, 11)))
  write.labelmap(odd, files[4], read_quietly(file.path(phantom_folder(), "rtstruct.dcm")))

  binary <- as.labelmap(structures, rt$CT, fractional = FALSE)
  expected <- c(binary, as.labelmap(structures, rt$CT), binary, list(odd))
  theirs <- in_highdicom(files)
  expect_identical(theirs$number, c(rep(1:2, 3), 1L))
  expect_near(theirs$voxels, vapply(expected, function(map) sum(as.array(map)), 0), 0, 1e-5)
  expect_near(t(theirs[c("x", "y", "z")]), vapply(expected, centroid_of, numeric(3)), 1e-3)

  # Label maps came into the standard after this program's last release for Debian 12.
  for (file in files[-3]) {
    output <- suppressWarnings(system2("dciodvfy", shQuote(file), stdout = TRUE, stderr = TRUE))
    expect_true("Segmentation" %in% output)
    expect_identical(grep("^Error", output, value = TRUE), character())
  }
})

test_that("we read what highdicom writes, in each type and compression", {
  folder <- withr::local_tempdir()
  theirs <- in_highdicom("--write", phantom_folder(), folder)
  expect_gte(length(unique(theirs$file)), 6)
  for (rows in split(theirs, theirs$file)) {
    maps <- read.labelmap(file.path(folder, rows$file[1]))
    expect_near(vapply(maps, function(map) sum(as.array(map)), 0), rows$voxels, 0, 1e-5)
    expect_near(vapply(maps, centroid_of, numeric(3)), t(rows[c("x", "y", "z")]), 1e-3)
  }
})

test_that("a segment's contours lie within a voxel of its mask, however its slices differ", {
  # PURPLE has a line of voxels, with four corners, under a large outline with bays.
  file <- reference("seg", "partial_overlaps.dcm")
  found <- structureMetrics(read_quietly(file)$structures, read.labelmap(file), metrics = "hd")
  expect_lt(max(found$hd), 0.81)
})
