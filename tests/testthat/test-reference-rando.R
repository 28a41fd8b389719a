rando_dvhs <- function() {
  rt <- rando()
  expect_warning(dvhs <- calculate.DVH(rt), "\"BODY\": only 99.53%")
  dvhs
}

test_that("rando-head: volumes, means and dose levels", {
  expected <- reference_table("rando-head", "expected-structures.csv")
  levels <- c(98, 95, 50, 5, 2)
  found <- dvhMetrics(rando_dvhs(), c("Volume[cc]", "Mean[Gy]", paste0("D", levels, "%[Gy]")))
  expect_identical(found$structure, expected$structure)
  expect_near(structureVolume(rando()), expected$volume_cc, relative = 1e-4)
  expect_near(found[["Volume[cc]"]], expected$volume_cc, relative = 1e-4)
  expect_near(found[["Mean[Gy]"]], expected$mean_gy, relative = 2e-3)
  for (level in levels) {
    column <- paste0("D", level, "%[Gy]")
    expect_near(found[[column]], expected[[paste0("d", level, "_gy")]], 0.02, 5e-3, column)
  }
})

test_that("rando-head: whole curves", {
  expected <- reference_table("rando-head", "expected-dvh.csv")
  curves <- as.data.frame(rando_dvhs())
  expect_setequal(curves$structure, expected$structure)
  for (name in unique(expected$structure)) {
    own <- curves[curves$structure == name, ]
    wanted <- expected[expected$structure == name, ]
    found <- stats::approx(own$dose, own$volume.pct, wanted$dose_gy, rule = 2, ties = max)$y
    expect_near(found, wanted$volume_pct, 0.5, label = name)
  }
})

test_that("rando-head: overlaps and distances of pairs", {
  rt <- rando()
  pairs <- reference_table("rando-head", "expected-pairs.csv")
  expect_equal(nrow(pairs), 12)
  for (row in split(pairs, seq_len(nrow(pairs)))) {
    by <- c(row$b_shift_x, row$b_shift_y, row$b_shift_z)
    measure <- function(method, weight = NULL) {
      b <- shiftStructure(rt$structures[[row$b]], by)
      between(rt$structures[[row$a]], b, method, dose = rt$dose, weight = weight)
    }
    label <- paste(row$a, row$b, toString(by))
    expect_near(measure("DSC"), row$dsc, 1e-4, label = label)
    expect_near(measure("mDSC"), row$mdsc_gradient, 3e-3, label = label)
    expect_near(measure("mDSC", "dose"), row$mdsc_dose, 3e-3, label = label)
    distances <- vapply(c("uniform", "gradient", "dose"), measure, 0, method = "EMD")
    expected <- c(row$emd_mm, row$emd_gradient_mm, row$emd_dose_mm)
    expect_near(distances, expected, relative = 0.02, label = label)
    if (row$a == row$b) expect_near(distances[1], sqrt(sum(by^2)), relative = 5e-3, label = label)
  }
})

test_that("rando-head: mEMD is stable to 3% as cells grow", {
  rt <- rando()
  at <- function(cells) {
    between(rt$structures[["PTV1"]], rt$structures[["CTV"]], "mEMD", dose = rt$dose, cells = cells)
  }
  expect_near(c(at(NULL), at(500), at(1000), at(3000)), at(10000), relative = 0.03)
})
