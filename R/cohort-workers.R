# The workers of the current future plan: how many there may be, where they are, and how to
# replace those that died.

# The cores that this process may use: the machine's, or those of its container or scheduler's job.
machine_cores <- function() {
  if (!is_installed("future")) {
    return(max(parallel::detectCores(), 1, na.rm = TRUE))
  }
  # This option is a preference that the plan's own number of workers overrides.
  old <- options(mc.cores = NULL)
  on.exit(options(old))
  future::availableCores()[[1]]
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

# Whether future lets go of a plan's workers, dead ones too, when the plan is changed.
future_stops_workers <- function() "stopWorkers" %in% getNamespaceExports("future")

# An older future counts a dead multicore worker as busy until R ends.
keeps_dead_workers <- function() inherits(future::plan(), "multicore") && !future_stops_workers()

# Starts the plan again if `lost` futures have cost it workers, and returns how many are free
# afterwards. None of ours may be running.
revive_plan <- function(lost) {
  if (!inherits(future::plan(), c("cluster", "multicore"))) {
    return(future::nbrOfWorkers())
  }
  if (future_stops_workers() && future::nbrOfFreeWorkers() == future::nbrOfWorkers()) {
    return(future::nbrOfWorkers())
  }
  plans <- future::plan("list")
  future::plan("sequential")
  if (inherits(plans[[1]], "multisession") && !future_stops_workers()) {
    # An older future stops a cluster only up to its first dead worker, and leaves the others.
    for (node in Find(length, lost)$workers) try(close(node$con), silent = TRUE)
  }
  future::plan(plans, substitute = FALSE)
  future::nbrOfFreeWorkers()
}
