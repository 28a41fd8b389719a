test_that("queries have their meanings and units", {
  expected <- list(
    "V25Gy" = c("%" = 25), "v<2500cgy (cc)" = c(cc = 30), "V15-25Gy" = c("%" = 50), "V>100%" = c(
      "%" = 25
    ),
    "D2cc" = c(cGy = 2900), "D25%(Gy)" = c(Gy = 25), "Dmax%" = c("%" = 120), "DRx" = c(cGy = 2500),
    "volume" = c(cc = 40), "Dintegral" = c("cGy*cc" = 80000), "Dintegral(>20Gy)" = c("Gy*cc" = 500),
    "Dintegral(12-20Gy)" = c("Gy*cc" = 256)
  )
  for (query in names(expected)) expect_equal(
    cord(dose.rx = 2500)[query], expected[[query]], label = query
  )
  expect_equal(c(cord(), cord())$"V25Gy,Dmin", rep(list(Cord = c("%" = 25, cGy = 1000)), 2))
  for (bad in c("V5", "VGy", "", "D2cc(cc)", "V5Gy(Gy)", "Dintegral(x)", "%s")) {
    expect_warning(found <- cord()[bad], "not a query", class = "planimeter_warning")
    expect_identical(unname(found), NA_real_)
  }
})

test_that("conversions keep every answer", {
  dvh <- calculate.DVH(phantom())[["Trachea"]]
  asked <- c("Volume[cc]", "Mean[Gy]", "D50%[Gy]", "D1cc[%]", "V10Gy[cc]")
  forms <- expand.grid(
    type = dvh_choices$type, dose = dvh_choices$dose.type, volume = dvh_choices$volume.type,
    dose.units = c("Gy", "cGy"), stringsAsFactors = FALSE
  )
  for (row in seq_len(nrow(forms))) {
    converted <- convert.DVH(do.call(convert.DVH, c(list(dvh), forms[row, ])), "differential")
    expect_near(
      unlist(dvhMetrics(converted, asked)[-1]), unlist(dvhMetrics(dvh, asked)[-1]), relative = 1e-9
    )
  }
  expect_error(
    convert.DVH(cord(), dose = "relative"), "no prescription", class = "planimeter_error_dose"
  )
  expect_near(metric(cord(dose.rx = 2000, rx.isodose = 80), "Mean[%]"), 80, 1e-9)
})

test_that("a zDVH can be built from a matrix, and is the sum of its slices", {
  slices <- new("zDVH",
    type = "differential", volume.type = "absolute", dose.units = "Gy", doses = c(1, 3),
    volumes = cbind(c(2, 1), c(1, 0))
  )
  expect_true(validObject(slices))
  expect_equal(metric(slices, "Mean[Gy]"), 1.5)
})

test_that("a zDVH splits the DVH by slice", {
  dose <- dose_of(linear)
  slices <- calculate.DVH(box(), dose, method = "axial")
  expect_identical(colnames(slices$volumes), c("1", "3", "5", "7", "9"))
  expect_near(colSums(slices$volumes * slices$doses) / 0.2, linear(5, 5, c(1, 3, 5, 7, 9)), 1e-3)
  expect_near(slices["D90%"], calculate.DVH(box(), dose)["D90%"], 5e-3)
  expect_near(convert.DVH(slices, "cumulative", volume = "relative")$volumes[1, ], 20, 1e-9)
  expect_s4_class(read_quietly(phantom_folder(), zDVH = TRUE)$structures[[1]]$DVH, "zDVH")
})

test_that("statistics work dose by dose", {
  scaled <- function(by, volume = 40) {
    cord(doses = by * c(0, 1000, 3000, 4000), structure.volume = volume)
  }
  group <- c(scaled(1), scaled(1.25, 10), scaled(2))
  at <- function(found, name) {
    stats::approx(found$dose, found[[name]], 2000 + 1000 * (name == "p"))$y
  }
  expect_equal(range(group), c(1000, 6000))
  expect_equal(sum(group)[c("volume", "V30Gy(cc)")], c(cc = 90, cc = 3 + 30))
  expect_equal(mean(group)["V30Gy"], c("%" = mean(c(0, 30, 75))))
  expect_equal(median(group)["V30Gy"], c("%" = 30))
  expect_equal(at(sd(group), "sd"), sd(c(50, 70, 100)))
  expect_equal(at(var(group), "var"), var(c(50, 70, 100)))
  expect_equal(at(mad(group), "mad"), mad(c(50, 70, 100)))
  expect_equal(at(quantile(group, probs = 0.25), "quantiles"), 60)
  other <- c(scaled(2.2), scaled(2.5), scaled(3))
  volumes <- lapply(list(group, other), function(dvhs) unlist(dvhs$V30Gy))
  expect_equal(
    at(t.test(group, other, paired = TRUE), "p"),
    t.test(volumes[[1]], volumes[[2]], paired = TRUE)$p.value
  )
  expect_equal(at(wilcox.test(group, other), "p"), wilcox.test(volumes[[1]], volumes[[2]])$p.value)
  expect_error(
    t.test(group, other[1:2], paired = TRUE), "cannot be calculated",
    class = "planimeter_error"
  )
})

test_that("subset() combines its criteria", {
  dvhs <- calculate.DVH(phantom())
  chosen <- function(...) {
    names(subset(dvhs, structure = "ptv", constraint = "volume < 25(cc)", ...))
  }
  expect_identical(chosen(), "PTV_C")
  expect_identical(chosen(select = "none"), "Body")
  expect_length(chosen(select = "any"), 7)
  expect_length(subset(dvhs, ID = "other"), 0)
})

test_that("gEUD, NTCP and TCP follow their formulas", {
  fine <- cord(doses = seq(0, 3000, by = 5), volumes = pmin(100, seq(150, 0, length.out = 601)))
  exact <- function(a) ((30^(a + 1) - 10^(a + 1)) / (20 * (a + 1)))^(1 / a)
  expect_near(
    gEUD(fine, c(-10, 1, 2, 50, Inf, -Inf), "Gy"), c(exact(c(-10, 1, 2, 50)), 30, 10),
    relative = 1e-4
  )
  expect_near(NTCP(fine, 25, 0.2, 0.5), stats::pnorm((exact(2) - 25) / 5), 1e-5)
  expect_near(TCP(fine, 18, 2, 1), 1 / (1 + 0.9^8), 1e-9)
  for (model in c("logistic", "Poisson")) {
    chances <- TCP(fine, 20 / c(0.9999, 1, 1.0001), 2, 1, model)
    expect_near(c(chances[2], (chances[3] - chances[1]) / 2e-4), c(0.5, 2), 1e-5)
  }
})

test_that("LQE() keeps the effect", {
  effect <- function(dose, count) dose * (1 + dose / (count * 300))
  dvh <- cord(dose.rx = 3000, dose.fx = 15)
  expect_equal(LQE(dvh, 3, fractions = 200)$doses, dvh$doses)
  expect_equal(effect(LQE(dvh, 3, N = 5)$doses, 5), effect(dvh$doses, 15))
  larger <- LQE(dvh, 3, fractions = 4, dose.units = "Gy")
  expect_equal(c(larger$dose.rx, larger$dose.rx / larger$dose.fx), c(30 * 5 / 7, 4))
  expect_equal(LQE(dvh, 3, 200, method = "voxel")$doses, dvh$doses * (dvh$doses / 15 + 300) / 500)
  expect_equal(LQE(15, 3, N = c(5, 9), dose.units = "Gy"), 18)
  expect_error(LQE(cord(), 3, 200), "dose.fx", class = "planimeter_error")
})

test_that("constraints give value, margin and pass, from rules, tables and files", {
  rules <- c(Cord = "D2cc[Gy] < 30", cord = "V25Gy[%] <= 25", Cord = "Mean[Gy] > 20.5")
  found <- checkConstraints(cord(), rules)
  expect_equal(
    found[c("value", "margin", "pass")],
    data.frame(value = c(29, 25, 20), margin = c(1, 0, -0.5), pass = c(TRUE, TRUE, FALSE))
  )
  expect_identical(
    checkConstraints(cord(), data.frame(Structure = names(rules), Constraint = rules)), found
  )
  lines <- c(
    "Protocol", "", "Structure;Metric;Comparison;Limit",
    paste0(names(rules), ";", chartr(" .", ";,", rules))
  )
  for (encoding in c("UTF-8", "UTF-16", "CP1252")) {
    expect_identical(checkConstraints(cord(), saved_as(lines, encoding))[-2], found[-2])
  }
  expect_error(
    checkConstraints(cord(), saved_as(c(lines, "Cord;V2;<;3"))), "line 7",
    class = "planimeter_error_file"
  )
  expect_warning(absent <- checkConstraints(cord(), c(Lung = "Mean[Gy] < 20")), "\"Lung\"")
  expect_identical(absent$pass, NA)
})
