# The files at or below each path, each once, in an order that does not depend on the locale.
find_files <- function(path, exclude, recursive) {
  check_strings(path, "the names of files or folders")
  if (!is.null(exclude) && (!is.character(exclude) || anyNA(exclude))) {
    refuse(exclude, "exclude", "regular expressions")
  }
  absent <- path[!file.exists(path)]
  if (length(absent) > 0) {
    hint <- paste0("R is in ", quoted(getwd()), ".")
    abort("file", quoted(absent), " does not exist.", hint = hint)
  }
  below <- function(one) {
    folder <- dir.exists(one)
    names <- if (folder) list.files(one, recursive = recursive) else basename(one)
    excluded <- unlist(lapply(exclude, check_pattern, as_text(names)))
    names <- names[!seq_along(names) %in% excluded]
    names <- names[order(as_text(names), method = "radix")]
    # file.path() refuses a name that is not valid text.
    if (folder) paste0(one, "/", names, recycle0 = TRUE) else rep(one, length(names))
  }
  files <- unlist(lapply(path.expand(path), below))
  files <- files[!dir.exists(files) & !duplicated(normalizePath(files, mustWork = FALSE))]
  if (length(files) == 0) {
    abort(
      "file", "no files were found in ", quoted(path), ".",
      hint = "Check `exclude` and `recursive`."
    )
  }
  files
}

path_bytes <- function(path) {
  if (.Platform$OS.type == "windows") {
    path <- enc2utf8(path)
  } else if (Encoding(path) != "unknown") {
    path <- enc2native(path)
  }
  charToRaw(path)
}

file_bytes <- function(file) path_bytes(path.expand(check_string(file)))

file_stem <- function(file) {
  sub("(\\.seg)?\\.[[:alpha:]]+(\\.gz)?$", "", as_text(basename(file)), ignore.case = TRUE)
}

# For files that R or another program writes. `write` makes one at the path that it is given, which
# has the name of `file`; the core then puts that in place, as it does its own files.
replace_file <- function(file, write) {
  target <- file_bytes(file)
  fail <- function(...) abort("file", "file ", quoted(file), ": it cannot be written: ", ...)
  if (!dir.exists(dirname(file))) fail("its folder does not exist.")
  folder <- tempfile("draft")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  draft <- paste0(folder, "/", basename(file))
  # On a full disk, R's connections mostly warn and go on. To stop at the warning would leak them.
  problems <- character()
  watch <- function(condition) {
    writers <- c("close.connection", "file.copy", "saveRDS", "writeBin", "writeChar", "writeLines")
    caller <- deparse(conditionCall(condition)[[1]], nlines = 1)
    if (caller %in% writers) {
      problems <<- c(problems, conditionMessage(condition))
      if (inherits(condition, "warning")) invokeRestart("muffleWarning")
    }
    if (inherits(condition, "error") && length(problems) > 0) fail(problems[1], ".")
  }
  withCallingHandlers(write(draft), warning = watch, error = watch)
  if (length(problems) > 0) fail(problems[1], ".")
  call_core(core_replace_file, target, path_bytes(draft))
  invisible(file)
}
