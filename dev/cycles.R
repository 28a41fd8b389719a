# Run by dev/lint.R, or alone: imports run one way, between R files and between Rust modules.

# The groups of names that can all reach one another. `uses` has the columns from, to and what.
cycles_in <- function(uses) {
  uses <- unique(uses[uses$from != uses$to, ])
  nodes <- sort(unique(c(uses$from, uses$to)))
  reaches <- matrix(FALSE, length(nodes), length(nodes), dimnames = list(nodes, nodes))
  reaches[cbind(uses$from, uses$to)] <- TRUE
  # Warshall's transitive closure.
  for (node in nodes) reaches <- reaches | outer(reaches[, node], reaches[node, ], "&")
  groups <- unique(lapply(nodes, function(node) nodes[reaches[node, ] & reaches[, node]]))
  lapply(Filter(length, groups), function(group) uses[uses$from %in% group & uses$to %in% group, ])
}

describe_cycle <- function(uses) {
  edges <- split(uses$what, paste(uses$from, "uses", uses$to))
  lines <- paste0("  ", names(edges), ": ", vapply(edges, paste, "", collapse = ", "))
  paste(c("These import one another:", lines), collapse = "\n")
}

is_assignment <- function(code) is.call(code) && identical(code[[1]], quote(`<-`))

# The names that files define at their top level.
defined_in <- function(files) {
  assigned <- function(code) if (is_assignment(code)) as.character(code[[2]])[1]
  unlist(lapply(files, function(file) lapply(parse(file), assigned)))
}

r_uses <- function(files) {
  definitions <- lapply(files, defined_in)
  home <- structure(rep(files, lengths(definitions)), names = unlist(definitions))
  free_names <- function(code) {
    if (is_assignment(code)) code <- code[[3]]
    suppressWarnings(codetools::findGlobals(as.function(list(code), baseenv())))
  }
  do.call(rbind, lapply(files, function(file) {
    names <- intersect(unlist(lapply(parse(file), free_names)), names(home))
    data.frame(from = rep(file, length(names)), to = unname(home[names]), what = names)
  }))
}

# "a::{b, c::{d, e}}" stands for "a::b", "a::c::d" and "a::c::e".
expand_braces <- function(path) {
  inner <- regexpr("(\\w+::)+\\{[^{}]*\\}", path)
  while (inner > 0) {
    parts <- strsplit(regmatches(path, inner), "[{},]")[[1]]
    regmatches(path, inner) <- paste0(parts[1], parts[-1], collapse = ",")
    inner <- regexpr("(\\w+::)+\\{[^{}]*\\}", path)
  }
  strsplit(path, ",")[[1]]
}

# The paths that a file names, as the steps to them from the root of its crate.
rust_paths <- function(file, module, modules) {
  code <- paste(sub("//.*", "", readLines(file)), collapse = " ")
  # Unit tests come last, and may use anything.
  code <- gsub(" as \\w+", "", sub("#\\[cfg\\(test\\)\\]\\s+mod \\w+ \\{.*", "", code))
  pattern <- "(?<![\\w:])(\\w+::)+(\\w+|\\*|(\\{(?:[^{}]|(?3))*\\}))"
  written <- regmatches(code, gregexpr(pattern, code, perl = TRUE))[[1]]
  steps <- strsplit(as.character(unlist(lapply(gsub("\\s", "", written), expand_braces))), "::")
  absolute <- function(path) {
    if (path[1] == "crate") {
      return(path[-1])
    }
    if (path[1] %in% c("super", "self") || list(c(module, path[1])) %in% modules) {
      kept <- seq_len(max(length(module) - sum(path == "super"), 0))
      c(module[kept], path[!path %in% c("super", "self")])
    }
  }
  Filter(length, lapply(steps, absolute))
}

# A use counts between the two modules where the paths part: two files, or two folders.
rust_uses <- function(root) {
  files <- list.files(root, "[.]rs$", recursive = TRUE)
  modules <- strsplit(sub("(^lib|/mod)?[.]rs$", "", files), "/")
  paths <- Map(rust_paths, file.path(root, files), modules, list(modules))
  # A name that an index passes on belongs to the module that defines it.
  defining_module <- function(path) {
    depth <- sum(lapply(seq_along(path), utils::head, x = path) %in% modules)
    module <- path[seq_len(depth)]
    is_source <- function(other) {
      identical(other[seq_len(depth)], module) && length(other) > depth + 1 &&
        identical(other[length(other)], path[depth + 1])
    }
    source <- Find(is_source, paths[[match(list(module), modules)]])
    if (is.null(source)) module else defining_module(source)
  }
  use <- function(path, module) {
    target <- defining_module(path)
    shared <- seq_len(min(length(module), length(target)))
    depth <- match(FALSE, module[shared] == target[shared])
    if (!is.na(depth)) {
      name <- function(steps) paste(c(root, steps[seq_len(depth)]), collapse = "/")
      data.frame(from = name(module), to = name(target), what = path[length(path)])
    }
  }
  uses <- Map(function(of_file, module) lapply(of_file, use, module), paths, modules)
  do.call(rbind, unlist(uses, recursive = FALSE))
}

import_cycles <- function() {
  uses <- list(r_uses(Sys.glob("R/*.R")), rust_uses("src/rust/core/src"), rust_uses("src/rust/src"))
  vapply(unlist(lapply(uses, cycles_in), recursive = FALSE), describe_cycle, "")
}

if (sys.nframe() == 0) writeLines(import_cycles())
