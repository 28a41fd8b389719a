# Run by dev/test: lints every R file, tests and scripts too.

# The tests see the package's namespace, testthat and their helpers, so lintr must as well.
library(testthat)
library(planimeter)
invisible(source_test_helpers("tests/testthat", env = globalenv()))

# The names that files define at their top level.
defined_in <- function(files) {
  assigned <- function(code) {
    if (is.call(code) && identical(code[[1]], quote(`<-`))) deparse(code[[2]])
  }
  unlist(lapply(files, function(file) lapply(parse(file), assigned)))
}

of_package <- lintr::lint_package()
# The benchmark's topics see what its frame defines.
for (name in defined_in(c("dev/bench/bench.R", "dev/bench/timing.R"))) {
  assign(name, function(...) NULL)
}
found <- do.call(c, c(list(of_package), lapply(c("dev", "tools"), lintr::lint_dir)))
for (lint in found) print(lint)

# The package's files share one namespace, where a second definition silently replaces the first.
names <- defined_in(Sys.glob("R/*.R"))
for (name in names[duplicated(names)]) cat(name, "is defined twice in R/.\n")

if (length(found) > 0 || anyDuplicated(names)) quit(status = 1)
cat("No lints.\n")
