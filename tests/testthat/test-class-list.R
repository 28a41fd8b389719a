named <- function(...) new("structure.list", lapply(c(...), function(name) box(name = name)))

test_that("strings select by name, then position, then pattern", {
  x <- named("PTV", "PTV boost", "1", "Dose 52[cGy]", "PTV", "L+R")
  expect_identical(names(x["PTV"]), c("PTV", "PTV"))
  expect_identical(names(x[c("1", "2")]), c("1", "PTV boost"))
  expect_identical(names(x[c("L+R", "Dose 52[cGy]")]), c("L+R", "Dose 52[cGy]"))
  expect_identical(names(x["(?i)^ptv "]), "PTV boost")
  expect_warning(found <- x["boost"], "nothing.*\"boost\"", class = "planimeter_warning")
  expect_length(found, 0)
  expect_identical(phantom()$structures[["Cochlea Phantom"]]$name, "Cochlea")
})

test_that("positions and logicals select as they do in any list", {
  x <- named("a", "b", "c")
  expect_identical(names(x[-1]), c("b", "c"))
  expect_identical(names(x[c(TRUE, FALSE, TRUE)]), c("a", "c"))
  expect_identical(names(rev(x)), c("c", "b", "a"))
  for (bad in list(4, NA, c(-1, 1), "[", list(1))) expect_error(x[bad], class = "planimeter_error")
  for (bad in list("z", "a|b", 0)) expect_error(x[[bad]], class = "planimeter_error")
})

test_that("lists combine, iterate and change", {
  x <- c(box(name = "a"), named("b", "c"), list(box(c(-5, 1), name = "d")))
  expect_identical(vapply(x, names, ""), c(a = "a", b = "b", c = "c", d = "d"))
  expect_identical(lapply(x[1], dim), list(a = c(20L, 5L)))
  expect_identical(range(x)[, "x"], c(min = -5, max = 10))
  names(x)[2] <- "B"
  x[["c"]] <- NULL
  x[[4]] <- box(name = "e")
  expect_identical(unlist(x$name, use.names = FALSE), c("a", "B", "d", "e"))
  expect_error(c(x, 1), "structure3D", class = "planimeter_error_argument")
})

test_that("editing contours updates what follows from them", {
  x <- box()
  x$closed.polys <- box_rings(c(0, 20))
  expect_near(c(x$volume, x$origin), c(2, 10, 5, 5), 1e-12)
  expect_error(x$colur, "no slot", class = "planimeter_error_argument")
  expect_error(x$name <- 1, "character", class = "planimeter_error_argument")
})

test_that("objects print short summaries, without the patient", {
  rt <- phantom()
  expect_output(
    print(box(name = "50% {x}")), "^Structure \"50% \\{x\\}\": 1 cc, 5 contours, 20 points$"
  )
  expect_output(show(rt$structures), "List of 8 structures\n  1 \"PTV_A\": 28.35 cc")
  expect_output(print(calculate.DVH(box(), dose_of(linear))), "1 cc, mean 42 Gy \\(37 to 47\\)")
  shown <- capture.output(print(rt, digits = 3))
  expect_length(shown, 5)
  expect_false(any(grepl("phantom", shown, ignore.case = TRUE)))
})

test_that("a case is plain data", {
  expect_identical(unserialize(serialize(phantom(), NULL)), phantom())
  expect_true(validObject(phantom(), complete = TRUE))
})
