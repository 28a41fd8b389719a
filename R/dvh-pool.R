# Several DVHs on one scale and at the same doses, and their sum, mean or median as one DVH.

on_one_scale <- function(x, dose = NULL, volume = NULL, dose.units = NULL) {
  dvhs <- as_dvhs(x)
  for (dvh in Filter(function(dvh) length(dvh@doses) == 0, dvhs)) {
    abort("argument", "DVH ", quoted(dvh@structure.name), " is empty.", hint = "Leave it out.")
  }
  dose <- dose %||% if (all(vapply(dvhs, is_only_relative, NA))) "relative" else "absolute"
  volume <- check_choice(volume %||% "relative", dvh_choices$volume.type, "volume")
  units <- unique(vapply(dvhs, dose_unit, ""))
  if (length(units) > 1 || units %in% dose_units) dose.units <- dose.units %||% "cGy"
  lapply(dvhs, function(dvh) {
    dvh <- with_volume_scale(with_dose_scale(dvh, dose, dose.units), volume)
    set_slots(dvh, list(volume.type = volume))
  })
}

# The curves as the columns of a matrix, over at most about `most` doses.
dvh_matrix <- function(x, type = NULL, dose = NULL, volume = NULL, dose.units = NULL,
                       most = 20001, even = TRUE) {
  dvhs <- on_one_scale(x, dose, volume, dose.units)
  type <- check_choice(type, dvh_choices$type)
  curves <- lapply(dvhs, cumulative_curve)
  if (!even) warn_of_mixed_dvhs(dvhs)
  even <- even || type == "differential"
  doses <- if (even) even_doses(curves, most) else bulk_doses(curves, most)
  volumes <- vapply(curves, volume_at, doses, doses)
  if (type == "differential") {
    doses <- doses + (doses[2] - doses[1]) / 2
    volumes <- -diff(rbind(volumes, 0))
  }
  list(dose = doses, volumes = volumes, dvhs = dvhs, type = type)
}

curve_doses <- function(curves) unlist(lapply(curves, `[[`, "dose"))

# Multiples of the finest of the curves' steps, or of a coarser one if those would be too many.
even_doses <- function(curves, most, top = max(curve_doses(curves), 1e-9)) {
  bottom <- min(curve_doses(curves), 0)
  steps <- vapply(curves, function(curve) stats::median(diff(unique(curve$dose))), 0)
  step <- max(min(steps, top - bottom, na.rm = TRUE), (top - bottom) / (most - 1))
  seq(floor(bottom / step + 1e-9), ceiling(top / step - 1e-9)) * step
}

# Near a brachytherapy source the dose is hundreds of times that in the rest of the structure.
# Even steps up to there would leave few for the rest, so such a tail gets growing steps.
bulk_doses <- function(curves, most) {
  top <- max(curve_doses(curves))
  bulk <- 2 * max(vapply(curves, function(curve) dose_at(curve, 0.05 * curve$volume[1]), 0))
  if (!isTRUE(bulk > 0 && top > 5 * bulk)) {
    return(even_doses(curves, most))
  }
  doses <- even_doses(curves, most, bulk)
  c(doses, geometric_steps(max(doses), top, 1.02)[-1])
}

geometric_steps <- function(from, to, ratio) from * ratio^seq(0, ceiling(log(to / from, ratio)))

# A sum or mean of polylines is exact at all their corners together. Where those are too many,
# steps of at most 0.05% of the dose stand for them.
pooling_doses <- function(curves, extremes) {
  doses <- unique(curve_doses(curves))
  if (length(doses) > 50000) {
    top <- max(doses, 1e-9)
    low <- geometric_steps(top * 1e-6, top / 10, 1.0005)
    doses <- c(even_doses(curves, 20001), low, range(doses), extremes)
  }
  doses <- sort(doses)
  doses[c(TRUE, diff(doses) > 1e-13 * abs(doses[-1]))]
}

row_medians <- function(x) {
  sorted <- matrix(x[order(row(x), x)], ncol = ncol(x), byrow = TRUE)
  rowMeans(sorted[, middle_ranks(ncol(x)), drop = FALSE])
}

middle_ranks <- function(count) c(ceiling(count / 2), floor(count / 2) + 1)

pooled_curve <- function(curves, statistic, extremes) {
  doses <- pooling_doses(curves, extremes)
  # The median also turns where two curves cross, which may be far from any corner.
  if (statistic == "median" && length(doses) < 2000) {
    doses <- pooling_doses(list(list(dose = c(doses, pretty(doses, 2000)))), extremes)
  }
  pool <- list(sum = rowSums, mean = rowMeans, median = row_medians)[[statistic]]
  pooled_at <- function(doses, above) {
    pool(matrix(vapply(curves, volume_at, doses, doses, above), length(doses), length(curves)))
  }
  # Where some volume has exactly one dose, a curve falls straight down, and needs two points.
  falls <- function(curve) curve$dose[c(diff(curve$dose) == 0, utils::tail(curve$volume, 1) > 0)]
  drops <- unique(doses[findInterval(unlist(lapply(curves, falls)), doses)])
  volumes <- c(pooled_at(doses, FALSE), pooled_at(drops, TRUE))
  sorted <- order(c(doses, drops))
  list(dose = c(doses, drops)[sorted], volume = volumes[sorted])
}

# `statistic` is "sum", "mean" or "median".
pooled_dvh <- function(x, statistic, type = NULL, dose = NULL, volume = NULL, dose.units = NULL) {
  dvhs <- on_one_scale(x, dose, volume, dose.units)
  type <- check_choice(type, dvh_choices$type)
  warn_of_mixed_dvhs(dvhs)
  curves <- lapply(dvhs, cumulative_curve)
  summaries <- mapply(dose_summary, dvhs, curves)
  curve <- pooled_curve(curves, statistic, summaries[c("min", "max"), ])
  wholes <- mapply(whole_volume, dvhs, curves)
  each <- function(name) unlist(lapply(dvhs, slot, name))
  pooled <- assemble("DVH", c(shared_fields(dvhs), list(
    structure.name = paste0(statistic, "(", toString(each("structure.name")), ")"),
    structure.volume = match.fun(statistic)(each("structure.volume")), doses = curve$dose,
    volumes = curve$volume, covered = stats::weighted.mean(each("covered"), wholes)
  )))
  stated <- pooled_summary(summaries, wholes, statistic)
  doses <- ifelse(is.na(stated), dose_summary(pooled)[names(stated)], stated)
  names(doses) <- paste0("dose.", names(stated))
  pooled <- set_slots(pooled, as.list(doses))
  if (type == "differential") {
    edges <- even_doses(curves, 2e6)
    pooled@doses <- edges + (edges[2] - edges[1]) / 2
    pooled@volumes <- -diff(c(volume_at(curve, edges), 0))
    pooled@type <- type
  }
  check_object(pooled)
}

# What follows exactly from the DVHs' own summaries. An NA is to be read off the pooled curve.
pooled_summary <- function(summaries, wholes, statistic) {
  lowest <- sort(summaries["min", ])
  highest <- sort(summaries["max", ])
  if (statistic != "median" || length(wholes) <= 2) {
    mean <- stats::weighted.mean(summaries["mean", ], wholes)
    return(c(min = min(lowest), mean = mean, max = max(highest)))
  }
  middle <- middle_ranks(length(wholes))
  least <- if (all(wholes == wholes[1])) lowest[[middle[1]]] else NA
  c(min = least, mean = NA, max = highest[[middle[2]]])
}

# The fields in which the DVHs all agree. The others are unknown.
shared_fields <- function(dvhs) {
  names <- c(
    "dose.type", "dose.units", "volume.type", "dose.rx", "dose.fx", "rx.isodose", "frame",
    "quantity", "aB"
  )
  shared <- function(name) {
    values <- lapply(dvhs, attr, name, exact = TRUE)
    if (all(vapply(values, function(value) isTRUE(all.equal(value, values[[1]])), NA))) values[[1]]
  }
  fields <- sapply(names, shared, simplify = FALSE)
  fields$rx.isodose <- fields$rx.isodose %||% NA_real_
  if (any(vapply(dvhs, function(dvh) isTRUE(attr(dvh, "outside.grid")), NA))) {
    fields$outside.grid <- TRUE
  }
  fields[lengths(fields) > 0]
}

warn_of_mixed_dvhs <- function(dvhs) {
  quantities <- unique(sub("^$", "physical", vapply(dvhs, function(dvh) dvh$quantity, "")))
  if (length(quantities) > 1) {
    warn(
      "dose", "the DVHs are of different quantities: ", quoted(quantities), ".",
      hint = "Their doses are used without conversion."
    )
  }
}
