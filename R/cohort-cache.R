# A cache holds one file for each case and recipe. The file says which inputs it was made from.

cache_format <- 1L

hash_of <- function(x) substr(cli::hash_obj_sha256(x), 1, 32)

with_cache_entries <- function(cases, cache, recipe) {
  dir.create(check_string(cache), showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(cache) || file.access(cache, 2) != 0) {
    abort("file", "the cache ", quoted(cache), " is not a folder that can be written to.")
  }
  cache <- normalizePath(cache)
  recipe <- hash_of(snapshot(recipe, new_needs()))
  lapply(cases, function(case) {
    name <- hash_of(list(lapply(case$path, path_bytes), recipe))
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

# NULL unless the entry is there, sound and current.
read_cache_entry <- function(case) {
  if (is.null(case$entry) || !file.exists(case$entry)) {
    return(NULL)
  }
  current <- function(entry) {
    sound <- identical(entry$format.version, cache_format) && is.data.frame(entry$result$table)
    if (sound && identical(entry$inputs, case$inputs)) entry$result
  }
  unusable <- function(condition) NULL
  tryCatch(current(readRDS(case$entry)), error = unusable, warning = unusable)
}

# Returns the result, with a warning added if it could not be kept.
write_cache_entry <- function(case, result) {
  if (is.null(case$entry)) {
    return(result)
  }
  entry <- list(format.version = cache_format, inputs = case$inputs, result = result)
  write <- function() {
    replace_file(case$entry, function(path) saveRDS(entry, path))
    NULL
  }
  unkept <- function(condition) paste("the case was not cached:", conditionMessage(condition))
  result$warnings <- c(result$warnings, tryCatch(write(), error = unkept, warning = unkept))
  result
}
