moved_boxes <- function(by, ...) {
  tests <- lapply(by, function(shift) box(x = c(0, 10) + shift, name = paste("By", shift)))
  structureMetrics(box(), tests, metrics = c("dsc", "surface.dsc"), ...)
}

tight <- moved_boxes(2:3, tolerance = 1)
loose <- moved_boxes(4:6, tolerance = 3)

test_that("a report of bound tables states every tolerance", {
  both <- rbind(tight, loose)
  expect_null(attr(both, "tolerance"))
  expect_warning(text <- section_text(both), "1 mm \\(2 rows\\), 3 mm \\(3 rows\\)")
  expect_match(text, "different tolerances: 1 mm (2 rows), 3 mm (3 rows)", fixed = TRUE)
  expect_no_match(text, "within . mm")
  expect_match(expect_no_warning(section_text(both[3:4, ])), "within 3 mm")
  expect_match(expect_no_warning(section_text(rbind(tight, tight))), "within 1 mm")
})

test_that("a report does not take the first table's settings for those of rows from elsewhere", {
  expect_unknown <- function(table) {
    expect_warning(text <- section_text(table), "3 of 5 rows are not known")
    expect_no_match(text, "within . mm")
  }
  expect_unknown(rbind(as.data.frame(tight), as.data.frame(loose)))
  skip_if_not_installed("dplyr")
  expect_unknown(dplyr::bind_rows(tight, loose))
  sorted <- dplyr::mutate(dplyr::arrange(loose, dsc), site = "A")
  expect_match(expect_no_warning(section_text(sorted)), "within 3 mm")
})

test_that("a part of a cohort does not report the other cases' unpaired names", {
  paths <- small_cohort(2)
  measure <- function(rt, path) {
    test <- if (path == paths[1]) rt$structures["Box"] else rt$structures
    structureMetrics(rt$structures, as.list(test), metrics = "dsc")
  }
  table <- suppressWarnings(suppressMessages(cohortMetrics(paths, measure)))
  expect_identical(unpaired_in(table)$reference, "Other")
  expect_length(unpaired_in(table[table$case == paths[2], ])$reference, 0)
})
