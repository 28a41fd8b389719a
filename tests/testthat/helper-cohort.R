# Case k is a box of k cc in a linear dose.
write_case <- function(folder, size, ...) {
  dir.create(folder, showWarnings = FALSE)
  rois <- list(Box = box_rings(x = c(0, 10 * size)), Other = box_rings(x = c(2, 10 * size)))
  write_dicom(dicom_structures(rois, ...), file.path(folder, "structures.dcm"))
  folder
}

small_cohort <- function(count, frame = parent.frame()) {
  root <- normalizePath(withr::local_tempdir(.local_envir = frame), winslash = "/")
  vapply(seq_len(count), function(k) write_case(file.path(root, paste0("case", k)), k), "")
}

# Runs code as a user's script would: in the global environment, which is cleaned afterwards.
as_user <- function(code, ..., frame = parent.frame()) {
  before <- ls(globalenv())
  withr::defer(rm(list = setdiff(ls(globalenv()), before), envir = globalenv()), frame)
  list2env(list(...), globalenv())
  eval(substitute(code), globalenv())
}

local_plan <- function(name, ..., frame = parent.frame()) {
  skip_if_not_installed("future")
  if (name == "multicore") skip_if_not(future::supportsMulticore())
  if (startsWith(name, "batchtools")) {
    skip_if_not_installed("future.batchtools")
    withr::local_options(
      future.cache.path = withr::local_tempdir(.local_envir = frame), .local_envir = frame
    )
  }
  package <- if (startsWith(name, "batch")) "future.batchtools" else "future"
  strategy <- getExportedValue(package, name)
  old <- do.call(future::plan, list(strategy, ..., substitute = FALSE))
  withr::defer(future::plan(old), frame)
}

lines_in <- function(file) if (file.exists(file)) readLines(file) else character()
