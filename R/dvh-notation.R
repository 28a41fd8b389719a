# Dose-volume metrics as people type them, turned into the notation of TG-263.

# The units that each kind of metric takes after its number, and gives its result in. The first of
# each is the one meant where none is typed.
metric_kinds <- function() {
  dose <- list(to = dose_units)
  dose_at_volume <- list(at = c("%", "cc"), to = dose_units)
  volume_at_dose <- list(at = dose_units, to = c("%", "cc"))
  list(
    volume = list(to = "cc"), mean = dose, min = dose, max = dose, median = dose,
    d = dose_at_volume, dc = dose_at_volume, v = volume_at_dose, cv = volume_at_dose
  )
}

# The words for each kind, without spaces.
kind_spellings <- c(
  volume = "(total|structure)?vol(ume)?",
  mean = "(d|dose)?(mean|average|avg|ave)(dose)?|mld|mhd|dmoy",
  min = "(d|dose)?min(imum)?(point)?(dose)?", median = "(d|dose)?median(dose)?|dmed",
  max = "(d|dose|point)?max(imum)?(point)?(dose)?|pointdose", d = "d|dose(at|to)?(volume)?",
  dc = "dc", v = "v|vol(ume)?(at|receiving)(dose)?", cv = "cv|mvs"
)

# Lower-case ASCII with one spelling of each unit and sign, and without footnote marks.
plain_notation <- function(text) {
  # Subscript digits, full-width signs and thin spaces.
  typeset <- intToUtf8(c(0x2080:0x2089, 0xff1c, 0xff1e, 0xff05, 0xa0, 0x2009, 0x202f))
  text <- tolower(chartr(typeset, "0123456789<>%   ", as_text(text)))
  changes <- list(
    c("\u2264|\u2266|\u2a7d|=<|< =", "<="), c("\u2265|\u2267|\u2a7e|=>|> =", ">="),
    c("\u2013|\u2014", "-"), c("per ?cent|vol\\.?[ -]?%", "%"), c("(gy|cc|%)\\.$", "\\1"),
    c("cm(\u00b3|\\^?3)|(?<![a-z])(ml|ccm)(?![a-z])", "cc"),
    c("gy ?\\(rbe\\)|gy[ _]?rbe|gye(?![a-z])|grays?|(?<![a-z])cge", "gy"),
    c("[*\u2020\u2021\u00a7\u00b9\u00b2\u00b3]+(?=\\s*($|[<>(]))", ""),
    c("_(c?gy|cc|%)(?=\\s*($|[<>]))", "[\\1]"), c("[_{}]", "")
  )
  for (change in changes) text <- gsub(change[1], change[2], text, perl = TRUE)
  trimws(text)
}

# "EQD2Gy", "Gy (BED)" and "[EQD2]" mean Gy, but only of a DVH that has been converted so.
equivalent_gray <- paste0(
  "(eqd2|bed) ?gy|gy ?(?|\\((eqd2|bed)\\)|(eqd2|bed))", "|(?<=[[(])(eqd2|bed)(?=[])])"
)

# "EQD2", "BED" or NULL.
quantity_in <- function(text) {
  unit <- captured(equivalent_gray, plain_notation(text))
  if (length(unit) > 0) toupper(paste(unit, collapse = ""))
}

in_plain_gray <- function(plain) gsub(equivalent_gray, "gy", plain, perl = TRUE)

captured <- function(pattern, text) regmatches(text, regexec(pattern, text, perl = TRUE))[[1]][-1]

spelled <- function(unit) unname(c(gy = "Gy", cgy = "cGy", cc = "cc", "%" = "%")[unit])

# A metric's `kind`, its number `at` in `at_unit`, and its result's `unit`, which is NA if none is
# typed. `doubt` says where a bare number may mean something else. NULL if it is no metric.
read_metric <- function(text) {
  plain <- gsub("\\s", "", in_plain_gray(plain_notation(text)), perl = TRUE)
  plain <- sub("^d?nearmin", "d98%", sub("^d?nearmax", "d2%", plain))
  # D(95%) is D95%.
  plain <- sub("^([a-z]+)[[(]([0-9.,]+(c?gy|cc|%)?)[])]", "\\1\\2", plain)
  parts <- captured(paste0(
    "^([a-z]+?)(?:\\.(?![0-9]))?(?:([0-9]+[.,][0-9]+|[0-9]+\\.?|\\.[0-9]+)(c?gy|cc|%)?)?",
    "(?:[[(](c?gy|cc|%)[])]|(?:in)??(c?gy|cc|%))?$"
  ), plain)
  is_kind <- function(words) grepl(paste0("^(", words, ")$"), parts[1])
  kind <- names(Filter(is_kind, kind_spellings))[1]
  if (is.na(kind) || may_mark_thousands(parts[2])) {
    return(NULL)
  }
  metric <- list(
    text = text, kind = kind, at = as.numeric(chartr(",", ".", parts[2])),
    at_unit = spelled(parts[3]), unit = spelled(paste0(parts[4], parts[5])),
    quantity = quantity_in(text)
  )
  # A maximum "to 0.03 cc" is the dose to that volume.
  if (kind == "max" && metric$at_unit %in% volume_units) metric$kind <- "d"
  with_checked_units(metric)
}

with_checked_units <- function(metric) {
  units <- metric_kinds()[[metric$kind]]
  if (is.null(units$at) != is.na(metric$at)) {
    return(NULL)
  }
  if (!is.na(metric$at) && is.na(metric$at_unit)) {
    # In V20(Gy) and D2(cc), the unit can only be the number's.
    if (metric$unit %in% setdiff(units$at, units$to)) {
      metric[c("at_unit", "unit")] <- list(metric$unit, NA_character_)
    } else {
      metric$at_unit <- units$at[1]
      metric$doubt <- bare_number_doubt(metric)
    }
  }
  if (metric$at_unit %in% c(NA, units$at) && metric$unit %in% c(NA, units$to)) metric
}

bare_number_doubt <- function(metric) {
  others <- if (metric$at_unit == "Gy") {
    if (metric$at >= 90) "% of the prescription, or cGy"
  } else if (metric$at > 0 && metric$at < 1 || metric$at > 100) {
    "cc"
  }
  if (!is.null(others)) {
    paste0(
      "in ", quoted(metric$text), ", ", metric$at, " is read as ", metric$at_unit,
      ", but may mean ", others, "."
    )
  }
}

refuse_metric <- function(text) {
  abort(
    "argument", quoted(text), " is not a known metric.",
    hint = "Write it like Dmean, D95%, D2cc[Gy] or V20Gy[%]: see ?dvhMetrics."
  )
}

# A metric with all its units.
parse_metric <- function(text) {
  metric <- read_metric(text) %||% refuse_metric(text)
  if (is.na(metric$unit)) metric$unit <- metric_kinds()[[metric$kind]]$to[1]
  if (!is.null(metric$doubt)) warn("argument", metric$doubt, hint = "Write the unit after it.")
  metric
}

plain_number <- function(x) format(x, digits = 12, scientific = FALSE, decimal.mark = ".")

# As TG-263 writes it.
format_metric <- function(metric) {
  name <- if (is.na(metric$at)) {
    sub("^(.)", "\\U\\1", metric$kind, perl = TRUE)
  } else {
    paste0(toupper(metric$kind), plain_number(metric$at), metric$at_unit)
  }
  text <- paste0(name, "[", metric$unit, "]")
  sub("(?<!c)Gy", paste0(metric$quantity, "Gy"), text, perl = TRUE)
}

# Each metric's name, or its own text if it has none.
dvh_metric_labels <- function(metrics) {
  labels <- names(metrics) %||% metrics
  unname(ifelse(labels %in% c("", NA), metrics, labels))
}
