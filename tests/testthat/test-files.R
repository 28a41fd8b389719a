test_that("labelmaps come back from every format", {
  direction <- rotation_about(1, 25) %*% diag(c(-1, 1, 1))
  grid <- new(
    "labelmap", size = c(30, 31, 32), direction = direction, origin = c(direction %*% rep(-15, 3))
  )
  for (name in c("a.nii", "a.NII.GZ", "a.nrrd", "a.seg.nrrd", "a.mha")) {
    for (map in list(as.labelmap(sphere(), grid), as.labelmap(sphere(), c(1, 2, 3), FALSE))) {
      again <- read.labelmap(write.labelmap(map, scratch(name)))
      for (part in c("size", "origin", "spacing", "direction")) {
        expect_near(slot(again, part), slot(map, part), 1e-5, label = part)
      }
      expect_identical(again$values[again$values > 0], map$values[map$values > 0])
      expect_near(between(map, again, "DSC"), 1, 1e-4)
    }
  }
})

test_that("segments in layers are read by name, and RAS becomes LPS", {
  values <- array(0, c(2, 3, 3, 3))
  values[1, 1, 1, 1] <- 1
  values[1, 2:3, 1, 1] <- 2
  values[2, , , 2] <- 1
  segment <- function(index, ...) {
    paste0("Segment", index, c("_Name:=", "_Layer:=", "_LabelValue:="), c(...))
  }
  file <- nrrd(
    scratch("s.seg.nrrd"), values, "space: right-anterior-superior", "space origin: (10,20,30)",
    "space directions: none (1,0,0) (0,2,0) (0,0,5)", segment(0, "R\u00fccken: 50%", 0, 1),
    segment(1, "B", 0, 2), segment(2, "C", 1, 1), segment(3, "Empty", 1, 7)
  )
  maps <- read.labelmap(file)
  expect_equal(
    structureVolume(maps),
    structure(c(1, 2, 9, 0) / 100, names = c("R\u00fccken: 50%", "B", "C", "Empty"))
  )
  expect_identical(as.array(maps[[1]])["-10", "-20", "30"], 1)
  expect_identical(read.labelmap(file, 2), read.labelmap(file, "B"))
  expect_error(read.labelmap(file, "D"), "no label D", class = "planimeter_error_file")
})

test_that("a mask that cannot be placed or trusted says why", {
  values <- array(1, c(2, 2, 2))
  expect_warning(
    read.labelmap(nrrd(scratch("a.nrrd"), values, "spacings: 1 1 1")), "no orientation"
  )
  refused <- function(pattern, file) {
    expect_error(read.labelmap(file), pattern, class = "planimeter_error")
  }
  placed <- c("space: LPS", "space directions: (1,0,0) (0,1,0) (0,0,1)")
  refused("no voxel size", nrrd(scratch("a.nrrd"), values))
  refused("truncated", nrrd(scratch("a.nrrd"), values, placed, sizes = c(900, 900, 900)))
  refused(
    "in one plane",
    nrrd(scratch("a.nrrd"), values, placed[1], "space directions: (1,0,0) (1,0.01,0) (0,0,1)")
  )
  refused("must end in", nrrd(scratch("a.png"), values))
})

test_that("meshes come back from every format", {
  mesh <- as.mesh(sphere())
  for (name in c("a.ply", "a.obj")) {
    expect_identical(read.mesh(write.mesh(mesh, scratch(name)))[c("vb", "it")], mesh[c("vb", "it")])
  }
  again <- read.mesh(write.mesh(mesh, scratch("a.stl")))
  expect_near(again$vb[, again$it], mesh$vb[, mesh$it], 1e-6)
})

test_that("a mesh marked RAS is converted, and an open one is read with a warning", {
  file <- scratch("a.obj")
  lines <- c(
    "# SPACE=RAS", "v 1 2 3", "v 7 2 3", "v 1 12 3", "v 1 2 13", "f 1/1 3/1 2/1", "f 1 2 4",
    "f 2 3 4"
  )
  writeLines(c(lines, "f -4 -1 -2"), file)
  expect_equal(read.mesh(file)$vb[, 1], c(-1, -2, 3, 1))
  expect_equal(structureVolume(read.mesh(file)), c(a = 0.1))
  writeLines(lines, file)
  expect_warning(read.mesh(file), "not closed", class = "planimeter_warning_geometry")
})

test_that("a written structure set reads back, beside its reference", {
  rt <- phantom()
  names(rt$structures)[1] <- "R\u00fccken 95%"
  extra <- list(
    Map = as.labelmap(rt$structures[[2]], rt$CT),
    Dense = from_rings(lapply(c(0, 3), circle, radius = 9, count = 5000))
  )
  file <- write.DICOM.RT(c(as.list(rt$structures), extra), scratch("rs.dcm"), rt)
  expect_silent(
    again <- read_quietly(c(file, list.files(phantom_folder(), "^ct", full.names = TRUE)))
  )
  for (part in c("name", "closed.polys", "role", "colour", "frame")) {
    expect_identical(lapply(again$structures[1:8], slot, part), lapply(rt$structures, slot, part))
  }
  expect_identical(read_quietly(file)$study[c("values", "uids")], rt$study[c("values", "uids")])
  expect_gt(between(again$structures[["Map"]], rt$structures[[2]], "DSC"), 0.99)
})

test_that("what DICOM cannot hold is refused or warned of", {
  coin <- from_rings(list(circle(5, 0)), "Coin", thickness = 2)
  expect_warning(write.DICOM.RT(coin, scratch("rs"), phantom()), "\"Coin\" will read back")
  expect_error(
    write.DICOM.RT(box(name = "a\\b"), scratch("rs"), phantom()), "backslash",
    class = "planimeter_error"
  )
  expect_error(write.DICOM.RT(box(), scratch("rs")), "`reference`", class = "planimeter_error")
})

test_that("written contours and UIDs are as the standard asks", {
  ring <- circle(5, 0, count = 4)
  closed <- from_rings(list(ring[c(1:4, 1), ], circle(5, 2)), role = "ptv")
  has <- function(file, text) length(grepRaw(text, readBin(file, "raw", 1e6), all = TRUE))
  file <- write.DICOM.RT(closed, scratch("rs"), phantom())
  again <- read_quietly(file)$structures[[1]]
  expect_near(again$closed.polys[[1]], ring, 1e-6)
  expect_identical(again$role, "PTV")
  expect_identical(has(file, "CLOSED_PLANAR"), 2L)

  # The instance's UID is the first under this root. Bits 76 to 79 of a UUID are its version.
  uid <- rawToChar(grepRaw("2\\.25\\.[0-9]+", readBin(file, "raw", 1e6), value = TRUE))
  digits <- utf8ToInt(substring(uid, 6)) - 48
  for (bit in 1:76) digits <- digits %/% 2 + 5 * c(0, utils::head(digits, -1) %% 2)
  expect_identical(sum(utils::tail(digits, 4) * 10^(3:0)) %% 16, 4)

  hollow <- from_rings(c(box_rings(), box_rings(c(2, 7), c(2, 7))))
  write.DICOM.RT(hollow, file, phantom(), xor = TRUE)
  expect_identical(c(has(file, "CLOSEDPLANAR_XOR"), has(file, "CLOSED_PLANAR")), c(10L, 0L))
  expect_equal(read_quietly(file)$structures[[1]]$volume, 0.75)
  closed$role <- "a\\b"
  expect_error(write.DICOM.RT(closed, file, phantom()), "role", class = "planimeter_error_argument")
})

test_that("text meshes are read whatever their names, case and line ends", {
  corners <- rbind(0, diag(3) * 10)[c(1, 3, 2, 1, 2, 4, 2, 3, 4, 3, 1, 4), ]
  vertices <- matrix(paste("VERTEX", corners[, 1], corners[, 2], corners[, 3]), 3)
  facets <- rbind("facet normal 0 0 0", "Outer Loop", vertices, "endloop", "endfacet")
  stl <- with_header(scratch("a.stl"), c("solid vertex loop", facets, "endsolid vertex loop"))
  expect_equal(structureVolume(read.mesh(stl)), c(a = 1 / 6))
  with_header(stl, c("solid", facets, "endsolid", "solid", facets[1:7]))
  expect_error(read.mesh(stl), "truncated", class = "planimeter_error_file")

  lines <- c(sub("VERTEX", "v", vertices), paste("f", 0:3 * 3 + 1, 0:3 * 3 + 2, 0:3 * 3 + 3))
  obj <- with_header(scratch("a.obj"), paste(lines, collapse = "\r"))
  expect_equal(structureVolume(read.mesh(obj)), c(a = 1 / 6))
  with_header(obj, c(lines, "f 1 2 2.5"))
  expect_error(read.mesh(obj), "does not exist", class = "planimeter_error_geometry")
  ply <- with_header(scratch("a.ply"), c("ply", "format binary 1.0", "end_header"))
  expect_error(read.mesh(ply), "no known format", class = "planimeter_error_file")
})
