# Times jobs in a process of their own. The arguments are the files of the request and the answer.

files <- commandArgs(TRUE)
request <- readRDS(files[1])
suppressWarnings(suppressMessages(library(request$package, character.only = TRUE)))
invisible(list2env(unserialize(request$given), globalenv()))
invisible(eval(request$setup, globalenv()))

megabytes <- function(field) {
  line <- grep(paste0("^", field), readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line)) / 1024
}

run_once <- function(job) {
  eval(request$before, globalenv())
  start <- Sys.time()
  value <- suppressWarnings(eval(job, new.env()))
  list(seconds = as.numeric(Sys.time() - start, units = "secs"), value = value)
}

invisible(gc())
# This resets the kernel's record of the peak.
writeLines("5", "/proc/self/clear_refs")
held <- megabytes("VmRSS")
answers <- lapply(request$jobs, run_once)
peak <- megabytes("VmHWM") - held

# The jobs take turns, so that the machine's drift falls on all alike.
seconds <- cbind(vapply(answers, `[[`, 0, "seconds"))
take_turn <- function(job) {
  if (request$rehearsed) run_once(job)
  run_once(job)$seconds
}
# Slow jobs vary least, so the runs end after three seconds.
while (ncol(seconds) < request$runs && sum(seconds) < 3) {
  seconds <- cbind(seconds, vapply(request$jobs, take_turn, 0))
}
answer <- function(first, seconds) list(seconds = seconds, value = first$value, megabytes = peak)
saveRDS(Map(answer, answers, apply(seconds, 1, stats::median)), files[2], compress = FALSE)
