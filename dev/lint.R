# Run by dev/test: lints every R file, tests and scripts too, and checks that imports run one way.

# The tests see the package's namespace, testthat and their helpers, so lintr must as well.
library(testthat)
library(planimeter)
invisible(source_test_helpers("tests/testthat", env = globalenv()))

source("dev/cycles.R")

of_package <- lintr::lint_package()
# The benchmark's topics see what its driver defines.
for (name in defined_in(paste0("dev/bench/", c("bench", "timing", "emd-cells"), ".R"))) {
  assign(name, function(...) NULL)
}
lints <- do.call(c, c(list(of_package), lapply(c("dev", "tools"), lintr::lint_dir)))
for (lint in lints) print(lint)

# The package's files share one namespace, where a second definition silently replaces the first.
names <- defined_in(Sys.glob("R/*.R"))
for (name in names[duplicated(names)]) cat(name, "is defined twice in R/.\n")

cycles <- import_cycles()
writeLines(cycles)

if (length(lints) > 0 || anyDuplicated(names) || length(cycles) > 0) quit(status = 1)
cat("No lints.\n")
