# The dose rises by 0.5 Gy for each mm along x, from 20 Gy at x = 0.
ramp <- dose_of(function(x, y, z) 20 + x / 2, x = -2:4 * 10, y = -1:2 * 10, z = -1:2 * 10)

test_that("dvh.metrics gives the test's value minus the reference's", {
  tests <- list(moved = box(x = c(-4, 6)), longer = box(x = c(0, 20)))
  asked <- c("Mean[Gy]", hot = "D10%[cGy]", "V22.5Gy", "Mean[%]")
  table <- structureMetrics(box(), tests, ramp, "dsc", dvh.metrics = asked, prescription = 50)
  expect_named(table, c("reference", "test", "dsc", "Mean[Gy]", "hot", "V22.5Gy", "Mean[%]"))
  expect_near(unlist(table[4:7]), c(-2, 2.5, -200, 450, -40, 25, -4, 5), relative = 1e-3)
  expect_identical(
    metric_labels(names(table)[4:6], table),
    paste("Difference in", c("Mean (Gy)", "hot (cGy)", "V22.5Gy (%)"))
  )
})

test_that("dvh.metrics is NA for a missed structure, and needs a dose", {
  reference <- list(A = box(), B = box())
  table <- structureMetrics(
    reference, list(B = box(x = c(2, 12))), ramp, "dsc",
    dvh.metrics = "Mean", unpaired = "keep"
  )
  expect_identical(names(table)[4:5], c("Mean", "status"))
  expect_equal(table$Mean, c(NA, 1), tolerance = 1e-6)
  expect_error(structureMetrics(box(), box(), dvh.metrics = "Mean"), "without a dose")
  expect_error(structureMetrics(box(), box(), ramp, dvh.metrics = c(dsc = "Mean")), "second column")
})
