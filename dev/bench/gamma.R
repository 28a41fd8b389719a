# 3-D gamma against plastimatch and pymedphys, which both search in steps.

planned <- rt$dose
delivered <- planned * 1.02
dimnames(delivered) <- unname(Map(`+`, lapply(dimnames(planned), as.numeric), c(1.5, -1, 2)))
as_image <- function(dose) write.grid(dose, tempfile(fileext = ".mha"))
files <- c(as_image(planned), as_image(delivered))

ours <- timed(gammaIndex(planned, delivered, dose.tolerance = 3, distance = 2, threshold = 10))
peers <- list(
  pymedphys = in_python("gamma", files),
  # Without --reference-dose, plastimatch 1.9.4 crashes on images of doubles.
  plastimatch = in_shell(
    "plastimatch", "gamma", "--interp-search", "--dose-tolerance", 0.03, "--dta-tolerance", 2,
    "--analysis-threshold", 0.1, "--ref-only-threshold", "--gamma-max", 2,
    "--reference-dose", max(planned), files
  )
)
printed <- grep("^Pass rate", peers$plastimatch$value, value = TRUE)
peers$plastimatch$value <- as.numeric(gsub("[^0-9.]", "", printed))

truth <- utils::read.csv(file.path(folder, "..", "gamma", "expected-3d.csv"))$pass_exact
off <- function(rate) sprintf("%+.2f", rate - truth)
for (peer in names(peers)) {
  report(
    "3-D gamma, 3%/2 mm", peer, ours, peers[[peer]], 5, 20,
    c(paste("pass rate", off(summary(ours$value)$pass.rate)), off(peers[[peer]]$value))
  )
}
report_copies("3-D gamma", ours, planned)
