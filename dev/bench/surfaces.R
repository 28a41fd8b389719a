# Surface metrics against rasterising, and then the faster of surface-distance and plastimatch.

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
mask_files <- matrix(list.files(masks, full.names = TRUE), 2)

calls <- apply(mask_files, 2, function(pair) in_shell("plastimatch", "dice", "--all", pair))
printed <- function(call) grep("^Hausdorff distance \\(boundary", call$value, value = TRUE)
peers <- list(
  "surface-distance" = in_python("surfaces", mask_files),
  plastimatch = list(
    seconds = sum(vapply(calls, `[[`, 0, "seconds")),
    megabytes = max(vapply(calls, `[[`, 0, "megabytes")),
    value = as.numeric(sub(".*=", "", vapply(calls, printed, "")))
  )
)
faster <- names(which.min(vapply(peers, `[[`, 0, "seconds")))
theirs <- peers[[faster]]
theirs$seconds <- theirs$seconds + rasterising$seconds

# A surface's Hausdorff distance from its shifted copy is the length of the shift.
off <- function(result) sprintf("%.2g mm", max(abs(result - sqrt(sum(shift^2)))))
report(
  "surface metrics of 15 pairs", paste("rasterising and", faster), ours, theirs, 5, 10,
  c(paste("hd", off(ours$value$hd)), off(theirs$value))
)
