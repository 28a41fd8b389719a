surface_metrics <- c("hd", "hd95", "msd", "surface.dsc")

# The four metrics, from the distances of points that each stand for an area.
counted_metrics <- function(there, back, tolerance) {
  percentile <- function(side) {
    side <- side[order(side$distance), ]
    side$distance[which(cumsum(side$area) >= 0.95 * sum(side$area))[1]]
  }
  both <- rbind(there, back)
  c(
    max(both$distance), max(percentile(there), percentile(back)),
    weighted.mean(both$distance, both$area), weighted.mean(both$distance <= tolerance, both$area)
  )
}

expect_surface_metrics <- function(a, b, expected, tolerance, within = c(0.1, 0.1, 0.1, 0.01)) {
  found <- structureMetrics(a, b, metrics = surface_metrics, tolerance = tolerance)
  expect_near(unlist(found[surface_metrics]), expected, within)
}

test_that("concentric spheres lie apart by the difference of their radii", {
  found <- structureMetrics(globe(20), globe(23), tolerance = 3.1)
  expect_near(unlist(found[c(surface_metrics, "centroid.distance")]), c(3, 3, 3, 1, 0), 0.01)
  expect_near(c(found$dsc, found$jaccard), c(2 * 20^3 / (20^3 + 23^3), 20^3 / 23^3), 1e-3)
  expect_identical(structureMetrics(globe(20), globe(23), tolerance = 2.9)$surface.dsc, 0)
})

test_that("shifted spheres follow their closed form, as meshes, contours and labelmaps", {
  # Bands of equal height have equal areas.
  cosine <- seq(-1, 1, length.out = 20001)
  shift <- c(2, -3, 1.5)
  apart <- sqrt(sum(shift^2))
  side <- data.frame(distance = abs(sqrt(400 + apart^2 - 40 * apart * cosine) - 20), area = 1)
  expected <- counted_metrics(side, side, 2)
  a <- globe(20)
  b <- globe(20, shift)
  expect_surface_metrics(a, b, expected, 2, c(0.02, 0.02, 0.02, 0.003))
  expect_surface_metrics(as.structure3D(a, z = seq(-19.9, 19.9, by = 0.2)), b, expected, 2)
  expect_surface_metrics(as.labelmap(a, 0.5), as.labelmap(b, 0.5), expected, 2)
  expect_near(structureMetrics(a, b, metrics = "centroid.distance")[[3]], apart, 1e-9)
})

test_that("concentric and shifted boxes follow the distance to a box", {
  from_box <- function(own, other, count = 46368) {
    # A Fibonacci lattice has no rows to line up with the other box's edges.
    shares <- rbind(seq_len(count) - 0.5, (seq_len(count) * 28657) %% count + 0.5) / count
    face <- function(axis, end) {
      points <- matrix(own[end, axis], 3, count)
      points[-axis, ] <- own[1, -axis] + diff(own)[-axis] * shares
      beyond <- pmax(other[1, ] - points, points - other[2, ])
      depth <- pmin(pmax(beyond[1, ], beyond[2, ], beyond[3, ]), 0)
      area <- prod(diff(own)[-axis]) / count
      data.frame(distance = sqrt(colSums(pmax(beyond, 0)^2)) - depth, area = area)
    }
    do.call(rbind, Map(face, rep(1:3, 2), rep(1:2, each = 3)))
  }
  drawn <- function(limits) box(limits[, 1], limits[, 2], limits[, 3])
  inner <- rbind(0, c(30, 20, 16))
  for (other in list(inner + c(-2, 2), inner + rep(c(3, 1, 0), each = 2), inner + 4)) {
    expected <- counted_metrics(from_box(inner, other), from_box(other, inner), 2.5)
    expect_surface_metrics(drawn(inner), drawn(other), expected, 2.5, c(0.1, 0.02, 0.02, 0.003))
  }
  expect_near(structureMetrics(drawn(inner), drawn(inner + c(-2, 2)))$hd, sqrt(12), 1e-9)
})

test_that("lumpy surfaces agree with a count of random points", {
  withr::local_seed(5)
  from_points <- function(own, other, count = 1e5) {
    corner <- function(k, faces = TRUE) t(own$vb[1:3, own$it[k, faces]])
    sides <- lapply(2:3, function(k) corner(k) - corner(1))
    areas <- sqrt(rowSums(sides[[1]]^2) * rowSums(sides[[2]]^2) - rowSums(Reduce(`*`, sides))^2)
    faces <- findInterval((seq_len(count) - 0.5) / count * sum(areas), c(0, cumsum(areas)))
    out <- sqrt(runif(count))
    across <- runif(count)
    points <- (1 - out) * corner(1, faces) +
      out * (across * corner(2, faces) + (1 - across) * corner(3, faces))
    data.frame(distance = distances_to(other, points), area = sum(areas))
  }
  for (trial in 1:4) {
    a <- as.mesh(blob())
    b <- as.mesh(blob(rnorm(3, sd = trial), runif(1, 8, 14)))
    expected <- counted_metrics(from_points(a, b), from_points(b, a), 1.5)
    expect_surface_metrics(a, b, expected, 1.5, c(0.15, 0.02, 0.02, 0.003))
    expect_gt(structureMetrics(a, b, metrics = "hd")$hd, expected[1] - 0.02)
  }
})

test_that("the largest distance is found in the middle of a face", {
  # Each corner of the bar lies on a block, but the blocks' inner faces reach 5 mm deep into it.
  bar <- box(c(-20, 20))
  blocks <- from_rings(c(box_rings(c(-20, -3.3)), box_rings(c(4.7, 20))))
  expect_near(surfaceDistance(bar, blocks), 0, 1e-9)
  expect_near(surfaceDistance(blocks, bar), 0, 1e-9)
  expect_near(structureMetrics(bar, blocks, metrics = "hd")$hd, 5, 0.02)
})

test_that("added path length is the reference's outline beyond the tolerance", {
  apl <- function(a, b, tolerance) structureMetrics(a, b, NULL, "apl", tolerance)$apl
  square <- box(c(0, 20), c(0, 20))
  # The left side and 3 mm of each long one, and the right side but for its ends, on five planes.
  expect_near(apl(square, shiftStructure(square, c(5, 0, 0)), 2), 5 * (20 + 2 * 3 + 16), 1e-5)
  expect_identical(apl(square, square, 0), 0)
  lower <- box(c(0, 20), c(0, 20), c(0, 6))
  expect_equal(c(apl(square, lower, 2), apl(lower, square, 2)), c(160, 0))
  disc <- function(x) from_rings(lapply(1:3, circle, radius = 20, centre = c(x, 0), count = 720))
  within <- acos((400 + 25 - 22^2) / 200) - acos((400 + 25 - 18^2) / 200)
  expect_near(apl(disc(0), disc(5), 2), 3 * 40 * (pi - within), 0.02)
})

test_that("overlaps and doses are those of compareStructures() and calculate.DVH()", {
  rt <- phantom()
  pair <- rt$structures[c("PTV_A", "PTV_B")]
  for (model in c("slab", "interpolated", "mesh")) {
    found <- structureMetrics(pair[[1]], pair[[2]], rt$dose, "all", model = model)
    compared <- function(method) compareStructures(pair, method, dose = rt$dose, model = model)[2]
    expect_near(
      unlist(found[c("dsc", "mdsc", "emd", "memd")]),
      vapply(c("DSC", "mDSC", "EMD", "mEMD"), compared, 0), 1e-9
    )
    expect_near(unlist(found[3:4]), structureVolume(pair, model), 1e-9)
    means <- metric(calculate.DVH(pair, rt$dose, model = model), "Mean[Gy]")
    expect_near(c(found$dose.mean.reference, found$dose.mean.test), means, relative = 1e-4)
  }
})

test_that("turning both structures, or swapping them, changes no symmetric metric", {
  withr::local_seed(2)
  pair <- list(blob(), blob(c(2, 1, 0)))
  columns <- c("dsc", surface_metrics, "centroid.distance")
  measured <- function(pair) unlist(structureMetrics(pair[[1]], pair[[2]])[columns])
  expect_near(measured(rev(pair)), measured(pair), 1e-9)
  expect_near(measured(lapply(pair, turned, rotation_about(1, 35))), measured(pair), 0.02)
  expect_near(measured(pair[c(1, 1)]), c(1, 0, 0, 0, 1, 0), 1e-4)
  single <- withr::with_options(list(planimeter.threads = 1), measured(pair))
  expect_identical(single, measured(pair))
})

test_that("the columns are those asked for", {
  a <- box()
  dose <- dose_of(linear)
  columns <- function(...) names(structureMetrics(a, a, ...))[-(1:2)]
  plain <- c(
    "volume.reference", "volume.test", "dsc", "jaccard", surface_metrics, "apl", "centroid.distance"
  )
  expect_identical(columns(), plain)
  expect_identical(columns(dose), c(plain, "mdsc", "dose.mean.reference", "dose.mean.test"))
  expect_identical(columns(metrics = "all"), c(plain, "emd"))
  expect_identical(columns(metrics = c("HD95", "volume")), c("hd95", plain[1:2]))
  expect_error(columns(metrics = "dice"), "dice", class = "planimeter_error_argument")
  expect_error(columns(metrics = "mdsc"), "mdsc", class = "planimeter_error_dose")
})

test_that("an empty structure overlaps nothing and has no distances", {
  none <- from_rings(list(), "None")
  found <- with_warnings(structureMetrics(box(), none, dose_of(linear), "all"))
  expect_identical(found$classes, "planimeter_warning_geometry")
  row <- unlist(found$value[-(1:2)])
  expect_near(row[c("volume.test", "dsc", "jaccard", "surface.dsc", "mdsc")], 0)
  expect_equal(row[["apl"]], 200)
  undefined <- c("hd", "hd95", "msd", "centroid.distance", "dose.mean.test", "emd", "memd")
  expect_identical(unname(row[undefined]), rep(NA_real_, 7))
})

test_that("lists are paired by name, and what is left is reported", {
  boxes <- function(...) lapply(c(...), function(name) box(name = name))
  paired <- function(...) do.call(paste, c(structureMetrics(..., metrics = "dsc")[1:2], sep = "="))
  expect_identical(
    paired(boxes("Parotid_L", "Cord"), boxes("CORD", "parotid l")),
    c("Parotid_L=parotid l", "Cord=CORD")
  )
  expect_identical(paired(boxes("A+3", "A-3"), boxes("a -3", "a +3")), c("A+3=a +3", "A-3=a -3"))
  expect_warning(
    found <- structureMetrics(boxes("A", "B"), boxes("b", "C", "D"), metrics = "dsc"),
    "\"A\".*\"C\".*\"D\"", class = "planimeter_warning_pairing"
  )
  expect_identical(attr(found, "unpaired"), list(reference = "A", test = c("C", "D")))
  expect_identical(paired(boxes("A", "B"), boxes("C", "D"), pairs = c(B = "c")), "B=C")
  expect_identical(paired(box(name = "A"), boxes("C", "D")), c("A=C", "A=D"))
  expect_error(paired(boxes("A_1", "B"), boxes("a1", "a 1")), "several ways")
  expect_error(paired(boxes("A", "B"), boxes("C", "D")), class = "planimeter_error_argument")
  expect_error(paired(boxes("A", "B"), boxes("C", "C"), pairs = c(A = "C")), "2 structures")
})

test_that("the flow carries the first structure's mass to the second", {
  far <- shiftStructure(box(), c(20, 0, 0))
  for (sign in c(1, -1)) {
    flow <- if (sign > 0) emd_flow(box(), far) else emd_flow(far, box())
    expect_near(c(sum(flow$mass), sum(flow$mass * (flow$x1 - flow$x0))), c(1, 20 * sign), 1e-6)
  }
})
