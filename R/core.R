# The one way into the Rust core. It returns its errors and warnings as values, raised here.
call_core <- function(job, ..., progress = NULL) {
  watcher <- new_watcher(progress)
  on.exit(watcher$close())
  control <- list(threads = thread_count(), limits = chosen_limits(), poll = watcher$poll)
  # R would answer Ctrl-C at any allocation, by a jump that skips the core's clean-up. So it may
  # only do so in `poll`, or while it works out the arguments, which therefore comes first.
  list(...)
  result <- suspendInterrupts(job(..., control))
  # A frame that has lived through a garbage collection keeps its values until a full one.
  on.exit(result <- NULL, add = TRUE)
  error <- result[["error"]]
  if (identical(error$kind, "interrupt")) watcher$resume_stop()
  if (!is.null(error)) abort(error$kind, error$message, hint = error$hint)
  for (signal in result[["warnings"]]) {
    if (signal$kind == "info") {
      inform(signal$message)
    } else {
      warn(signal$kind, signal$message, hint = signal$hint)
    }
  }
  result[["value"]]
}

# The core calls `poll` ten times a second. Whatever stops R meanwhile (Ctrl-C, a time limit) is
# held until the core's threads have finished, and then raised again.
new_watcher <- function(progress) {
  bar <- NULL
  cause <- structure(list(), class = c("interrupt", "condition"))
  hold <- function(condition) {
    cause <<- condition
    TRUE
  }
  attend <- function(done, planned) {
    allowInterrupts(Sys.sleep(0))
    if (!is.null(progress) && cli::is_dynamic_tty()) {
      bar <<- bar %||% cli::cli_progress_bar(progress, .auto_close = FALSE, current = FALSE)
      cli::cli_progress_update(id = bar, set = done, total = if (planned > done) planned else NA)
    }
    FALSE
  }
  list(
    poll = function(done, planned) tryCatch(attend(done, planned), interrupt = hold, error = hold),
    close = function() if (!is.null(bar)) cli::cli_progress_done(id = bar),
    resume_stop = function() {
      if (inherits(cause, "error")) stop(cause)
      signalCondition(cause)
      invokeRestart("abort")
    }
  )
}

thread_count <- function() {
  chosen <- getOption("planimeter.threads")
  if (!is.null(chosen)) {
    return(min(check_count(chosen, arg = "options(planimeter.threads)"), 256))
  }
  checking <- nzchar(Sys.getenv("_R_CHECK_LIMIT_CORES_")) ||
    nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))
  # The core takes 0 to mean every core that this process may use.
  if (checking) 2 else 0
}

# The core knows the names, and refuses others.
chosen_limits <- function() {
  chosen <- getOption("planimeter.limits")
  if (length(chosen) == 0) {
    return(NULL)
  }
  values <- if (is.list(chosen) && all(lengths(chosen) == 1)) unlist(chosen) else chosen
  if (!is.numeric(values) || is.null(names(values)) || !isTRUE(all(values >= 1))) {
    refuse(
      chosen, "options(planimeter.limits)", "named numbers of at least 1",
      hint = "For example, `c(voxels = 4e9)`."
    )
  }
  list(names = as_text(names(values)), values = as.double(values))
}
