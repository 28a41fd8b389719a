# Hands cases to the current future plan, and keeps going when a worker dies.

run_on_plan <- function(cases, job, needs, chunk.size, advance) {
  # An unusable option is the caller's error, not that of every case.
  most <- if (thread_count() > 0) thread_count() else Inf
  if (!is_installed("future") || inherits(future::plan(), "sequential")) {
    job$threads <- if (is.finite(most)) min(most, machine_cores()) else NA
    return(lapply(cases, function(case) {
      on.exit(advance(1))
      run_cases(list(case), job)[[1]]
    }))
  }
  workers <- future::nbrOfWorkers()
  if (is_local_plan(future::plan())) {
    workers <- min(workers, machine_cores())
    job$threads <- min(most, max(future::availableCores() %/% workers, 1))
    job$spool <- tempfile("cohort")
    dir.create(job$spool)
    on.exit(unlink(job$spool, recursive = TRUE))
  }
  runner <- if (keeps_dead_workers()) run_cases_in_fork else run_cases
  launch <- function(chunk) {
    work <- list(run = runner, cases = structure(cases[chunk], names = chunk), job = job)
    future::future(
      quote(.planimeter$run(.planimeter$cases, .planimeter$job)),
      substitute = FALSE, envir = globalenv(), packages = needs$packages, seed = NULL,
      globals = c(needs$globals, list(.planimeter = work))
    )
  }
  chunks <- unname(split(seq_along(cases), (seq_along(cases) - 1) %/% (chunk.size %||% 1)))
  join <- is.null(chunk.size) && !is.null(job$spool)
  run_chunks(chunks, launch, workers, advance, job$spool, join)
}

# For a multicore plan that would keep a dead worker. The worker forks once more, so that it is
# not the one to die, and the count that goes wrong ends with it.
run_cases_in_fork <- function(cases, job) {
  inner_plans <- future::plan("list")
  # I() keeps a plan of one worker from becoming a sequential one.
  one_fork <- future::tweak(future::multicore, workers = I(1))
  future::plan(c(list(one_fork), inner_plans), substitute = FALSE)
  future::value(future::future(run_cases(cases, job), globals = FALSE, seed = NULL))
}

# No more is launched than there are workers, since a future that waits for a worker would be
# handed the error of whichever one died meanwhile.
run_chunks <- function(chunks, launch, workers, advance, spool, join) {
  run <- list2env(list(
    queue = chunks, running = list(), lost = list(), refused = integer(), advance = advance,
    results = vector("list", sum(lengths(chunks))), spool = spool, seconds.a.case = Inf
  ))
  quiet_since <- Sys.time()
  while (length(run$queue) + length(run$running) + length(run$lost) > 0) {
    if (length(run$lost) > 0 && length(run$running) == 0) {
      workers <- min(workers, revive_plan(run$lost))
      run$lost <- list()
    } else if (length(run$queue) > 0 && length(run$lost) == 0 && length(run$running) < workers) {
      if (join) join_next(run, workers)
      launch_next(run, launch)
    } else if (length(run$running) == 0) {
      settle(run, unlist(run$queue), list(no_worker_left()))
      run$queue <- list()
    } else if (collect_finished(run)) {
      quiet_since <- Sys.time()
    } else {
      pause(run, as.double(Sys.time() - quiet_since, units = "secs"))
    }
  }
  run$results
}

# Asking takes time from local workers, and loads a scheduler. So the longer a chunk should take, or
# nothing has ended, the less often they are asked.
pause <- function(run, quiet) {
  expected <- run$seconds.a.case * min(lengths(lapply(run$running, `[[`, "chunk")))
  Sys.sleep(min(max(quiet, expected[is.finite(expected)]) / 50, 10))
}

settle <- function(run, chunk, results) {
  run$results[chunk] <- results
  run$advance(length(chunk))
}

# Starting a future can take as long as a quick case. So a few seconds' worth go together, and
# fewer towards the end, where no worker should be left with much to do.
join_next <- function(run, workers) {
  count <- min(5 %/% run$seconds.a.case, ceiling(length(run$queue) / (1.5 * workers)))
  if (count > 1 && length(run$queue[[1]]) == 1) {
    run$queue <- c(list(unlist(run$queue[seq_len(count)])), run$queue[-seq_len(count)])
  }
}

# A worker that died while idle is not the fault of the next case, which gets a second try.
launch_next <- function(run, launch) {
  chunk <- run$queue[[1]]
  since <- Sys.time()
  future <- tryCatch(launch(chunk), FutureError = identity)
  if (!inherits(future, "FutureError")) {
    run$running <- c(run$running, list(list(chunk = chunk, future = future, since = since)))
  } else {
    run$lost <- c(run$lost, list(attr(future, "future")))
    if (!chunk[1] %in% run$refused) {
      run$refused <- c(run$refused, chunk)
      return()
    }
    settle(run, chunk, list(worker_failure("no worker could be started.", future)))
  }
  run$queue <- run$queue[-1]
}

# Whether anything has ended.
collect_finished <- function(run) {
  outcome <- function(future) if (future::resolved(future)) future::value(future)
  for (index in seq_along(run$running)) {
    task <- run$running[[index]]
    # A case's warnings come as values. Any others only repeat that a worker died.
    results <- tryCatch(suppressWarnings(outcome(task$future)), error = identity)
    if (is.null(results)) next
    run$running[[index]] <- NULL
    if (inherits(results, "FutureError")) run$lost <- c(run$lost, list(task$future))
    if (!inherits(results, "error")) {
      settle(run, task$chunk, results)
      run$seconds.a.case <- as.double(Sys.time() - task$since, units = "secs") / length(task$chunk)
    } else {
      salvage(run, task$chunk, results)
    }
    return(TRUE)
  }
  FALSE
}

# The spool shows how far a local worker came. Any other's cases are tried again one by one.
salvage <- function(run, chunk, error) {
  if (is.null(run$spool) && length(chunk) > 1) {
    run$queue <- c(as.list(chunk), run$queue)
    return()
  }
  while (length(chunk) > 1 && !is.null(result <- read_spool(run$spool, chunk[1]))) {
    settle(run, chunk[1], list(result))
    chunk <- chunk[-1]
  }
  cause <- "the worker ended before the case did; it may have been killed or run out of memory."
  settle(run, chunk[1], list(worker_failure(cause, error)))
  run$queue <- c(as.list(chunk[-1]), run$queue)
}

worker_failure <- function(cause, error) {
  list(error = paste0(cause, "\ni ", conditionMessage(error)))
}

no_worker_left <- function() {
  list(error = paste0(
    "the case was not tried, because the plan has lost all its workers and future ",
    utils::packageVersion("future"), " cannot replace them.",
    "\ni Set the plan again in a new R session. With `cache`, finished cases are not repeated."
  ))
}
