# A cache holds one file for each case and recipe. The file says which inputs it was made from.
# The recipe includes the package's version, so a result is never served to a release that may have
# corrected it.

cache_format <- 1L

with_cache_entries <- function(cases, cache, recipe) {
  dir.create(check_string(cache), showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(cache) || file.access(cache, 2) != 0) {
    abort("file", "the cache ", quoted(cache), " is not a folder that can be written to.")
  }
  cache <- normalizePath(cache, winslash = "/")
  recipe <- hash_of(snapshot(recipe, new_needs()))
  lapply(cases, function(case) {
    name <- hash_of(c(list(lapply(case$path, path_bytes), recipe), case[["input"]]))
    c(case, entry = paste0(cache, "/", name, ".rds"), inputs = input_stamp(case$path, cache))
  })
}

# The change time catches a file that was replaced by one of the same size and date. Reading
# every file instead would cost a rerun about as much as the first run.
input_stamp <- function(path, cache) {
  files <- tryCatch(find_files(path, NULL, TRUE), planimeter_error = function(error) character())
  files <- files[!startsWith(as_text(files), as_text(paste0(cache, "/")))]
  facts <- file.info(files, extra_cols = FALSE)[c("size", "mtime", "ctime")]
  hash_of(list(lapply(files, path_bytes), lapply(facts, as.double)))
}

# The value of `code`, or else its first warning or error. tryCatch(warning = ) would jump out of a
# file that is half open. That leaks its connection, on which a forked worker may crash.
value_or_problem <- function(code) {
  first_warning <- NULL
  keep <- function(warning) {
    first_warning <<- first_warning %||% warning
    tryInvokeRestart("muffleWarning")
  }
  value <- tryCatch(withCallingHandlers(code, warning = keep), error = identity)
  first_warning %||% value
}

# NULL if the file is absent or damaged.
read_if_sound <- function(file) {
  content <- value_or_problem(readRDS(file))
  if (is.list(content) && !inherits(content, "condition")) content
}

# NULL unless the entry is there, sound and current.
read_cache_entry <- function(case) {
  entry <- if (!is.null(case$entry) && file.exists(case$entry)) read_if_sound(case$entry)
  current <- identical(entry$format.version, cache_format) && identical(entry$inputs, case$inputs)
  if (current && is.list(entry$result) && is.data.frame(entry$result$table)) entry$result
}

# Returns the result, with a warning added if it could not be kept.
write_cache_entry <- function(case, result) {
  if (is.null(case$entry)) {
    return(result)
  }
  entry <- list(format.version = cache_format, inputs = case$inputs, result = result)
  outcome <- value_or_problem(replace_file(case$entry, function(path) saveRDS(entry, path)))
  if (inherits(outcome, "condition")) {
    unkept <- paste("the case was not cached:", conditionMessage(outcome))
    result$warnings <- c(result$warnings, unkept)
  }
  result
}
