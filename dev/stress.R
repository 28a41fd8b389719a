# Run by dev/stress, on the jobs of tests/testthat/helper-jobs.R. Further arguments choose jobs.

library(planimeter)
for (helper in list.files("tests/testthat", "^helper-", full.names = TRUE)) source(helper)
arguments <- commandArgs(TRUE)
if (length(arguments) > 1) jobs <- jobs[arguments[-1]]
now <- function() as.numeric(Sys.time())

# How long R takes to come back from a Ctrl-C after `delay`; NA if the job is done by then.
answer_time <- function(job, inputs, delay) {
  stamp <- tempfile()
  on.exit(unlink(stamp))
  ended <- NA
  press <- sprintf("(sleep %f; date +%%s.%%N >%s; kill -INT %d)", delay, stamp, Sys.getpid())
  tryCatch(
    {
      system(press, wait = FALSE)
      eval(job, inputs)
      ended <- now()
      Sys.sleep(delay + 60)
    },
    interrupt = identity
  )
  pressed <- scan(stamp, quiet = TRUE)
  if (isTRUE(ended < pressed)) NA else now() - pressed
}

# Each job, on shapes of 450,000 points and grids of 27 million voxels, gets Ctrl-C ever later.
interrupts <- function() {
  inputs <- job_inputs(300, tempdir())
  worst <- function(name) {
    times <- numeric()
    for (delay in 0.05 * 2^(0:6)) {
      times <- c(times, answer_time(jobs[[name]], inputs, delay))
      if (anyNA(times)) break
    }
    # A reader needs its file.
    if (startsWith(name, "write")) eval(jobs[[name]], inputs)
    stopifnot(abs(structureVolume(box()) - 1) < 1e-9)
    cat(
      sprintf("%-26s %s s\n", name, paste(sprintf("%.2f", stats::na.omit(times)), collapse = " "))
    )
    max(0, times, na.rm = TRUE)
  }
  names(which(vapply(names(jobs), worst, 0) > 1))
}

# Each routine is called 1,000 times, or a slow one for 30 s, three times over. A leak shows every
# time, whereas the heaps and extendr's table of objects grow in rare steps; so the least growth
# counts.
memory <- function() {
  all <- crossings(job_inputs(6, tempdir()))
  grown <- function(name) {
    after <- function(calls) {
      for (call in seq_len(calls)) all[[name]]()
      c(resident_megabytes(), gc()[1, 1])
    }
    calls <- min(1000, ceiling(30 / system.time(all[[name]]())[["elapsed"]]))
    sizes <- vapply(c(1, rep(calls, 3)), after, numeric(2))
    more <- apply(sizes, 1, function(x) min(diff(x)))
    cat(sprintf("%-26s %4d calls, %+.1f MB, %+d R cells\n", name, calls, more[1], more[2]))
    more[1] > 5 || more[2] >= calls
  }
  Filter(grown, unique(names(all)))
}

# It is valgrind's own status that tells, of the jobs and of one that is interrupted.
valgrind <- function() {
  inputs <- job_inputs(4, tempdir())
  for (job in jobs) eval(job, inputs)
  cloud <- matrix(sin(seq_len(9e4)), ncol = 3)
  stopifnot(!is.na(answer_time(quote(earthMover(cloud, cloud^2)), list(cloud = cloud), 2)))
}

failed <- match.fun(arguments[1])()
if (length(failed) > 0) stop("failed: ", toString(failed), call. = FALSE)
