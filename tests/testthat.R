if (requireNamespace("testthat", quietly = TRUE)) {
  library(testthat)
  library(planimeter)
  test_check("planimeter")
}
