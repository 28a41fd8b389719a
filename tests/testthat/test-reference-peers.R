# Files exchanged with SimpleITK, nibabel, VTK, plastimatch and dciodvfy, both ways.

run_peer <- function(command, ...) {
  skip_if(!nzchar(Sys.getenv("PLANIMETER_PEERS")), "PLANIMETER_PEERS is not set")
  output <- system2(command, shQuote(c(...)), stdout = TRUE, stderr = TRUE)
  expect_null(attr(output, "status"), label = paste(output, collapse = "\n"))
  output
}

in_python <- function(...) {
  python <- file.path(Sys.getenv("PLANIMETER_PEERS"), "bin", "python")
  scan(text = run_peer(python, test_path("peers.py"), ...), quiet = TRUE)
}

# The mean of a linear dose is its value at the centre of mass.
centre_of_mass <- function(x) {
  wide <- c(-200, 0, 200)
  along <- function(k) dose_of(function(...) 300 + list(...)[[k]], wide, wide, wide)
  vapply(1:3, function(k) calculate.DVH(x, along(k))$dose.mean - 300, 0)
}

test_that("SimpleITK and nibabel read our labelmaps", {
  x <- shiftStructure(sphere(), c(3, -4, 2))
  direction <- rotation_about(2, 20) %*% diag(c(1, 1, -1))[, c(2, 3, 1)]
  grid <- new(
    "labelmap", size = c(40, 41, 42), direction = direction, origin = c(direction %*% rep(-20, 3))
  )
  for (name in c("a.nii", "a.nii.gz", "a.nrrd", "a.seg.nrrd", "a.mha")) {
    for (map in list(as.labelmap(x, grid), as.labelmap(x, c(1, 2, 3), fractional = FALSE))) {
      found <- in_python("measure_mask", write.labelmap(map, scratch(name)))
      expect_near(found, rep(c(structureVolume(map), centre_of_mass(map)), length(found) / 4), 2e-3)
    }
  }
})

test_that("we read their labelmaps", {
  variants <- list(
    c("a.nii", "plain"), c("a.nii.gz", "qform"), c("a.nii.gz", "sform"), c("a.nrrd", "plain"),
    c("a.nrrd", "compressed"), c("a.nhdr", "compressed"), c("a.mha", "compressed"), c(
      "a.mhd", "plain"
    )
  )
  for (variant in variants) {
    file <- scratch(variant[1])
    centre <- in_python("make_mask", file, variant[2])
    maps <- read.labelmap(file)
    expect_equal(structureVolume(maps), c("3" = 36, "7" = 66) * 3.6 / 1000, tolerance = 1e-6)
    expect_near(centre_of_mass(maps[["3"]]), centre, 2e-3)
  }
})

test_that("VTK and we read each other's meshes", {
  summary_of <- function(mesh) c(structureVolume(mesh), apply(mesh$vb[1:3, ], 1, range))
  ours <- as.mesh(phantom()$structures[["Artery"]])
  for (name in c("a.stl", "a.ply", "a.obj")) {
    file <- scratch(name)
    expect_near(in_python("measure_mesh", write.mesh(ours, file)), summary_of(ours), 1e-4)
    for (variant in if (name == "a.obj") "plain" else c("ASCII", "Binary")) {
      theirs <- in_python("make_mesh", file, variant)
      expect_near(summary_of(read.mesh(file)), theirs, 1e-4)
    }
  }
})

test_that("dciodvfy accepts our structure set, and plastimatch rasterises it onto our contours", {
  rt <- phantom()
  file <- write.DICOM.RT(rt, scratch("rs.dcm"))
  report <- run_peer("dciodvfy", file)
  expect_true("RTStructureSet" %in% report)
  expect_identical(grep("^Error", report, value = TRUE), character())
  masks <- scratch("masks")
  run_peer(
    "plastimatch", "convert", "--input", file, "--output-prefix", masks, "--xor-contours",
    "--origin", "-80 -90 -45", "--spacing", "0.4 0.4 3", "--dim", "400 450 31"
  )
  for (name in c("PTV_A", "Trachea")) {
    mask <- read.labelmap(file.path(masks, paste0(name, ".mha")))
    expect_gt(between(mask, rt$structures[[name]], "DSC"), 0.96)
  }
})

test_that("a mask that plastimatch makes of rando-head lands on our contours", {
  target <- rando()$structures[["PTV1"]]
  masks <- scratch("masks")
  run_peer(
    "plastimatch", "convert", "--input", reference("rando-head", "rtstruct.dcm"),
    "--output-prefix", masks, "--prefix-format", "nii.gz", "--spacing", "1 1 2.5", "--dim",
    "120 120 40",
    "--origin", paste(range(target)["min", ] - 10, collapse = " ")
  )
  expect_gt(between(read.labelmap(file.path(masks, "PTV1.nii.gz")), target, "DSC"), 0.98)
})
