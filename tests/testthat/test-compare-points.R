test_that("the lattice counts boundary points as inside", {
  pair <- list(a = box(z = c(0, 4)), b = box(c(5, 20), z = c(2, 6)))
  table <- compareStructures(pair, pixels = 5, plot = FALSE)
  expect_identical(dimnames(table), list(NULL, c("X", "Y", "Z", "a", "b")))
  expect_identical(unname(table[1:4, 1:3]), cbind(0, c(0, 0, 0, 2.5), c(1, 3, 5, 1)))
  expect_identical(colSums(table[, 4:5]), c(a = 30, b = 40))
  expect_equal(compareStructures(pair, "DSC", pixels = 5)[1, 2], 2 * 10 / 70)
  ramp <- dose_of(function(x, y, z) x + 30)
  expect_equal(
    compareStructures(pair, "mDSC", pixels = 5, weight = ramp)[1, 2],
    2 * 10 * 37.5 / (30 * 35 + 40 * 42.5)
  )
  expect_identical(colSums(compareStructures(pair, "surface")[, 4:5]), c(a = 10, b = 10))
  expect_error(
    compareStructures(pair, pixels = 1e6), "Lower `pixels`", class = "planimeter_error_limit"
  )
})

test_that("the vertex Hausdorff distances equal a search of all pairs", {
  withr::local_seed(1)
  pair <- list(blob(), sphere())
  count <- seq_len(nrow(pair[[1]]$vertices))
  all <- as.matrix(stats::dist(rbind(pair[[1]]$vertices, pair[[2]]$vertices)))[count, -count]
  pooled <- c(apply(all, 1, min), apply(all, 2, min))
  found <- vapply(
    c("mean", "median", "95", "absolute"),
    function(how) between(pair[[1]], pair[[2]], "hausdorff", how), 0
  )
  expect_near(found, c(mean(pooled), stats::quantile(pooled, c(0.5, 0.95, 1))), 1e-12)
})

test_that("each point's nearest is found among many, with repeats and on a line", {
  withr::local_seed(2)
  for (count in c(1, 17, 5000)) {
    many <- matrix(round(stats::rnorm(3 * count), 1), count)
    few <- cbind(stats::rnorm(40), 0.5, 0)
    all <- sqrt(Reduce(`+`, lapply(1:3, function(k) outer(many[, k], few[, k], "-")^2)))
    expected <- c(apply(all, 1, min), apply(all, 2, min))
    expect_near(call_core(core_cloud_distances, many, few), expected, 1e-12)
  }
})

test_that("get.HU() counts the voxels inside", {
  images <- dose_of(function(x, y, z) 10 * x - 100)
  found <- get.HU(box(c(-1, 7), c(-1, 4), c(-3, 7)), images, resolution.HU = 30)
  expect_s3_class(found, "histogram")
  expect_identical(
    found[c("breaks", "counts")], list(breaks = c(-120, -90, -60, -30), counts = rep(6L, 3))
  )
  expect_message(finer <- get.HU(box(c(0, 9), c(0, 5), c(0, 8)), images, c(1, 1.25, 2)), "interp")
  expect_identical(sum(finer$counts), 9L * 4L * 4L)
})

test_that("an object from RadOnc is converted, and refused until then", {
  saved <- function(class, ...) {
    x <- asS4(unclass(getClassDef("planimeter.record")@prototype))
    attributes(x) <- list(..., class = structure(class, package = "RadOnc"))
    x
  }
  dvh <- saved(
    "DVH", structure.volume = 0, dose.max = 0, dose.min = 0, doses = c(0, 10), volumes = c(100, 0)
  )
  old <- saved(
    "structure3D", name = "Old", volume = 0, coordinate.units = "cm", closed.polys = box_rings(),
    DVH = dvh
  )
  expect_error(structureVolume(old), "fromRadOnc", class = "planimeter_error")
  converted <- fromRadOnc(saved("structure.list", structures = list(old)))[["Old"]]
  expect_equal(converted$volume, 1)
  expect_identical(converted$DVH$structure.volume, NA_real_)
  expect_equal(converted$DVH["Dmax"], c(cGy = 10))
})

test_that("the lattice names what it cannot count", {
  pair <- list(a = box(z = c(0, 4)), b = box(c(5, 20), z = c(2, 6)))
  dice <- function(weight) compareStructures(pair, "mDSC", pixels = 5, weight = weight)[1, 2]
  expect_warning(
    cut <- dice(dose_of(function(x, y, z) x * 0 + 1, x = -1:11)),
    class = "planimeter_warning_coverage"
  )
  expect_equal(cut, 2 * 10 / (30 + 20))
  expect_warning(none <- dice(dose_of(function(x, y, z) x * 0)), class = "planimeter_warning_dose")
  expect_identical(none, NA_real_)
  expect_error(dice(-dose_of(linear)), "negative", class = "planimeter_error_dose")

  empty <- list(none = from_rings(list()))
  expect_warning(found <- compareStructures(c(pair, empty), "hausdorff"), "none.*skipped")
  expect_identical(rownames(found), c("a", "b"))
  expect_error(compareStructures(c(empty, empty), "hausdorff"), class = "planimeter_error_geometry")
  tilted <- lapply(pair, turned, rotation_about(1, 30))
  expect_error(
    compareStructures(tilted, "DSC", pixels = 5), "not axial", class = "planimeter_error_geometry"
  )
})
