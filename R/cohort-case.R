# What a worker does. A case's result is a list of its `table` or `error`, and its `warnings`.

own_version <- function() unname(getNamespaceVersion("planimeter"))

run_cases <- function(cases, job) {
  # Only a remote worker can tell how many cores it has. NA leaves the choice to the core.
  threads <- job$threads %||% min(job$options$planimeter.threads, job_cores())
  if (!is.na(threads)) job$options$planimeter.threads <- threads
  old <- options(job$options)
  on.exit(options(old))
  if (dir.exists(job$folder)) {
    folder <- setwd(job$folder)
    on.exit(setwd(folder), add = TRUE)
  }
  lapply(seq_along(cases), function(k) {
    # Part of a lost chunk may be in the cache by now.
    result <- read_cache_entry(cases[[k]]) %||% run_case(cases[[k]], job)
    if (!is.null(job$spool) && k < length(cases)) {
      try(saveRDS(result, file.path(job$spool, names(cases)[k]), compress = FALSE), silent = TRUE)
    }
    result
  })
}

read_spool <- function(spool, number) read_if_sound(file.path(spool, number))

job_cores <- function() {
  future::availableCores(methods = c("Slurm", "SGE", "PBS", "LSF"), default = 1L)[[1]]
}

run_case <- function(case, job) {
  rt <- NULL
  warnings <- character()
  keep <- function(warning) {
    warnings <<- union(warnings, conditionMessage(warning))
    tryInvokeRestart("muffleWarning")
  }
  measure <- function() {
    if (job$version != own_version()) {
      abort("argument", "the worker has planimeter ", own_version(), ", not ", job$version, ".")
    }
    arguments <- c(list(case[["input"]] %||% case$path), job$read.args)
    rt <<- do.call(job$reader %||% "read.DICOM.RT", arguments)
    table <- with_seed_of(
      case$path,
      if (needs_path(job$fun)) job$fun(rt, path = case$path) else job$fun(rt)
    )
    list(table = check_case_table(table))
  }
  result <- tryCatch(
    withCallingHandlers(measure(), warning = keep),
    error = function(error) list(error = paste(conditionMessage(error), collapse = "\n"))
  )
  result$warnings <- warnings
  # Only here is the patient known. A report needs to know which of these texts name them.
  result$redacted <- if (!is.null(rt)) redactions(result, patient_words_in(rt))
  is_whole <- is.null(result$error) && !isTRUE(attr(result$table, "has.failures"))
  if (is_whole) write_cache_entry(case, result) else result
}

# Whether `fun` has an argument `path`, without a default, beside the case.
needs_path <- function(fun) {
  arguments <- formals(fun)
  length(arguments) > 1 && identical(deparse(arguments[["path"]]), "")
}

check_case_table <- function(table) {
  if (!is.data.frame(table)) {
    abort("argument", "`fun` must return a data frame, not ", describe(table), ".")
  }
  names <- c("case", "error", names(table))
  if (anyDuplicated(names)) {
    abort(
      "argument", "`fun` returned a column ", quoted(names[duplicated(names)]),
      ", but the cohort's table has one of that name already."
    )
  }
  table
}

with_seed_of <- function(path, code) {
  old <- globalenv()$.Random.seed
  on.exit(if (is.null(old)) {
    suppressWarnings(rm(".Random.seed", envir = globalenv()))
  } else {
    assign(".Random.seed", old, envir = globalenv())
  })
  set.seed(strtoi(substr(hash_of(path), 1, 7), 16), "Mersenne-Twister", "Inversion", "Rejection")
  code
}
