# Run by dev/demo.

library(planimeter)
options(warn = 1, width = 110)

show_step <- function(title, result) {
  seconds <- system.time(force(result), gcFirst = FALSE)[["elapsed"]]
  cat(sprintf("\n%s (%.0f ms)\n", title, 1000 * seconds))
  if (is.matrix(result)) result <- round(result, 3)
  print(result, digits = 4)
}

folder <- c(commandArgs(TRUE), system.file("extdata", "phantom", package = "planimeter"))[1]
show_step("Reading", rt <- read.DICOM.RT(folder, DVH = FALSE, modality = NULL, verbose = FALSE))
has_dose <- length(rt$dose) > 0
solid <- rt$structures[which(unlist(rt$structures$volume) > 0)]

# A matrix of every structure would not fit a screen, so targets come first.
targets <- grep("[PCGI]TV", toupper(names(solid)))
chosen <- solid[utils::head(if (length(targets) > 1) targets else seq_along(solid), 5)]
if (length(chosen) > 1) {
  show_step("DSC", compareStructures(chosen, method = "DSC"))
  if (has_dose) show_step("mDSC", compareStructures(chosen, method = "mDSC", dose = rt$dose))
  show_step("EMD in mm", compareStructures(chosen, method = "EMD"))
} else {
  cat("\nThere are no two structures to compare.\n")
}

if (has_dose && length(solid) > 0) {
  metrics <- c("Volume[cc]", "Mean[Gy]", "D95%[Gy]", "Max[Gy]", "V20Gy[%]")
  if (attr(rt$dose, "dose.units") == "%") metrics <- sub("Gy", "%", metrics)
  show_step("DVHs", dvhMetrics(calculate.DVH(solid, rt$dose), metrics))
} else {
  cat("\nDVHs and mDSC need both structures and a dose.\n")
}
