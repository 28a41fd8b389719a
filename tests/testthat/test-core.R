everything <- function() {
  rt <- read_quietly(phantom_folder(), modality = NULL)
  methods <- c("DSC", "mDSC", "EMD", "mEMD")
  compare <- function(method) compareStructures(rt$structures[1:2], method, dose = rt$dose)
  points <- rt$structures$vertices
  list(rt, lapply(methods, compare), doseGradient(rt$dose), earthMover(points[[1]], points[[2]]))
}

test_that("results are identical on one and on two threads", {
  expect_identical(
    withr::with_options(list(planimeter.threads = 1), everything()),
    withr::with_options(list(planimeter.threads = 2), everything())
  )
  withr::local_options(planimeter.threads = 0)
  expect_error(structureVolume(box()), "planimeter.threads", class = "planimeter_error")
})

test_that("calls work in forked workers, after the parent has used its threads", {
  skip_on_os("windows")
  withr::local_options(planimeter.threads = 1)
  here <- everything()
  expect_identical(
    parallel::mclapply(1:2, function(i) everything(), mc.cores = 2), list(here, here)
  )
})

# Minutes of work, if it were allowed to finish.
long_call <- function() {
  withr::local_seed(1)
  earthMover(matrix(stats::rnorm(9e5), ncol = 3), matrix(stats::rnorm(9e5, 1), ncol = 3))
}

test_that("Ctrl-C stops a long call and leaves R usable", {
  skip_on_os("windows")
  skip_on_cran()
  system(paste0("(sleep 1; kill -INT ", Sys.getpid(), ")"), wait = FALSE)
  expect_identical(tryCatch(long_call(), interrupt = function(condition) "stopped"), "stopped")
  expect_equal(structureVolume(box()), c(Box = 1))
})

test_that("a time limit stops a long call with its own error", {
  skip_on_cran()
  withr::defer(setTimeLimit())
  setTimeLimit(elapsed = 1, transient = TRUE)
  expect_error(long_call(), "time limit")
})

test_that("a panic in the core comes back as an error", {
  # R's own checks never let an NA point through, so the core is called directly.
  point <- matrix(NA_real_, 1, 3)
  expect_error(
    call_core(core_transport, point, matrix(0, 0, 3), 1, 1, TRUE),
    "internal fault",
    class = "planimeter_error_internal"
  )
  expect_equal(structureVolume(box()), c(Box = 1))
})

test_that("an error names the function that the user called", {
  error <- tryCatch(dvhMetrics(calculate.DVH(box()), "Mean[Gy]"), error = identity)
  expect_identical(conditionCall(error), quote(calculate.DVH()))
  expect_null(conditionCall(tryCatch(c(box())[["absent"]], error = identity)))
})

test_that("every routine gives the same under gctorture()", {
  skip_on_cran()
  all <- crossings(job_inputs(3, withr::local_tempdir()))
  routines <- ls(asNamespace("planimeter"), pattern = "^core_")
  expect_setequal(c(names(all), "core_forget_gradients"), routines)
  expect_identical(changed_by_torture(all), character())
})

test_that("1,000 calls hold memory flat", {
  grown <- in_child({
    rt <- phantom()
    calls <- function(rounds) {
      for (round in seq_len(rounds)) {
        read_quietly(file.path(phantom_folder(), "rtdose.dcm"))
        as.labelmap(rt$structures[["PTV_A"]], 2)
        doseGradient(rt$dose)
        try(as.labelmap(rt$structures[["PTV_A"]], 1e-6), silent = TRUE)
      }
      c(megabytes = resident_megabytes(), cells = gc()[1, 1])
    }
    # A leak shows every time, whereas compiling and the heaps' own growth come in rare steps.
    apply(vapply(c(1, 250, 250, 250, 250), calls, numeric(2)), 1, function(x) min(diff(x)))
  })
  # One dose kept from each round would be over 100 MB, and one R object from each, 250 cells.
  expect_lt(grown[["megabytes"]], 20)
  expect_lt(grown[["cells"]], 250)
})

test_that("long work shows its progress in a terminal, and takes the bar away", {
  withr::local_options(cli.dynamic = TRUE, cli.progress_show_after = 0)
  watcher <- new_watcher("Measuring")
  # cli draws only on the ticks of its own timer, which may be three seconds apart.
  for (turn in 1:200) {
    shown <- cli::cli_fmt(stopped <- watcher$poll(1, 4))
    if (length(shown) > 0) break
    Sys.sleep(0.05)
  }
  bars <- cli::cli_progress_num()
  cli::cli_fmt(watcher$close())
  expect_false(stopped)
  expect_match(shown, "Measuring.*25%", all = FALSE)
  expect_identical(cli::cli_progress_num(), bars - 1L)
})
