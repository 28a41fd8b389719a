even_on <- function(from, to, ...) {
  cord(dose.units = "Gy", doses = c(0, from, to), volumes = c(100, 100, 0), ...)
}
metrics_of <- function(dvh, ...) unname(unlist(dvhMetrics(dvh, c(...))[-1]))
extremes <- c("Min[Gy]", "D100%[Gy]", "Mean[Gy]", "D0%[Gy]", "Max[Gy]")

test_that("a curve with a brachytherapy peak survives pooling with itself", {
  source <- function(x, y, z) 700 / pmax((x - 6)^2 + (y - 5)^2 + (z - 2)^2, 0.2)
  dvh <- calculate.DVH(box(x = c(-15, 25), y = c(-15, 25)), dose_of(source))
  asked <- c(extremes, "D99%[Gy]", "D90%[Gy]", "D1%[Gy]", "V2Gy[%]")
  three <- c(dvh, dvh, dvh)
  for (pooled in list(mean(three), median(three), sum(three), mean(three, "differential"))) {
    expect_near(metrics_of(pooled, asked), metrics_of(dvh, asked), relative = 0.002)
  }
  middle <- quantile(three, probs = 0.5, dose.units = "Gy")
  expect_near(stats::approx(middle$dose, middle$quantiles, 1.5)$y, metric(dvh, "V1.5Gy[%]"), 0.05)
})

test_that("a sum or mean is exact at every dose, for random curves with steps in them", {
  withr::local_seed(2)
  for (turn in 1:10) {
    dvhs <- lapply(1:3, function(index) {
      doses <- sort(stats::runif(4, 0, 50))
      cord(
        dose.units = "Gy", doses = c(0, doses[c(1, 2, 2, 3, 4)]), structure.volume = 10 * index,
        volumes = c(100, sort(stats::runif(5, 0, 100), decreasing = TRUE))
      )
    })
    at <- stats::runif(50, 0, 55)
    volumes <- function(dvh) {
      volume_at(cumulative_curve(convert.DVH(dvh, dose.units = "Gy")), c(at, dvhs[[1]]$doses))
    }
    each <- vapply(dvhs, volumes, numeric(56))
    dvhs <- new("DVH.list", dvhs)
    expect_near(volumes(mean(dvhs)), rowMeans(each), 1e-6)
    expect_near(volumes(sum(dvhs)), each %*% (1:3 / 6), 1e-6)
    expect_near(volumes(median(dvhs)), apply(each, 1, stats::median), 0.5)
  }
})

test_that("the summaries of a pooled DVH are those of its curve", {
  dvhs <- c(even_on(10, 30), even_on(20, 40), even_on(60, 80, structure.volume = 80))
  expect_equal(metrics_of(median(dvhs), extremes), c(20, 20, 30, 40, 40))
  expect_near(metrics_of(median(dvhs, type = "differential"), "V30Gy[%]"), 50, 1e-6)
  expect_equal(metrics_of(median(c(dvhs, even_on(0.5, 5))), extremes), c(10, 10, 25, 40, 40))
  expect_equal(metrics_of(mean(dvhs), extremes), c(10, 10, 40, 80, 80))
  expect_equal(metric(mean(dvhs, volume = "absolute"), "Mean[Gy]"), (20 + 30 + 2 * 70) / 4)
  crossing <- c(even_on(0.1, 100), even_on(40, 50), even_on(45, 46))
  curve <- as.data.frame(median(crossing, dose.units = "Gy"))
  area <- sum(diff(curve$dose) * (curve$volume.pct[-1] + curve$volume.pct[-nrow(curve)])) / 200
  expect_equal(metric(median(crossing), "Mean[Gy]"), area)
})

test_that("physical doses and EQD2 are not pooled in silence", {
  dvh <- even_on(10, 30, dose.fx = 5)
  for (pool in list(mean, sum, median, sd)) {
    expect_warning(pool(c(dvh, EQD2(dvh, 3))), "quantities", class = "planimeter_warning_dose")
  }
})
