# Against RadOnc, where it is installed. It runs in its own process, since the classes share names.

in_radonc <- function(code, given) {
  files <- replicate(3, tempfile())
  saveRDS(given, files[1])
  writeLines(deparse(substitute(code)), files[2])
  stopifnot(system2("Rscript", c("dev/bench/peer-radonc.R", files), stdout = FALSE) == 0)
  readRDS(files[3])
}

has_radonc <- nzchar(system.file(package = "RadOnc"))
if (has_radonc) {
  given <- list(rings = rt$structures$closed.polys, dose = rt$dose)
  pair <- match(c("PTV1", "CTV"), names(rt$structures))
  ours <- timed(function() compareStructures(rt$structures[pair], "hausdorff")[1, 2])
  theirs <- in_radonc(
    compareStructures(
      structures[match(c("PTV1", "CTV"), names(structures))], "hausdorff", verbose = FALSE
    )[1, 2],
    given
  )
  report(
    "vertex Hausdorff of PTV1 and CTV", "RadOnc", ours, theirs, 5000,
    sprintf("they differ by %.1g", abs(ours$value - theirs$value))
  )

  ours <- timed(function() compareStructures(rt$structures[-1], "DSC"))
  theirs <- in_radonc(compareStructures(structures[2:16], "DSC", verbose = FALSE), given)
  report(
    "DSC matrix of 15", "RadOnc", ours, theirs, 100,
    sprintf("ours exact, theirs up to %.2g off", max(abs(ours$value - theirs$value)))
  )

  ours <- timed(function() calculate.DVH(rt$structures[["PTV1"]], rt$dose)$structure.volume)
  theirs <- in_radonc(
    calculate.DVH(structures[[match("PTV1", names(structures))]], given$dose)@structure.volume,
    given
  )
  truth <- with(expected("structures"), volume_cc[structure == "PTV1"])
  report(
    "DVH of PTV1", "RadOnc", ours, theirs, 1000,
    paste(
      "volume: ours", worst_percent(ours$value, truth), "off, theirs",
      worst_percent(theirs$value, truth)
    )
  )
}

exports <- rep(file.path(folder, "..", "dvh-exports", "eclipse-relative.txt"), 1000)
reading <- lapply(
  c(100, 1000), function(count) timed(function() read.DVH(exports[1:count], verbose = FALSE), 1)
)
report("1,000 DVH exports", "ours on 100", reading[[2]], reading[[1]], 1 / 13, "")
if (has_radonc) {
  theirs <- in_radonc(
    length(read.DVH(given$files, type = "aria15", verbose = FALSE)), list(files = exports)
  )
  stopifnot(theirs$value == length(reading[[2]]$value))
  report("1,000 DVH exports", "RadOnc", reading[[2]], theirs, 1, "")
}
