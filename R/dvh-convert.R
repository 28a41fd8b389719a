#' Convert a DVH: cumulative or differential, absolute or relative, Gy or cGy
#'
#' Changes the type and the units of DVHs. What you do not give stays as it is. To convert to or
#' from relative doses, a DVH needs its prescription, `dose.rx`. To give volumes in cc, it needs its
#' `structure.volume`. If one of them is needed but unknown, that is an error.
#'
#' @param x A [DVH-class] or a [DVH.list-class].
#' @param type `"cumulative"` or `"differential"`.
#' @param dose,volume `"absolute"` or `"relative"`.
#' @param dose.units `"Gy"` or `"cGy"`.
#' @return The same class as `x`.
#' @family DVH functions
#' @concept cumulative DVH
#' @concept differential DVH
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' convert.DVH(calculate.DVH(rt)[["PTV_A"]], "cumulative", dose = "relative", volume = "relative")
#' @export
convert.DVH <- function(x, type = NULL, dose = NULL, volume = NULL, dose.units = NULL) {
  check_given(x)
  as_dvhs(x)
  if (!is(x, "DVH")) {
    return(new("DVH.list", lapply(new("DVH.list", x), convert.DVH, type, dose, volume, dose.units)))
  }
  x <- with_dose_scale(check_object(x), dose, dose.units)
  type <- check_choice(type %||% x@type, dvh_choices$type, "type")
  volume <- check_choice(volume %||% x@volume.type, dvh_choices$volume.type, "volume")
  if (length(x@doses) > 0) {
    x <- with_type(with_volume_scale(x, volume), type)
  }
  set_slots(x, list(type = type, volume.type = volume))
}

dose_slots <- c("doses", paste0("dose.", c("min", "max", "mean", "median", "mode", "STD")))

with_dose_scale <- function(x, dose, dose.units) {
  dose <- check_choice(dose %||% x@dose.type, dvh_choices$dose.type, "dose")
  is_kept <- is.null(dose.units) || identical(dose.units, x@dose.units) && dose.units != "%"
  units <- if (is_kept) x@dose.units else check_choice(dose.units, names(gray))
  if (dose == "absolute" && units == "%") units <- "Gy"
  scale <- if (dose == "relative") "%" else units
  factor <- if (length(x@doses) > 0) dose_factor(x, dose_unit(x), scale) else 1
  for (name in dose_slots) slot(x, name) <- slot(x, name) * factor
  if (units != x@dose.units) x@dose.rx <- unname(x@dose.rx * gray[x@dose.units] / gray[units])
  set_slots(x, list(dose.type = dose, dose.units = units))
}

with_volume_scale <- function(x, volume) {
  if (volume == x@volume.type) {
    return(x)
  }
  whole <- whole_volume(x, cumulative_curve(flat_dvh(x)))
  if (volume == "absolute" && is.na(x@structure.volume)) {
    abort(
      "argument", "DVH ", quoted(x@structure.name), " states no volume, so it cannot be put in cc.",
      hint = "Set its `structure.volume`."
    )
  }
  if (is.na(x@structure.volume)) x@structure.volume <- whole
  scaled <- x@volumes / max(whole, 1e-300) * if (volume == "relative") 100 else x@structure.volume
  slot(x, "volumes", check = FALSE) <- scaled
  x
}

with_type <- function(x, type) {
  if (type == x@type) {
    return(x)
  }
  volumes <- as.matrix(x@volumes)
  if (type == "cumulative") {
    x@doses <- bin_edges(x@doses)
    volumes <- apply(rbind(volumes, 0), 2, function(bins) rev(cumsum(rev(bins))))
  } else {
    # What is left at the last dose gets a bin of its own.
    count <- nrow(volumes)
    rest <- count == 1 || any(volumes[count, ] != 0)
    edges <- c(x@doses, if (rest) 2 * x@doses[count] - x@doses[max(count - 1, 1)])
    x@doses <- (edges[-1] + edges[-length(edges)]) / 2
    volumes <- -diff(if (rest) rbind(volumes, 0) else volumes)
  }
  slot(x, "volumes", check = FALSE) <- if (is.matrix(x@volumes)) volumes else c(volumes)
  x
}
