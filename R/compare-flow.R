# Where the earth mover's distance takes `a`'s mass on one lattice: a move a row, with its share of
# the whole mass. What the two have in common stays, and has no row.
emd_flow <- function(a, b, dose = NULL, weight = NULL, cells = 300, model = "slab", caps = "half") {
  solids <- c(one_solid(a), one_solid(b))
  weight <- weight_spec(weight, dose, "EMD")
  check_frames(solids, weight$grid$values)
  found <- call_core(
    core_flow, solid_specs(solids, model, caps), weight$grid, weight$gradient,
    check_count(cells, least = 10),
    progress = "Comparing"
  )
  flow <- data.frame(found$from, found$to, found$mass)
  names(flow) <- c("x0", "y0", "z0", "x1", "y1", "z1", "mass")
  structure(flow, distance = sum(found$mass * sqrt(rowSums((found$to - found$from)^2))))
}
