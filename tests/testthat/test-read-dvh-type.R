table_of <- function(doses, columns, unit) {
  header <- paste(c("Dose (Gy)", paste0(names(columns), " (", unit, ")")), collapse = ",")
  c(header, do.call(paste, c(list(doses), columns, sep = ",")))
}

types_of <- function(...) {
  hush <- function(warning) {
    if (grepl("lower edges", conditionMessage(warning))) invokeRestart("muffleWarning")
  }
  unname(unlist(withCallingHandlers(read_lines(...), warning = hush)$type))
}

test_that("a falling differential curve is known by its sum, or by the file's other curves", {
  lens <- list(Lens = c(60, 25, 10, 5, 0))
  target <- list(PTV = c(0, 0, 0, 50, 50))
  for (doses in list(c(1, 3, 5, 7, 9), c(0, 2, 4, 6, 8))) {
    expect_identical(types_of(table_of(doses, lens, "%")), "differential")
    expect_identical(types_of(table_of(doses, c(lens, target), "cc")), rep("differential", 2))
  }
  expect_equal(metric(read_lines(table_of(c(1, 3, 5, 7, 9), lens, "%")), "Mean[Gy]"), 2.2)
})

test_that("a cumulative curve stays so at the centres of bins, and where it adds up to 100", {
  shoulder <- list(PTV = c(40, 40, 30, 10, 0))
  expect_identical(types_of(table_of(1:5 - 0.5, shoulder, "cc")), "cumulative")
  both <- list(PTV = c(100, 100, 100, 0), Lens = c(70, 30, 0, 0))
  expect_identical(types_of(table_of(1:4, both, "%")), rep("cumulative", 2))
})

test_that("what the curves do not show is said, and `dvh.type` settles it", {
  lens <- list(Lens = c(6, 2.5, 1, 0.5, 0))
  centres <- table_of(1:5 - 0.5, lens, "cc")
  edges <- table_of(0:4, lens, "cc")
  expect_warning(expect_identical(types_of(centres), "differential"), "read as differential")
  expect_warning(expect_identical(types_of(edges), "cumulative"), "read as cumulative")
  volumes <- c(90, 70, 60, 55, 52, 50, 48, 44, 35, 20, 9, 3, 1, 0)
  organ <- table_of(1:14 - 0.5, list(A = volumes), "cc")
  expect_warning(expect_identical(types_of(organ), "cumulative"), "read as cumulative")
  expect_warning(read_lines(edges, dvh.type = "differential"), "too low by 0.5 Gy")
  expect_identical(types_of(edges, dvh.type = "diff"), "differential")
  expect_identical(types_of(c("DVH diff\u00e9rentiel", edges)), "differential")
  expect_identical(types_of(c("Cumulative", centres), dvh.type = "diff"), "cumulative")
})

test_that("volumes for each Gy become volumes for each bin", {
  dvh <- read_lines(table_of(c(1, 3, 5), list(A = c(10, 30, 10)), "%"))[[1]]
  expect_identical(dvh$volumes, c(20, 60, 20))
})

test_that("a title that the curves do not bear out gives a warning", {
  lines <- c("Cumulative", table_of(0:3, list(A = c(60, 30, 10, 0)), "%"))
  expect_warning(read_lines(lines), "said to be cumulative.*look differential")
  short <- c("Differential", table_of(1:2, list(A = c(10, 30)), "%"))
  expect_warning(read_lines(short), "adds up to 40 %")
})

test_that("random files get their type, in every unit and on every grid of doses", {
  withr::local_seed(1)
  for (turn in 1:8) {
    bins <- lapply(c(A = 1, B = 4, C = 25), function(mean) {
      doses <- stats::rgamma(2000, shape = mean, scale = stats::runif(1, 0.5, 1.5))
      tabulate(ceiling(doses), 80) / 20
    })
    doses <- 0:79 + sample(c(0, 0.5, 1), 1)
    unit <- c("cc", "%")[turn %% 2 + 1]
    cumulative <- lapply(bins, function(volumes) rev(cumsum(rev(volumes))))
    expect_identical(types_of(table_of(doses, bins, unit)), rep("differential", 3))
    expect_identical(types_of(table_of(doses, cumulative, unit)), rep("cumulative", 3))
  }
})
