#' Statistics of DVHs
#'
#' `min()`, `max()` and `range()` give doses, absolute where the prescription allows, and
#' `mean()` of one DVH its mean dose. `sum()` joins structures that do not overlap into one DVH.
#' The others work dose by dose, on curves interpolated to one grid.
#'
#' @param x,y A [DVH.list-class], or a [DVH-class].
#' @param type,dose,volume,dose.units The scale to work on, as in [convert.DVH()]. By default
#'   cumulative curves, in per cent of the volume and in cGy.
#' @param ... For `sum()`, `min()`, `max()` and `range()`, more DVHs. For the tests and
#'   `quantile()`, arguments of the function in \pkg{stats}, such as `paired` or `probs`; they and
#'   `median()` also take `type`, `dose`, `volume` and `dose.units`.
#' @param na.rm,use,center,constant,low,high As in \pkg{stats}; only `constant` has an effect.
#' @return `sum()`, and `mean()` and `median()` of a list, give a DVH. The others give a list of
#'   `dose` and: `sd`, `var`, `mad` or `quantiles`; for `t.test()`, `x.mean`, `y.mean`, `p`,
#'   `conf.int1` and `conf.int2`; for `wilcox.test()`, `x.med`, `y.med`, those three and `estimate`.
#'   A p-value is `NA` where the curves do not vary, and none is corrected for multiple tests.
#' @inherit fromRadOnc source
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' dvhs <- calculate.DVH(rt)
#' sum(dvhs[c("Trachea", "Artery")])
#' mean(dvhs["^PTV"])
#' with(t.test(dvhs["^PTV"], dvhs[4:7]), approx(dose, p, 2000))
#' @name dvh-statistics
#' @include class-list.R
#' @importFrom stats mad median quantile sd t.test var wilcox.test
NULL

# The curves as the columns of a matrix, over one even grid of doses.
dvh_matrix <- function(x, type = NULL, dose = NULL, volume = NULL, dose.units = NULL,
                       most = 20001) {
  dvhs <- as_dvhs(x)
  for (dvh in Filter(function(dvh) length(dvh@doses) == 0, dvhs)) {
    abort("argument", "DVH ", quoted(dvh@structure.name), " is empty.", hint = "Leave it out.")
  }
  dose <- dose %||% if (all(vapply(dvhs, is_only_relative, NA))) "relative" else "absolute"
  volume <- check_choice(volume %||% "relative", dvh_choices$volume.type, "volume")
  dvhs <- lapply(dvhs, function(dvh) {
    dvh <- with_volume_scale(with_dose_scale(dvh, dose, dose.units %||% "cGy"), volume)
    set_slots(dvh, list(volume.type = volume))
  })
  curves <- lapply(dvhs, cumulative_curve)
  top <- max(unlist(lapply(curves, `[[`, "dose")), 1e-9)
  steps <- vapply(curves, function(curve) median(diff(unique(curve$dose))), 0)
  step <- max(min(steps, top, na.rm = TRUE), top / (most - 1))
  doses <- seq(0, ceiling(top / step - 1e-9)) * step
  volumes <- vapply(curves, volume_at, doses, doses)
  type <- check_choice(type, dvh_choices$type)
  if (type == "differential") {
    doses <- doses + step / 2
    volumes <- -diff(rbind(volumes, 0))
  }
  list(dose = doses, volumes = volumes, dvhs = dvhs, type = type)
}

scale_arguments <- c("type", "dose", "volume", "dose.units")

# dvh_matrix() with those of the arguments that are its own, and the rest as `rest`.
matrix_and_rest <- function(x, ..., most = 20001) {
  given <- list(...)
  own <- (names(given) %||% character(length(given))) %in% scale_arguments
  c(do.call(dvh_matrix, c(list(x, most = most), given[own])), list(rest = given[!own]))
}

pooled_dvh <- function(table, label, volumes, pool) {
  dvhs <- table$dvhs
  each <- function(name) unlist(lapply(dvhs, slot, name))
  shared <- function(name) if (length(unique(each(name))) == 1) each(name)[1] else NA
  doses <- vapply(dvhs, dose_summary, c(min = 0, mean = 0, max = 0, median = 0))
  sizes <- each("structure.volume")
  means <- doses["mean", ]
  new("DVH",
    structure.name = paste0(label, "(", toString(each("structure.name")), ")"),
    structure.volume = pool(sizes), type = table$type, doses = table$dose, volumes = volumes,
    dose.type = dvhs[[1]]@dose.type, dose.units = dvhs[[1]]@dose.units,
    volume.type = dvhs[[1]]@volume.type,
    dose.min = min(doses["min", ]), dose.max = max(doses["max", ]),
    dose.mean = if (label == "sum") stats::weighted.mean(means, sizes) else pool(means),
    dose.rx = shared("dose.rx"), dose.fx = shared("dose.fx"), rx.isodose = shared("rx.isodose")
  )
}

summarise_dvhs <- function(x, ..., na.rm = FALSE) {
  dvhs <- as_dvhs(list(x, ...))
  generic <- get(".Generic")
  if (generic == "sum") {
    table <- dvh_matrix(dvhs, volume = "absolute")
    return(convert.DVH(pooled_dvh(table, "sum", rowSums(table$volumes), sum), volume = "relative"))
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
  table <- dvh_matrix(x, type, dose, volume, dose.units)
  pooled_dvh(table, "mean", rowMeans(table$volumes), mean)
}

#' @rdname dvh-statistics
#' @export
median.DVH.list <- function(x, na.rm = FALSE, ...) {
  table <- matrix_and_rest(x, ...)
  pooled_dvh(table, "median", apply(table$volumes, 1, median), median)
}

# For code that passes the user's arguments on to a function of stats.
try_arguments <- function(code) {
  tryCatch(code, error = function(error) {
    abort("argument", "the statistic cannot be taken: ", conditionMessage(error), ".")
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
    found <- if (diff(range(volumes)) > 1e-9) tryCatch(run(volumes), error = function(error) NULL)
    as.double(c(found$p.value, found$conf.int, found$estimate[1], NA, NA, NA, NA)[1:4])
  }
  found <- apply(table$volumes, 1, one)
  middle <- function(columns) apply(table$volumes[, columns, drop = FALSE], 1, centre)
  list(
    dose = table$dose, middle(first), middle(-first), p = found[1, ], conf.int1 = found[2, ],
    conf.int2 = found[3, ], estimate = found[4, ]
  )
}

#' @rdname dvh-statistics
#' @method t.test DVH.list
#' @export
t.test.DVH.list <- function(x, y, ...) {
  found <- test_by_dose(x, y, t.test, mean, ...)
  names(found)[2:3] <- c("x.mean", "y.mean")
  found[1:6]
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
  found <- test_by_dose(x, y, test, median, ...)
  names(found)[2:3] <- c("x.med", "y.med")
  found
}
