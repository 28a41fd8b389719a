# Run by dev/test: lints every R file, tests and scripts too.

# The tests see the package's namespace, testthat and their helpers, so lintr must as well.
library(testthat)
library(planimeter)
invisible(source_test_helpers("tests/testthat", env = globalenv()))

scripts <- lapply(c("dev", "tools"), lintr::lint_dir)
found <- do.call(c, c(list(lintr::lint_package()), scripts))
for (lint in found) print(lint)
if (length(found) > 0) quit(status = 1)
cat("No lints.\n")
