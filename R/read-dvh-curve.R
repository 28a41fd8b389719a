# A DVH from a parser's columns. `rows` are the points' lines; `units` the dose's and the volume's.
imported_dvh <- function(text, rows, name, doses, volumes, units, type = NA, stated = list()) {
  about <- function(...) paste0("the DVH of ", quoted(name), ...)
  fault <- function(at, ..., hint = NULL) text_fault(text, rows[at[1]], about(...), hint = hint)
  if (!units[1] %in% dose_units || !units[2] %in% volume_units) {
    fault(1, " does not state its dose in Gy, cGy or %, and its volume in cc or %.")
  }
  given <- !is.na(doses) & !is.na(volumes)
  # Past its last volume, a column is only shorter than the others.
  blank <- which(!given & seq_along(given) <= max(which(!is.na(volumes)), 0))
  if (length(blank) > 0) {
    lost <- counted(length(blank), "point")
    text_warning(text, rows[blank[1]], about(" has a blank cell, and is read without ", lost, "."))
  }
  rows <- rows[given]
  doses <- doses[given]
  volumes <- volumes[given]
  negative <- which(doses < 0 | volumes < -1e-6)
  if (length(negative) > 0) fault(negative, " has a negative value.")
  if (is.unsorted(doses)) fault(which(diff(doses) < 0) + 1, " has a dose below the one before.")
  type <- curve_type(volumes, units[2], type, fault)
  if (type == "cumulative" && isTRUE(volumes[length(volumes)] > 0.02 * volumes[1])) {
    text_warning(text, NULL, about(" stops before it reaches zero; it may be cut short."))
  }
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
curve_type <- function(volumes, unit, type, fault) {
  rises <- which(diff(volumes) > 1e-3 * max(volumes, 0)) + 1
  if (is.na(type)) {
    makes_whole <- unit == "%" && abs(sum(volumes) - 100) < 0.5
    type <- if (length(rises) > 0 && makes_whole) "differential" else "cumulative"
  }
  if (type == "cumulative" && length(rises) > 0) {
    fault(
      rises, " rises, which a cumulative curve cannot.",
      hint = "If it is differential, say so in a title above the header."
    )
  }
  type
}
