past <- function(name) paste0("past the limit of .*\"", name, "\" in \\?planimeterLimits")

test_that("the help page states every limit as it is", {
  page <- tools::Rd_db("planimeter")[["planimeterLimits.Rd"]]
  lines <- utils::capture.output(tools::Rd2txt(page, options = list(code_quote = FALSE)))
  rows <- regmatches(lines, regexec("^ +([a-z.]+)  +([0-9e]+) +[a-z]", lines))
  rows <- do.call(rbind, rows[lengths(rows) > 0])
  expect_identical(structure(as.numeric(rows[, 3]), names = rows[, 2]), planimeterLimits())
})

test_that("the option lowers and raises limits, for as long as it is set", {
  usual <- planimeterLimits()
  withr::with_options(list(planimeter.limits = list(voxels = 100L, bins = Inf)), {
    expect_identical(
      planimeterLimits(), replace(usual, c("voxels", "bins"), c(100, .Machine$integer.max - 2))
    )
    expect_error(as.labelmap(box(), 1), "2,197 voxels in one grid is past the limit of 100 ")
  })
  expect_identical(planimeterLimits(), usual)

  long <- function() as.labelmap(box(x = c(0, 1100)), c(1e-3, 20, 20))
  expect_error(long(), past("axis.cells"), class = "planimeter_error_limit")
  withr::local_options(planimeter.limits = c(axis.cells = 2e6))
  expect_near(structureVolume(long()), 110, relative = 0.01)
})

test_that("a wrong option is refused", {
  for (option in list(1e9, "many", c(voxels = NA), c(voxels = 0), list(bins = 1:2), c(voxel = 1))) {
    withr::local_options(planimeter.limits = option)
    expect_error(structureVolume(box()), "planimeter.limits", class = "planimeter_error_argument")
  }
})

test_that("absurd arguments are refused within 2 GB", {
  found <- in_child({
    dose <- dose_of(linear)
    pair <- list(box(), box(c(1, 12)))
    refusal <- function(code) tryCatch(code, planimeter_error_limit = conditionMessage)
    list(
      voxels = refusal(as.labelmap(box(), grid = 1e-6)),
      slice.pixels = refusal(as.labelmap(box(), grid = c(1e-3, 1e-3, 50))),
      bins = refusal(calculate.DVH(box(), dose, resolution.dose = 1e-12)),
      dvh.cells = refusal(calculate.DVH(box(), dose, resolution.xyz = rep(1e-4, 3))),
      axis.cells = refusal(calculate.DVH(box(), dose, resolution.xyz = c(1e-6, 9, 9))),
      lattice.values = refusal(compareStructures(pair, "DSC", pixels = 1e5)),
      transport.points = refusal(compareStructures(pair, "EMD", cells = 1e9)),
      transport.points = refusal(earthMover(seq_len(2e6 + 1), 1)),
      contour.points = refusal(withr::with_options(
        list(planimeter.limits = c(contour.points = 19)), structureVolume(box())
      )),
      memory = refusal(withr::with_options(
        list(planimeter.limits = c(voxels = Inf)), as.labelmap(box(), grid = 0.005)
      ))
    )
  })
  for (row in 1:9) expect_match(found[[row]], past(names(found)[row]))
  expect_match(found$memory, "needs 8,037 MB of memory")
})
