volume_of <- function(rt) data.frame(cc = round(structureVolume(rt$structures[["Box"]])[[1]], 6))

test_that("tables are bound in order, and a failure is a row", {
  paths <- small_cohort(4)
  writeBin(readBin(file.path(paths[2], "structures.dcm"), "raw", 700), file.path(
    paths[2], "structures.dcm"
  ))
  fun <- function(rt) {
    table <- volume_of(rt)
    if (table$cc == 3) stop("100% {broken}")
    if (table$cc == 1) cbind(table, day = as.Date("2020-01-02"), kind = factor(1:2)) else table
  }
  expect_message(found <- cohortMetrics(c(rev(paths), "absent"), fun), "3 of 5 cases failed")
  expect_named(found, c("case", "cc", "day", "kind", "error"))
  expect_identical(found$case, c(paths[c(4:1, 1)], "absent"))
  expect_identical(found$cc, c(4, NA, NA, 1, 1, NA))
  expect_identical(found$day, as.Date(c(NA, NA, NA, "2020-01-02", "2020-01-02", NA)))
  expect_identical(found$kind, factor(c(NA, NA, NA, 1, 2, NA)))
  expect_identical(found$error[c(1, 2, 4, 5)], c(NA, "100% {broken}", NA, NA))
  expect_match(found$error[3], "structures.dcm")
  expect_match(found$error[6], "does not exist")
})

test_that("cases may be named, lie in several places, and give no rows", {
  paths <- small_cohort(2)
  write_case(paths[2], 2, SOPInstanceUID = dicom_uid(9))
  count <- function(rt) data.frame(n = length(rt$structures))
  expect_identical(
    cohortMetrics(list(both = paths, paths[1]), count),
    data.frame(case = c("both", paths[1]), n = c(4L, 2L), error = NA_character_)
  )
  expect_identical(dim(cohortMetrics(paths, function(rt) count(rt)[0, , drop = FALSE])), c(0L, 3L))
})

test_that("a function that asks for the path gets it", {
  paths <- small_cohort(2)
  expect_identical(cohortMetrics(paths, function(rt, path) data.frame(path))$path, paths)
  expect_identical(cohortMetrics(paths[1], function(rt, path = 1) data.frame(path))$path, 1)
})

test_that("images and DVHs are read only when asked for", {
  path <- system.file("extdata", "phantom", package = "planimeter")
  has <- function(rt) {
    data.frame(CT = length(rt$CT) > 0, DVH = length(rt$structures[[1]]$DVH$doses) > 0)
  }
  expect_identical(unlist(expect_silent(cohortMetrics(path, has))[2:3]), c(CT = FALSE, DVH = FALSE))
  expect_true(all(cohortMetrics(path, has, read.args = list(modality = "CT", DVH = TRUE))[2:3]))
})

test_that("bad arguments are errors, and bad tables are failures", {
  path <- small_cohort(1)
  refused <- function(text, ...) expect_error(cohortMetrics(...), text, class = "planimeter_error")
  refused("`paths`", character(), volume_of)
  refused("`paths`", c(path, NA), volume_of)
  refused("`fun`", path, "volume_of")
  refused("dvh", path, volume_of, read.args = list(dvh = TRUE))
  refused("`chunk.size`", path, volume_of, chunk.size = 0)
  refused("not a folder", path, volume_of, cache = file.path(path, "structures.dcm"))
  withr::with_options(list(planimeter.threads = -1), refused("threads", path, volume_of))
  error_of <- function(fun) suppressMessages(cohortMetrics(path, fun))$error
  expect_match(error_of(function(rt) 1), "must return a data frame, not 1")
  expect_match(error_of(function(rt) data.frame(error = 1)), "column \"error\"")
})

test_that("warnings are kept with their case, in the cache too", {
  paths <- small_cohort(2)
  cache <- withr::local_tempdir()
  fun <- function(rt) {
    if (volume_of(rt)$cc == 2) warning("odd")
    volume_of(rt)
  }
  for (run in 1:2) {
    expect_warning(found <- cohortMetrics(paths, fun, cache), "odd", class = "planimeter_warning")
    expect_identical(attr(found, "warnings"), data.frame(case = paths[2], message = "odd"))
  }
})

test_that("progress counts every case, cached or not", {
  skip_if_not_installed("progressr")
  paths <- small_cohort(3)
  cache <- withr::local_tempdir()
  cohortMetrics(paths[1:2], volume_of, cache)
  amounts <- NULL
  withr::local_options(progressr.enable = TRUE)
  withCallingHandlers(cohortMetrics(paths, volume_of, cache), progression = function(step) {
    if (step$type == "update") amounts <<- c(amounts, step$amount)
  })
  expect_equal(amounts, c(2, 1))
})

test_that("the caller's random numbers and options are left as they were", {
  withr::local_seed(1)
  withr::local_options(planimeter.threads = 200)
  seed <- .Random.seed
  found <- cohortMetrics(small_cohort(2), function(rt) {
    data.frame(draw = stats::runif(1), threads = getOption("planimeter.threads"))
  })
  expect_identical(.Random.seed, seed)
  expect_identical(getOption("planimeter.threads"), 200)
  expect_false(found$draw[1] == found$draw[2])
  expect_lte(found$threads[1], parallel::detectCores())
})

test_that("a cohort of structureMetrics() keeps their settings, and warns of mixed units", {
  paths <- small_cohort(2)
  measure <- function(rt, units = "Gy") {
    dose <- structure(dose_of(linear), dose.units = units)
    structureMetrics(rt$structures[[1]], rt$structures[[2]], dose, c("dsc", "mdsc"), tolerance = 3)
  }
  found <- cohortMetrics(paths, measure)
  expect_s3_class(found, "structure.metrics")
  expect_near(found$dsc, c(16 / 18, 36 / 38), 1e-9)
  facts <- attributes(found)[c("tolerance", "dose.units")]
  expect_identical(facts, list(tolerance = 3, dose.units = "Gy"))
  mixed <- function(rt) measure(rt, if (rt$structures[[1]]$volume < 1.5) "Gy" else "%")
  expect_warning(cohortMetrics(paths, mixed), "different units", class = "planimeter_warning_dose")
})

test_that("a cohort of metric tables is one too, and a cohort of plain tables is plain", {
  path <- small_cohort(1)
  classed <- function(rt) structure(volume_of(rt), class = c("metric.table", "data.frame"))
  expect_identical(class(cohortMetrics(path, classed)), c("metric.table", "data.frame"))
  expect_identical(class(cohortMetrics(path, volume_of)), "data.frame")
})

test_that("`read` replaces the reader, gets read.args, and is watched by the cache", {
  files <- vapply(1:2, function(k) {
    write.labelmap(as.labelmap(box(x = c(0, 10 * k)), grid = 2), tempfile(fileext = ".nrrd"))
  }, "")
  withr::defer(unlink(files))
  cache <- withr::local_tempdir()
  volumes <- function(read, ...) {
    measure <- function(map) data.frame(volume = unname(structureVolume(map)))
    suppressMessages(cohortMetrics(c(files, "nowhere"), measure, cache, ..., read = read))$volume
  }
  expect_equal(volumes(read.labelmap), c(1, 2, NA), tolerance = 1e-3)
  expect_equal(volumes(function(path) box()), c(1, 1, 1))
  expect_equal(volumes(function(path, x) box(x = x), read.args = list(x = c(0, 30))), c(3, 3, 3))
})
