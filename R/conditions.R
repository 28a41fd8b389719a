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
  class <- paste0("planimeter_", type)
  structure(
    list(message = paste(c(text, hint), collapse = "\ni "), call = entry_call()),
    class = c(paste0(class, "_", kind), class, type, "condition")
  )
}

# The function of ours that the user called, without its arguments, which may be huge.
entry_call <- function() {
  parents <- sys.parents()
  depth <- sys.nframe()
  entry <- NULL
  while (depth > 0) {
    if (identical(topenv(environment(sys.function(depth))), topenv())) entry <- sys.call(depth)
    depth <- if (parents[depth] < depth) parents[depth] else 0
  }
  # R would print `[` without its arguments as "NULL[]".
  is_operator <- is.name(entry[[1]]) && grepl("^[[$]", as.character(entry[[1]]))
  if (is.language(entry[[1]]) && !is_operator) entry[1]
}
