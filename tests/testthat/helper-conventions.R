# Pairs of masks for the conventions, each with its `spacing`. They use no random numbers, so the
# values that MONAI gave for them stay valid.
convention_cases <- function() {
  lumpy <- function(size, centre, radius, phase) {
    at <- arrayInd(seq_len(prod(size)), size)
    ripple <- sin(at[, 1] * 0.9 + phase) * cos(at[, 2] * 0.7 - phase) + sin(at[, 3] * 1.3 * phase)
    array(colSums(((t(at) - centre) / radius)^2) < 1 + 0.2 * ripple, size)
  }
  speckled <- function(size, factor) array((seq_len(prod(size))^2 * factor) %% 101 < 45, size)
  size <- c(34, 29, 16)
  organ <- lumpy(size, c(15, 14, 8), c(9, 8, 4), 1)
  list(
    isotropic = list(organ, lumpy(size, c(17, 13, 9), c(8, 9, 5), 2), spacing = c(1, 1, 1)),
    thick = list(organ, lumpy(size, c(16, 15, 8), c(11, 7, 4), 3), spacing = c(0.75, 1.25, 3)),
    border = list(
      lumpy(size, c(3, 4, 2), c(12, 9, 20), 1), lumpy(size, c(6, 1, 9), c(30, 9, 6), 2),
      spacing = c(2.5, 0.5, 1)
    ),
    island = list(
      organ, organ | lumpy(size, c(33, 28, 15), c(4, 4, 3), 2), spacing = c(1, 2, 0.625)
    ),
    speckled = list(speckled(9:11, 7), speckled(9:11, 13), spacing = c(3, 2.25, 0.875)),
    one.slice = list(organ[, , 8, drop = FALSE], organ[, , 5, drop = FALSE], spacing = c(1, 1.5, 2))
  )
}

mask_of <- function(inside, spacing) {
  values <- array(as.raw(255 * inside), dim(inside))
  new("labelmap", size = dim(inside), spacing = spacing, origin = c(40, -210, 75), values = values)
}

convention_masks <- function(case) lapply(case[1:2], mask_of, case$spacing)

by_convention <- function(masks, convention, tolerance = 2) {
  table <- structureMetrics(
    masks[[1]], masks[[2]],
    metrics = c("hd", "hd95", "msd", "surface.dsc"), tolerance = tolerance, convention = convention
  )
  unlist(table[-(1:2)], use.names = FALSE)
}
