# In `linear`, Cord has a mean of 42 Gy and a maximum of 47 Gy, and PTV gets 46 to 53 Gy.
old <- new(
  "RTdata",
  name = "Doe^Jane", structures = c(box(name = "Cord"), box(x = c(15, 25), name = "PTV")),
  dose = as.rtgrid(dose_of(linear)), plan = list(label = "Doe old", prescription = 45)
)
lower <- as.rtgrid(dose_of(function(x, y, z) 100 * (linear(x, y, z) - 4), x = -9:9 * 4), "cGy")

quiet_text <- function(...) suppressWarnings(section_text(...), "planimeter_warning_coverage")

test_that("a report compares two plans: DVHs, constraints, plan metrics, difference and gamma", {
  report <- suppressWarnings(
    rendered(
      list(old, New = lower),
      constraints = c(Cord = "Dmax < 45 Gy"), prescription = 45, gamma = list(distance = 1)
    ),
    "planimeter_warning_coverage"
  )
  headings <- c("Dose", "Constraints", "Plan metrics", "Dose difference", "Gamma", "Methods")
  expect_identical(intersect(headings, report$text), headings)
  expect_identical(report$pictures, 3L)
  findings <- c("[...] old: 0 of 1 constraint met", "New: 1 of 1 constraint met")
  expect_identical(intersect(findings, report$text), findings)
  expect_false(grepl("Doe|Jane", report$source))
  after <- function(heading) list(text = report$text[-seq_len(max(which(report$text == heading)))])
  cells <- row_after(after("Plan metrics"), "PTV", 3)
  expect_identical(cells[1:2], c("[...] old", "45.0"))
  expect_near(as.numeric(cells[3]), 1, 0.005)
  expect_identical(row_after(after("Dose difference"), "Cord", 5), rep("-4.00", 5))
  expect_match(report$text, "^Gamma of New against .*: 0.00% of .* pass \\(3%/1 mm", all = FALSE)
})

test_that("what cannot be compared is left out of the report, with the reason", {
  elsewhere <- `frameOfReference<-`(old, "1.2")
  frameOfReference(old) <- "1.1"
  expect_warning(text <- quiet_text(list(A = old, B = elsewhere)), "different frames")
  expect_match(text, "## Plan metrics.*not compared")
  expect_no_match(text, "## Gamma|## Dose difference")
  expect_warning(text <- quiet_text(list(old, lower), gamma = FALSE), "no prescription")
  expect_match(text, "### Plan 2 minus")
  expect_no_match(text, "## Gamma")
})

test_that("a report's plans, targets and criteria are checked", {
  refused <- function(..., class = "planimeter_error_argument") {
    expect_error(quiet_text(...), class = class)
  }
  refused(list(old))
  refused(list(old, new("RTdata")), class = "planimeter_error_dose")
  refused(list(old, old), gamma = list(dta = 2))
  refused(list(old, old), target = "Liver")
  refused(list(A = old, B = old), prescription = c(A = 45, C = 50))
  text <- quiet_text(list(A = old, B = old), target = c(Cord = 42), gamma = FALSE)
  expect_match(text, "| Cord | B | 42.0 | 0.500 |", fixed = TRUE)
})
