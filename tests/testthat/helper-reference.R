reference <- function(...) {
  folder <- Sys.getenv("PLANIMETER_REFERENCE_DATA")
  skip_if(!nzchar(folder), "PLANIMETER_REFERENCE_DATA is not set")
  file.path(folder, ...)
}

reference_table <- function(...) utils::read.csv(reference(...), encoding = "UTF-8")

read_quietly <- function(...) read.DICOM.RT(..., verbose = FALSE)

cases <- new.env()

rando <- function() {
  if (is.null(cases$rando)) {
    cases$rando <- read_quietly(reference("rando-head"), DVH = FALSE)
  }
  cases$rando
}

# Every value must be within the tolerance, whereas expect_equal() looks at their mean difference.
expect_near <- function(found, expected, absolute = 0, relative = 0, label = "values") {
  found <- c(unclass(found))
  expected <- c(unclass(expected))
  if (length(found) == 0 || !length(expected) %in% c(1, length(found))) {
    return(fail(paste(label, "have length", length(found), "instead of", length(expected))))
  }
  stopifnot(length(absolute) > 0, length(relative) > 0)
  excess <- abs(found - expected) - pmax(absolute, relative * abs(expected))
  worst <- c(which(is.na(excess)), which.max(excess))[1]
  expect(
    isTRUE(all(excess <= 0)),
    sprintf(
      "%s [%d]: found %.10g, expected %.10g",
      label, worst, found[worst], rep_len(expected, length(found))[worst]
    )
  )
}

# The value, and the classes of the warnings on the way to it.
with_warnings <- function(code) {
  seen <- list()
  value <- withCallingHandlers(code, warning = function(condition) {
    seen[[length(seen) + 1]] <<- condition
    invokeRestart("muffleWarning")
  })
  list(value = value, classes = vapply(seen, function(one) class(one)[1], ""))
}

# The relative error of each of a Nelms test's 30 x 7 values.
nelms_errors <- function(test, model) {
  expected <- reference_table("nelms", "expected.csv")
  expected <- expected[expected$test == test, ]
  metrics <- c("Volume[cc]", paste0(c("Mean", "D99%", "D95%", "D5%", "D1%", "D0.03cc"), "[Gy]"))
  measure <- function(structures, dose) {
    files <- reference("nelms", c("structures", "doses"), c(structures, dose))
    rt <- read_quietly(files, DVH = FALSE)
    unlist(dvhMetrics(calculate.DVH(rt$structures[[2]], rt$dose, model = model), metrics)[-1])
  }
  found <- t(mapply(measure, expected$structure_file, expected$dose_file))
  columns <- c("volume_cc", paste0(c("mean", "d99", "d95", "d5", "d1", "d0.03cc"), "_gy"))
  stopifnot(length(found) == 210)
  abs(found / as.matrix(expected[columns]) - 1)
}
