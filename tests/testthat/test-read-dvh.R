organ <- "R\u00fcckenmark"
exports <- dvh_exports(organ)

test_that("every format gives the same curve, however it was saved", {
  # Only Mirada states no unit.
  read_lines <- function(lines, ..., type = NA) {
    read.DVH(saved_as(lines, ...), type, verbose = FALSE, dose.units = "Gy")
  }
  for (index in seq_along(exports)) {
    lines <- exports[[index]]
    clean <- read_lines(lines, end = "\n", type = names(exports)[index])
    expect_identical(names(clean)[1], organ)
    expect_near(clean[[1]][c("Dmean(Gy)", "D25%(Gy)", "V15.5Gy(%)")], c(20.5, 25.5, 75), 1e-9)
    comma <- gsub("([0-9])\\.([0-9])", "\\1,\\2", lines)
    variants <- list(
      read_lines(lines), read_lines(c(paste0("\ufeff", lines[1]), lines[-1])),
      read_lines(lines, "UTF-16"), read_lines(lines, "UTF-16BE"), read_lines(lines, "CP1252"),
      read_lines(lines, end = "\r"),
      read_lines(comma), read_lines(gsub("\t", ";", comma)), read_lines(gsub("\t", ",", lines)),
      read_lines(c(rbind(lines, ""))), read_lines(c("Export of 3 May, for Dr X", "", lines))
    )
    for (variant in variants) expect_identical(variant, clean, label = names(exports)[index])
    expect_identical(read_lines(toupper(lines))[[1]]$doses, clean[[1]]$doses)
  }
})

test_that("each plan of a comparison or a sum keeps its own prescription", {
  block <- function(plan) {
    c("Structure: PTV", plan, "Relative dose [%]  Structure Volume [cc]", "0 5", "100 5", "110 0")
  }
  dvhs <- read_lines(c(
    "Plan: A", "Total dose [Gy]: 60", "% for dose (%): 100", "Plan: B", "Total dose [cGy]: 1600",
    "% for dose (%): 80",
    "Plan sum: Both", "Total dose [Gy]: not defined",
    block("Plan: B"), block("Plan: A"), block("Plan sum: Both")
  ))
  expect_equal(metric(dvhs[1:2], "Min[Gy]"), c(20, 60))
  expect_identical(unname(unlist(dvhs$plan.sum)), c(FALSE, FALSE, TRUE))
  expect_error(metric(dvhs[[3]], "Min[Gy]"), "no prescription", class = "planimeter_error_dose")
})

test_that("what is ambiguous or damaged is named, with its line", {
  refused <- function(pattern, ...) {
    expect_error(read_lines(c(...)), pattern, class = "planimeter_error_file")
  }
  refused("line 3: \"1,500\" may have", "Dose (cGy);A (cc)", "0;9", "1,500;0")
  refused("line 4: \"x\" is not a number", "Dose (Gy),A (cc)", "", "0,9", "1,x")
  refused("line 3: .* rises", "Dose (Gy),A (cc)", "0,1", "1,5", "2,0")
  refused("line 2: .*more cells", "Dose (Gy),A (cc)", "0,9,5", "1,0")
  refused("does not state", "Dose (Gy),A", "0,9", "1,0")
  refused("give `dose.units` and `volume.units`", "Dose,A", "0,9", "1,0")
  refused("give `dose.units`[.]", exports$mirada)
  refused("none of the known", "x,A", "0,9", "1,0")
  refused("line 1: these numbers belong to no structure", "0 100", "1 0", exports$eclipse)
  refused("line 13: .*2 numbers", exports$eclipse, "31")
  expect_warning(read_lines(utils::head(exports$eclipse, -1)), "cut short")
  expect_error(read.DVH("no/such/file"), "cannot be read", class = "planimeter_error_file")
})

test_that("several files give one list or several", {
  files <- c(saved_as(exports$eclipse), saved_as(exports$planiq))
  expect_message(expect_length(read.DVH(files), 3), "3 DVHs from 2 files")
  expect_identical(lengths(read.DVH(files, verbose = FALSE, collapse = FALSE)), 1:2)
})

test_that("DICOM gives its stored DVHs, or else calculated ones", {
  stored <- list(list(
    DVHType = "CUMULATIVE", DoseUnits = "GY", DVHDoseScaling = 5, DVHVolumeUnits = "CM3",
    DVHData = c(2, 8, 2, 8, 2, 4), DVHReferencedROISequence = list(list(ReferencedROINumber = 2))
  ))
  folder <- case_folder(
    rs = dicom_structures(list(A = box_rings(), B = box_rings())),
    rd = dicom_dose(dose_of(linear), DVHSequence = stored)
  )
  dvhs <- read.DVH(list.files(folder, full.names = TRUE), verbose = FALSE)
  expect_equal(dvhs$"volume,Dmean,V15Gy", list(B = c(cc = 8, Gy = 20, cc = 6)))
  expect_identical(read_quietly(folder, DVH = "stored")$structures[["B"]]$DVH, dvhs[[1]])
  expect_identical(read.DVH(phantom_folder(), verbose = FALSE), calculate.DVH(phantom()))
})

test_that("columns in another order are read by their headers, or refused with the line", {
  dvhs <- read_lines(c("A (cc),B (cc),Dose (Gy)", "8,4,0", "2,1,10", "0,0,20"))
  expect_identical(dvhs[["B"]]@volumes, c(4, 1, 0))
  expect_identical(dvhs[["A"]]@doses, c(0, 10, 20))
  reversed <- c("A Value (% of 2 cc),A Dose (Gy),B Value (% of 3 cc),B Dose (Gy)", "100,0,100,0")
  expect_error(read_lines(reversed), "line 1: a volume", class = "planimeter_error_file")
  expect_error(read_lines(paste0(",", reversed)), "line 2: ", class = "planimeter_error_file")
})

test_that("a limit may have an exponent, as a spreadsheet writes it", {
  dvhs <- read_lines(c("Dose (Gy),A (cc)", "0,8", "10,2", "20,0"))
  checked <- checkConstraints(dvhs, c(A = "V10Gy[cc] < 25E-01", A = "V10Gy[cc] < 15E-01"))
  expect_identical(checked$pass, c(TRUE, FALSE))
})

test_that("a blank cell gives a warning, unless its column is only shorter", {
  header <- "Dose (Gy),A (cc),B (cc)"
  expect_warning(
    dvhs <- read_lines(c(header, "0,8,4", "10,,2", "20,0,0")), "line 3: .*\"A\" .* without 1 point",
    class = "planimeter_warning_file"
  )
  expect_identical(dvhs$doses, list(A = c(0, 20), B = c(0, 10, 20)))
  expect_warning(read_lines(c("Dose (Gy),A (cc)", "0,8", "10,0", ",0")), "line 4: .*blank cell")
  dvhs <- expect_silent(read_lines(c(header, "0,8,4", "10,0,2", "20,,0")))
  expect_identical(dvhs$doses, list(A = c(0, 10), B = c(0, 10, 20)))
})

test_that("a named format is read where detection would choose another", {
  lines <- c("Cord", "Dose (Gy)\tVolume (%)", "0\t100", "10\t0")
  expect_identical(names(read_lines(lines, type = "PlanIQ")), "Cord")
  expect_error(read_lines(exports$raystation, type = "planiq"), "not of type \"planiq\"")
})

test_that("constraints that write.csv() saved are read, and a bad one is named by its line", {
  file <- scratch("rules.csv")
  utils::write.csv(data.frame(structure = "Cord", constraint = "Mean[Gy] < 21"), file)
  expect_equal(checkConstraints(cord(), file)$margin, 1)
  refused <- function(row, pattern) {
    file <- saved_as(c("structure,constraint", "Cord,Max[Gy] < 45", row))
    expect_error(checkConstraints(cord(), file), pattern, class = "planimeter_error_file")
  }
  refused("Cord,Mean[Gy] < 20 cc", "line 3: .*must be a dose")
  refused("Cord,Mean[Gy] < 20,5", "line 3: .*more cells")
})

test_that("a file past the limit, or with codes that are no characters, is refused", {
  expect_error(
    read_lines(c("Patient \uffff: 7", exports$eclipse), "UTF-16"), "not text",
    class = "planimeter_error_file"
  )
  withr::local_options(planimeter.limits = c(text.bytes = 99))
  expect_error(read_lines(exports$eclipse), "text.bytes", class = "planimeter_error_limit")
})

test_that("plans of one name in two courses keep their own prescriptions", {
  plan <- function(course, dose) {
    c("Plan: A", paste("Course:", course), paste("Total dose [Gy]:", dose), "% for dose (%): 100")
  }
  block <- function(course) {
    c(
      "Structure: PTV", "Plan: A", paste("Course:", course),
      "Relative dose [%]  Structure Volume [cc]", "0 5", "100 5", "110 0"
    )
  }
  dvhs <- read_lines(c(plan("C1", 60), plan("C2", 20), block("C2"), block("C1")))
  expect_equal(metric(dvhs, "Min[Gy]"), c(20, 60))
})

test_that("no block of an appended export is lost", {
  for (index in seq_along(exports)) {
    lines <- c(exports[[index]], dvh_exports("Second")[[index]])
    dvhs <- read_lines(lines, dose.units = "Gy")
    expect_identical(setdiff(names(dvhs), "B"), c(organ, "Second"), label = names(exports)[index])
    expect_near(metric(dvhs, "Mean[Gy]"), rep(20.5, length(dvhs)), 1e-9)
  }
  header <- "Dose (Gy),Volume (cc)"
  titled <- read_lines(c("Cord", header, "0,8", "10,0", "Lens", header, "0,1", "4,0", "The end"))
  expect_identical(titled$doses, list(Cord = c(0, 10), Lens = c(0, 4)))
  paged <- read_lines(c("Dose (Gy),A (cc)", "0,8", "10,8", "Dose (Gy),A (cc)", "20,4", "30,0"))
  expect_identical(paged$volumes, list(A = c(8, 8, 4, 0)))
})

test_that("an appended export keeps its own patient and prescription", {
  export <- function(id, dose) {
    c(
      "Patient Name: Doe", paste("Patient ID:", id), "Plan: A", paste("Total dose [Gy]:", dose),
      "Structure: PTV", "Plan: A", "Relative dose [%]  Volume [cc]", "0 5", "100 5", "110 0"
    )
  }
  dvhs <- read_lines(c(export(1, 60), export(2, 20)))
  expect_equal(metric(dvhs, "Min[Gy]"), c(60, 20))
  expect_identical(unname(unlist(dvhs$ID)), c("1", "2"))
})

test_that("Eclipse is read by its layout, whatever its words", {
  block <- function(name, plan, cover = 100, mean = 105) {
    c(
      "", paste("ka:", name), "kb: yes", paste("kc:", plan), "kd: C1", "ke [cm\u00b3]: 5",
      paste0("k", letters[6:13], " [%]: ", c(cover, 100, 100, 110, mean, 104, 105, 3)),
      "kn [cm]: 2.1", "", "ko [%]   kp [%]", "0 100", "100 100", "105 50", "110 0"
    )
  }
  plan <- function(key, name, dose) {
    c("", paste0(key, ": ", name), "kd: C1", "kq: yes", paste("kr [cGy]:", dose), "ks (%): 100")
  }
  header <- c(
    "kt: Doe", "ku: 7", "kv: x", plan("kw", "Sum", "none"), plan("kc", "A", 6000),
    plan("kc", "B", 2000)
  )
  dvhs <- read_lines(c(header, block("PTV", "B"), block("PTV", "A", 80), block("GTV", "Sum")))
  slots <- c(
    "structure.name", "patient", "ID", "plan", "dose.rx", "plan.sum", "covered", "dose.STD"
  )
  expect_equal(lapply(slots, function(name) unname(sapply(dvhs, slot, name))), list(
    c("PTV", "PTV", "GTV"), rep("Doe", 3), rep("7", 3), c("B", "A", "Sum"), c(2000, 6000, NA),
    c(FALSE, FALSE, TRUE), c(1, 0.8, 1), rep(3, 3)
  ))
  # A figure in the mean's place that the curve does not bear out is not taken.
  expect_equal(metric(read_lines(c(header, block("PTV", "A", mean = 3))), "Mean[Gy]"), 63)
})

test_that("a table with both kinds of dose gives its own prescription", {
  block <- c("Structure: A", "Dose [%]  Dose [Gy]  Volume [cc]", "0 0 5", "100 50 5", "120 60 0")
  expect_equal(metric(read_lines(block), "Mean[Gy]"), 55)
  expect_equal(metric(read_lines(c("Total dose [Gy]: 40", block)), "Mean[Gy]"), 55)
  wide <- c("Structure: all", "Dose [Gy]\tA [%]\tB [%]", "0\t100\t100", "5\t0\t90", "9\t0\t0")
  expect_error(read_lines(wide), "line 2: its column 2", class = "planimeter_error_file")
})

test_that("RayStation's doses stay apart, and a part outside the grid warns when measured", {
  roi <- function(outside, end) {
    c(
      "#RoiName:PTV", paste0("#Roi volume fraction outside grid: ", outside, " %"),
      "#Unit: cGy (RBE)", "0\t100", paste0(end, "\t0")
    )
  }
  dvhs <- expect_silent(read_lines(c("#Dosename:A", roi(0, 400), "#Dosename:B", roi(60, 200))))
  expect_identical(unname(unlist(dvhs$plan)), c("A", "B"))
  expect_equal(expect_silent(metric(dvhs[1], "Mean[Gy]")), 2)
  warns <- function(code) expect_warning(code, "60% of \"PTV\"", class = "planimeter_warning_dose")
  warns(dvhMetrics(dvhs, "Mean[Gy]"))
  warns(checkConstraints(dvhs, c(PTV = "Max[Gy] < 5")))
  warns(dvhs[[2]]["Dmax"])
  warns(dvhMetrics(convert.DVH(dvhs, type = "differential"), "Mean[Gy]"))
})

test_that("plain tables may have other columns, units and orders", {
  read <- function(..., units = NULL) read_lines(c(...), dose.units = units)
  long <- read(
    "Plan,ROI,dose_cGy,Volume %", "A,Dose 95[%],0,100", "A,,400,0", "B,Dose 95[%],0,100", "B,,200,0"
  )
  expect_identical(names(long), rep("Dose 95[%]", 2))
  expect_equal(metric(long, "Mean[Gy]"), c(2, 1))
  paired <- read("Dosis (Gy),A (%),Dosis (cGy),B (%)", "0,100,0,100", "4,0,100,50", "NA,NA,200,0")
  expect_equal(metric(paired, "Mean[Gy]"), c(2, 1))
  expect_equal(metric(read("Dose,A (cc)", "4,0", "0,8", units = "cGy"), "Mean[Gy]"), 0.02)
  expect_equal(metric(read("Dose (Gy),A (cc)", "0,8", "4,0", units = "cGy"), "Mean[Gy]"), 2)
  expect_equal(metric(read("Dose;A", "[cGy];%", "0;100%", "400;0 %"), "Mean[Gy]"), 2)
  expect_equal(metric(read("Dose\uff08Gy\uff09,A\uff08cc\uff09", "0,8", "4,0"), "Mean[Gy]"), 2)
  expect_warning(read("x,y", "0,8", "2,4", "4,0", "Dose (Gy),A (cc)", "0,8", "4,0"), "not read")
  expect_warning(read("Dose (Gy),A (%)", "0,1", "4,0"), "starts at 1%")
  expect_warning(read("Structure: A", "Volume [cc]: 0"), "holds no curves")
})

test_that("a folder gives every export in it, and names what it cannot read", {
  folder <- withr::local_tempdir()
  dir.create(file.path(folder, "more"))
  writeLines(dvh_exports("A")$eclipse, file.path(folder, "a.txt"), useBytes = TRUE)
  writeLines(dvh_exports("B")$tomo, file.path(folder, "more", "b.csv"))
  expect_identical(read.DVH(folder, verbose = FALSE)$plan, list(A = "A", B = "b"))
  expect_length(read.DVH(folder, verbose = FALSE, collapse = FALSE), 2)
  writeLines("Notes", file.path(folder, "notes.txt"))
  expect_warning(dvhs <- read.DVH(folder, verbose = FALSE), "notes.txt\": it is in none")
  expect_identical(names(dvhs), c("A", "B"))
  expect_error(read.DVH(folder, "monaco"), "3 files could not", class = "planimeter_error_file")
  file.copy(list.files(phantom_folder(), "^rt", full.names = TRUE), folder)
  expect_warning(dvhs <- read.DVH(folder, verbose = FALSE), "read as DICOM, without .*a.txt")
  expect_identical(names(dvhs), names(phantom()$structures))
})
