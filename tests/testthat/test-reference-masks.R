# Masks exchanged with SimpleITK and nibabel, and measured by MedPy and surface-distance.

mask_peer <- function(..., script = "peers_masks.py") {
  skip_if(!nzchar(Sys.getenv("PLANIMETER_PEERS")), "PLANIMETER_PEERS is not set")
  python <- file.path(Sys.getenv("PLANIMETER_PEERS"), "bin", "python")
  output <- system2(python, shQuote(c(test_path(script), ...)), stdout = TRUE, stderr = TRUE)
  expect_null(attr(output, "status"), label = paste(output, collapse = "\n"))
  scan(text = output, quiet = TRUE)
}

test_that("the conventions are MedPy's and surface-distance's", {
  folder <- withr::local_tempdir()
  masks <- lapply(convention_cases(), convention_masks)
  organs <- rando()$structures[c("PTV1", "CTV")]
  masks$rando <- as.labelmap(organs, rando()$dose, fractional = FALSE)
  files <- file.path(folder, paste0(seq_len(2 * length(masks)), ".nii"))
  Map(write.labelmap, unlist(masks), files)
  masks <- lapply(split(files, rep(seq_along(masks), each = 2)), lapply, read.labelmap)
  ours <- function(convention) vapply(masks, by_convention, numeric(4), convention)
  expect_near(ours("medpy")[1:3, ], mask_peer("medpy", files), 1e-9)
  theirs <- mask_peer("surface_metrics", files, script = "peers.py")
  expect_near(ours("surface-distance"), theirs, 1e-9)
})

test_that("SimpleITK takes our labels beside the image that was their reference", {
  image <- scratch("image.nrrd")
  mask_peer("make_image", image)
  balls <- list("3" = shiftStructure(sphere(), c(2, -3, 1)), "300" = shiftStructure(sphere(), 3:1))
  balls <- lapply(balls, as.mesh)
  files <- c(
    write.labelmap(balls, scratch("a.seg.nrrd"), image),
    write.labelmap(balls[2], scratch("a.nii.gz"), image),
    write.labelmap(balls[1], scratch("a.mha"), image)
  )
  theirs <- matrix(mask_peer("labels_on_image", image, files), 5)
  expect_identical(theirs[1, ], c(3, 300, 300, 3))
  expect_near(theirs[2, ], structureVolume(balls)[[1]], relative = 0.02)
  expect_near(theirs[3:5, ], c(2, -3, 1, 3:1, 3:1, 2, -3, 1), 0.15)
})

test_that("nibabel's NIfTI-2, rescaled labels and sheared grids are read, and written back", {
  folder <- withr::local_tempdir()
  theirs <- matrix(mask_peer("make_nibabel", folder), 4)
  for (name in c("int16.nii", "uint8.nii", "two.nii.gz")) {
    maps <- read.labelmap(file.path(folder, name))
    expect_named(maps, c("1", "2", "7"))
    expect_near(structureVolume(maps), theirs[1, ], relative = 1e-6)
    # The help page promises an eighth of a voxel along the axis that the shear slides.
    expect_near(vapply(maps, mask_centre, numeric(3)), theirs[2:4, ], 1.2 / 8)
  }
  again <- write.labelmap(maps, scratch("again.nii"))
  expect_near(mask_peer("same_nifti", file.path(folder, "two.nii.gz"), again), 0, 1e-6)
})

test_that("SimpleITK takes our mask beside a prone CT", {
  folder <- prone_series()
  map <- as.labelmap(shiftStructure(box(), c(41, -200, 70)), read_quietly(folder)$CT, FALSE)
  files <- c(
    write.labelmap(map, scratch("a.nii.gz"), read_quietly(folder)),
    write.labelmap(map, scratch("a.nrrd"), folder)
  )
  expected <- c(1, structureVolume(map), mask_centre(map))
  expect_near(mask_peer("labels_on_image", folder, files), rep(expected, 2), 1e-4)
})
