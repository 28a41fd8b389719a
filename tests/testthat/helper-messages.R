# Whole messages, for the snapshots in _snaps, so that someone reads them. After a change, run the
# test, read the difference, and accept it with testthat::snapshot_accept().

temporary_folders <- unique(c(normalizePath(tempdir()), tempdir()))

# A condition's class and text, without what differs between machines or versions of R.
portable_message <- function(condition) {
  text <- conditionMessage(condition)
  for (folder in temporary_folders) {
    text <- gsub(folder, "<temp>", text, fixed = TRUE)
  }
  text <- gsub("<temp>/+[[:alnum:]]+", "<folder>", text)
  text <- gsub("[0-9a-f]{32}[.]rds", "<entry>.rds", text)
  text <- sub("(cannot be calculated:).*", "\\1 <R's own message>", text)
  paste0("[", sub("^planimeter_", "", class(condition)[1]), "] ", text)
}

# Prints the first warning or error that `code` gives.
complaint <- function(code) {
  condition <- value_or_problem(suppressMessages(code))
  stopifnot(inherits(condition, c("planimeter_error", "planimeter_warning")))
  writeLines(portable_message(condition))
}

# A message without the names and values in it. Thousands of errors share a few hundred wordings.
wording_of <- function(text) {
  text <- sub(", not [^\n]*", "", text)
  text <- gsub("`[^`]*`|\"([^\"\\\\]|\\\\.)*\"|-?\\b([0-9][0-9.e+]*|NA|NaN|Inf)\\b", "_", text)
  text <- sub(" \\S+( _)?: _ must", " _ must", text)
  gsub("_(,? ?_)+", "_", text)
}

# What the trials of test-bad-input.R have met: the first error of each wording, by trial.
refusals <- list2env(list(seen = character(), lines = character(), trials = character()))

keep_refusal <- function(error) {
  text <- portable_message(error)
  wording <- wording_of(text)
  if (!wording %in% refusals$seen) {
    refusals$seen <- c(refusals$seen, wording)
    trial <- refusals$trials[length(refusals$trials)]
    refusals$lines <- c(refusals$lines, paste0(trial, ": ", text))
  }
}

skip_unless_linux <- function() {
  skip_if_not(Sys.info()[["sysname"]] == "Linux", "paths and the system's messages are Linux's")
}
