#' Mean, median and sum of DVHs, and tests between groups
#'
#' Summarises a list of DVHs, or compares two groups of them.
#'
#' * `min()`, `max()` and `range()` return doses. Relative doses are converted to absolute ones if
#'   the prescription is known.
#' * `mean()` of one DVH returns its mean dose.
#' * `sum()` returns the DVH of several structures together. They must not overlap.
#' * `mean()` and `median()` of a list return a DVH whose curve is the mean or median of the
#'   cumulative curves. Its minimum, mean and maximum dose are those of that curve.
#' * The other functions interpolate the curves to the same doses, and then calculate their
#'   statistic at each dose.
#'
#' Combining DVHs of different quantities, such as EQD2 and physical dose, gives a warning.
#'
#' @param x,y A [DVH.list-class], or a [DVH-class].
#' @param type,dose,volume,dose.units The type and units of the curves, as in [convert.DVH()]. By
#'   default they are cumulative, with volumes in per cent and doses in cGy.
#' @param ... For `sum()`, `min()`, `max()` and `range()`, more DVHs. For the tests and
#'   `quantile()`, arguments of the same function in \pkg{stats}, such as `paired` or `probs`. The
#'   tests, `quantile()` and `median()` also take `type`, `dose`, `volume` and `dose.units`.
#' @param na.rm,use,center,constant,low,high As in \pkg{stats}. Only `constant` has an effect.
#' @return `sum()` returns a DVH, and so do `mean()` and `median()` of a list. The statistics at
#'   each dose are a list of `dose` and these elements:
#'
#' | Function | Elements |
#' |---|---|
#' | `sd()`, `var()`, `mad()`, `quantile()` | `sd`, `var`, `mad` or `quantiles` |
#' | `t.test()` | `x.mean`, `y.mean`, `p`, `conf.int1`, `conf.int2` |
#' | `wilcox.test()` | `x.med`, `y.med`, `p`, `conf.int1`, `conf.int2`, `estimate` |
#'
#' A p-value is `NA` at a dose where the curves do not vary. The p-values are not corrected for
#' multiple testing.
#' @concept t-test
#' @concept Wilcoxon test
#' @family DVH functions
#' @inherit fromRadOnc source
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' dvhs <- calculate.DVH(rt)
#' sum(dvhs[c("Trachea", "Artery")])
#' mean(dvhs["^PTV"])
#' with(t.test(dvhs["^PTV"], dvhs[4:7]), approx(dose, p, 2000))
#' @concept population DVH
#' @concept average DVH
#' @name dvh-statistics
#' @include class-list.R
#' @importFrom stats mad median quantile sd t.test var wilcox.test
NULL

scale_arguments <- c("type", "dose", "volume", "dose.units")

# The arguments for dvh_matrix() as `scale`, and the others as `rest`.
split_arguments <- function(...) {
  given <- list(...)
  is_scale <- (names(given) %||% character(length(given))) %in% scale_arguments
  list(scale = given[is_scale], rest = given[!is_scale])
}

matrix_and_rest <- function(x, ..., most = 20001) {
  given <- split_arguments(...)
  table <- do.call(dvh_matrix, c(list(x, most = most, even = FALSE), given$scale))
  c(table, list(rest = given$rest))
}

summarise_dvhs <- function(x, ..., na.rm = FALSE) {
  dvhs <- as_dvhs(list(x, ...))
  generic <- get(".Generic")
  if (generic == "sum") {
    check_frames(dvhs)
    return(convert.DVH(pooled_dvh(dvhs, "sum", volume = "absolute"), volume = "relative"))
  }
  if (!generic %in% c("min", "max", "range")) {
    abort("argument", generic, "() has no meaning for DVHs.")
  }
  unit <- if (is.na(dvhs[[1]]@dose.rx)) dose_unit(dvhs[[1]]) else dvhs[[1]]@dose.units
  ends <- function(dvh) dose_summary(dvh)[c("min", "max")] * dose_factor(dvh, dose_unit(dvh), unit)
  match.fun(generic)(unlist(lapply(dvhs, ends)), na.rm = isTRUE(na.rm))
}

#' @rdname dvh-statistics
#' @export
setMethod("Summary", "DVH", summarise_dvhs)

#' @rdname dvh-statistics
#' @export
setMethod("Summary", "DVH.list", summarise_dvhs)

#' @rdname dvh-statistics
#' @export
mean.DVH <- function(x, ...) dose_summary(as_dvhs(x)[[1]])[["mean"]]

#' @rdname dvh-statistics
#' @export
mean.DVH.list <- function(x, type = NULL, dose = NULL, volume = NULL, dose.units = NULL, ...) {
  pooled_dvh(x, "mean", type, dose, volume, dose.units)
}

#' @rdname dvh-statistics
#' @export
median.DVH.list <- function(x, na.rm = FALSE, ...) {
  do.call(pooled_dvh, c(list(x, "median"), split_arguments(...)$scale))
}

# For code that passes the user's arguments on to a function of stats.
try_arguments <- function(code) {
  tryCatch(code, error = function(error) {
    abort("argument", "the statistic cannot be calculated: ", conditionMessage(error), ".")
  })
}

by_dose <- function(x, name, statistic, ...) {
  table <- matrix_and_rest(x, ...)
  values <- try_arguments(do.call(apply, c(list(table$volumes, 1, statistic), table$rest)))
  structure(list(table$dose, values), names = c("dose", name))
}

#' @rdname dvh-statistics
#' @export
quantile.DVH.list <- function(x, ...) {
  if ("probs" %in% ...names()) check_shares(list(...)$probs, "probs")
  by_dose(x, "quantiles", quantile, ...)
}

#' @rdname dvh-statistics
#' @export
setMethod("sd", "DVH.list", function(x, na.rm = FALSE) by_dose(x, "sd", stats::sd))

#' @rdname dvh-statistics
#' @export
setMethod("var", "DVH.list", function(x, y = NULL, na.rm = FALSE, use) {
  by_dose(x, "var", stats::var)
})

#' @rdname dvh-statistics
#' @export
setMethod("mad", "DVH.list", function(x, center, constant = 1.4826, na.rm = FALSE, low = FALSE,
                                      high = FALSE) {
  by_dose(x, "mad", stats::mad, constant = check_positive(constant))
})

test_by_dose <- function(x, y, test, centre, ...) {
  check_given(y)
  first <- seq_along(as_dvhs(x))
  table <- matrix_and_rest(c(as_dvhs(x), as_dvhs(y)), ..., most = 2001)
  run <- function(volumes) {
    suppressWarnings(do.call(test, c(list(volumes[first], volumes[-first]), table$rest)))
  }
  # A fault in the arguments must show, where a dose without variation must not.
  try_arguments(run(sqrt(seq_len(ncol(table$volumes)))))
  one <- function(volumes) {
    result <- if (diff(range(volumes)) > 1e-9) tryCatch(run(volumes), error = function(error) NULL)
    interval <- result$conf.int %||% c(NA, NA)
    as.double(c(result$p.value %||% NA, interval, result$estimate[1] %||% NA))
  }
  results <- apply(table$volumes, 1, one)
  middle <- function(columns) apply(table$volumes[, columns, drop = FALSE], 1, centre)
  list(
    dose = table$dose, middle(first), middle(-first), p = results[1, ], conf.int1 = results[2, ],
    conf.int2 = results[3, ], estimate = results[4, ]
  )
}

#' @rdname dvh-statistics
#' @method t.test DVH.list
#' @export
t.test.DVH.list <- function(x, y, ...) {
  results <- test_by_dose(x, y, t.test, mean, ...)
  names(results)[2:3] <- c("x.mean", "y.mean")
  results[names(results) != "estimate"]
}

#' @rdname dvh-statistics
#' @method wilcox.test DVH.list
#' @export
wilcox.test.DVH.list <- function(x, y, ...) {
  # The interval can fail on ties where the p-value does not.
  test <- function(x, y, ..., conf.int = TRUE) {
    check_flag(conf.int)
    without_interval <- function(error) wilcox.test(x, y, ...)
    tryCatch(wilcox.test(x, y, ..., conf.int = conf.int), error = without_interval)
  }
  results <- test_by_dose(x, y, test, median, ...)
  names(results)[2:3] <- c("x.med", "y.med")
  results
}
