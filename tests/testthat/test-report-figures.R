figures_in <- function(section) lapply(Filter(is.list, section), function(one) png_pixels(one$png))

test_that("a report's figures show its structures, their differences and their curves", {
  rt <- lopsided_case()
  test <- shiftStructure(rt$structures, c(8, -6, 0))
  report <- reportSections(rt, test = test, metrics = "dsc")

  # The box is 30 mm wide and 20 mm high. The wash is redder towards the higher dose on the right.
  overview <- figures_in(report$summary)[[1]]
  outline <- pixels_in(overview, bright_colours[1])
  outline <- outline[outline[, 2] > 150, ]
  corners <- apply(outline, 2, range)
  expect_near(diff(corners[, 1]) / diff(corners[, 2]), 1.5, 0.03)
  red <- grDevices::col2rgb(overview[corners[, 1] + c(-20, 20), corners[2, 2] + 20])[1, ]
  expect_gt(red[2], red[1] + 5)

  # The curve starts at the top left, and falls to the right.
  curve <- pixels_in(figures_in(report$dvhs)[[1]][1:1100, ], safe_colours[1])
  rows_at <- function(column) mean(curve[curve[, 1] == column, 2])
  expect_lt(rows_at(min(curve[, 1]) + 5), 50)
  expect_gt(rows_at(max(curve[, 1]) - 5), 400)

  # In the axial slice, the test lies to the right of the reference and above it.
  axial <- figures_in(report$slices)[[1]][1:380, ]
  centres <- vapply(safe_colours[1:2], function(one) colMeans(pixels_in(axial, one)), c(0, 0))
  shift <- centres[, 2] - centres[, 1]
  expect_gt(shift[[1]], 20)
  expect_near(shift[[2]] / shift[[1]], -6 / 8, 0.2)
})

test_that("sections print with their figures inside a loop of knitr", {
  skip_if_not_installed("knitr")
  withr::local_dir(withr::local_tempdir())
  report <- reportSections(calculate.DVH(box(), dose_of(linear)))
  knitted <- function(options) {
    chunk <- c(paste0("```{r, ", options, "}"), "for (section in report) print(section)", "```")
    knitr::knit(text = chunk, quiet = TRUE, envir = list2env(list(report = report)))
  }
  text <- knitted("results = 'asis'")
  expect_match(text, "\n## Dose\n", fixed = TRUE)
  file <- sub("(?s).*\\]\\(<(.*)>\\).*", "\\1", text, perl = TRUE)
  expect_identical(readBin(file, "raw", 1e6), Filter(is.list, report$dvhs)[[1]]$png)
  expect_match(knitted("echo = FALSE"), "asis")
})

test_that("the worst pairs and cases follow each metric's direction", {
  rt <- box_case(c("Shifted", "Spiked", "Same"))
  spike <- box_rings(c(0, 25), z = c(8, 10))
  test <- list(
    Shifted = box(c(5, 16)), Spiked = from_rings(c(box_rings(c(0, 12), z = c(0, 8)), spike)),
    Same = box(c(0, 13))
  )
  text <- function(metrics) section_text(rt, test = test, metrics = metrics, slices = 0)
  expect_match(text(c("hd", "dsc")), "lowest DSC is 0.545, for Shifted")
  expect_match(text("hd"), "highest HD (mm) is 13.0, for Spiked", fixed = TRUE)
  test$Same <- new("structure3D")
  expect_match(suppressWarnings(text("hd")), "is empty, for Same")

  table <- data.frame(
    case = 1:6, structure = "Cord", dsc = c(0.8, 0.7, 0.81, 0.82, 1, 0.8), hd = c(2, 3, 9, 1, 2, 2),
    error = NA
  )
  text <- section_text(table)
  expect_match(text, "| Cord | 0.700 (Case 2) | 9.00 (Case 3) |", fixed = TRUE)
  expect_match(text, "(?s)Case 2 .* Case 5 \\| Cord \\| DSC 1.00 \\(0.805\\), better", perl = TRUE)
  table$structure <- letters[1:6]
  text <- section_text(table[2:4])
  expect_match(text, "| DSC | 0.700 | b |\n| HD (mm) | 9.00 | c |", fixed = TRUE)
})

test_that("points and empty structures are named, and fill no table with NA", {
  rt <- box_case(c("A", "B"))
  point <- new("structure3D", name = "Isocentre", vertices = cbind(1, 2, 3), volume = 0)
  rt$structures <- c(rt$structures, point, from_rings(list(), "Unused"))
  suppressWarnings({
    texts <- list(
      case = section_text(rt, test = rt$structures, slices = 0),
      dvhs = section_text(calculate.DVH(rt)),
      pairs = section_text(structureMetrics(rt$structures, rt$structures)),
      cohort = section_text(
        cbind(case = 1, dvhMetrics(calculate.DVH(rt), c("Volume[cc]", "Mean[Gy]")), error = NA)
      )
    )
  })
  for (text in texts) {
    expect_no_match(text, "\\bNA\\b")
    expect_match(text, "Left out, .*: Isocentre, Unused.")
  }
  expect_match(texts$case, "Points and wires: Isocentre.\n\nEmpty: Unused.", fixed = TRUE)
  # A structure that is missing on one side is a result.
  missing <- suppressWarnings(structureMetrics(box(), point, metrics = c("dsc", "hd")))
  expect_match(section_text(missing), "| Box | Isocentre | 0 | NA |", fixed = TRUE)
})

test_that("DVHs of several patients are told apart without naming them", {
  dvhs <- c(falling(10, 30), falling(20, 40))
  dvhs[[1]]$patient <- "Doe^Jane"
  dvhs[[2]]$patient <- "Roe^Richard"
  rule <- c(Cord = "Mean[Gy] < 25")
  texts <- c(section_text(dvhs, constraints = rule), section_text(dvhMetrics(dvhs, "Mean[Gy]")))
  expect_no_match(texts, "Doe|Roe")
  expect_match(texts[1], "| Cord | Patient 2 | Mean[Gy] < 25 | 30.0 |", fixed = TRUE)
  expect_match(texts[2], "| Cord | 30.0 | Patient 2 |", fixed = TRUE)
  expect_match(section_text(dvhs, identify = TRUE), "| Cord | Roe^Richard |", fixed = TRUE)
})
