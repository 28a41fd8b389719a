# Surface metrics against rasterising, and then surface-distance.

# One row a point: its structure, its contour, and x, y and z.
point_table <- function(structures) {
  rows <- function(rings, number) cbind(number, do.call(rbind, Map(cbind, seq_along(rings), rings)))
  as_file(do.call(rbind, Map(rows, structures$closed.polys, seq_along(structures))))
}

wanted <- c("dsc", "hd", "hd95", "msd", "surface.dsc")
ours <- timed(structureMetrics(organs, moved, metrics = wanted), 7)
masks <- tempfile()
dir.create(masks)
rasterising <- in_python(
  "masks", point_table(organs), point_table(moved), organs[[1]]$thickness, masks
)
theirs <- in_python("surfaces", list.files(masks, full.names = TRUE))
theirs$seconds <- theirs$seconds + rasterising$seconds

# A surface's Hausdorff distance from its shifted copy is the length of the shift.
off <- function(result) sprintf("%.2g mm", max(abs(result - sqrt(sum(shift^2)))))
report(
  "surface metrics of 15 pairs", "rasterising and surface-distance", ours, theirs, 5, 10,
  c(paste("hd", off(ours$value$hd)), off(theirs$value))
)
