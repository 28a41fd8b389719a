# Windows has no SIGKILL. There, any signal ends a process at once.
kill_signal <- if (is.na(tools::SIGKILL)) tools::SIGTERM else tools::SIGKILL

plans <- list(
  multisession = list(workers = 2), multicore = list(workers = 2), batchtools_local = NULL
)

for (plan in names(plans)) {
  test_that(paste("the table is the same on", plan, "and a killed worker is a row"), {
    skip_on_cran()
    paths <- small_cohort(if (plan == "batchtools_local") 3 else 6)
    withr::local_options(planimeter.probe = "sent")
    fun <- as_user({
      offset <- 10
      size_of <- function(rt) round(structureVolume(rt$structures)[[1]]) + offset
      function(rt) {
        if (size_of(rt) == 12) stop("twelve")
        data.frame(
          size = size_of(rt), dice = compareStructures(rt$structures, "DSC")[1, 2],
          draw = runif(1), option = getOption("planimeter.probe")
        )
      }
    })
    expected <- suppressMessages(cohortMetrics(paths, fun))
    expect_identical(expected$size[1:3], c(11, NA, 13))
    do.call(local_plan, c(plan, plans[[plan]], frame = environment()))
    chunk <- if (plan == "batchtools_local") 3 else 1
    expect_identical(suppressMessages(cohortMetrics(paths, fun, chunk.size = chunk)), expected)

    # More deaths than there are workers.
    fatal <- as_user(function(rt) {
      if (size_of(rt) %in% c(11, 14, 15)) tools::pskill(Sys.getpid(), signal)
      data.frame(size = size_of(rt), threads = getOption("planimeter.threads"))
    }, signal = kill_signal)
    paths <- paths[if (plan == "batchtools_local") 1:2 else 1:6]
    found <- suppressMessages(cohortMetrics(paths, fatal))
    expect_identical(found$size, c(NA, 12, 13, NA, NA, 16)[seq_along(paths)])
    expect_identical(grepl("killed", found$error), is.na(found$size))
    expect_lte(found$threads[2] * future::nbrOfWorkers(), max(future::availableCores(), 2))
    expect_equal(future::nbrOfFreeWorkers(), future::nbrOfWorkers())
  })
}

test_that("a lost chunk costs only the case that was to blame", {
  skip_on_cran()
  local_plan("multicore", workers = 2)
  log <- scratch("log")
  fun <- function(rt) {
    cc <- round(rt$structures[[1]]$volume)
    cat(paste0(cc, "\n"), file = log, append = TRUE)
    if (cc == 2) tools::pskill(Sys.getpid(), kill_signal)
    data.frame(cc = cc)
  }
  found <- suppressMessages(cohortMetrics(small_cohort(4), fun, chunk.size = 3))
  expect_identical(found$cc, c(1, NA, 3, 4))
  expect_identical(sort(lines_in(log)), c("1", "2", "3", "4"))
})

test_that("dead forks cost no sound case, no worker and no connection", {
  skip_on_cran()
  local_plan("multicore", workers = 2)
  paths <- small_cohort(12)
  fatal <- c(1, 2, 3, 6, 7, 10)
  fun <- function(rt) {
    cc <- round(rt$structures[[1]]$volume)
    if (cc %in% fatal) tools::pskill(Sys.getpid(), kill_signal)
    cat("printed by case", cc, "\n")
    data.frame(cc = cc)
  }
  connections <- getAllConnections()
  for (size in c(1, 3)) {
    measure <- function() suppressMessages(cohortMetrics(paths, fun, chunk.size = size))
    expect_output(table <- measure(), "case 12")
    expect_identical(table$cc, replace(1:12 + 0, fatal, NA))
    expect_match(table$error[fatal], "killed")
    expect_equal(future::nbrOfFreeWorkers(), 2)
  }
  expect_identical(getAllConnections(), connections)
})

test_that("a cluster that cannot be started again says so for each case that is left", {
  skip_on_cran()
  skip_if_not_installed("future")
  cluster <- parallel::makePSOCKcluster(2)
  withr::defer(for (node in cluster) try(close(node$con), silent = TRUE))
  local_plan("cluster", workers = cluster)
  fun <- as_user(function(rt) tools::pskill(Sys.getpid(), signal), signal = kill_signal)
  table <- suppressMessages(cohortMetrics(small_cohort(3), fun, chunk.size = 1))
  expect_match(table$error[1:2], "killed")
  expect_match(table$error[3], "has lost all its workers|no worker could be started")
})

test_that("a remote worker's lost chunk is tried again one by one", {
  skip_if_not_installed("future")
  launch <- function(chunk) future::future(if (2 %in% chunk) stop("lost") else as.list(chunk))
  found <- run_chunks(list(1:3, 4L), launch, 1, identity, spool = NULL, join = FALSE)
  expect_identical(found[-2], list(1L, 3L, 4L))
  expect_match(found[[2]]$error, "killed")
})

test_that("quick cases go together, in ever smaller chunks", {
  sizes <- function(seconds) {
    run <- list2env(list(queue = as.list(1:20), seconds.a.case = seconds))
    chunks <- list()
    while (length(run$queue) > 0) {
      join_next(run, workers = 2)
      chunks <- c(chunks, run$queue[1])
      run$queue <- run$queue[-1]
    }
    expect_identical(unlist(chunks), 1:20)
    lengths(chunks)
  }
  # A third of what is left, and at most five seconds' worth.
  expect_equal(sizes(0.5), c(7, 5, 3, 2, 1, 1, 1))
  expect_equal(sizes(1), c(5, 5, 4, 2, 2, 1, 1))
  expect_equal(sizes(Inf), rep(1, 20))
})

test_that("a worker that died while idle costs no case", {
  skip_on_cran()
  local_plan("multisession", workers = 2)
  tools::pskill(future::value(future::future(Sys.getpid())), kill_signal)
  found <- cohortMetrics(small_cohort(2), as_user(function(rt) data.frame(n = 1)))
  expect_identical(found$error, rep(NA_character_, 2))
})

test_that("workers beyond the cores stay idle", {
  skip_on_cran()
  suppressWarnings(local_plan("multicore", workers = 3))
  withr::local_options(parallelly.availableCores.custom = function() 2L, planimeter.threads = 8)
  busy <- withr::local_tempdir()
  found <- suppressWarnings(cohortMetrics(small_cohort(4), function(rt) {
    file.create(mark <- file.path(busy, Sys.getpid()))
    on.exit(unlink(mark))
    Sys.sleep(0.3)
    data.frame(threads = length(list.files(busy)) * getOption("planimeter.threads"))
  }))
  expect_lte(max(found$threads), 2)
})

test_that("a plan is local only if all its workers are", {
  skip_if_not_installed("future")
  on_hosts <- function(...) future::tweak(future::cluster, workers = c(...))
  expect_false(is_local_plan(on_hosts("localhost", "n1")))
  expect_true(is_local_plan(on_hosts("localhost", "localhost")))
})

test_that("a scheduler's plan is not local", {
  skip_if_not_installed("future.batchtools")
  expect_false(is_local_plan(future.batchtools::batchtools_slurm))
})

test_that("a scheduler's job uses the cores that it was given, whatever the site's fallback", {
  skip_if_not_installed("future")
  skip_if(future::availableCores() < 2, "the machine has one core")
  job <- list(
    fun = as_user(function(rt) data.frame(n = getOption("planimeter.threads"))),
    read.args = reading_arguments(list()), version = own_version(), options = list(),
    folder = getwd()
  )
  cases <- as_cases(small_cohort(1))
  # In a new R, since parallelly reads the scheduler's variables only once.
  cores_given <- function(count) {
    withr::local_envvar(SLURM_CPUS_PER_TASK = count)
    in_child(data = list(cases = cases, job = job), {
      options(parallelly.availableCores.fallback = 1L, mc.cores = 1L)
      c(planimeter:::run_cases(cases, job)[[1]]$table$n, planimeter:::machine_cores())
    })
  }
  expect_equal(cores_given("2"), c(2, 2))
  expect_equal(cores_given("1"), c(1, 1))
  expect_equal(cores_given(NA)[1], 1)
  job$version <- "0.0.1"
  expect_match(run_cases(cases, job)[[1]]$error, "not 0.0.1")
})

test_that("a run that is killed half-way loses and repeats nothing, without future too", {
  # Its bare library lacks covr, which a package under coverage needs.
  skip_on_covr()
  skip_on_cran()
  skip_on_os("windows")
  paths <- small_cohort(5)
  withr::local_dir(withr::local_tempdir())
  dir.create("library")
  file.symlink(find.package(c("planimeter", "cli")), "library")
  writeLines(con = "run.R", c(
    "assign('.lib.loc', c(normalizePath('library'), .Library), environment(.libPaths))",
    "stopifnot(dir.exists(file.path(.Library, 'future')) || !requireNamespace('future'))",
    "result <- planimeter::cohortMetrics(commandArgs(TRUE), cache = 'cache', function(rt) {",
    "  cc <- round(rt$structures[[1]]$volume)",
    "  if (cc == 3 && !file.exists('again')) tools::pskill(Sys.getpid(), tools::SIGKILL)",
    "  cat(paste0(cc, '\\n'), file = 'log', append = TRUE)",
    "  data.frame(cc = cc)",
    "})",
    "saveRDS(result, 'result.rds')"
  ))
  run <- function() {
    system2(file.path(R.home("bin"), "Rscript"), shQuote(c("run.R", paths)), FALSE, FALSE)
  }
  expect_gt(run(), 0)
  expect_identical(lines_in("log"), c("1", "2"))
  file.create("again")
  expect_identical(run(), 0L)
  expect_identical(lines_in("log"), as.character(1:5))
  expected <- data.frame(case = paths, cc = 1:5 + 0, error = NA_character_)
  expect_identical(readRDS("result.rds"), expected)
})
