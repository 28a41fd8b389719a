# cord() has 40 cc spread evenly from 10 to 30 Gy.
checked <- function(constraints) checkConstraints(cord(), constraints, prescription = 25)

test_that("rules are understood as people type them", {
  meanings <- list(
    "Max[Gy] < 45" = c(
      "Dmax < 45 Gy", "max dose<45gy", "Maximum point dose less than 45 Gray", "D_max < 45 Gy(RBE)",
      "45 Gy > Dmax", "Dmax (Gy) < 45", "Max[Gy] < 4500 cGy", "Dmax < 45 Gy* (mandatory)"
    ),
    "Max[Gy] <= 45" = c("Dmax 45 Gy", "Dmax: 45Gy", "Dmax =< 45 Gy [3]", "DMAX_GY <= 45"),
    "Mean[Gy] <= 26" = c("Dmean<=26Gy", "Mean dose \u2264 26 Gy", "At most 26 Gy average dose"),
    "V20Gy[%] < 35" = c(
      "V20 < 35%", "V20Gy (%) < 35", "V 20 Gy < 35 %", "V(20Gy) < 35%", "V20(Gy) < 35% of volume",
      "V\u2082\u2080 < 35%"
    ),
    "V20Gy[cc] >= 3.5" = c("V20 >= 3,5 cm\u00b3", "At least 3.5 ml volume at 20 Gy dose"),
    "D95%[%] >= 95" = c("D95% \u2265 95%", "D95 >= 95% of Rx", "D95 (%) => 95"),
    "D0.03cc[Gy] < 45" = c("D0,03cc < 45 Gy", "Dmax(0.03cc) < 45 Gy", "D0.03 cm3 < 45Gy"),
    "CV15Gy[cc] > 700" = c("CV15Gy > 700cc", "MVS15Gy > 700 cc"),
    "V50Gy[%] <= 0" = c("V50Gy = 0%", "V50 <= 0", "V50 <= 0 Vol.-%."),
    "Min[cGy] > 900" = "Dmin > 900 cGy", "Volume[cc] > 5" = "Volume > 5"
  )
  for (meaning in names(meanings)) {
    typed <- meanings[[meaning]]
    expected <- checked(list(Cord = rep(meaning, length(typed))))
    expect_equal(checked(list(Cord = typed)), expected)
  }
  expect_identical(checked("cord: Dmax < 45 Gy; V20 < 35% and Dmin > 5 Gy")$margin, c(15, -15, 5))
  expect_identical(checked(c(Cord = "dmax [gy] <45"))$constraint, "dmax [gy] <45")
})

test_that("a limit is converted to its metric's unit", {
  rules <- c("Max[Gy] < 110%", "Max[%] < 35 Gy", "V20Gy[cc] < 25%", "V20Gy[%] < 30 cc")
  result <- checked(list(Cord = rules))
  expect_equal(result$limit, c(27.5, 140, 10, 75))
  expect_equal(result$margin, c(-2.5, 20, -10, 25))
  expect_identical(result$constraint[1], "Max[Gy] < 110 %")
})

test_that("no rule is misread in silence", {
  causes <- c(
    "V20 < 35" = "may be in % or cc", "D95 > 95" = "may be in Gy or cGy or %",
    "Dmax < 4500" = "no unit", "Dmean < 20-23 Gy" = "range", "Dmax < 4,500 cGy" = "thousands",
    "Dmax < 4 500 cGy" = "thousands", "Dmax 4 500 cGy" = "thousands|not a known",
    "D95 = 60 Gy" = "must compare",
    "Dmean 26 Gy" = "must compare", "Dmax < 2 cc" = "must be a dose",
    "V20 < 5 Gy" = "must be a volume",
    "V20 < 5% of Rx" = "must be a volume", "Dmax < 2 Gy/fx" = "one limit",
    "Dmax < 45 Gy (50 Gy)" = "one limit", "Dmax < 45 Gy or V20 < 5%" = "two comparisons",
    "Dmax < -4 Gy" = "one limit", "CI < 1.2" = "not a known metric"
  )
  for (rule in names(causes)) {
    expect_error(checked(c(Cord = rule)), causes[[rule]], class = "planimeter_error_argument")
  }
  for (rule in c("Dmax < 4.500 cGy", "V2.000cGy < 5%", "V20Gy[cc] < 1.500")) {
    expect_warning(checked(c(Cord = rule)), "read as a decimal point")
  }
  expect_equal(expect_silent(checked(c(Cord = "D0.035cc < 45.000 Gy")))$limit, 45)
  expect_warning(checked(c(Cord = "V107 < 2%")), "107 is read as Gy")
  expect_warning(checked(c(Cord = "D0.03 < 45 Gy")), "0.03 is read as %")
  expect_warning(expect_equal(checked(c(Cord = "Dmax < 45"))$margin, 15), "read as Gy")
})

test_that("sheets are read as people keep them", {
  sheets <- list(
    c("Organ at risk,Dose constraint", "Cord,Dmax < 45 Gy", ",V20 < 35%"),
    c("ROI;Parameter;Limit", "Serial", "Cord*;Dmax;<45,0 Gy", ";V20;<35%", "* Dmax < 50; old"),
    c("Structure,Metric,Value,Operator,Limit,Unit", "Cord,Dmax,1,<,45,Gy", "Cord,V20Gy,2,<,35,%"),
    c("Structure,Metric,Value,Goal", "Cord,Dmax,1,<45Gy", "Cord,V20Gy,2,<35%"),
    c("Structure ID,DVH Objective,Evaluator,Priority", "Cord,Max[Gy],<45,1", "Cord,V20Gy[%],<35,2"),
    c("Protocol 7", "OAR\tDmax (Gy)\tDmean\tV20Gy (%)", "Cord\t<45\t-\t<35", "Source: a book"),
    c("Structure,Metric,Upper limit (Gy)", "Cord,Dmax,45", "Cord,V20,35%", "Note: a, b, c, d"),
    c("Structure,Constraint", "Cord,Dmax<45Gy", "Organ,Rule", "Cord,V20<35%"),
    c("Structure,\"Dose", "constraint\"", "Cord,\"Dmax < 45 Gy", "V20 < 35%\""),
    c("# Protocol 7", "Cord: Dmax < 45 Gy", "Cord,V20 < 35%")
  )
  for (lines in sheets) expect_equal(checked(saved_as(lines))$margin, c(15, -15), label = lines[1])
  table <- utils::read.csv(saved_as(sheets[[7]][1:3]))
  expect_equal(checked(table)$margin, c(15, -15))
  expect_equal(checked(checked(table)), checked(table))
})

test_that("each of several limits gives a row", {
  result <- checked(saved_as(c(
    "Name of Structure,Dosimetric parameter,Per Protocol,Variation Acceptable",
    "Cord,D25%[Gy],<=24,26", "Cord,Dmean,,< 21 Gy"
  )))
  expect_equal(result$margin, c(-1, 1, 1))
  expect_identical(result$level, c("Per Protocol", rep("Variation Acceptable", 2)))
  stereotactic <- checked(saved_as(c(
    "Serial Tissue,Volume,Volume Max (Gy),Max Point Dose (Gy)", "Cord,<2 cc,23,31",
    "Parallel Tissue,Critical Volume (cc),Critical Volume Dose Max (Gy)", "Cord,10,16"
  )))
  expect_identical(stereotactic$constraint, paste0(
    c("Max", "D2cc", "DC10cc"), "[Gy] <= ", c(31, 23, 16)
  ))
  expect_equal(stereotactic$margin, c(1, -6, 1))
})

test_that("what is doubtful in a sheet is named, with its line", {
  sheet <- function(...) checked(saved_as(c(...)))
  header <- "Structure,Metric,Operator,Limit,Unit"
  refused <- function(cause, ...) expect_error(sheet(...), cause, class = "planimeter_error_file")
  refused("line 2: .*45 Gy cGy", header, "Cord,Dmax,<,45 Gy,cGy")
  refused("line 2: .*two comparisons", header, "Cord,Dmax,<,>45,Gy")
  refused("line 2: .*not named", header, ",Dmax,<,45,Gy")
  refused("line 2: .*per fraction", "Structure,Metric,Limit (Gy per fraction)", "Cord,Dmax,<5")
  refused("line 2: .*must compare", "Structure,Constraint", "Cord,D95 = 60 Gy")
  refused("no constraints", header)
  expect_warning(sheet(header, "Cord,Dmax,<,45,Gy", "Cord,Dmean,<,,Gy"), "line 3: it has no limit")
  expect_warning(sheet("Structure,Metric,Op,Value,Allowed", "Cord,Max[Gy],<,41,30"), "\"Allowed\"")
  expect_warning(sheet("Structure,Dmax,Hot spot", "Cord,<45 Gy,<2 cc"), "\"Hot spot\"")
})

test_that("a workbook is read, and a per cent that may be a fraction is named", {
  skip_if_not_installed("readxl")
  skip_if(!nzchar(Sys.which("zip")), "zip is not installed")
  rows <- list("Protocol", c("Organ", "Metric", "Op", "Limit"), c("Cord", "Max[Gy]", "&lt;", 45))
  expect_equal(checked(saved_workbook(rows))$margin, 15)
  fraction <- saved_workbook(c(rows, list(c("", "V20Gy[%]", "&lt;", 0.35))))
  expect_warning(checked(fraction), "row 4: .*may mean 35%")
  damaged <- from_bytes("a.xlsx", as.raw(1:9))
  expect_error(checked(damaged), "workbook", class = "planimeter_error_file")
})

test_that("metrics as people type them, by name, of a case", {
  typed <- c(hot = "D2cc", "V20", "Dmean (cGy)", "D95", "max")
  result <- dvhMetrics(cord(), typed)
  expect_equal(unlist(result[-1]), c(hot = 29, V20 = 50, "Dmean (cGy)" = 2000, D95 = 11, max = 30))
  expect_warning(dvhMetrics(cord(), "V95"), "95 is read as Gy")
  expect_identical(dvhMetrics(phantom(), "Dmean"), dvhMetrics(calculate.DVH(phantom()), "Dmean"))
  expect_true(checkConstraints(phantom(), c(brainstem = "Dmax < 89 Gy"))$pass)
})

test_that("rows of one name are told apart, and only those", {
  plans <- c(cord(plan = "A", patient = "X"), cord(plan = "B", patient = "X"))
  expect_named(dvhMetrics(plans, "Dmax"), c("structure", "Dmax", "plan"))
  expect_identical(checkConstraints(plans, c(Cord = "Dmax < 45 Gy"))$plan, c("A", "B"))
  expect_identical(dvhMetrics(c(cord(ID = "1"), cord(ID = "2")), "Dmax")$patient, c("1", "2"))
  names(plans) <- c("A", "B")
  expect_named(dvhMetrics(plans, "Dmax"), c("structure", "Dmax"))
})

test_that("a dose in EQD2 or BED is only taken from a DVH that holds it", {
  converted <- structure(cord(), quantity = "EQD2")
  metrics <- c("Mean[EQD2Gy]", "V25EQD2Gy[%]")
  expect_equal(unlist(dvhMetrics(converted, metrics)[-1], use.names = FALSE), c(20, 25))
  result <- checkConstraints(converted, c(Cord = "D2cc < 30 Gy (EQD2)"))
  expect_identical(result$constraint, "D2cc[EQD2Gy] < 30")
  expect_equal(result$margin, 1)
  expect_error(dvhMetrics(converted, "Mean[BEDGy]"), "BED", class = "planimeter_error_dose")
  expect_error(checked(c(Cord = "Dmax < 75 Gy EQD2")), "EQD2", class = "planimeter_error_dose")
})
