# Units are converted only from what is stated, and never guessed.

dose_units <- c("Gy", "cGy", "%")
volume_units <- c("cc", "%")
gray <- c(Gy = 1, cGy = 0.01)

# How each unit is written, in lower case. CGE is the cobalt gray equivalent of proton plans, and
# the Cyrillic is that of Russian exports. A damaged encoding can turn the 3 of cm3 into anything.
unit_spellings <- c(
  Gy = "gy(?:e|rbe)?|grays?|cge|\u0433\u0440",
  cGy = "cgy(?:e|rbe)?|centigrays?|ccge|[c\u0441]\u0433\u0440",
  cc = "ccm?|ml|(?:cm|\u0441\u043c)[^\\s/\\])]+",
  "%" = "%|percent"
)

# The unit that each text starts with, as Gy, cGy, cc or %; or NA.
leading_unit <- function(text) {
  text <- tolower(chartr("\u0413\u0421", "\u0433\u0441", text))
  unit <- rep(NA_character_, length(text))
  for (name in names(unit_spellings)) {
    pattern <- paste0("^\\s*(?:", unit_spellings[[name]], ")(?:(?<=%)|(?![a-z]))")
    unit[grepl(pattern, text, perl = TRUE)] <- name
  }
  unit
}

# The last known unit in brackets, as in "Dose [cGy (RBE)]"; or NA.
unit_in <- function(labels) {
  brackets <- lapply(strsplit(as.character(labels), "[[(]"), `[`, -1)
  units <- leading_unit(unlist(brackets))
  owners <- rep(seq_along(labels), lengths(brackets))
  replace(rep(NA_character_, length(labels)), owners[!is.na(units)], units[!is.na(units)])
}

# The unit of a DVH's own `doses`.
dose_unit <- function(x) if (x@dose.type == "relative") "%" else x@dose.units

is_only_relative <- function(x) dose_unit(x) == "%" && is.na(x@dose.rx)

# What turns a dose in one unit into another. `prescription` is in Gy.
dose_factor <- function(x, from, to, prescription = NULL) {
  if (from == to) {
    return(1)
  }
  if (!x@dose.units %in% dose_units) {
    abort(
      "dose", "DVH ", quoted(x@structure.name), " is not of a dose: its units are ",
      quoted(x@dose.units), ".",
      hint = "Use mean(), range() or `x[\"D95%\"]` on it, or state its grid's units."
    )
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
