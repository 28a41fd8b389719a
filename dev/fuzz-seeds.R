# Run by dev/fuzz: writes each target's first inputs into a folder of its name.

library(planimeter)
for (helper in list.files("tests/testthat", "^helper-", full.names = TRUE)) source(helper)

joined <- function(files) unlist(lapply(files, c, charToRaw("<next file>")))

# As fuzz/src/lib.rs reads them: 128 more starts a ring, and 192 more a figure.
ring <- function(x, y, start) as.raw(rbind(x + 8 * y + start * (seq_along(x) == 1), 0))
square <- function(low, high, start) ring(c(low, high, high, low), c(low, low, high, high), start)
figures <- list(
  hole = c(square(0, 7, 0), square(2, 5, 128), square(1, 6, 192)),
  branch = c(square(0, 7, 0), square(0, 3, 192), square(3, 7, 128), square(0, 7, 192)),
  bow.tie = c(ring(c(0, 6, 6, 0), c(0, 6, 0, 6), 0), square(0, 6, 192)),
  keyhole = c(
    ring(c(0, 7, 7, 0, 0, 2, 2, 5, 5, 2), c(0, 0, 7, 7, 0, 2, 5, 5, 2, 2), 0), square(1, 4, 192)
  )
)

seeds <- list(
  segmentation = segmentation_samples(),
  transform_files = transform_samples(),
  codecs = lapply(codec_samples(), function(stream) c(as.raw(c(19, 13, 0)), stream)),
  dicom = lapply(dicom_samples(), joined), labelmap_files = labelmap_samples(),
  mesh_files = mesh_samples(), overlap = figures, surface = figures,
  text = lapply(dvh_exports(), function(lines) charToRaw(paste0(lines, "\r\n", collapse = "")))
)
for (target in names(seeds)) {
  folder <- file.path(commandArgs(TRUE), target)
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  Map(writeBin, seeds[[target]], file.path(folder, names(seeds[[target]])))
}
