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
  launch <- function(chunk) {
    work <- list(run = run_cases, cases = structure(cases[chunk], names = chunk), job = job)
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

machine_cores <- function() {
  if (!is_installed("future")) {
    return(max(parallel::detectCores(), 1, na.rm = TRUE))
  }
  # This option is a preference that the plan's own number of workers overrides.
  limits <- future::availableCores(which = "all")
  min(limits[!startsWith(names(limits), "mc.cores")])
}

is_local_plan <- function(plan) {
  batch <- paste0("batchtools_", c("local", "interactive", "bash", "multicore"))
  if (inherits(plan, c("multisession", "multicore", "callr", "mirai_multisession", batch))) {
    return(TRUE)
  }
  workers <- if (inherits(plan, "cluster")) eval(formals(plan)$workers, environment(plan))
  if (is.function(workers)) workers <- workers()
  hosts <- if (is.list(workers)) unlist(lapply(workers, `[[`, "host")) else workers
  here <- c("localhost", "127.0.0.1", Sys.info()[["nodename"]])
  is.numeric(hosts) || length(hosts) > 0 && all(hosts %in% here)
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
      settle(run, unlist(run$queue), list(list(error = "the plan has no worker left.")))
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
    found <- tryCatch(suppressWarnings(outcome(task$future)), error = identity)
    if (is.null(found)) next
    run$running[[index]] <- NULL
    if (inherits(found, "FutureError")) run$lost <- c(run$lost, list(task$future))
    if (!inherits(found, "error")) {
      settle(run, task$chunk, found)
      run$seconds.a.case <- as.double(Sys.time() - task$since, units = "secs") / length(task$chunk)
    } else {
      salvage(run, task$chunk, found)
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

# Returns how many workers there are afterwards. Nothing may be running.
revive_plan <- function(lost) {
  if (inherits(future::plan(), "cluster")) {
    stack <- future::plan("list")
    ours <- inherits(future::plan(), "multisession")
    future::plan("sequential")
    # Stopping a cluster fails at its first dead worker, and leaves the others running.
    if (ours) for (node in Find(length, lost)$workers) try(close(node$con), silent = TRUE)
    future::plan(stack, substitute = FALSE)
    return(future::nbrOfFreeWorkers())
  }
  if (inherits(future::plan(), "multicore") && utils::packageVersion("future") < "1.33.0") {
    # These versions count a dead child as busy for ever, and have no public way to forget it.
    inner <- asNamespace("future")
    registry <- paste0("multicore-", inner$session_uuid())
    for (future in Filter(Negate(is.null), lost)) {
      try(inner$FutureRegistry(registry, "remove", future, earlySignal = FALSE), silent = TRUE)
    }
  }
  future::nbrOfWorkers()
}
