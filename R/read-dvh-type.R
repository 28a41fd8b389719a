# Whether a file's curves are cumulative or differential. A differential curve may only fall, so
# one curve's shape is not enough: the type is settled once, from all that the file shows.

# The type that some titles state, in the Latin alphabet's languages; NA for none, or for both.
type_in <- function(titles) {
  says <- function(stem) any(grepl(stem, titles, ignore.case = TRUE, perl = TRUE))
  types <- c(
    if (says("[ck]umul")) "cumulative",
    if (says("dif+(e|\u00e9|\u00c9)ren[tcz]i")) "differential"
  )
  if (length(types) == 1) types else NA_character_
}

# A type for each curve. `chosen` is the user's, for curves whose file states none.
settle_types <- function(text, curves, chosen = NULL) {
  types <- vapply(curves, function(curve) curve$type, "")
  open <- is.na(types)
  if (!is.null(chosen)) {
    return(replace(types, open, chosen))
  }
  shown <- vapply(curves, type_shown, "")
  if (any(open)) types[open] <- common_type(text, curves[open], shown[open])
  for (curve in curves[!open & !is.na(shown) & shown != types]) warn_of_other_type(text, curve)
  types
}

common_type <- function(text, curves, shown) {
  if (all(is.na(shown))) {
    return(likely_type(text, curves))
  }
  if (!"cumulative" %in% shown) {
    return("differential")
  }
  # Beside cumulative curves, only one that rises and adds up to the whole is beyond doubt.
  is_other <- vapply(curves, function(curve) {
    identical(type_by_whole(curve), "differential") && length(rises_of(curve$volumes)) > 0
  }, NA)
  if (any(is_other)) text_warning(text, NULL, "it has both cumulative and differential curves.")
  ifelse(is_other, "differential", "cumulative")
}

# The points at which a curve rises by more than the rounding of a cumulative one.
rises_of <- function(volumes) {
  if (!is.unsorted(-volumes)) integer() else which(diff(volumes) > 1e-3 * max(volumes)) + 1
}

# The type that one curve shows by itself, or NA.
type_shown <- function(curve) {
  volumes <- curve$volumes
  if (!any(volumes > 0)) {
    return(NA_character_)
  }
  by_whole <- type_by_whole(curve)
  if (!is.na(by_whole)) {
    return(by_whole)
  }
  # The tail of a large organ's differential curve wavers far below its first bin.
  steps <- diff(volumes)
  wavers <- sum(steps > 0.01 * volumes[-1] & steps > 1e-7 * max(volumes)) >= 3
  rises <- length(rises_of(volumes)) > 0
  if (volumes[1] == 0 || wavers) {
    "differential"
  } else if (has_shoulder(volumes) || !rises && isFALSE(adds_up(curve))) {
    "cumulative"
  } else if (rises && is_at_bin_centres(curve$doses)) {
    "differential"
  } else {
    NA_character_
  }
}

# A cumulative curve starts at the whole volume, and a differential one adds up to it.
type_by_whole <- function(curve) {
  starts <- is_whole(curve, curve$volumes[1], 0.01)
  if (isTRUE(starts && !is_whole(curve, sum(curve$volumes), 0.02))) {
    "cumulative"
  } else if (isTRUE(!starts && adds_up(curve))) {
    "differential"
  } else {
    NA_character_
  }
}

# NA if the file states no volume. A stated one may be rounded to 0.1 cc.
is_whole <- function(curve, volume, tolerance) {
  whole <- if (curve$volume_unit == "%") 100 else curve$stated$structure.volume %||% NA
  abs(volume - whole) <= tolerance * whole + 0.05
}

adds_up <- function(curve) is_whole(curve, sum(curve$volumes), 0.02) || is_per_dose(curve)

# Whether the volumes are densities: for each unit of dose, and not for each bin.
is_per_dose <- function(curve) {
  !is_whole(curve, sum(curve$volumes), 0.02) &&
    is_whole(curve, sum(curve$volumes * bin_widths(curve$doses)), 0.02)
}

bin_widths <- function(centres) diff(bin_edges(centres))

# Level at first, and then falling by degrees.
has_shoulder <- function(volumes) {
  first <- volumes[1]
  isTRUE(abs(volumes[2] - first) <= 1e-5 * first) && sum(volumes > 0 & volumes < 0.999 * first) >= 2
}

is_at_bin_centres <- function(doses) {
  isTRUE(doses[1] > 0 && abs(2 * doses[1] / (doses[2] - doses[1]) - 1) < 0.02)
}

# Where no curve shows its type, the doses decide: a cumulative curve starts at a bin's edge.
likely_type <- function(text, curves) {
  curves <- Filter(function(curve) any(curve$volumes > 0), curves)
  are <- function(test, part) vapply(curves, function(curve) test(curve[[part]]), NA)
  centred <- all(are(is_at_bin_centres, "doses"))
  if (length(curves) == 0 || !centred && !all(are(decays, "volumes"))) {
    return("cumulative")
  }
  type <- if (centred && !any(are(steepens, "volumes"))) "differential" else "cumulative"
  text_warning(
    text, NULL, "it does not show whether its curves are cumulative or differential. They are ",
    "read as ", type, ".",
    hint = "Say which with `dvh.type`."
  )
  type
}

# Falling from the first point on, as the differential curve of an organ far from the target does.
decays <- function(volumes) {
  length(volumes) > 4 && volumes[2] > 0 && volumes[2] < 0.9 * volumes[1] &&
    length(rises_of(volumes)) == 0
}

# Falling through many values without one rise, and somewhere ever faster. A differential curve
# hardly ever does.
steepens <- function(volumes) {
  drops <- -diff(volumes[volumes > 0])
  sum(drops > 0) >= 10 && all(drops >= 0) && any(diff(drops) > 0.02 * drops[-1] + 1e-4 * volumes[1])
}

# A differential curve's doses are taken as centres, but a first dose of 0 may be an edge.
warn_of_bin_edges <- function(text, curves) {
  doses <- Find(function(curve) length(curve$doses) > 2 && curve$doses[1] == 0, curves)$doses
  if (!is.null(doses) && doses[2] > 0.005 * max(doses)) {
    text_warning(
      text, NULL, "its differential curves start at a dose of 0, which is read as the centre of a ",
      "bin. If the doses are the lower edges of bins, results are too low by ",
      figure(doses[2] / 2), " ", curves[[1]]$dose_unit, "."
    )
  }
}

warn_of_other_type <- function(text, curve) {
  by_whole <- type_by_whole(curve)
  # One that rises under a cumulative title is refused anyway.
  if (!is.na(by_whole) && length(rises_of(curve$volumes)) == 0) {
    text_warning(
      text, curve$rows[1], "the DVH of ", quoted(curve$name), " is said to be ", curve$type,
      ", and is read so, but its volumes look ", by_whole, "."
    )
  }
}
