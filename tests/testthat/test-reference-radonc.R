test_that("all 56 of RadOnc's calls give its values, names and shapes", {
  calls <- reference_table("radonc", "expected-calls.csv")
  expect_equal(nrow(calls), 56)
  saved <- new.env()
  load(reference("radonc", "RadOnc.RData"), saved)
  scope <- list2env(eapply(saved, fromRadOnc), parent = environment())
  scope$jane <- read.DVH(reference("radonc", "Jane_Doe.dvh"), verbose = FALSE)
  scope$john <- read.DVH(reference("radonc", "John_Doe.dvh"), "aria10", verbose = FALSE)
  shape <- function(x) if (is.list(x)) lapply(x, shape) else list(length(x), attributes(x))
  for (row in split(calls, seq_len(nrow(calls)))) {
    found <- with_warnings(eval(str2lang(row$call), scope))$value
    expected <- eval(str2lang(row$value))
    expect_equal(shape(found), shape(expected), label = row$call)
    if (is.character(expected)) {
      expect_identical(found, expected, label = row$call)
    } else {
      tolerance <- if (grepl("teeth", row$call)) 1e-6 else 5e-3
      expect_near(unlist(found), unlist(expected), relative = tolerance, label = row$call)
    }
  }
})

export <- function(name) read.DVH(reference("dvh-exports", name), verbose = FALSE)

test_that("Eclipse exports give the figures that they state, and their curves", {
  for (name in paste0("eclipse-", c("absolute", "relative", "uncertainty"), ".txt")) {
    lines <- readLines(reference("dvh-exports", name), encoding = "UTF-8")
    stated <- function(key) {
      as.numeric(sub(".*: ", "", grep(paste0("^", key, " \\[.*: [0-9]"), lines, value = TRUE)))
    }
    dvhs <- export(name)
    expect_identical(
      names(dvhs), trimws(sub("^Structure: ", "", grep("^Structure:", lines, value = TRUE)))
    )
    slots <- c(
      "Min Dose" = "dose.min", "Max Dose" = "dose.max", "Mean Dose" = "dose.mean", STD = "dose.STD"
    )
    for (key in names(slots)) {
      expect_equal(
        c(stats::na.omit(vapply(dvhs, slot, 0, slots[[key]], USE.NAMES = FALSE))), stated(key)
      )
    }
    expect_equal(dvhs[[1]]$structure.volume, stated("Volume")[1])
    expect_identical(unique(unlist(dvhs$dose.rx)), 4800)
    points <- utils::read.table(text = grep("^ +[0-9]", lines, value = TRUE))
    expect_equal(unlist(dvhs$doses, use.names = FALSE), points[[1]])
    expect_equal(unlist(dvhs$volumes, use.names = FALSE), points[[3]])
  }
  expect_identical(substr(unname(unlist(dvhs$plan)), 1, 2), c("Rl", "U1", "U2"))
  expect_near(metric(dvhs, "Mean[cGy]"), 84.2, 10)
})

test_that("Brainlab, PlanIQ and SlicerRT tables give their figures and curves", {
  cells <- function(name, ...) {
    unname(as.list(utils::read.table(reference("dvh-exports", name), ...)))
  }
  brainlab <- export("brainlab.txt")
  expect_equal(unname(brainlab$volumes), cells("brainlab.txt", skip = 2)[-1])
  expect_equal(
    brainlab[["BRAIN STEM"]][c("volume", "DRx(Gy)", "V5%")],
    c(cc = 24.549, Gy = 43.75, "%" = 76.492)
  )
  planiq <- export("planiq.txt")
  expect_equal(unname(planiq$volumes), cells("planiq.txt", skip = 2)[c(FALSE, TRUE)])
  expect_equal(planiq[["D2CM LN"]][c("volume", "V1Gy")], c(cc = 677.287, cc = 642.43))
  slicer <- export("slicerrt.csv")
  expect_equal(
    unname(slicer$volumes), cells("slicerrt.csv", skip = 1, sep = ",")[2 * seq_along(slicer)]
  )
  expect_equal(slicer[["*Skull"]][c("volume", "V0.3Gy")], c(cc = 3449.52, "%" = 58.556566))
})

test_that("the made exports give rando-head's figures", {
  expected <- reference_table("rando-head", "expected-structures.csv")
  for (name in c("eclipse-differential.txt", "monaco.txt", "raystation.dvh", "tomotherapy.csv")) {
    dvhs <- export(paste0("made-", name))
    expect_identical(names(dvhs), c("PTV1", "BRSTEM", "Optic Chiasm"))
    rows <- expected[match(names(dvhs), expected$structure), c(
      "mean_gy", "d95_gy", "d50_gy", "d5_gy"
    )]
    found <- dvhMetrics(dvhs, c("Mean[Gy]", "D95%[Gy]", "D50%[Gy]", "D5%[Gy]"))
    expect_near(unlist(found[-1]), unlist(rows), 0.5, label = name)
  }
  expect_identical(dvhs[[1]]$structure.volume, NA_real_)
  expect_warning(dvhs[[1]]["V20Gy(cc)"], "states no volume")
  expect_near(sum(export("made-eclipse-differential.txt")[[1]]$volumes), 126.867, 0.05)
})
