# The one engine behind every question asked of a DVH: its cumulative curve, read either way.

as_dvhs <- function(x, arg = arg_name(substitute(x))) {
  refuse_radonc(x, arg)
  listed <- is.list(x) && !is.object(x)
  if (!listed && !is(x, "DVH") && !is(x, "DVH.list")) {
    refuse(x, arg, "a DVH or a DVH.list", hint = "calculate.DVH() makes them.")
  }
  dvhs <- new("DVH.list", x)@structures
  if (length(dvhs) == 0) {
    abort("argument", "`", arg, "` holds no DVHs.", hint = "Check the selection.")
  }
  lapply(lapply(dvhs, check_object), flat_dvh)
}

# A zDVH as the sum of its slices.
flat_dvh <- function(x) {
  if (!inherits(x, "zDVH") && !is.matrix(x@volumes)) {
    return(x)
  }
  recast_dvh(x, "DVH", rowSums(as.matrix(x@volumes)))
}

recast_dvh <- function(x, class, volumes) {
  fields <- attributes(x)
  fields$volumes <- volumes
  assemble(class, fields[names(fields) != "class"])
}

# The volume that receives at least each dose, in the DVH's own units.
cumulative_curve <- function(x) {
  if (x@type == "cumulative" || length(x@doses) == 0) {
    return(list(dose = x@doses, volume = x@volumes))
  }
  dose <- bin_edges(x@doses)
  volume <- c(rev(cumsum(rev(x@volumes))), 0)
  # The extremes are known more finely than the bins that hold them.
  filled <- which(x@volumes > 0)
  holds <- function(bin, value) {
    slack <- 1e-6 * (dose[bin + 1] - dose[bin])
    isTRUE(value >= dose[bin] - slack && value <= dose[bin + 1] + slack)
  }
  first <- filled[1]
  last <- rev(filled)[1]
  highest <- if (holds(last, x@dose.max)) x@dose.max
  if (holds(first, x@dose.min) && x@dose.min != dose[first]) {
    before <- seq_len(first - (x@dose.min < dose[first]))
    last <- last + length(before) + 1 - first
    dose <- c(dose[before], x@dose.min, dose[-seq_len(first)])
    volume <- c(volume[before], volume[first], volume[-seq_len(first)])
  }
  if (!is.null(highest)) dose[last + 1] <- max(highest, dose[last])
  list(dose = dose, volume = volume)
}

bin_edges <- function(centres) {
  count <- length(centres)
  if (count == 1) {
    return(sort(c(0, 2 * centres)))
  }
  inner <- (centres[-1] + centres[-count]) / 2
  first <- 2 * centres[1] - inner[1]
  if (centres[1] >= 0 && first <= 1e-9 * inner[1]) first <- 0
  c(first, inner, 2 * centres[count] - inner[count - 1])
}

# The volume that receives at least each dose, or with `above`, more than it.
volume_at <- function(curve, dose, above = FALSE) {
  # Rounding must not put a plateau of exactly this dose on the wrong side of it.
  dose <- dose * (1 + sign(dose) * if (above) 1e-12 else -1e-12)
  below <- findInterval(dose, curve$dose, left.open = !above)
  from <- pmax(below, 1)
  to <- pmin(below + 1, length(curve$dose))
  share <- ifelse(from == to, 0, (dose - curve$dose[from]) / (curve$dose[to] - curve$dose[from]))
  volume <- curve$volume[from] + share * (curve$volume[to] - curve$volume[from])
  ifelse(below == length(curve$dose), 0, volume)
}

# The highest dose that at least this volume receives; NA for more than there is.
dose_at <- function(curve, volume) {
  volumes <- cummin(curve$volume)
  total <- volumes[1]
  if (is.na(volume) || volume > total * (1 + 1e-9) || volume < -total * 1e-9) {
    return(NA_real_)
  }
  volume <- min(max(volume, 0), total)
  from <- max(1, if (volume > 0) sum(volumes >= volume) else sum(volumes > 0))
  if (from == length(volumes) || total == 0) {
    return(curve$dose[from])
  }
  share <- (volumes[from] - volume) / (volumes[from] - volumes[from + 1])
  curve$dose[from] + share * (curve$dose[from + 1] - curve$dose[from])
}

# The volume between each two points of the curve within some limits, at their mean dose.
curve_bins <- function(curve, limits = c(0, Inf)) {
  limits[1] <- max(limits[1], min(curve$dose, 0))
  within <- curve$dose >= limits[1] & curve$dose < limits[2]
  ends <- pmin(limits, max(curve$dose))
  dose <- c(ends[1], curve$dose[within], ends[2])
  volume <- c(volume_at(curve, limits[1]), curve$volume[within], volume_at(curve, limits[2]))
  list(dose = (dose[-1] + dose[-length(dose)]) / 2, volume = -diff(volume))
}

# The whole structure, in the curve's volume units.
whole_volume <- function(x, curve) {
  if (x@volume.type == "relative") 100 else curve$volume[1]
}

# Stated values where there are any, and otherwise those of the curve.
dose_summary <- function(x, curve = cumulative_curve(x)) {
  stated <- c(min = x@dose.min, mean = x@dose.mean, max = x@dose.max, median = x@dose.median[1])
  if (!anyNA(stated) || length(curve$dose) == 0) {
    return(stated)
  }
  total <- curve$volume[1]
  between <- diff(curve$dose) * (curve$volume[-1] + curve$volume[-length(curve$volume)]) / 2
  mean <- curve$dose[1] + sum(between) / total
  read <- c(dose_at(curve, total), mean, dose_at(curve, 0), dose_at(curve, total / 2))
  ifelse(is.na(stated), read, stated)
}

#' DVHs as a long table
#'
#' Gives every point of every curve, for plotting or modelling with other packages.
#'
#' @param x A [DVH-class] or a [DVH.list-class].
#' @param row.names,optional,... Not used.
#' @return A data frame of the cumulative curves: `structure`, `dose` (in the units of the first
#'   DVH), and the volume that receives at least that dose, as `volume` in cc and as `volume.pct`.
#'   If several DVHs have the same name, `plan` and `patient` follow, as in [dvhMetrics()].
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' head(as.data.frame(calculate.DVH(rt)))
#' @export
as.data.frame.DVH <- function(x, row.names = NULL, optional = FALSE, ...) {
  dvhs <- as_dvhs(x)
  curves <- lapply(dvhs, curve_in, dose_unit(dvhs[[1]]))
  column <- function(name) as.double(unlist(lapply(curves, `[[`, name)))
  positions <- rep(seq_along(dvhs), lengths(lapply(curves, `[[`, "dose")))
  data.frame(c(
    list(structure = vapply(dvhs, names, "")[positions], dose = column("dose")),
    list(volume = column("cc"), volume.pct = column("percent")),
    lapply(origin_columns(dvhs), `[`, positions)
  ))
}

#' @rdname as.data.frame.DVH
#' @export
as.data.frame.DVH.list <- as.data.frame.DVH

curve_in <- function(x, unit) {
  curve <- cumulative_curve(x)
  if (length(curve$dose) == 0) {
    return(list())
  }
  share <- curve$volume / whole_volume(x, curve)
  list(
    dose = curve$dose * dose_factor(x, dose_unit(x), unit), percent = 100 * share,
    cc = if (x@volume.type == "absolute") curve$volume else share * x@structure.volume
  )
}
