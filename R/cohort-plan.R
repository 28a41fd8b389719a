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
  }
  launch <- function(chunk) {
    future::future(
      quote(.planimeter$run(.planimeter$cases, .planimeter$job)),
      substitute = FALSE, envir = globalenv(), packages = needs$packages, seed = NULL,
      globals = c(needs$globals, list(
        .planimeter = list(run = run_cases, cases = unname(cases[chunk]), job = job)
      ))
    )
  }
  chunks <- unname(split(seq_along(cases), (seq_along(cases) - 1) %/% chunk.size))
  run_chunks(chunks, launch, workers, advance)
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
run_chunks <- function(chunks, launch, workers, advance) {
  run <- list2env(list(
    queue = chunks, running = list(), lost = list(), refused = integer(), advance = advance,
    results = vector("list", sum(lengths(chunks)))
  ))
  quiet_since <- Sys.time()
  while (length(run$queue) + length(run$running) + length(run$lost) > 0) {
    if (length(run$lost) > 0 && length(run$running) == 0) {
      workers <- min(workers, revive_plan(run$lost))
      run$lost <- list()
    } else if (length(run$queue) > 0 && length(run$lost) == 0 && length(run$running) < workers) {
      launch_next(run, launch)
    } else if (length(run$running) == 0) {
      settle(run, unlist(run$queue), list(list(error = "the plan has no worker left.")))
      run$queue <- list()
    } else if (collect_finished(run)) {
      quiet_since <- Sys.time()
    } else {
      # Asking a scheduler is costly, so the longer nothing ends, the less often it is asked.
      Sys.sleep(min(as.double(Sys.time() - quiet_since, units = "secs") / 50, 10))
    }
  }
  run$results
}

settle <- function(run, chunk, results) {
  run$results[chunk] <- results
  run$advance(length(chunk))
}

# A worker that died while idle is not the fault of the next case, which gets a second try.
launch_next <- function(run, launch) {
  chunk <- run$queue[[1]]
  future <- tryCatch(launch(chunk), FutureError = identity)
  if (!inherits(future, "FutureError")) {
    run$running <- c(run$running, list(list(chunk = chunk, future = future)))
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
    } else if (length(task$chunk) > 1) {
      run$queue <- c(as.list(task$chunk), run$queue)
    } else {
      cause <- "the worker ended before the case did; it may have been killed or run out of memory."
      settle(run, task$chunk, list(worker_failure(cause, found)))
    }
    return(TRUE)
  }
  FALSE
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
