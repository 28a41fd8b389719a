# A DVH from a parser's columns. `rows` are the points' lines, and `units` the dose's and the
# volume's.
imported_dvh <- function(text, rows, name, doses, volumes, units, type = NA, stated = list()) {
  given <- !is.na(doses) & !is.na(volumes)
  fault <- function(at, ...) text_fault(text, rows[at[1]], "the DVH of ", quoted(name), ...)
  if (!units[1] %in% dose_units || !units[2] %in% volume_units) {
    fault(1, " does not state its dose in Gy, cGy or %, and its volume in cc or %.")
  }
  rows <- rows[given]
  doses <- doses[given]
  volumes <- volumes[given]
  if (any(doses < 0 | volumes < -1e-6)) {
    fault(which(doses < 0 | volumes < -1e-6), " has a negative value.")
  }
  if (is.unsorted(doses)) fault(which(diff(doses) < 0) + 1, " has a dose below the one before.")
  type <- curve_type(volumes, units[2], type, fault, text, name)
  whole <- if (type == "cumulative") volumes[1] else sum(volumes)
  slots <- list(
    structure.name = name, type = type, doses = doses, volumes = pmax(volumes, 0),
    dose.units = units[1],
    dose.type = if (units[1] == "%") "relative" else "absolute",
    volume.type = if (units[2] == "%") "relative" else "absolute",
    structure.volume = if (units[2] == "%") NA_real_ else whole
  )
  assemble("DVH", utils::modifyList(slots, Filter(function(value) !is.na(value), stated)))
}

# The type that a curve is said to have, checked against its shape; or, for NA, the one it must be.
curve_type <- function(volumes, unit, type, fault, text, name) {
  rises <- which(diff(volumes) > 1e-3 * max(volumes, 0)) + 1
  if (is.na(type)) {
    type <- if (length(rises) > 0 && unit == "%" &&
      abs(sum(volumes) - 100) < 0.5) "differential" else "cumulative"
  }
  if (type == "cumulative" && length(rises) > 0) {
    fault(
      rises, " rises, which a cumulative curve cannot.",
      hint = "If it is differential, say so in a title above the header."
    )
  }
  if (type == "cumulative" && isTRUE(volumes[length(volumes)] > 0.02 * volumes[1])) {
    warn(
      "file", "file ", quoted(text$file), ": the DVH of ", quoted(name),
      " stops before it reaches zero; it may be cut short."
    )
  }
  type
}
