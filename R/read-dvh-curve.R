# From the curves that a format's parser finds to DVH objects.

# A curve as a file gives it. `rows` are its points' lines, and `units` the dose's and the
# volume's, NA where the file has none. `stated` holds slots, and `summaries` the stated doses'
# `slots`, `values` and `units`.
new_curve <- function(name, rows = integer(), doses = numeric(), volumes = numeric(),
                      units = c(NA, NA), type = NA_character_, stated = list(),
                      summaries = list()) {
  list(
    name = name, rows = rows, doses = doses, volumes = volumes, dose_unit = units[[1]],
    volume_unit = units[[2]], type = type, stated = stated[!is.na(stated)], summaries = summaries
  )
}

# `settings` holds read.DVH()'s arguments for what a file does not state.
curves_to_dvhs <- function(text, curves, settings) {
  curves <- join_continued(lapply(curves, checked_curve, text, settings))
  filled <- vapply(curves, function(curve) length(curve$doses) > 0, NA)
  if (!any(filled)) text_warning(text, NULL, "it holds no curves.")
  types <- rep("cumulative", length(curves))
  types[filled] <- settle_types(text, curves[filled], settings$dvh.type)
  warn_of_bin_edges(text, curves[types == "differential"])
  unname(Map(imported_dvh, curves, types, list(text)))
}

curve_fault <- function(text, curve, at, ..., hint = NULL) {
  text_fault(text, curve$rows[at[1]], "the DVH of ", quoted(curve$name), ..., hint = hint)
}

curve_warning <- function(text, curve, at, ...) {
  text_warning(text, if (!is.null(at)) curve$rows[at[1]], "the DVH of ", quoted(curve$name), ...)
}

curve_points <- c("rows", "doses", "volumes")

some_points <- function(curve, kept) {
  replace(curve, curve_points, lapply(curve[curve_points], `[`, kept))
}

# With its units, without blank cells, and in the order of its doses.
checked_curve <- function(curve, text, settings) {
  if (length(curve$rows) == 0) {
    return(curve)
  }
  curve <- without_blanks(with_units(curve, text, settings), text)
  if (min(curve$doses, 0) < 0 || min(curve$volumes, 0) < -1e-6) {
    negative <- which(curve$doses < 0 | curve$volumes < -1e-6)
    curve_fault(text, curve, negative, " has a negative value.")
  }
  if (!is.unsorted(curve$doses)) {
    return(curve)
  }
  if (is.unsorted(rev(curve$doses))) {
    curve_fault(text, curve, which(diff(curve$doses) < 0) + 1, " has a dose below the one before.")
  }
  some_points(curve, rev(seq_along(curve$rows)))
}

with_units <- function(curve, text, settings) {
  if (is.na(curve$dose_unit)) curve$dose_unit <- settings$dose.units %||% NA
  if (is.na(curve$volume_unit)) curve$volume_unit <- settings$volume.units %||% NA
  lacks <- !c(curve$dose_unit %in% dose_units, curve$volume_unit %in% volume_units)
  if (any(lacks)) {
    units <- c("its dose in Gy, cGy or %", "its volume in cc or %")[lacks]
    arguments <- c("`dose.units`", "`volume.units`")[lacks]
    curve_fault(
      text, curve, 1, " does not state ", paste(units, collapse = ", or "), ".",
      hint = paste0("If the file has no unit, give ", paste(arguments, collapse = " and "), ".")
    )
  }
  curve
}

without_blanks <- function(curve, text) {
  if (!anyNA(curve$doses) && !anyNA(curve$volumes)) {
    return(curve)
  }
  given <- !is.na(curve$doses) & !is.na(curve$volumes)
  # Past its last volume, a column is only shorter than the others.
  blank <- which(!given & seq_along(given) <= max(which(!is.na(curve$volumes)), 0))
  if (length(blank) > 0) {
    lost <- counted(length(blank), "point")
    curve_warning(text, curve, blank, " has a blank cell, and is read without ", lost, ".")
  }
  some_points(curve, given)
}

# A header that is repeated on each page cuts a curve into parts.
join_continued <- function(curves) {
  names <- vapply(curves, function(curve) curve$name, "")
  joined <- logical(length(curves))
  for (later in which(duplicated(names))) {
    earlier <- max(which(names[seq_len(later - 1)] == names[later] & !joined[seq_len(later - 1)]))
    parts <- curves[c(earlier, later)]
    about <- lapply(parts, function(part) part[setdiff(names(part), c(curve_points, "type"))])
    goes_on <- isTRUE(parts[[2]]$doses[1] > rev(parts[[1]]$doses)[1])
    if (goes_on && identical(about[[1]], about[[2]])) {
      curves[[earlier]][curve_points] <- Map(c, parts[[1]][curve_points], parts[[2]][curve_points])
      joined[later] <- TRUE
    }
  }
  curves[!joined]
}

imported_dvh <- function(curve, type, text) {
  slots <- list(structure.name = curve$name)
  if (length(curve$rows) > 0) {
    checked_volumes <- if (type == "cumulative") cumulative_volumes else bin_volumes
    volumes <- checked_volumes(curve, text)
    whole <- if (type == "cumulative") volumes[1] else sum(volumes)
    slots <- c(slots, list(
      type = type, doses = curve$doses, dose.units = curve$dose_unit,
      volumes = if (min(volumes) < 0) pmax(volumes, 0) else volumes,
      dose.type = if (curve$dose_unit == "%") "relative" else "absolute",
      volume.type = if (curve$volume_unit == "%") "relative" else "absolute",
      structure.volume = if (curve$volume_unit == "%") NA_real_ else whole
    ))
  }
  dvh <- assemble("DVH", replace(slots, names(curve$stated), curve$stated))
  with_summaries(mark_outside_grid(dvh), curve)
}

cumulative_volumes <- function(curve, text) {
  volumes <- curve$volumes
  rises <- rises_of(volumes)
  if (length(rises) > 0) {
    curve_fault(
      text, curve, rises, " rises, which a cumulative curve cannot.",
      hint = if (is.na(curve$type)) "If it is differential, give `dvh.type = \"differential\"`."
    )
  }
  if (volumes[length(volumes)] > 0.02 * volumes[1]) {
    curve_warning(text, curve, NULL, " stops before it reaches zero; it may be cut short.")
  }
  # Percentages that are really fractions would make every volume 100 times too small.
  if (curve$volume_unit == "%" && curve$doses[1] == 0 && volumes[1] > 0 && volumes[1] < 2) {
    curve_warning(text, curve, 1, " starts at ", volumes[1], "%, and not at 100%.")
  }
  volumes
}

bin_volumes <- function(curve, text) {
  if (isTRUE(is_per_dose(curve))) {
    return(curve$volumes * bin_widths(curve$doses))
  }
  if (any(curve$volumes > 0) && isFALSE(is_whole(curve, sum(curve$volumes), 0.05))) {
    curve_warning(
      text, curve, NULL, " adds up to ", figure(sum(curve$volumes)), " ", curve$volume_unit,
      ", which is not the whole structure; it may be cut short."
    )
  }
  curve$volumes
}

with_summaries <- function(dvh, curve) {
  scale <- dose_unit(dvh)
  bare <- dvh
  stated <- curve$summaries
  convertible <- isTRUE(dvh@dose.rx > 0) | (stated$units == "%") == (scale == "%")
  for (index in which(stated$units %in% dose_units & convertible)) {
    value <- stated$values[index] * dose_factor(dvh, stated$units[index], scale)
    attr(dvh, stated$slots[index]) <- value
  }
  if (isTRUE(curve$summaries_by_position) && !summaries_fit(dvh, bare)) bare else dvh
}

# Doses that were known only by their order in the file must agree with the curve.
summaries_fit <- function(dvh, bare) {
  from_curve <- dose_summary(bare)
  slack <- 1.5 * stats::median(diff(bare@doses)) + 0.02 * from_curve[["max"]]
  isTRUE(all(abs(dose_summary(dvh) - from_curve) <= slack))
}
