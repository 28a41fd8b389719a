#' Measure every case of a cohort, in parallel and with a cache
#'
#' Reads each case with [read.DICOM.RT()] or your own function, applies `fun` to it, and binds the
#' tables. To compare automatic contours with clinical ones, [contouringStudy()] is simpler.
#'
#' @section Where it runs:
#' On the current `future::plan()`: in turn, on local workers, or as the jobs of a scheduler such as
#' Slurm or SGE. Without the package future it runs in turn. Each worker is sent paths, `fun`, what
#' `fun` uses and the `planimeter.*` options, and reads the files itself. Random numbers are seeded
#' by the case's path, so the table is the same on every plan. Progress is signalled through the
#' package progressr.
#'
#' On one machine, the cores are divided equally among the workers, which use them as threads. If
#' there are more workers than cores, the extra ones stay idle. A scheduler's job uses the cores
#' that it was given, and any other remote worker uses one. `options(planimeter.threads = )` can
#' only lower these numbers.
#'
#' @section Failures:
#' A case that fails becomes one row with its `error`, and the other cases go on. The same happens
#' if its worker is killed, on any plan with separate processes. The plan is then restarted to
#' replace the worker, which ends any other futures that are running on it.
#'
#' A cluster that you made yourself is not restarted. A recent version of future replaces its dead
#' workers if it came from `parallelly::makeClusterPSOCK()`. If no worker is left for a case, its
#' `error` says so.
#'
#' @section The cache:
#' Each finished case is written to its own file, whole or not at all, so a run that is killed loses
#' only the cases under way. Failures are not kept. A case is measured again if there is a change in
#' * the name, size or time stamps of any file below its path;
#' * the code of `fun` or `read`, a value or function of yours that they name (and so on, to any
#'   depth), or the version of a package that they call;
#' * `read.args`, or the version of this package. So a result that a later version corrects is
#'   never served from the cache.
#'
#' The cache does not notice changes in other files that `fun` opens, nor in variables whose names
#' it builds as it runs. Several functions and runs may share a cache. You can delete it at any
#' time.
#'
#' @param paths A folder or file for each case. For cases in several places, a list with a vector of
#'   paths for each. Names, if given, label the cases.
#' @param fun A function that takes an [RTdata-class] and returns a data frame. Written as
#'   `function(rt, path)` it gets the case's path too, where it can read masks or other files.
#' @param cache A folder that keeps finished cases, made if need be. The workers must see it too.
#' @param read.args Arguments for [read.DICOM.RT()]. Images and DVHs are read only if this asks for
#'   them, as in `list(modality = "CT", DVH = TRUE)`.
#' @param chunk.size How many cases a worker is given at once. By default a local worker gets a few
#'   seconds' worth, and any other gets one. Raise it where starting a job takes longer than a case
#'   does. If a remote worker's chunk is lost, its cases are tried again one by one.
#' @param read A function of a case's path to use in place of [read.DICOM.RT()], such as
#'   [read.labelmap()] or [read.DVH()]. It gets `read.args` too, and `fun` gets whatever it returns.
#' @return A data frame in the order of `paths`: `case` (the name, or else the path), the columns of
#'   `fun`'s tables (`NA` where a case lacks one), and `error` (`NA` for a finished case). If any
#'   case gave warnings, the attribute `warnings` is a data frame of `case` and `message`.
#' @concept batch processing
#' @concept many patients
#' @concept Slurm
#' @concept parallel
#' @concept high-performance computing
#' @family study tools
#' @seealso `vignette("cohorts")`.
#' @examples
#' phantom <- system.file("extdata", "phantom", package = "planimeter")
#' mean_doses <- function(rt) dvhMetrics(calculate.DVH(rt$structures["^PTV"], rt$dose), "Mean[Gy]")
#' cache <- tempfile()
#' cohortMetrics(c(first = phantom, second = "nowhere"), mean_doses, cache = cache)
#' unlink(cache, recursive = TRUE)
#' @export
cohortMetrics <- function(paths, fun, cache = NULL, read.args = list(), chunk.size = NULL,
                          read = NULL) {
  check_given(paths, fun)
  cases <- as_cases(paths)
  if (!is.function(fun)) refuse(fun, "fun", "a function")
  if (!is.null(read) && !is.function(read)) refuse(read, "read", "a function of a case's path")
  if (!is.list(read.args) || is.null(read)) read.args <- reading_arguments(read.args)
  results <- run_cohort(cases, fun, read, read.args, cache, chunk.size)
  table <- bind_cases(results, names(cases))
  failed <- sum(!is.na(table$error))
  if (failed > 0) {
    inform(failed, " of ", counted(length(results), "case"), " failed; see the column `error`.")
  }
  warn_of_cases(table)
  table
}

# The result of each case. A case has its `path`, and may have an `input` for `read` in its place.
run_cohort <- function(cases, fun, read, read.args, cache, chunk.size) {
  if (!is.null(chunk.size)) check_count(chunk.size)
  job <- list(
    fun = fun, reader = read, read.args = read.args, version = own_version(),
    options = options()[startsWith(names(options()), "planimeter.")], folder = getwd()
  )
  needs <- function_needs(if (is.null(read)) fun else list(fun, read, read.args))
  results <- vector("list", length(cases))
  if (!is.null(cache)) {
    cases <- with_cache_entries(cases, cache, list(needs$fingerprint, job$read.args, job$version))
    results <- lapply(cases, read_cache_entry)
  }

  pending <- which(vapply(results, is.null, NA))
  advance <- cohort_progress(length(cases), environment())
  advance(length(cases) - length(pending))
  results[pending] <- run_on_plan(cases[pending], job, needs, chunk.size, advance)
  results
}

as_cases <- function(paths) {
  is_case <- function(x) is.character(x) && length(x) > 0 && !anyNA(x) && all(nzchar(x))
  if (!is.vector(paths) || length(paths) == 0 || !all(vapply(paths, is_case, NA))) {
    if (is_case(paths)) {
      return(as_cases(c(unclass(paths))))
    }
    refuse(paths, "paths", "a folder or file for each of one or more cases")
  }
  given <- names(paths) %||% character(length(paths))
  labels <- ifelse(is.na(given) | !nzchar(given), vapply(paths, `[[`, "", 1), given)
  as_case <- function(path) list(path = unname(normalizePath(path, "/", mustWork = FALSE)))
  cases <- lapply(paths, as_case)
  structure(cases, names = labels)
}

reading_arguments <- function(read.args) {
  known <- setdiff(names(formals(read.DICOM.RT)), c("path", "..."))
  if (!is.list(read.args) || sum(unique(names(read.args)) %in% known) != length(read.args)) {
    refuse(
      names(read.args) %||% read.args, "read.args",
      paste("a list with names among", quoted(known))
    )
  }
  arguments <- list(verbose = FALSE, DVH = isTRUE(read.args[["zDVH"]]), modality = NULL)
  arguments[names(read.args)] <- read.args
  arguments[order(names(arguments), method = "radix")]
}

cohort_progress <- function(count, envir) {
  if (!is_installed("progressr")) {
    return(function(amount) NULL)
  }
  progressor <- progressr::progressor(count, envir = envir)
  function(amount) if (amount > 0) progressor(amount = amount)
}

warn_of_cases <- function(table) {
  warnings <- attr(table, "warnings")
  if (!is.null(warnings)) {
    warn(
      "case", counted(length(unique(warnings$case)), "case"), " gave warnings. The first, of ",
      quoted(warnings$case[1]), ": ", warnings$message[1],
      hint = "The result's attribute \"warnings\" has them all."
    )
  }
}
