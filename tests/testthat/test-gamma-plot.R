# The two doses differ in one corner, on the planes around z = 90.
failing_corner <- function() {
  dose <- lopsided_case()@dose * 0 + 50
  hot <- dose
  hot[1:15, 1:12, 19:23] <- 60
  gammaIndex(dose, hot, distance = 0.1)
}

test_that("the map shows the failing points where they are, in both engines", {
  gamma <- failing_corner()
  ends <- gamma_key(2)$colours[c(40, 1)]
  for (engine in engines) {
    seen <- picture(engine, lopsided_limits[, 1:2], gamma, panel = "map", legend = FALSE)
    expect_identical(unname(seen$upwards), -1)
    colours <- seen$colour_at(c(120, 180, 120), c(-283, -283, -240))
    expect_identical(grDevices::rgb(colours, maxColorValue = 255), ends[c(1, 2, 2)])
  }
})

test_that("the figure has both panels, and names the criteria and the pass rate", {
  gamma <- failing_corner()
  rate <- sprintf("Pass rate %.2f%% of 75276 points", 100 - 100 * 900 / 75276)
  for (engine in engines) {
    text <- drawn(engine(gamma, structures = lopsided_case()@structures))
    expect_true(all(c("z = 86 mm", "Target", rate) %in% text))
    expect_match(text, "3%/0.1 mm, global, 10% threshold", all = FALSE, fixed = TRUE)
  }
  expect_error(drawn(plot(gamma, z = 500)), "within the map")
})

test_that("a gamma of exactly 1 is drawn as passing, and the last bar holds what lies past it", {
  bars <- gamma_bars(c(0, 1, 1.0001, 9), gamma_key(9))
  expect_identical(bars$to[bars$percent == 25], c(0.05, 1, 1.05, 5))
})

test_that("a single plane is drawn in its own view, and other grids as slices", {
  expect_true("y = -280 mm" %in% drawn(plot(failing_corner()[, 11, , drop = FALSE])))
  dose <- as.rtgrid(dose_of(peaked))
  for (engine in engines) expect_true("z = -2 mm" %in% drawn(engine(dose)))
  expect_false("z = -2 mm" %in% drawn(plot(dose, dose)))
})
