# The two targets' mDSC, Hausdorff distance and EMD, against what a skilled user would write.

rings <- targets$closed.polys
known <- expected("pairs")[1, ]
dose <- rt$dose
bare_dose <- array(dose, dim(dose), dimnames(dose))

ours <- timed(
  compareStructures(targets, "mDSC", dose = dose)[1, 2], 31, planimeter:::core_forget_gradients()
)
job <- quote(vectorised_mdsc(rings[[1]], rings[[2]], bare_dose))
setup <- quote(source("dev/bench/vectorised-mdsc.R"))
theirs <- in_worker(list(job), 31, environment(), setup = setup)[[1]]
stopifnot(abs(ours$value - theirs$value) < 0.003)
report(
  "mDSC of PTV1 and CTV, cold", "vectorised base R", ours, theirs, 15, 40,
  sprintf("%.1g", abs(c(ours$value, theirs$value) - known$mdsc_gradient))
)

ours <- timed(compareStructures(targets, "hausdorff")[1, 2], 31)
theirs <- in_python("vertex_distance", vapply(targets$vertices, as_file, ""))
stopifnot(abs(ours$value - theirs$value) < 1e-6)
report(
  "vertex Hausdorff of PTV1 and CTV", "SciPy's cKDTree", ours, theirs, 3, 10,
  sprintf("differ by %.1g", abs(ours$value - theirs$value))
)

# Making POT's cells is not timed, which favours it.
source("dev/bench/emd-cells.R")
levels <- lapply(c(400, 800, 1500), difference_cells, difference = density_difference(targets))
files <- unlist(lapply(levels, function(level) lapply(level[c("surplus", "deficit")], as_file)))
ours <- timed(compareStructures(targets, "EMD")[1, 2], 15)
theirs <- in_python("transport_levels", files)
# Each level halves the error, so the limit lies one more step ahead.
limit <- (2 * theirs$value[3] - theirs$value[2]) * levels[[1]]$moved
stopifnot(abs(ours$value / limit - 1) < 0.01)
report(
  "EMD of PTV1 and CTV to 1%", "POT, extrapolated from 400, 800 and 1,500 cells", ours, theirs,
  30, 60, vapply(c(ours$value, limit), worst_percent, "", known$emd_mm)
)

# Nearly equal solids have no distance to set a relative tolerance by.
target <- targets[[1]]
copies <- list(mesh = as.mesh(target), "fractional map" = as.labelmap(target, c(1, 1, 2.5)))
for (kind in names(copies)) {
  pair <- list(target, copies[[kind]])
  both <- timed_in_turn(
    compareStructures(pair, "EMD")[1, 2], compareStructures(targets, "EMD")[1, 2], 11
  )
  report(
    paste("EMD of PTV1 and its own", kind), "our EMD of PTV1 and CTV", both[[1]], both[[2]], 1 / 10,
    1 / 2,
    table = "Other jobs"
  )
}
