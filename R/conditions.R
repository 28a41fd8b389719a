# Messages are pasted, never formatted or interpolated, so that users' text stays text.

abort <- function(kind, ..., hint = NULL) {
  stop(new_condition("error", kind, paste0(...), hint))
}

warn <- function(kind, ..., hint = NULL) {
  warning(new_condition("warning", kind, paste0(...), hint))
}

inform <- function(...) {
  message(new_condition("message", "info", paste0(..., "\n"), NULL))
}

new_condition <- function(type, kind, text, hint) {
  own <- paste0("planimeter_", type)
  structure(
    list(message = paste(c(text, hint), collapse = "\ni "), call = entry_call()),
    class = c(paste0(own, "_", kind), own, type, "condition")
  )
}

# The function of ours that the user called, without its arguments, which may be huge.
entry_call <- function() {
  parents <- sys.parents()
  frame <- sys.nframe()
  entry <- NULL
  while (frame > 0) {
    if (identical(topenv(environment(sys.function(frame))), topenv())) entry <- sys.call(frame)
    frame <- if (parents[frame] < frame) parents[frame] else 0
  }
  if (is.language(entry[[1]])) entry[1]
}
