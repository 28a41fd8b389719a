test_that("the MONAI convention gives what MONAI gave", {
  # From `monai()` in peers_masks.py, with MONAI 1.6.2 and PyTorch 2.13, which are too large to
  # install for each run.
  recorded <- cbind(
    isotropic = c(3.7416575, 2.44948983, 1.07182992, 0.888607621),
    thick = c(3.9051249, 3, 0.992988527, 0.849917054),
    border = c(45.2879677, 37.7150497, 5.95403624, 0.616279066),
    island = c(22.3526421, 18.7649765, 1.13508916, 0.937447846),
    speckled = c(2.625, 1.75, 0.658069193, 0.956867218),
    one.slice = c(4, 3.1622777, 0.595331371, 0.907849848)
  )
  masks <- lapply(convention_cases(), convention_masks)
  expect_near(vapply(masks, by_convention, numeric(4), "monai"), recorded, 1e-6)
})

test_that("two single voxels are their own distance apart", {
  voxel <- function(...) mask_of(replace(array(FALSE, c(9, 9, 9)), rbind(c(...)), TRUE), c(1, 2, 3))
  masks <- list(voxel(1, 1, 1), voxel(1, 1, 5))
  expect_equal(by_convention(masks, "medpy"), c(12, 12, 12, NA))
  expect_equal(by_convention(masks, "monai", tolerance = 12), c(12, 12, 12, 1))
  # Half of each voxel's corners face the other voxel.
  expect_equal(by_convention(masks, "surface-distance", tolerance = 9), c(12, 12, 10.5, 0.5))
})

test_that("a convention depends on neither the voxel order, the grid's extent nor its tilt", {
  masks <- convention_masks(convention_cases()$thick)
  direction <- diag(c(-1, 1, -1))[, c(3, 1, 2)]
  grid <- new(
    "labelmap", size = c(30, 50, 40), spacing = c(3, 0.75, 1.25), direction = direction,
    origin = c(40 + 0.75 * 44, -210 - 1.25 * 3, 75 + 3 * 20)
  )
  reordered <- list(masks[[1]], as.labelmap(masks[[2]], grid, fractional = FALSE))
  tilted <- lapply(masks, function(mask) {
    mask@direction <- rotation_about(1, 17)
    mask
  })
  for (convention in c("surface-distance", "monai")) {
    expected <- by_convention(masks, convention, tolerance = 3)
    expect_equal(by_convention(reordered, convention, tolerance = 3), expected)
    expect_equal(by_convention(rev(reordered), convention, tolerance = 3), expected)
    expect_equal(by_convention(tilted, convention, tolerance = 3), expected)
  }
})

test_that("what is not two binary masks of one grid is warned of or refused", {
  mask <- as.labelmap(sphere(), 2, fractional = FALSE)
  expect_warning(same <- by_convention(list(sphere(), mask), "monai"), "grid of its partner")
  expect_identical(same, c(0, 0, 0, 1))
  expect_warning(by_convention(list(mask, as.labelmap(sphere(), 2)), "monai"), "fractional")
  refused <- function(masks, pattern) {
    expect_error(by_convention(masks, "medpy"), pattern, class = "planimeter_error_geometry")
  }
  refused(list(sphere(), sphere()), "not labelmaps")
  refused(list(mask, shiftStructure(mask, c(1, 0, 0))), "different grids")
})

test_that("a missed organ has no distances, and the table knows its convention", {
  mask <- as.labelmap(sphere(), 2, fractional = FALSE)
  table <- structureMetrics(
    list(A = mask, B = mask), list(A = mask), unpaired = "keep", convention = "surface-distance"
  )
  expect_identical(c(table$hd95, table$surface.dsc), c(0, NA, 1, 0))
  expect_identical(attr(table, "convention"), "surface-distance")
})

test_that("a report states the convention", {
  masks <- convention_masks(convention_cases()$thick)
  table <- structureMetrics(masks[[1]], masks[[2]], metrics = "hd95", convention = "medpy")
  methods <- unlist(planimeter:::methods_section("hd95", attributes(table), NULL))
  expect_match(methods, "convention of MedPy", all = FALSE)
  expect_match(methods, "pooled", all = FALSE)
  expect_false(any(grepl("point to triangle", methods)))
})
