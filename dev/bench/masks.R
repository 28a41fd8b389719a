# Pairs of binary masks, against surface-distance and MeshMetrics on the very same voxels.

spacing <- c(1, 1, 2.5)
wanted <- c("dsc", "hd95", "surface.dsc")

# Each pair lies on a grid of its own that is just large enough, which favours the peers.
mask_pairs <- function(references, tests) {
  pairs <- lapply(seq_along(references), function(index) {
    pair <- c(references[index], tests[index])
    box <- range(pair)
    first <- floor(box[1, ] / spacing) - 1
    size <- ceiling(box[2, ] / spacing) + 2 - first
    grid <- new("labelmap", origin = first * spacing, spacing = spacing, size = size)
    as.labelmap(pair, grid, fractional = FALSE)
  })
  side <- function(index) stats::setNames(lapply(pairs, `[[`, index), names(references))
  save <- function(mask) write.labelmap(mask, tempfile(fileext = ".mha"))
  list(reference = side(1), test = side(2), files = vapply(unlist(pairs), save, ""))
}

# An ellipsoid with a gentle ripple, whose `phase` tells one observer's from another's.
smooth_organ <- function(name, radii, centre, phase) {
  angle <- seq_len(180) * pi / 90
  ring <- function(z) {
    reach <- sqrt(1 - (z / radii[3])^2) * (1 + 0.04 * sin(3 * angle + z / 15 + phase))
    points <- cbind(radii[1] * reach * cos(angle), radii[2] * reach * sin(angle), z)
    unname(sweep(points, 2, centre, "+"))
  }
  rings <- lapply(seq(1.25 - radii[3], radii[3], by = 2.5), ring)
  new("structure3D", name = name, closed.polys = rings)
}
pelvis <- function(centre, phase) {
  radii <- list(
    Bladder = c(45, 40, 35), Prostate = c(25, 22, 20), Rectum = c(18, 17, 55),
    Femur = c(26, 25, 45), Bowel = c(110, 65, 60), PTV = c(70, 55, 65)
  )
  new("structure.list", structures = Map(smooth_organ, names(radii), radii, list(centre), phase))
}

# The peers give each pair's three metrics in turn.
differences <- function(ours, theirs) {
  most <- apply(abs(t(ours$value[wanted]) - theirs$value), 1, max)
  stats::setNames(most, wanted)
}
in_words <- function(most) {
  sprintf("differ by %.1g, %.1g mm and %.1g", most[["dsc"]], most[["hd95"]], most[["surface.dsc"]])
}

# Gives our timing of the true surfaces.
against_surface_distance <- function(what, masks, must) {
  reference <- masks$reference
  test <- masks$test
  theirs <- in_python("mask_pairs", "surface-distance", masks$files)
  true <- timed(structureMetrics(reference, test, metrics = wanted), 21)
  stopifnot(differences(true, theirs)[["dsc"]] < 1e-12)
  report(
    paste("DSC, HD95 and surface Dice of", what), "surface-distance", true, theirs, must, 15,
    in_words(differences(true, theirs))
  )
  same <- timed(
    structureMetrics(reference, test, metrics = wanted, convention = "surface-distance"), 21
  )
  stopifnot(differences(same, theirs) < c(1e-12, 0.01, 0.002))
  report(
    paste("the same of", what, "by its convention"), "surface-distance", same, theirs, 15, 40,
    in_words(differences(same, theirs))
  )
  true
}

head_masks <- mask_pairs(organs, moved)
ours <- against_surface_distance("15 pairs of masks", head_masks, 6)
theirs <- in_python("mask_pairs", "MeshMetrics", head_masks$files)
stopifnot(differences(ours, theirs)[["dsc"]] < 1e-12)
report(
  "DSC, HD95 and surface Dice of 15 pairs of masks", "MeshMetrics", ours, theirs, 30, 100,
  in_words(differences(ours, theirs))
)

large_masks <- mask_pairs(pelvis(c(10, -200, 50), 0), pelvis(c(12, -201, 52.5), 1))
against_surface_distance("6 pairs of large smooth masks", large_masks, 4)
