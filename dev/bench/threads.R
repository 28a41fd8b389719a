# Two threads against one.

on_threads <- function(count, code) {
  options(planimeter.threads = count)
  code
}

meshes <- as.mesh(rt$structures)
observers <- do.call(c, lapply(0:11 / 2, function(x) shiftStructure(targets, c(x, 0, 0))))
wanted <- c("dsc", "hd", "hd95", "msd", "surface.dsc")
jobs <- alist(
  "16 DVHs" = calculate.DVH(rt),
  "16 fractional labelmaps" = as.labelmap(meshes, c(1, 1, 2.5)),
  "16 meshes" = as.mesh(rt$structures),
  "surface metrics of 15 pairs" = structureMetrics(organs, moved, metrics = wanted),
  "DSC matrix of 24 targets" = compareStructures(observers, "DSC"),
  "mDSC matrix of 24 targets" = compareStructures(observers, "mDSC", dose = rt$dose)
)
for (name in names(jobs)) {
  job <- jobs[[name]]
  # Each change of the count starts new threads, which otherwise happens once in a process.
  both <- eval(bquote(
    timed_in_turn(on_threads(2, .(job)), on_threads(1, .(job)), rehearsed = TRUE)
  ))
  stopifnot(identical(both[[1]]$value, both[[2]]$value))
  report(paste0(name, ", 2 threads"), "1 thread", both[[1]], both[[2]], 1.6, 1.9, "identical")
}
