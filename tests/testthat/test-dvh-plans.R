# In `linear`, Cord has a mean of 42 Gy and a maximum of 47 Gy, and PTV a mean of 49.5 Gy.
organs <- c(box(name = "Cord"), box(x = c(15, 25), name = "PTV"))
planned_case <- function(label, factor, prescription = 60, ...) {
  plan <- list(label = label, prescription = prescription, fractions = 20)
  new("RTdata", structures = organs, dose = dose_of(linear) * factor, plan = plan, ...)
}
primary <- planned_case("Primary", 1)
boost <- planned_case("Boost", 0.25, prescription = 10)
both <- c(calculate.DVH(primary), calculate.DVH(boost))

test_that("a DVH knows the plan of its dose", {
  plan_of <- function(dose) calculate.DVH(organs[[1]], dose)$plan
  expect_identical(unlist(both$plan, use.names = FALSE), rep(c("Primary", "Boost"), each = 2))
  expect_identical(calculate.DVH(primary, boost)[[1]]$plan, "Boost")
  expect_identical(plan_of(primary$dose), "")
  expect_identical(plan_of(EQD2(boost, 3)), "Boost")
  expect_identical(plan_of(EQD2(primary, 3) + EQD2(boost, 3)), "Primary + Boost")
  expect_identical(plan_of(EQD2(primary, 3) - EQD2(boost, 3)), "Difference")
  primary$dose <- sumDoses(list(primary, boost$dose))
  expect_identical(plan_of(primary), "Sum")
  total <- calculate.DVH(organs[[1]], sumDoses(list(boost, boost)))
  expect_true(total$plan.sum)
  expect_near(metric(total, "Mean[%]"), 100 * 21 / 20, 1e-4)
})

test_that("tables say which plan a row is from", {
  rule <- c(Cord = "Dmax < 45 Gy")
  for (plans in list(both, list(primary, boost), calculate.DVH(list(primary, boost)))) {
    checks <- checkConstraints(plans, rule)
    expect_identical(checks$plan, c("Primary", "Boost"))
    expect_identical(checks$pass, c(FALSE, TRUE))
  }
  named <- list(
    list(A = primary, B = boost), list(A = both[1:2], B = both[3:4]),
    list(A = both[[1]], B = both[[3]]), calculate.DVH(organs, list(A = primary, B = boost$dose))
  )
  for (plans in named) expect_identical(checkConstraints(plans, rule)$plan, c("A", "B"))
  expect_identical(dvhMetrics(as.list(both), "Dmax")$plan, dvhMetrics(both, "Dmax")$plan)
  expect_named(dvhMetrics(primary, "Dmax"), c("structure", "Dmax"))
  expect_identical(unique(as.data.frame(both)$plan), c("Primary", "Boost"))
  expect_named(as.data.frame(both[1:2]), c("structure", "dose", "volume", "volume.pct"))
  means <- metric(both, "Mean[%]", prescription = c(Boost = 10.5, Primary = 42))
  expect_near(means[c(1, 3)], c(100, 100), 1e-4)
  expect_error(calculate.DVH(list(primary), boost), "each case's dose", class = "planimeter_error")
})

test_that("plans with no label, or the same one, are told apart by their doses", {
  plans_of <- function(...) dvhMetrics(c(...), "Dmax")$plan
  bare <- lapply(list(primary$dose, boost$dose), calculate.DVH, x = organs)
  expect_identical(plans_of(bare[[1]], bare[[2]]), rep(c("Plan 1", "Plan 2"), each = 2))
  expect_null(plans_of(bare[[1]], bare[[1]]))
  boost$plan$label <- "Primary"
  expect_identical(plans_of(both[1], calculate.DVH(boost)[1]), c("Primary", "Primary (2)"))
  expect_identical(plans_of(both[1], EQD2(both[1], 3)), c("Primary (physical)", "Primary (EQD2)"))
})

test_that("each plan is checked under its own spelling, and a lacking structure is named", {
  names(boost$structures) <- c("CORD", "Other")
  checks <- checkConstraints(list(primary, boost), c(Cord = "Dmax < 45 Gy"))
  expect_identical(checks$structure, c("Cord", "CORD"))
  expect_identical(checks$plan, c("Primary", "Boost"))
  expect_warning(checkConstraints(list(primary, boost), c(PTV = "Dmean > 9 Gy")), "no DVH of \"PTV")
})

test_that("a table becomes one row per patient", {
  ann <- planned_case("A", 1, name = "Ann")
  bob <- planned_case("B", 0.5, name = "Bob")
  bob$structures <- box(name = "cord") |> c()
  long <- dvhMetrics(list(ann, bob), c("Mean[Gy]", "V30Gy[%]"))
  expected <- data.frame(
    patient = c("Ann", "Bob"), plan = c("A", "B"), Cord_Mean_Gy = c(42, 21),
    Cord_V30Gy_pct = c(100, 0), PTV_Mean_Gy = c(49.5, NA), PTV_V30Gy_pct = c(100, NA)
  )
  expect_equal(metricsByPatient(long), expected, tolerance = 1e-6)

  by_plan <- metricsByPatient(dvhMetrics(both, "Dmean"))
  expect_near(c(by_plan$Cord_Primary_Dmean, by_plan$PTV_Boost_Dmean), c(42, 49.5 / 4), 1e-4)
  rows <- metricsByPatient(dvhMetrics(both, "Dmean"), by = "plan")
  expect_near(rows$Cord_Dmean, c(42, 10.5), 1e-4)
  checks <- metricsByPatient(checkConstraints(both, c(Cord = "Dmax < 45 Gy")), by = "plan")
  expect_identical(checks$Cord_Max_Gy_lt_45_pass, c(FALSE, TRUE))
  expect_identical(ncol(checks), 3L)

  expect_error(metricsByPatient(rbind(long, long)), "several rows", class = "planimeter_error")
  names(bob$structures) <- "Myelon"
  expect_error(metricsByPatient(dvhMetrics(list(ann, bob), "Dmean")), "several patients")
})

test_that("a cohort becomes one row per case, and keeps its failures", {
  folder <- case_folder(
    rs = dicom_structures(list("PTV+3" = box_rings(), "PTV-3" = box_rings(x = c(15, 25)))),
    rd = dicom_dose(dose_of(linear))
  )
  cohort <- suppressMessages(
    cohortMetrics(c(a = "nowhere", b = folder), function(rt) dvhMetrics(rt, "Dmean"))
  )
  wide <- metricsByPatient(cohort)
  expect_named(wide, c("case", "PTV_plus_3_Dmean", "PTV_3_Dmean", "error"))
  expect_equal(wide$PTV_3_Dmean, c(NA, 49.5), tolerance = 1e-5)
  expect_identical(is.na(wide$error), c(FALSE, TRUE))
  expect_named(metricsByPatient(cohort[1, c("case", "error")]), c("case", "error"))
})

for (name in names(engines)) {
  test_that(paste(name, "gives a structure one colour, and a plan one line type"), {
    engine <- engines[[name]]
    dvhs <- list(falling(0, 20), falling(0, 40, "PTV"), falling(60, 80), falling(60, 100, "PTV"))
    for (k in 1:4) dvhs[[k]]$plan <- c("Old", "Old", "New", "New")[k]
    dvhs <- new("DVH.list", dvhs)
    texts <- drawn(engine(dvhs))
    legend <- c("Old", "New", "Cord", "PTV")
    expect_identical(intersect(texts, legend), legend)
    expect_identical(sum(texts == "Cord"), 1L)
    shown <- picture(engine, cbind(c(0, 100), c(10, 90)), dvhs)
    for (colour in safe_colours[1:2]) {
      at <- shown$where(colour)
      rows_of <- function(side) length(unique(at[side, 2])) * shown$pixel_size[2] / 80
      expect_gt(rows_of(at[, 1] < 50), 0.97)
      expect_near(rows_of(at[, 1] > 50), 0.75, 0.2)
    }
    # Styles that no short legend could explain get a line each.
    expect_true("PTV: New" %in% drawn(engine(dvhs, col = 1:4)))
  })
}

test_that("a figure numbers its patients, and names a converted dose", {
  dvhs <- c(cord(patient = "Ann", dose.fx = 5), cord(patient = "Bob", dose.fx = 5))
  texts <- drawn(plot(EQD2(dvhs, 3)))
  expect_true(all(c("Patient 1", "Patient 2", "EQD2 (Gy)") %in% texts))
  expect_false(any(grepl("Ann|Bob", texts)))
})
