# Run by dev/bench/run: times each topic, prints the tables, and fails if a row misses its bound.

library(planimeter)
source("dev/bench/timing.R")
arguments <- commandArgs(TRUE)
folder <- arguments[1]
python <- arguments[2]
rt <- read.DICOM.RT(folder, DVH = FALSE, verbose = FALSE)
expected <- function(name) utils::read.csv(file.path(folder, paste0("expected-", name, ".csv")))
targets <- rt$structures[c("PTV1", "CTV")]
organs <- rt$structures[names(rt$structures) != "BODY"]
shift <- c(3, -2, 1.5)
moved <- shiftStructure(organs, shift)

tables <- list()
missed <- character()

add_row <- function(table, holds, ...) {
  row <- c(...)
  message(toString(row))
  tables[[table]] <<- rbind(tables[[table]], row, deparse.level = 0)
  if (!holds) missed <<- c(missed, row[[1]])
}

rounded <- function(x) format(signif(x, 3), big.mark = ",", scientific = FALSE, trim = TRUE)
times <- function(x) if (is.na(x)) "" else paste0(rounded(x), "x")
duration <- function(x) if (x < 1) paste(rounded(1000 * x), "ms") else paste(rounded(x), "s")
memory <- function(...) paste(vapply(list(...), function(x) rounded(round(x$megabytes)), ""))
worst_percent <- function(result, truth) sprintf("%.2g%%", 100 * max(abs(result / truth - 1)))

# `must` and `aim` are for the peer's time over ours; a row whose `must` is NA is only shown.
# `errors` are ours and the peer's.
report <- function(job, peer, ours, theirs, must, aim = NA, errors = "", table = "Speed") {
  ratio <- theirs$seconds / ours$seconds
  add_row(
    table, is.na(must) || ratio >= must,
    Job = job, Against = peer, Ours = duration(ours$seconds), Theirs = duration(theirs$seconds),
    Ratio = times(ratio), Must = times(must), Aim = times(aim),
    "Error, ours / theirs" = paste(errors, collapse = " / "),
    "Peak MB" = paste(memory(ours, theirs), collapse = " / ")
  )
}

# `needs` is how many times the work the larger job is. Caches and the machine's noise get half as
# much again, and memory gets 32 MB besides, which R's heap can grow by at any time.
report_growth <- function(job, more, usual, larger, needs = 10) {
  ratio <- larger$seconds / usual$seconds
  add_row(
    "Ten times the size",
    ratio <= 1.5 * needs && larger$megabytes <= 1.5 * needs * max(usual$megabytes, 0) + 32,
    Job = job, "Ten times the" = more, Usual = duration(usual$seconds),
    Larger = duration(larger$seconds), Ratio = times(ratio), Needs = times(needs),
    "Peak MB" = paste(memory(usual, larger), collapse = " / ")
  )
}

# What a job adds to the process at its peak, in copies of its largest grid or its result.
report_copies <- function(job, ours, grid) {
  copies <- ours$megabytes / (8 * max(length(grid), length(ours$value)) / 2^20)
  add_row(
    "Memory of dose grids", copies <= 3,
    Job = job, "Peak MB" = memory(ours), "Copies of the largest grid" = rounded(copies), Must = 3
  )
}

# The Eclipse export of 32 structures, with bins ten times as fine: 2.6 MB.
large_export <- function() {
  lines <- readLines(file.path(folder, "..", "dvh-exports", "eclipse-relative.txt"))
  is_row <- grepl("^[ 0-9.e+-]+$", lines) & grepl("[0-9]", lines)
  finer <- function(lines, is_table) {
    if (!is_table) {
      return(lines)
    }
    between <- function(column) stats::approx(column, n = 10 * length(column) - 9)$y
    columns <- lapply(utils::read.table(text = lines), between)
    sprintf("%17.6g%20.6g%26.6g", columns[[1]], columns[[2]], columns[[3]])
  }
  runs <- rle(is_row)
  parts <- split(lines, rep(seq_along(runs$lengths), runs$lengths))
  file <- tempfile(fileext = ".txt")
  writeLines(unlist(Map(finer, parts, runs$values)), file, sep = "\r\n")
  file
}

# "radonc" and "large-transport" run only when they are named, since their peers take many minutes.
topics <- arguments[-(1:2)]
if (length(topics) == 0) {
  topics <- c(
    "reading", "images", "overlap", "strongest", "dvh", "transport", "labelmaps", "masks",
    "surfaces", "gamma", "transforms", "uncertainty", "threads", "growth", "cohort", "study"
  )
}
for (topic in topics) {
  taken <- system.time(outcome <- try(source(file.path("dev/bench", paste0(topic, ".R")))))
  if (inherits(outcome, "try-error")) missed <- c(missed, paste("the topic", topic, "failed"))
  message("The topic ", topic, " took ", round(taken[["elapsed"]]), " s.")
}

for (title in names(tables)) {
  rows <- rbind(colnames(tables[[title]]), "---", tables[[title]])
  lines <- paste("|", apply(rows, 1, paste, collapse = " | "), "|")
  writeLines(c("", paste("##", title), "", lines))
}
if (length(missed) > 0) stop("out of bounds: ", toString(missed), call. = FALSE)
