for (type in c("html", "docx")) {
  test_that(paste("a case's report in", type, "has its numbers, and names as text"), {
    rt <- box_case(hostile, name = "Doe^Jane", ID = "MRN0042137")
    rules <- structure(c("Mean[Gy] < 43", rep("Mean[Gy] < 40", 6)), names = hostile)
    title <- paste(hostile, collapse = " ")
    report <- rendered(
      rt, type,
      test = shiftStructure(rt$structures, c(2, 0, 0)), constraints = rules, slices = 1,
      metrics = c("dsc", "hd"), tolerance = 3, title = title
    )
    expect_true(title %in% report$text)
    worst <- match("Worst value", report$text) + 2:7
    expect_identical(report$text[worst[1:5]], c("DSC", "0.818", hostile[1], "HD (mm)", "2.00"))
    report$text <- report$text[-worst]
    # Among the structures, the metrics, the doses and the constraints.
    expect_identical(c(table(report$text)[hostile]), structure(rep(4L, 7), names = hostile))
    expect_false(grepl("<script>alert|<em>|<a href=\"b|<m:oMath|<sup>", report$source))
    expect_true(paste0(hostile[1], ": DSC 0.818") %in% report$text)
    cells <- function(k, count) report$text[which(report$text == hostile[1])[k] + seq_len(count)]
    expect_identical(cells(1, 2), c("5", "1.10"))
    expect_identical(cells(2, 2), c("0.818", "2.00"))
    expect_identical(cells(3, 6)[c(1, 6)], c("37.0", "47.5"))
    expect_identical(cells(4, 4)[c(1, 3, 4)], c("Mean[Gy] < 43", "0.750", "met"))
    expect_identical(sum(report$text == "not met"), 6L)
    expect_equal(report$pictures, 4)
    expect_match(report$text, paste("planimeter", packageVersion("planimeter")), all = FALSE)
    expect_match(report$text, "^HD is the largest", all = FALSE)
    expect_false(any(grepl("^MSD|Doe|Jane|0042137", c(report$source, report$text))))
    if (type == "html") expect_false(grepl("(src|href)=\"(?!data:|#)", report$source, perl = TRUE))
  })

  test_that(paste("a cohort's report in", type, "has its quartiles, outliers and failures"), {
    table <- expand.grid(structure = hostile, case = paste0(hostile[3], 1:9))[2:1]
    table[[hostile[2]]] <- rep(c(1:8, 13.1), each = 7) - c(0, rep(0.2, 6))
    table[64, "case"] <- table$case[1]
    table$case <- c(as.character(table$case[-64]), hostile[1])
    table$error <- c(rep(NA, 63), paste(hostile, collapse = " "))
    report <- rendered(table, type, identify = TRUE)
    expect_true(all(c(hostile, "9 cases measured, and 1 failed", table$error[64]) %in% report$text))
    expect_identical(row_after(report, hostile[1], 2), c("9", "5.00 (3.00 to 7.00)"))
    # The fence is at 13, or at 12.8 for the others.
    outliers <- row_after(report, "Values (and medians)", 22)
    expect_identical(outliers[22], "Failures")
    expect_true(paste(hostile[2], "13.1 (5.00)") %in% outliers)
    expect_setequal(outliers[seq(1, 21, 3)], paste0(hostile[3], 9))
    expect_false(grepl("<script>alert|<em>|<a href=\"b|<m:oMath|<sup>", report$source))
    expect_equal(report$pictures, 1)
  })
}

test_that("the template knits as it is", {
  skip_on_cran()
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  withr::local_dir(withr::local_tempdir())
  draft <- rmarkdown::draft("my study.Rmd", "report", "planimeter", edit = FALSE)
  report <- suppressMessages(read_report(rmarkdown::render(draft, envir = new.env(), quiet = TRUE)))
  expect_true(all(c("Worst slices", "Constraints", "Brainstem") %in% report$text))
  expect_equal(report$pictures, 4)
})

test_that("a case's patient is named only when asked, in structures' names too", {
  names <- c("DoeJ_PTV", "PTV 0042137", "jane", "JANE", "Does", "Lung_L")
  rt <- box_case(names, name = "Doe^Jane^L", ID = "MRN0042137", plan = list(label = "Doe 1"))
  other <- box_case(c("Lung_L", "Roe's"), name = "Roe^Richard")
  expect_warning(text <- section_text(rt, test = other, slices = 0), "unpaired")
  expect_false(grepl("Doe[^s]|jane|0042137|Roe", text, ignore.case = TRUE))
  for (name in c("[...]J_PTV", "PTV [...]", "[...] (2)", "Does", "Lung_L", "Plan: [...] 1")) {
    expect_match(text, name, fixed = TRUE)
  }
  expect_match(section_text(rt, identify = TRUE), "Doe^Jane^L, ID MRN0042137", fixed = TRUE)
  dvhs <- calculate.DVH(rt)
  expect_false(grepl("Doe[^s]|jane|0042137", section_text(dvhs), ignore.case = TRUE))
  expect_match(section_text(dvhs, identify = TRUE), "MRN0042137")
})

test_that("figures show the same names as the text", {
  # Pictures can differ only by their legends.
  pictures <- function(name, ...) {
    rt <- box_case(paste0(name, c("_a", "_b", "_c", "_d")), name = name)
    made <- reportSections(rt, test = rt$structures, metrics = "dsc", slices = 0, ...)
    unlist(lapply(made, Filter, f = is.list), recursive = FALSE)
  }
  expect_length(pictures("Smith"), 3)
  expect_identical(pictures("Smith"), pictures("Jones"))
  expect_false(identical(pictures("Smith", identify = TRUE), pictures("Smith")))
})

test_that("a cohort's report names neither patients nor folders", {
  root <- withr::local_tempdir()
  paths <- file.path(root, c("Jane Doe", "Richard Roe", "Edgar Poe"))
  write_case(paths[1], 1, PatientName = "Doe^Jane", PatientID = "A0042137")
  write_case(paths[2], 2, PatientName = "Moe^Zed")
  fun <- function(rt) {
    if (grepl("Moe", rt$name)) stop("no dose for ", rt$name, " in ", paths[2], ": ", hostile[1])
    warning("\"Box\" of ", rt$ID, " is odd")
    data.frame(structure = c("Box", paste("PTV", rt$name)), cc = 1:2)
  }
  table <- suppressWarnings(suppressMessages(cohortMetrics(paths, fun)))
  text <- section_text(table)
  expect_false(grepl(paste0("[DRPM]oe\\b|Jane|Richard|Edgar|Zed|0042137|", basename(root)), text))
  parts <- c("Case 2 | no dose for", "Case 3 | [...] does not exist", "PTV [...]", hostile[1])
  for (part in parts) expect_match(text, part, fixed = TRUE)
  expect_match(text, "Case 1 | \\\"Box\\\" of [...] is odd", fixed = TRUE)
  expect_false(grepl("Jane", section_text(table[2, ])))
  expect_match(section_text(table, identify = TRUE), "Edgar Poe")
})

test_that("what is missing is counted, not dropped", {
  table <- data.frame(
    case = 1:6, structure = "Cord", hd = c(NA, 1:4, 50), same = 1 + 1:6 %/% 6 * 1e-12,
    pass = c(NA, TRUE, TRUE, TRUE, FALSE, FALSE), error = NA
  )
  attr(table, "unpaired") <- list(reference = c("Lens", "Lens"), test = "Eye")
  text <- section_text(table)
  parts <- c(
    "3.00 (2.00 to 4.00), 1 missing", "| Cord | 3 | 2 | 1 |", "| Lens | 2 | 0 |",
    "| Case 6 | Cord | HD (mm) 50.0 (3.00) |"
  )
  for (part in parts) expect_match(text, part, fixed = TRUE)
  expect_match(section_text(table[1:5, ]), "No value is an outlier")
  failed <- suppressMessages(cohortMetrics(c("absent", "gone"), identity))
  expect_match(section_text(failed), "0 cases measured, and 2 failed")
})

test_that("a case may lack a dose, structures or contours, and a test may be a labelmap", {
  rt <- box_case(c("A", "B"), dose = array(0, c(0, 0, 0)))
  expect_match(section_text(rt, test = "B"), "lowest DSC is 0.957, for B vs A")
  expect_match(section_text(new("RTdata", dose = dose_of(linear))), "0 structures")
  rt <- box_case(c("A", "B"), dose = structure(dose_of(linear), dose.units = "%"))
  test <- list(a = as.labelmap(rt$structures[[1]], 2), b = new("structure3D"))
  expect_match(suppressWarnings(section_text(rt, test = test)), "b vs B|B: DSC 0\n")
  expect_match(section_text(rt), "Mean[%]", fixed = TRUE)
  expect_match(section_text(structureMetrics(box(), box(), tolerance = 3)), "within 3 mm")
})

test_that("bad arguments are refused, and leave an earlier report alone", {
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  file <- scratch("report.html")
  writeLines("earlier", file)
  refused <- function(text, ...) expect_error(renderReport(...), text, class = "planimeter_error")
  rt <- box_case("A")
  refused("`file`", rt, "report.pdf")
  refused("folder", rt, file.path(file, "report.html"))
  refused("`x`", 1, file)
  refused("need a `test`", rt, file, reference = "A")
  refused("`metrics`", data.frame(a = 1), file, metrics = "b")
  refused("dose", box_case("A", array(0, c(0, 0, 0))), file, constraints = c(A = "Max[Gy] < 1"))
  expect_identical(readLines(file), "earlier")
  expect_warning(reportSections(data.frame(a = 1), slices = 1), "\"slices\"")
})

test_that("a CSV file keeps numbers, and text as text", {
  names <- c(hostile, "+1", "-1", "@a", " =1", "\t1", "a,\n=b", NA)
  table <- data.frame(names, "=x" = -seq_along(names) / 3, check.names = FALSE)
  file <- write.metrics(table, scratch("table.csv"))
  found <- utils::read.csv(file, check.names = FALSE, encoding = "UTF-8", na.strings = "")
  expect_named(found, c("names", "'=x"))
  guarded <- c(4, 8:12)
  expect_identical(found$names, replace(names, guarded, paste0("'", names[guarded])))
  expect_near(found[[2]], table[[2]], 1e-13)
  expect_identical(readLines(write.metrics(table[0, ], file)), "\"names\",\"'=x\"")
  expect_error(write.metrics(table, dirname(file)), class = "planimeter_error_file")
})
