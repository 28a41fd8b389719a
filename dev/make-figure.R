# Draws man/figures/README-slice.png. Run it from the repository, with the package installed.

library(planimeter)
rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"), verbose = FALSE)
pair <- c("PTV_A", "PTV_B")
dvhs <- calculate.DVH(rt$structures[c(pair, "Brainstem")], rt$dose)
scores <- structureMetrics(rt$structures[[pair[1]]], rt$structures[[pair[2]]], rt$dose)

dir.create("man/figures", showWarnings = FALSE)
grDevices::png("man/figures/README-slice.png", 9.6, 3, "in", res = 120)
layout(t(1:3), widths = c(1, 1.3, 1.15))
par(cex = 0.8, mar = c(3.4, 3.6, 2, 0.5), mgp = c(2.2, 0.7, 0), font.main = 1, cex.main = 1)
plotSlice(
  rt, c(pair, "Brainstem"), z = 0, legend = FALSE, col = c("#56B4E9", "#FF6A2B", "#00C896"),
  isodoses = FALSE, main = "Two contours of one target"
)
plotSlice(
  rt, pair, z = 0, disagreement = TRUE,
  main = sprintf("DSC %.2f, but mDSC %.2f", scores$dsc, scores$mdsc)
)
plot(dvhs, legend = "center", main = "Their DVHs")
invisible(grDevices::dev.off())
