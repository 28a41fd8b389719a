test_that("the core computes every metric of the table, alone as with the others", {
  pair <- list(box(), box(c(2, 13), c(1, 10)))
  all <- structureMetrics(pair[[1]], pair[[2]], dose_of(peaked), "all")
  expect_named(all, c("reference", "test", metric_table$name))
  for (name in metric_table$name) {
    dose <- if (metric_table[name, "needs_dose"]) dose_of(peaked)
    expect_identical(structureMetrics(pair[[1]], pair[[2]], dose, name)[[name]], all[[name]])
  }
})

test_that("a larger shift is worse by every metric that has a direction", {
  shifted <- list(near = box(c(3, 13)), far = box(c(6, 16)))
  table <- structureMetrics(box(), shifted, dose_of(linear), "all")
  directed <- metric_table$name[metric_table$better != "neither"]
  expect_identical(unname(sign(vapply(table[directed], diff, 0))), worse_direction(directed))
  expect_identical(worse_direction(c("volume.test", "other")), c(NA_real_, NA))
})

test_that("labels have their units, and other columns keep their names", {
  table <- structure(data.frame(), dose.units = "cGy")
  expect_identical(
    metric_labels(c("dsc", "hd95", "memd", "h", "D2%[Gy]"), table),
    c("DSC", "HD95 (mm)", "mEMD (cGy mm)", "h", "D2%[Gy]")
  )
})
