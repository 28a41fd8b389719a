# The text that a plot puts on a page.
drawn <- function(code) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, code, compress = FALSE, useKerning = FALSE)
  page <- readLines(file, warn = FALSE)
  text <- grep("\\) Tj$", page, value = TRUE, useBytes = TRUE)
  gsub("\\\\", "", sub("^[^(]*\\((.*)\\) Tj$", "\\1", text))
}

test_that("a DVH plot has units and names its curves", {
  text <- drawn(plot(calculate.DVH(phantom()), main = "Title"))
  expect_true(all(c("Dose (Gy)", "Volume (%)", "Title", names(phantom()$structures)) %in% text))
  expect_false("PTV_A" %in% drawn(plot(phantom()$structures[[1]]$DVH, legend = FALSE)))
})

test_that("structures and cases are drawn with their names", {
  expect_true(all(c("Trachea", "x (mm)") %in% drawn(plot(phantom()$structures[["Trachea"]]))))
  text <- drawn(plot(phantom(), z = 0))
  expect_true(all(c("z = 0 mm", "PTV_B") %in% text))
  expect_false("Cochlea" %in% text)
})

test_that("nothing to plot is an error", {
  expect_error(plot(new("structure3D")), "nothing to plot", class = "planimeter_error")
  expect_error(plot(new("DVH")), "nothing to plot", class = "planimeter_error")
})
