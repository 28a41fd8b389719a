# Against RadOnc, where it is installed. It takes about four minutes.

# Its classes share their names with ours, so it gets plain data.
in_radonc <- function(code, rings = list(), runs = 1) {
  setup <- quote({
    build <- function(name, polys) {
      vertices <- do.call(rbind, polys)
      new("structure3D", name = name, vertices = vertices, closed.polys = cbind(polys))
    }
    drawn <- new("structure.list", unname(Map(build, names(rings), rings)))
  })
  in_worker(list(substitute(code)), runs, environment(), setup = setup, package = "RadOnc")[[1]]
}

beside_radonc <- function() {
  ours <- timed(compareStructures(organs, "DSC"), 31)
  theirs <- in_radonc(compareStructures(drawn, "DSC", verbose = FALSE), organs$closed.polys)
  known <- expected("pairs")
  known <- known[rowSums(abs(known[paste0("b_shift_", c("x", "y", "z"))])) == 0, ]
  cells <- cbind(match(known$a, names(organs)), match(known$b, names(organs)))
  off <- function(result) sprintf("%.1g", max(abs(result$value[cells] - known$dsc)))
  report("DSC matrix of 15", "RadOnc", ours, theirs, 300, 1000, c(off(ours), off(theirs)))

  ours <- timed(compareStructures(targets, "hausdorff")[1, 2])
  theirs <- in_radonc(
    compareStructures(drawn, "hausdorff", verbose = FALSE)[1, 2], targets$closed.polys
  )
  report(
    "vertex Hausdorff of PTV1 and CTV", "RadOnc", ours, theirs, 5000,
    errors = sprintf("differ by %.1g", abs(ours$value - theirs$value)), table = "Other jobs"
  )

  ours <- timed(calculate.DVH(targets[[1]], dose)$structure.volume)
  theirs <- in_radonc(calculate.DVH(drawn[[1]], dose)@structure.volume, targets$closed.polys)
  volumes <- expected("structures")
  truth <- volumes$volume_cc[volumes$structure == "PTV1"]
  report(
    "DVH of PTV1", "RadOnc", ours, theirs, 1000,
    errors = paste0(
      c("volume ", ""), vapply(c(ours$value, theirs$value), worst_percent, "", truth)
    ),
    table = "Other jobs"
  )

  ours <- timed(length(read.DVH(export, verbose = FALSE)))
  theirs <- in_radonc(length(read.DVH(export, type = "aria15", verbose = FALSE)), runs = 5)
  stopifnot(theirs$value == ours$value)
  report("read.DVH() of a 2.6 MB Eclipse export", "RadOnc", ours, theirs, 10, table = "Other jobs")
}

# RadOnc takes only a bare array.
dose <- unclass(rt$dose)
export <- large_export()
if (nzchar(system.file(package = "RadOnc"))) beside_radonc() else message("RadOnc is missing.")
