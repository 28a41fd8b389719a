volume_of <- function(rings, ...) unname(structureVolume(from_rings(rings), ...))
squares_at <- function(z) lapply(z, rectangle, x = c(0, 10), y = c(0, 10))

test_that("a plane is filled even-odd, whatever the winding", {
  outer <- box_rings()
  hole <- box_rings(c(2, 8), c(2, 8))
  island <- box_rings(c(4, 5), c(4, 5))
  backward <- lapply(hole, function(ring) ring[4:1, ])
  expect_near(volume_of(c(outer, hole)), 0.64, 1e-12)
  expect_near(volume_of(c(backward, island, outer)), 0.65, 1e-12)
  keyhole <- Map(function(a, b) rbind(a, a[1, ], b[c(1, 4:1), ]), outer, hole)
  expect_near(volume_of(keyhole), 0.64, 1e-12)
  expect_near(volume_of(lapply(outer, function(ring) ring[c(1, 3, 2, 4), ])), 0.5, 1e-12)
})

test_that("a repeated ring counts once, wherever it starts and whichever way it runs", {
  again <- lapply(box_rings(), function(ring) ring[c(3, 2, 1, 4, 3), ])
  expect_warning(x <- from_rings(c(box_rings(), again)), class = "planimeter_warning_geometry")
  expect_near(x$volume, 1, 1e-12)
})

test_that("slabs meet half-way, and caps follow the neighbouring step", {
  expect_near(volume_of(squares_at(c(0, 2, 4, 8, 12))), 1.5, 1e-12)
  expect_near(volume_of(squares_at(c(0, 2, 4, 8, 12)), caps = "none"), 1.2, 1e-12)
  expect_near(volume_of(squares_at(c(0, 2, 5, 7))), 0.9, 1e-12)
})

test_that("a long step is a gap, and a lone plane needs caps", {
  expect_near(volume_of(squares_at(c(0, 2, 4, 20, 23))), 0.6 + 0.6, 1e-12)
  expect_near(volume_of(squares_at(c(0, 2, 4, 20))), 0.8, 1e-12)
  expect_warning(found <- volume_of(squares_at(c(0, 2, 4, 20)), caps = "none"), "lone.*1 in all")
  expect_near(found, 0.4, 1e-12)
})

test_that("a single plane needs a thickness", {
  coin <- from_rings(squares_at(0), "Coin")
  expect_identical(coin$volume, NA_real_)
  expect_error(structureVolume(coin), "\"Coin\".*thickness", class = "planimeter_error_geometry")
  coin$thickness <- 3
  expect_near(c(coin$volume, structureVolume(coin)), 0.3, 1e-12)
})

test_that("what a structure takes from its set travels with it", {
  set <- list(Long = box_rings(z = c(-1, 31)), Broken = squares_at(c(0, 2, 4, 14, 26, 28, 30)))
  broken <- read_quietly(case_folder(rs = dicom_structures(set)))$structures[["Broken"]]
  file <- withr::local_tempfile()
  saveRDS(shiftStructure(broken, c(1.1, 2.2, 3.3)), file)
  expect_near(structureVolume(list(broken, readRDS(file))), 1.4, 1e-9)
  expect_gt(volume_of(set$Broken), 2)
})

test_that("turning a structure changes neither its volume nor its mean dose", {
  withr::local_seed(1)
  x <- blob()
  slope <- c(0.5, -0.3, 0.2)
  mean_dose <- metric(calculate.DVH(x, dose_of(linear)), "Mean[Gy]")
  turns <- list(c(1, 90), c(2, 90), c(1, 45), c(2, 2), c(1, 100), c(2, 125), c(1, 180))
  for (turn in turns) {
    rotation <- rotation_about(3, 20) %*% rotation_about(turn[1], turn[2])
    dose <- dose_of(function(x, y, z) 40 + cbind(x, y, z) %*% rotation %*% slope)
    expect_near(structureVolume(turned(x, rotation)), x$volume, relative = 1e-9)
    expect_near(metric(calculate.DVH(turned(x, rotation), dose), "Mean[Gy]"), mean_dose, 2e-3)
  }
})

test_that("contours that make no solid are refused by name", {
  crossed <- from_rings(c(box_rings(), lapply(box_rings(), function(ring) ring[, 3:1])), "X")
  expect_error(structureVolume(crossed), "\"X\".*parallel", class = "planimeter_error_geometry")
  for (bad in c(NA, NaN, Inf)) {
    rings <- box_rings()
    rings[[2]][1, 1] <- bad
    expect_error(from_rings(rings), "contour 2 has an NA", class = "planimeter_error_argument")
  }
  expect_error(from_rings(list(1:3)), "numeric matrix", class = "planimeter_error_argument")
})
