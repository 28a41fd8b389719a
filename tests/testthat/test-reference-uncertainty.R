test_that("a real case has the intervals of a plain loop, within 1% of the prescription", {
  case <- rando()
  organs <- case$structures[names(case$structures) != "BODY"]
  metrics <- paste0(c("Mean", "D98%", "D95%", "D50%", "D2%", "D0.03cc", "Min", "Max"), "[Gy]")
  result <- dvhUncertainty(organs, case, metrics, setup = 3, n = 20, level = 0.9)
  looped <- shifted_intervals(result, organs, case$dose, metrics, 0.9)
  expect_near(intervals_of(result), looped, 0.01 * 56)
})
