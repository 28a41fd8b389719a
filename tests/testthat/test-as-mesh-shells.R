cuboid <- function(low, high, flip = FALSE) {
  corners <- unname(t(as.matrix(expand.grid(Map(c, rep_len(low, 3), rep_len(high, 3))))))
  quads <- cbind(
    c(1, 3, 4, 2), c(5, 6, 8, 7), c(1, 2, 6, 5), c(3, 7, 8, 4), c(1, 5, 7, 3), c(2, 4, 8, 6)
  )
  if (flip) quads <- quads[4:1, ]
  structure(list(vb = rbind(corners, 1), it = matrix(quads[c(1:3, 1, 3:4), ], 3)), class = "mesh3d")
}

joined <- function(meshes) {
  add <- function(a, b) {
    utils::modifyList(a, list(vb = cbind(a$vb, b$vb), it = cbind(a$it, b$it + ncol(a$vb))))
  }
  Reduce(add, meshes)
}

tilted <- function(mesh) {
  mesh$vb[1:3, ] <- rotation_about(1, 31) %*% rotation_about(2, 17) %*% mesh$vb[1:3, ] + 70
  mesh
}

# The mesh of some boxes in every winding: as it is, and tilted, welded and rounded by an STL file.
variants <- function(boxes) {
  file <- scratch("shells.stl")
  windings <- expand.grid(rep(list(c(FALSE, TRUE)), length(boxes)))
  meshes <- lapply(seq_len(nrow(windings)), function(row) {
    joined(Map(function(ends, flip) cuboid(ends[[1]], ends[[2]], flip), boxes, windings[row, ]))
  })
  c(meshes, lapply(meshes, function(mesh) read.mesh(write.mesh(tilted(mesh), file))))
}

test_that("shells that do not cross are their even-odd solid, however they are wound", {
  cube <- list(0, 10)
  cases <- list(
    apart = list(9, list(list(0, 20), list(c(30, 0, 0), c(40, 10, 10)))),
    island = list(1 - 0.216 + 0.008, list(list(4, 6), cube, list(2, 8))),
    corner = list(2, list(cube, list(10, 20))),
    edge = list(2, list(cube, list(c(10, 10, 0), c(20, 20, 10)))),
    face = list(3, list(cube, list(c(10, 0, 0), c(20, 10, 10)), list(c(0, 0, 10), c(10, 10, 20)))),
    part.of.face = list(1.08, list(cube, list(c(10, 0, 2), c(15, 4, 6)))),
    notch = list(1 - 0.064, list(cube, list(0, 4))),
    inner.face = list(0.6, list(cube, list(0, c(4, 10, 10))))
  )
  for (case in cases) {
    meshes <- variants(case[[2]])
    expect_near(structureVolume(meshes), case[[1]], 1e-4)
    expect_near(structureVolume(as.labelmap(meshes, 1)), case[[1]], 1e-3)
  }
})

test_that("a shell that is wound inward has its dose and its overlap", {
  mesh <- joined(list(cuboid(0, 10), cuboid(c(15, 0, 0), c(20, 5, 5), flip = TRUE)))
  dose <- dose_of(function(x, y, z) 50 + x)
  expect_near(mean(calculate.DVH(mesh, dose)), (8 * 55 + 67.5) / 9, 1e-9)
  expect_near(between(mesh, cuboid(c(15, 0, 0), c(20, 5, 5)), "DSC"), 0.2, 1e-9)
})

test_that("the wall between two shells that share a face is no surface", {
  halves <- joined(list(cuboid(0, 10), cuboid(c(10, 0, 0), c(20, 10, 10), flip = TRUE)))
  expect_near(structureMetrics(halves, cuboid(0, c(20, 10, 10)), metrics = "hd")$hd, 0, 1e-6)
})

test_that("shells that cross, or are listed twice, are refused", {
  crossing <- list(
    list(list(0, 10), list(5, 15)),
    list(list(0, 10), list(c(5, 0, 0), c(15, 10, 10))),
    list(list(0, c(20, 10, 10)), list(0, c(10, 20, 10))),
    list(list(c(-9, -1, -1), c(9, 1, 1)), list(c(-2, -2, -9), c(2, 2, 9)))
  )
  for (mesh in do.call(c, lapply(crossing, variants))) {
    expect_error(structureVolume(mesh), "cross each other", class = "planimeter_error_geometry")
  }
  for (mesh in variants(list(list(0, 10), list(0, 10)))) {
    expect_error(structureVolume(mesh), "same shell twice", class = "planimeter_error_geometry")
  }
})

mesh_area <- function(mesh) {
  side <- function(corner) mesh$vb[1:3, mesh$it[corner, ]] - mesh$vb[1:3, mesh$it[1, ]]
  sum(sqrt(colSums(side(2)^2) * colSums(side(3)^2) - colSums(side(2) * side(3))^2)) / 2
}

test_that("concave faces of OBJ and PLY files stay inside their outlines", {
  # A U of 500 mm2 and 120 mm round, with a corner on a straight side.
  outline <- cbind(c(0, 15, 30, 30, 20, 20, 10, 10, 0), c(0, 0, 0, 20, 20, 10, 10, 20, 20))
  points <- rbind(cbind(outline, 0), cbind(outline, 5)) %*% rotation_about(1, 40)
  vertices <- apply(points, 1, paste, collapse = " ")
  walls <- lapply(1:9, function(k) c(k, k %% 9 + 1, k %% 9 + 10, k + 9))
  for (first in 1:9) {
    ring <- (first + 0:8) %% 9 + 1
    faces <- c(walls, list(rev(ring), ring + 9))
    obj <- scratch("u.obj")
    writeLines(c(paste("v", vertices), paste("f", vapply(faces, paste, "", collapse = " "))), obj)
    ply <- scratch("u.ply")
    writeLines(c(
      "ply", "format ascii 1.0", "element face 11", "property list uchar int vertex_indices",
      "element vertex 18", paste("property double", c("x", "y", "z")), "end_header",
      vapply(faces, function(face) paste(c(length(face), face - 1), collapse = " "), ""), vertices
    ), ply)
    meshes <- lapply(c(obj, ply), read.mesh)
    expect_near(vapply(meshes, mesh_area, 0), 2 * 500 + 120 * 5, 1e-5)
    expect_near(structureVolume(meshes), 2.5, 1e-9)
  }
})

test_that("a concave quadrilateral of a mesh3d is cut along its inner diagonal", {
  dart <- cbind(c(0, 10, 20, 10), c(0, 5, 0, 20))
  walls <- vapply(1:4, function(k) c(k, k %% 4 + 1, k %% 4 + 5, k + 4), numeric(4))
  mesh <- structure(
    list(vb = t(rbind(cbind(dart, 0), cbind(dart, 5))), ib = cbind(walls, c(1, 4:2), 5:8)),
    class = "mesh3d"
  )
  expect_near(mesh_area(as.mesh(mesh)), 2 * 150 + 10 * (sqrt(125) + sqrt(500)), 1e-9)
  expect_near(distances_to(mesh, cbind(10, 0, 0:2)), 50 / sqrt(125), 1e-9)
})
