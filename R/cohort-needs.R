# What a user's function depends on: a `fingerprint` of all of it for the cache, and the `globals`
# and attached `packages` that a worker lacks.
function_needs <- function(fun) {
  needs <- new_needs()
  fingerprint <- hash_of(snapshot(fun, needs))
  list(fingerprint = fingerprint, globals = needs$globals, packages = needs$packages)
}

hash_of <- function(x) substr(cli::hash_obj_sha256(x), 1, 32)

new_needs <- function() list2env(list(seen = list(), globals = list(), packages = character()))

# Plain data that changes when `x` does, but not with comments, byte code or addresses.
snapshot <- function(x, needs) {
  if (is.function(x) || is.environment(x)) {
    # Recursive functions and environments that hold themselves must end.
    earlier <- Position(function(other) identical(other, x), needs$seen)
    if (!is.na(earlier)) {
      return(list(earlier = earlier))
    }
    needs$seen <- c(needs$seen, x)
    return(if (is.function(x)) function_snapshot(x, needs) else environment_snapshot(x, needs))
  }
  if (is.language(x)) {
    return(code_snapshot(x, environment(x) %||% emptyenv(), needs))
  }
  content <- NULL
  if (is.list(x)) {
    content <- lapply(unclass(x), snapshot, needs)
  } else if (is.atomic(x)) {
    content <- x
    attributes(content) <- NULL
  }
  list(content, lapply(attributes(x), snapshot, needs))
}

function_snapshot <- function(fun, needs) {
  home <- environment(fun) %||% baseenv()
  if (is.primitive(fun) || !is.null(package_of(home))) {
    return(list(code_text(fun), package_stamp(package_of(home))))
  }
  code_snapshot(call("function", formals(fun), body(fun)), home, needs)
}

environment_snapshot <- function(x, needs) {
  if (!is.null(package_of(x)) || identical(x, globalenv()) || identical(x, emptyenv())) {
    return(environmentName(x))
  }
  names <- sort(ls(x, all.names = TRUE), method = "radix")
  sapply(names, function(name) snapshot(bound_value(name, x), needs), simplify = FALSE)
}

code_text <- function(code) {
  deparse(code, control = c("keepInteger", "keepNA", "niceNames", "showAttributes", "hexNumeric"))
}

code_snapshot <- function(code, home, needs) {
  used <- names_used(code)
  methods <- unlist(lapply(used$generics, function(generic) {
    near <- c(ls(home), ls(globalenv()))
    sort(unique(near[startsWith(near, paste0(generic, "."))]), method = "radix")
  }))
  follow <- function(names, mode) {
    bindings <- sapply(names, binding_snapshot, mode, home, needs, simplify = FALSE)
    unname(bindings[lengths(bindings) > 0])
  }
  list(
    code_text(code), follow(used$values, "any"), follow(c(used$functions, methods), "function"),
    lapply(used$packages, package_stamp)
  )
}

binding_snapshot <- function(name, mode, home, needs) {
  global <- FALSE
  while (!identical(home, emptyenv())) {
    global <- global || identical(home, globalenv())
    if (isTRUE(try(exists(name, home, mode = mode, inherits = FALSE), silent = TRUE))) {
      package <- package_of(home)
      if (!is.null(package)) {
        if (global) needs$packages <- union(needs$packages, setdiff(package, "base"))
        return(list(name, package_stamp(package)))
      }
      value <- bound_value(name, home)
      if (global) needs$globals[name] <- list(value)
      return(list(name, snapshot(value, needs)))
    }
    home <- parent.env(home)
  }
}

# An argument that was never given has no value, and the function may well not need one.
bound_value <- function(name, home) {
  code <- if (name == "...") as.call(list(list, as.name(name))) else as.name(name)
  tryCatch(eval(code, home), error = function(error) NULL)
}

package_of <- function(home) {
  name <- environmentName(home)
  if (isNamespace(home) || identical(home, baseenv()) || grepl("^(package|imports):", name)) {
    sub("^(package|imports):", "", name)
  }
}

package_stamp <- function(package) {
  c(package, tryCatch(format(utils::packageVersion(package)), error = function(error) NULL))
}
