# The optimal transport from `a` to `b` on one lattice: one row per move, with its fraction of the
# total mass. Mass that the two have in common stays in place, and has no row.
emd_flow <- function(a, b, dose = NULL, weight = NULL, cells = 300, model = "slab", caps = "half") {
  solids <- c(one_solid(a), one_solid(b))
  weight <- weight_spec(weight, dose, "EMD")
  check_frames(solids, weight$grid$values)
  moves <- call_core(
    core_flow, solid_specs(solids, model, caps), weight$grid, weight$gradient,
    check_count(cells, least = 10),
    progress = "Comparing"
  )
  flow <- data.frame(moves$from, moves$to, moves$mass)
  names(flow) <- c("x0", "y0", "z0", "x1", "y1", "z1", "mass")
  structure(flow, distance = sum(moves$mass * sqrt(rowSums((moves$to - moves$from)^2))))
}
