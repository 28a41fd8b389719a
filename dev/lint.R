# Run by dev/test: lints every R file, tests and scripts too.

# The tests see the package's namespace, testthat and their helpers, so lintr must as well.
library(testthat)
library(planimeter)
invisible(source_test_helpers("tests/testthat", env = globalenv()))

scripts <- lapply(c("dev", "tools"), lintr::lint_dir)
found <- do.call(c, c(list(lintr::lint_package()), scripts))
for (lint in found) print(lint)

# The package's files share one namespace, where a second definition silently replaces the first.
assigned <- function(code) {
  if (is.call(code) && identical(code[[1]], quote(`<-`))) deparse(code[[2]])
}
names <- unlist(lapply(Sys.glob("R/*.R"), function(file) lapply(parse(file), assigned)))
for (name in names[duplicated(names)]) cat(name, "is defined twice in R/.\n")

if (length(found) > 0 || anyDuplicated(names)) quit(status = 1)
cat("No lints.\n")
