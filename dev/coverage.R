# Run by dev/coverage, in a copy of the sources.

out <- commandArgs(TRUE)
# Nothing else would link the part of LLVM that writes Rust's counts.
options(covr.flags = c(LDFLAGS = "-Wl,-u,__llvm_profile_runtime"), covr.gcov = "")
tests <- bquote({
  testthat::test_dir(
    .(normalizePath("tests/testthat")),
    package = "planimeter", load_package = "installed", reporter = "check"
  )
  # The workers that the tests kill leave half a file of counts.
  for (trace in Sys.glob(.(file.path(out, "library/covr_trace_*")))) {
    tryCatch(readRDS(trace), error = function(error) unlink(trace))
  }
})
coverage <- covr::package_coverage(
  type = "none", code = deparse1(tests, "\n"), install_path = file.path(out, "library"),
  clean = FALSE, line_exclusions = "R/extendr-wrappers.R"
)
writeLines(grep("^\\[ FAIL", readLines(Sys.glob(file.path(out, "library/*.Rout"))), value = TRUE))

lines <- covr::tally_coverage(coverage, by = "line")
missed <- lines[lines$value == 0, ]
writeLines(paste0(missed$filename, ":", missed$line), file.path(out, "uncovered-r.txt"))
run <- nrow(lines) - nrow(missed)
cat(sprintf("R: %d of %d lines, %.1f%%\n", run, nrow(lines), 100 * run / nrow(lines)))
