# Run by dev/check-install: a fresh install must give the checkout's figures for the README's job.

library(planimeter)
rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
pair <- rt$structures[c("PTV_A", "PTV_B")]
compare <- function(method) compareStructures(pair, method, dose = rt$dose)[1, 2]

figures <- c(
  vapply(c("DSC", "mDSC", "EMD"), compare, 0),
  unlist(dvhMetrics(calculate.DVH(rt)[["PTV_A"]], c("Volume[cc]", "Mean[Gy]"))[-1])
)
print(figures)
# The EMD is promised to 1%.
stopifnot(abs(figures / c(0.8303, 0.4080, 2.51, 28.355, 61.314) - 1) < c(1, 10, 100, 1, 1) * 2e-4)
