past <- function(name) paste0("past the limit of .*\"", name, "\" in \\?planimeterLimits")

test_that("the help page states every limit as it is", {
  page <- tools::Rd_db("planimeter")[["planimeterLimits.Rd"]]
  lines <- utils::capture.output(tools::Rd2txt(page, options = list(code_quote = FALSE)))
  rows <- regmatches(lines, regexec("^ +([a-z.]+)  +([0-9e]+) +[a-z]", lines))
  rows <- do.call(rbind, rows[lengths(rows) > 0])
  expect_identical(structure(as.numeric(rows[, 3]), names = rows[, 2]), planimeterLimits())
})

test_that("the option lowers and raises limits, for as long as it is set", {
  usual <- planimeterLimits()
  withr::with_options(list(planimeter.limits = list(voxels = 100L, bins = Inf)), {
    expect_identical(
      planimeterLimits(), replace(usual, c("voxels", "bins"), c(100, .Machine$integer.max - 2))
    )
    expect_error(as.labelmap(box(), 1), "2,197 voxels in one grid is past the limit of 100 ")
  })
  expect_identical(planimeterLimits(), usual)

  long <- function() as.labelmap(box(x = c(0, 1100)), c(1e-3, 20, 20))
  expect_error(long(), past("axis.cells"), class = "planimeter_error_limit")
  withr::local_options(planimeter.limits = c(axis.cells = 2e6))
  expect_near(structureVolume(long()), 110, relative = 0.01)
})

test_that("a wrong option is refused", {
  for (option in list(1e9, "many", c(voxels = NA), c(voxels = 0), list(bins = 1:2), c(voxel = 1))) {
    withr::local_options(planimeter.limits = option)
    expect_error(structureVolume(box()), "planimeter.limits", class = "planimeter_error_argument")
  }
})

test_that("absurd arguments are refused within 2 GB", {
  found <- in_child({
    dose <- dose_of(linear)
    pair <- list(box(), box(c(1, 12)))
    refusal <- function(code) tryCatch(code, planimeter_error_limit = conditionMessage)
    list(
      voxels = refusal(as.labelmap(box(), grid = 1e-6)),
      slice.pixels = refusal(as.labelmap(box(), grid = c(1e-3, 1e-3, 50))),
      bins = refusal(calculate.DVH(box(), dose, resolution.dose = 1e-12)),
      dvh.cells = refusal(calculate.DVH(box(), dose, resolution.xyz = rep(1e-4, 3))),
      axis.cells = refusal(calculate.DVH(box(), dose, resolution.xyz = c(1e-6, 9, 9))),
      lattice.values = refusal(compareStructures(pair, "DSC", pixels = 1e5)),
      transport.points = refusal(compareStructures(pair, "EMD", cells = 1e9)),
      transport.points = refusal(earthMover(seq_len(2e6 + 1), 1)),
      contour.points = refusal(withr::with_options(
        list(planimeter.limits = c(contour.points = 19)), structureVolume(box())
      )),
      memory = refusal(withr::with_options(
        list(planimeter.limits = c(voxels = Inf)), as.labelmap(box(), grid = 0.005)
      ))
    )
  })
  for (row in 1:9) expect_match(found[[row]], past(names(found)[row]))
  expect_match(found$memory, "needs 8,037 MB of memory")
})

test_that("files that claim or hold too much are refused within 2 GB", {
  found <- in_child({
    refusal <- function(code) tryCatch(code, planimeter_error = conditionMessage)
    sparse <- function(name, start, size) {
      connection <- file(file <- file.path(tempdir(), name), "wb")
      writeBin(start, connection)
      seek(connection, size, rw = "write")
      writeBin(as.raw(1), connection)
      close(connection)
      file
    }
    dose <- function(...) dicom_bytes(dicom_dose(dose_of(linear, 0:1, 0:1, 0:1), ...))
    dicom <- function(bytes, syntax = ".1") refusal(read_quietly(dicom_file(bytes, syntax)))
    mask <- function(..., values = 1) {
      refusal(read.labelmap(from_bytes("a.nii", gzipped(nifti_bytes(values, ...)))))
    }
    set <- dicom_bytes(dicom_structures(list(Box = box_rings())))
    # A deflate block with the fixed codes: one zero, and then 258 more again and again.
    bits <- function(text) packBits(as.raw(strsplit(text, "")[[1]] == "1"))
    more <- "1100010100000"
    bomb <- c(bits(paste0("11000110000", more)), rep(bits(strrep(more, 8)), 1e6), raw(1))
    empty_items <- rep(c(dicom_tag("FFFEE000"), raw(4)), 4e6 + 1)
    list(
      file.bytes = refusal(read.mesh(sparse("a.stl", raw(1), 3e9))),
      file.bytes = refusal(read_quietly(sparse("rs", set, 3e9))),
      inflated.bytes = dicom(bomb, ".1.99"),
      inflated.bytes = mask(c(3, 900, 900, 900), datatype = 64),
      nesting = dicom(c(set, dicom_nest(65))),
      elements = dicom(dicom_bytes(dicom_structures(list(), ROIContourSequence = empty_items))),
      labels = mask(c(4, 1, 1, 1, 30000), values = raw(30000)),
      voxels = dicom(dose(Rows = 32768, Columns = 32768)),
      voxels = mask(c(3, 2000, 2000, 2000)),
      axis.cells = refusal(read.labelmap(
        nrrd(tempfile(fileext = ".nrrd"), 1, "spacings: 0.1 1 1", sizes = c(2e6, 1, 1))
      )),
      "declares 20000 x 20000 x 2 pixels" = dicom(dose(Rows = 20000, Columns = 20000)),
      "declares 729000000 bytes" = mask(c(3, 900, 900, 900)),
      "frame of its pixels is damaged" = dicom(
        c(
          dose(Rows = 7000, Columns = 7000, PixelData = NULL),
          dicom_fragments(list(raw(64), raw(64)))
        ),
        ".5"
      ),
      "truncated" = dicom(c(
        dose(PixelData = NULL), dicom_tag("7FE00010"), charToRaw("OW"), raw(2),
        little_endian(4e9, 4)
      )),
      "less than its header declares" = refusal(read.mesh(with_header(
        tempfile(fileext = ".ply"),
        c("ply", "format ascii 1.0", "element vertex 4e9", "property float x", "end_header")
      ))),
      "MB of memory" = refusal(read.mesh(sparse("b.stl", raw(1), 1.99e9))),
      "MB of memory" = dicom(c(
        dose(
          Rows = 16000, Columns = 16000, NumberOfFrames = 1, BitsAllocated = 8, PixelData = NULL
        ),
        dicom_fragments(
          list(c(little_endian(c(1, 64, rep(0, 14)), 4), rep(as.raw(c(129, 1)), 2e6)))
        )
      ), ".5")
    )
  })
  for (row in seq_along(found)) {
    name <- names(found)[row]
    expect_match(found[[row]], if (name %in% names(planimeterLimits())) past(name) else name)
  }
})

test_that("what lies just within a limit is read, however far the limit is raised", {
  set <- dicom_bytes(dicom_structures(list(Box = box_rings())))
  volume <- function(levels) {
    read_quietly(dicom_file(c(set, dicom_nest(levels)), ".1"))$structures[[1]]$volume
  }
  mesh <- write.mesh(box(), scratch("a.obj"))
  faces <- ncol(read.mesh(mesh)$it)
  expect_equal(volume(64), 1)
  withr::local_options(planimeter.limits = c(nesting = Inf, contour.points = 20, triangles = faces))
  expect_equal(volume(2e5), 1)
  expect_length(read.mesh(mesh)$it, 3 * faces)

  withr::local_options(planimeter.limits = c(contour.points = 19, triangles = faces - 1))
  expect_error(volume(0), past("contour.points"), class = "planimeter_error_limit")
  expect_error(read.mesh(mesh), past("triangles"), class = "planimeter_error_limit")
})
