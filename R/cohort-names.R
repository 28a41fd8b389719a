# The `values`, `functions`, `packages` and S3 `generics` that code may take from outside itself.
# A name is local only once it has surely been assigned. A name that is missed would let the cache
# serve a stale result, so the package globals does not serve: it misses the outer `margin` in
# `if (large) margin <- 5; margin`, and any name in get("margin") or do.call("helper", ...).
names_used <- function(code) {
  used <- new.env()
  walk_code(code, character(), used)
  as.list(used)
}

note_name <- function(used, kind, name) {
  if (is_string(name) && nchar(name, "bytes") %in% 1:256) used[[kind]] <- union(used[[kind]], name)
}

# Returns the names that are local after `code` has run.
walk_code <- function(code, local, used) {
  if (missing(code)) {
    return(local)
  }
  if (is.name(code)) {
    name <- sub("^[.][.][0-9]+$", "...", as.character(code))
    if (!name %in% local) note_name(used, "values", name)
  }
  # As in do.call("helper", ...).
  if (is.character(code)) note_name(used, "functions", code)
  if (is.call(code)) walk_call(as.list(code), local, used) else local
}

walk_call <- function(parts, local, used) {
  walk <- function(code, known = local) walk_code(code, known, used)
  walk_all <- function(codes, known = local) {
    lapply(codes, walk, known)
    local
  }
  if (!is.name(parts[[1]]) || length(parts) == 1) {
    walk(if (is.name(parts[[1]])) as.character(parts[[1]]) else parts[[1]])
    return(walk_all(parts[-1]))
  }
  head <- as.character(parts[[1]])
  note_name(used, "functions", head)
  if (head %in% c("get", "get0", "exists")) note_name(used, "values", parts[[2]])
  if (head == "UseMethod") note_name(used, "generics", parts[[2]])
  switch(head,
    "{" = Reduce(function(known, code) walk(code, known), parts[-1], local),
    "<-" = , "=" = walk_assignment(parts[[2]], walk(parts[[3]]), used),
    "<<-" = walk_assignment(parts[[2]], walk_all(parts[-1]), used, binds = FALSE),
    "function" = walk_all(c(as.list(parts[[2]]), parts[3]), c(local, names(parts[[2]]))),
    "for" = walk_all(parts[4], c(walk(parts[[3]]), as.character(parts[[2]]))),
    "if" = c(walk(parts[[2]]), intersect(walk(parts[[3]]), walk(parts[4][[1]]))),
    "$" = , "@" = walk_all(parts[2]),
    "::" = , ":::" = {
      note_name(used, "packages", as.character(parts[[2]]))
      local
    },
    walk_all(parts[-1])
  )
}

walk_assignment <- function(target, local, used, binds = TRUE) {
  if (is.call(target)) {
    note_name(used, "functions", paste0(deparse(target[[1]])[1], "<-"))
    walk_code(target, local, used)
  }
  if (binds && !is.call(target)) c(local, as.character(target)) else local
}
