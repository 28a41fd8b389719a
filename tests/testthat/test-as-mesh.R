expect_closed <- function(mesh) {
  from <- c(mesh$it)
  to <- c(mesh$it[c(2, 3, 1), ])
  expect_identical(anyDuplicated(paste(from, to)), 0L)
  expect_setequal(paste(from, to), paste(to, from))
}

# 2 for each piece without a tunnel, less 2 for each tunnel.
euler <- function(mesh) ncol(mesh$vb) - ncol(mesh$it) / 2

mesh_of <- function(rings, ...) as.mesh(from_rings(rings), ...)

polygon_area <- function(radius, count = 90) count * radius^2 * sin(2 * pi / count) / 2

test_that("a box and a frustum have their exact volumes", {
  expect_near(structureVolume(as.mesh(box())), 1, 1e-12)
  expect_near(structureVolume(box(), model = "mesh", caps = "none"), 0.8, 1e-12)
  areas <- polygon_area(c(30, 3))
  frustum <- 5 * (sum(areas) + sqrt(prod(areas))) / 3 / 1000
  for (offset in c(0, 25)) {
    mesh <- mesh_of(list(circle(30, 0), circle(3, 5, c(offset, 0))), caps = "none")
    expect_near(structureVolume(mesh), frustum, relative = 1e-3)
    # No fan: each point has few edges between the planes.
    spanning <- mesh$it[, apply(matrix(mesh$vb[3, mesh$it], 3), 2, stats::sd) > 0]
    expect_lte(max(table(spanning)), 4)
  }
})

test_that("dense rings are tiled as well as sparse ones", {
  mesh <- mesh_of(list(circle(5, 0, count = 4000), circle(4, 2, count = 2500)), caps = "none")
  expect_identical(ncol(mesh$vb), 6500L)
  expect_near(structureVolume(mesh), 2 * pi * (25 + 20 + 16) / 3000, relative = 1e-4)
})

test_that("branches join, holes tunnel, and an O opens into a C", {
  fork <- mesh_of(list(circle(12, 0), circle(4, 3, c(-6, 0)), circle(4, 3, c(6, 0))))
  tube <- mesh_of(c(lapply(0:2, circle, radius = 9), lapply(0:2, circle, radius = 5)))
  cavity <- mesh_of(c(lapply(0:2, circle, radius = 9), list(circle(5, 1))))
  letter_c <- rbind(circle(9, 2)[8:82, ], circle(5, 2)[82:8, ])
  opening <- mesh_of(list(circle(9, 0), circle(5, 0), letter_c))
  over_hole <- mesh_of(
    list(circle(12, 0), circle(5, 0), circle(4, 3, c(-6, 0)), circle(4, 3, c(6, 0)))
  )
  meshes <- list(fork, tube, cavity, opening, over_hole)
  lapply(meshes, expect_closed)
  expect_identical(vapply(meshes, euler, 0), c(2, 0, 4, 0, 0))
  # The fork is tiled, so it has no flat shelf between the planes.
  heights <- matrix(fork$vb[3, fork$it], 3)
  expect_false(any(colSums(heights == 1.5) == 3))
})

test_that("keyholes are split, nested and with a width too", {
  keyhole <- function(z, width) {
    cut <- function(radius, side) c(radius, side * width / 2, z)
    open <- function(radius) circle(radius, z)[1:89, ]
    rbind(
      cut(12, 1), open(12), cut(12, -1), cut(8, -1), open(8)[89:46, ], c(-8, -width / 2, z),
      c(-3, -width / 2, z), circle(3, z)[c(46:90, 1:44), ], c(-3, width / 2, z), c(
        -8, width / 2, z
      ),
      open(8)[44:1, ], cut(8, 1)
    )
  }
  for (width in c(0, 0.08)) {
    mesh <- mesh_of(lapply(0:2, keyhole, width))
    expect_closed(mesh)
    expect_identical(euler(mesh), 2)
    expect_near(
      structureVolume(mesh), 3 * sum(polygon_area(c(12, 8, 3)) * c(1, -1, 1)) / 1000, 0, 1e-3
    )
  }
})

test_that("gaps stay open, and tilted stacks mesh like level ones", {
  expect_identical(euler(mesh_of(lapply(c(0, 2, 4, 20, 22), circle, radius = 5))), 4)
  expect_near(
    structureVolume(turned(sphere(), rotation_about(1, 70)), "mesh"),
    structureVolume(sphere(), "mesh"), 0, 1e-4
  )
})

test_that("cutting a mesh at the drawn planes gives the contours back", {
  for (x in as.list(phantom()$structures[c("Trachea", "Artery", "Cochlea")])) {
    for (caps in c("half", "none")) {
      expect_near(between(x, as.structure3D(as.mesh(x, caps), planes_of(x)), "DSC"), 1, 1e-9)
    }
  }
  mesh <- as.mesh(sphere())
  expect_near(as.structure3D(mesh)$volume, structureVolume(mesh), relative = 2e-3)
  expect_warning(as.structure3D(mesh, z = c(50, 52)), "no contour")
})

test_that("any closed mesh3d is a solid, and an open one is refused", {
  mesh <- as.mesh(box())
  inward <- replace(mesh, "it", list(mesh$it[3:1, ]))
  expect_near(between(inward, shiftStructure(mesh, c(1, 2, 3)), "DSC"), 0.9 * 0.8 * 0.7, 1e-9)
  open <- replace(mesh, "it", list(mesh$it[, -1]))
  expect_error(
    structureVolume(open), "\"Box\".*not closed: 3 edges", class = "planimeter_error_geometry"
  )
  expect_output(print(open), "not closed")
  expect_error(
    structureVolume(replace(mesh, "it", list(mesh$it + 1000L))), class = "planimeter_error"
  )
  skip_if_not_installed("rgl")
  expect_near(structureVolume(rgl::cube3d()), 0.008, 1e-15)
  expect_near(structureVolume(rgl::scale3d(mesh, 2, 1, 1)), 2, 1e-12)
})

test_that("surface distances are to the triangles, not to their corners", {
  inner <- box(c(2, 7), c(4, 6), c(4, 6), step = 1)
  expect_near(range(surfaceDistance(inner, box())), c(2, 3), 1e-12)
  expect_near(max(surfaceDistance(box(), inner)), sqrt(9 + 16 + 16), 1e-12)
})

test_that("a stray point above a corner does not move that corner", {
  strayed <- from_rings(c(box_rings(), list(cbind(10, 10, 30))))
  expect_equal(unname(structureVolume(as.mesh(strayed))), 1)
})
