# What each release made and offered, as dev/make-fixtures.R saved it. None of it may stop working.

releases <- list.files(test_path("fixtures"), full.names = TRUE)

recorded_interface <- function(release) {
  lines <- strsplit(readLines(file.path(release, "interface.tsv")), "\t", fixed = TRUE)
  structure(lapply(lines, `[`, -1), names = vapply(lines, `[`, "", 1))
}

# What can be given by position keeps its place. Slots, and arguments after `...`, go by name, and
# the default of such an argument may become NULL, which leaves the choice to the function.
broken_promises <- function(then, now) {
  kept <- function(name) {
    old <- then[[name]]
    placed <- seq_len(if (startsWith(name, "class.")) 0 else match("...", old, length(old)))
    present <- old %in% now[[name]] | sub(" = .*", " = NULL", old) %in% now[[name]]
    name %in% names(now) && identical(now[[name]][placed], old[placed]) && all(present)
  }
  Filter(Negate(kept), names(then))
}

offered <- interface_parts()

test_that("this release's interface is on record", {
  release <- test_path("fixtures", utils::packageVersion("planimeter"))
  expect_identical(recorded_interface(release), offered)
})

test_that("a lost, moved or changed argument is noticed", {
  then <- list(call.a = c("x", "y = 1"), call.b = "x", call.c = c("x", "y"), call.d = "x")
  now <- list(call.a = c("x", "y = 2"), call.c = c("y", "x"), call.d = c("x", "z = 1"))
  expect_identical(broken_promises(then, now), c("call.a", "call.b", "call.c"))
})

for (release in releases) {
  version <- basename(release)
  saved <- readRDS(file.path(release, "objects.rds"))

  test_that(paste("the interface of", version, "still stands"), {
    expect_identical(broken_promises(recorded_interface(release), offered), character())
  })

  test_that(paste("objects saved by", version, "open whole"), {
    for (object in saved) {
      if (isS4(object)) expect_true(validObject(object))
      expect_output(print(object))
    }
    cubes <- saved[c("structure", "labelmap", "mesh")]
    expect_near(structureVolume(cubes), rep(1, 3), relative = 1e-3)
    expect_near(vapply(cubes, between, 0, saved$structures[["Moved"]], "DSC"), rep(0.6, 3), 0.05)
    dvhs <- list(saved$dvh, saved$dvhs[[1]], saved$zdvh, saved$structure$DVH)
    expect_near(vapply(dvhs, metric, 0, "Mean[Gy]"), rep(42, 4), 1e-3)
    expect_near(metric(calculate.DVH(saved$case), "Mean[Gy]"), c(42, 44), 1e-3)
    expect_identical(saved$case$plan$label, "Plan")
    expect_identical(dim(saved$case$CT), c(4L, 4L, 2L))
    expect_near(saved$distance[1, 2], 4, relative = 0.01)
    again <- write.DICOM.RT(saved$case, scratch("again.dcm"))
    expect_near(structureVolume(read_quietly(again)), c(1, 1), 1e-9)
  })

  test_that(paste("files written by", version, "open whole"), {
    file <- function(type) file.path(release, paste0("cube.", type))
    expect_equal(structureVolume(read_quietly(file("dcm"))), c(Cube = 1, Moved = 1))
    # These formats hold no frame of reference.
    expected <- as.array(saved$labelmap)
    frameOfReference(expected) <- ""
    for (type in c("nii.gz", "nrrd", "mha")) {
      expect_equal(as.array(read.labelmap(file(type))), expected, label = type)
    }
    obj <- scratch("cube.obj")
    file.copy(file("obj.txt"), obj)
    for (mesh in c(file(c("stl", "ply")), obj)) {
      expect_near(between(read.mesh(mesh), box(), "DSC"), 1, 1e-6, label = basename(mesh))
    }
  })

  if (version == "0.1.0") next

  test_that(paste("tables and caches of", version, "open whole"), {
    table <- utils::read.csv(file.path(release, "metrics.csv"))
    expect_equal(c(table), c(saved$metrics))
    expect_near(c(table$dsc, table$hd, table$dose.mean.test), c(0.6, 4, 44), 1e-3)
    expect_match(paste(unlist(reportSections(saved$metrics)), collapse = ""), "Moved")
    expect_near(structureVolume(saved$staple), 1, relative = 0.01)
    expect_near(metric(saved$sparse, "Mean[Gy]"), 20, 1e-9)
    entry <- list.files(file.path(release, "cache"), full.names = TRUE)
    cached <- planimeter:::read_cache_entry(list(entry = entry, inputs = readRDS(entry)$inputs))
    expect_equal(list(cached$table$cc, saved$cohort$cc), list(c(1, 1), c(1, 1)))
  })

  if (version == "0.2.0") next

  test_that(paste("grids of", version, "open whole"), {
    physical <- c(saved$case$dose)
    for (grid in list(saved$grid, read.grid(file.path(release, "grid.nrrd")))) {
      expect_near(c(grid), physical * (physical / 20 + 3) / 5, relative = 1e-6)
      expect_identical(attr(grid, "quantity"), "EQD2")
    }
    expect_near(c(read.grid(file.path(release, "dose.dcm"))), physical, relative = 1e-6)
    # On the images' grid the cube fills an eighth of 8 voxels, which a byte holds as 32 / 255.
    expect_near(structureVolume(read.labelmap(file.path(release, "seg.dcm"))), 8 * 32 / 255, 1e-9)
    expect_near(summary(saved$gamma)$mean, 1 / 3, 0.005)
  })

  test_that(paste("studies, transforms and intervals of", version, "go on working"), {
    dsc <- summary(saved$study, "dsc")
    expect_equal(c(dsc$mean, dsc$missing), c(0.6, 0, 0, 1))
    expect_match(paste(unlist(reportSections(saved$study)), collapse = ""), "Moved")
    moved <- applyTransform(saved$structure, saved$transform)
    expect_near(between(moved, saved$structures[["Moved"]], "DSC"), 1, 1e-9)
    met <- checkConstraints(saved$uncertainty, c(Cube = "Mean[Gy] < 42"))
    expect_near(met$probability, 0.5, 0.03)
  })
}
