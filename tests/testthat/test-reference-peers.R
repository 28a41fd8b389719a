# Files and figures exchanged with other programs, both ways.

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
    c("a.nrrd", "compressed"), c("a.nhdr", "compressed"), c("a.mha", "compressed"),
    c("a.mhd", "plain")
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
    "--origin", paste(phantom_centre - c(80, 90, 45), collapse = " "),
    "--spacing", "0.4 0.4 3", "--dim", "400 450 31"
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

# Binary masks of the solids, on one grid that has room for them all.
common_masks <- function(solids, spacing) {
  limits <- apply(do.call(rbind, lapply(solids, function(x) t(x$vb[1:3, ]))), 2, range)
  size <- ceiling(diff(limits) / spacing) + 8
  grid <- new("labelmap", size = c(size), origin = limits[1, ] - 3.7 * spacing, spacing = spacing)
  as.labelmap(solids, grid, fractional = FALSE)
}

mask_files <- function(masks, frame = parent.frame()) {
  vapply(masks, function(mask) write.labelmap(mask, scratch("mask.mha", frame)), "")
}

test_that("surface distances on rando-head are surface-distance's, within its 0.5 mm grid", {
  organs <- as.mesh(rando()$structures[-1])
  moved <- as.mesh(shiftStructure(rando()$structures[-1], c(3, -2, 1.5)))
  pairs <- c(Map(list, organs, moved), list(targets = organs[c("PTV1", "CTV")]))
  for (name in names(pairs)) {
    pair <- unname(pairs[[name]])
    ours <- structureMetrics(pair[[1]], pair[[2]], metrics = c("hd", "hd95", "msd"))
    files <- mask_files(common_masks(pair, rep(0.5, 3)))
    expect_near(unlist(ours[-(1:2)]), in_python("surface_metrics", files)[1:3], 0.5, label = name)
    unlink(files)
  }
})

test_that("STAPLE is SimpleITK's on the same masks", {
  target <- rando()$structures[["PTV1"]]
  observers <- c(
    list(target, rando()$structures[["CTV"]], expandStructure(target, 2)),
    lapply(list(c(4, 0, 0), c(-2, 5, 2.5)), shiftStructure, x = target)
  )
  for (count in 4:5) {
    masks <- common_masks(as.mesh(observers[1:count]), c(1, 1, 2.5))
    ours <- consensusStructure(masks, "STAPLE")
    found <- c(structureVolume(ours), ours$sensitivity, ours$specificity)
    expect_near(found, in_python("staple", mask_files(masks)), relative = 1e-5)
  }
})

test_that("rando-head's structures combine without losing volume", {
  target <- rando()$structures[["PTV1"]]
  brain <- rando()$structures[["BRAIN"]]
  for (other in list(brain, shiftStructure(brain, c(3, -2, 1.5)))) {
    parts <- lapply(c("union", "intersection"), combineStructures, a = target, b = other)
    whole <- sum(structureVolume(list(target, other)))
    expect_near(sum(structureVolume(parts)), whole, relative = 1e-6)
  }
})
