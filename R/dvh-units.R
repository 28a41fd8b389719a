# Units are converted only from what is stated, and never guessed.

dose_units <- c("Gy", "cGy", "%")
volume_units <- c("cc", "%")
gray <- c(Gy = 1, cGy = 0.01)

# The unit of a DVH's own `doses`.
dose_unit <- function(x) if (x@dose.type == "relative") "%" else x@dose.units

is_only_relative <- function(x) dose_unit(x) == "%" && is.na(x@dose.rx)

# What turns a dose in one unit into another. `prescription` is in Gy.
dose_factor <- function(x, from, to, prescription = NULL) {
  if (from == to) {
    return(1)
  }
  prescription <- prescription %||% unname(x@dose.rx * gray[x@dose.units] * 100 / x@rx.isodose)
  in_gray <- c(gray, "%" = if (isTRUE(prescription > 0)) prescription / 100 else NA)
  if (is.na(in_gray[[from]] + in_gray[[to]])) {
    abort(
      "dose", "DVH ", quoted(x@structure.name), " has no prescription, so a dose in ", from,
      " cannot be turned into ", to, ".",
      hint = "Give `prescription` in Gy, or set the DVH's `dose.rx`."
    )
  }
  in_gray[[from]] / in_gray[[to]]
}

# The whole structure in cc or per cent; NA, with the reason, if that is unknown.
whole_in <- function(x, curve, unit) {
  if (unit == "%") {
    return(100)
  }
  cc <- if (x@volume.type == "absolute" && length(curve$volume) > 0) {
    curve$volume[1]
  } else {
    x@structure.volume
  }
  if (is.na(cc)) {
    warn(
      "argument", "DVH ", quoted(x@structure.name), " states no volume, so results in cc are NA.",
      hint = "Set its `structure.volume`, or ask in per cent."
    )
  }
  cc
}
