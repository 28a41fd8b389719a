# Eclipse, Aria and their ancestor CadPlan: "key: value" lines, then a table, for each structure.

parse_eclipse <- function(text) {
  is_number <- grepl("^[\\s\"]*[-+]?[0-9.][^:]*$", text$lines, perl = TRUE)
  rows <- which(!is_number & grepl(":", text$lines, fixed = TRUE))
  labels <- trimws(sub(":.*", "", text$lines[rows]), whitespace = "[\\s\"]")
  fields <- list(
    row = rows, key = tolower(trimws(sub("\\s*[[(].*", "", labels))), unit = unit_in(labels),
    value = trimws(sub("^[^:]*:", "", text$lines[rows]), whitespace = "[\\s\";]")
  )
  starts <- rows[fields$key %in% c("structure", "histogram")]
  header <- some_fields(fields, rows < starts[1])
  about <- list(patient = field_of(header, "patient name"), ID = field_of(header, "patient id"))
  if (!is.na(about$ID)) {
    about$patient <- sub(paste0(" (", about$ID, ")"), "", about$patient, fixed = TRUE)
  }
  differential <- grepl("differential", field_of(header, "type"), ignore.case = TRUE)

  block <- function(start, end) {
    data <- (start:end)[is_number[start:end]]
    own <- some_fields(fields, rows >= start & rows < c(data, end + 1)[1])
    # An uncertainty plan's line stands just before its structure.
    variation <- some_fields(fields, rows %in% (start - 1:2) & fields$key == "uncertainty plan")
    plan <- plan_fields(header, Map(c, own, variation))
    eclipse_dvh(text, data, own, plan, differential, about)
  }
  Map(block, starts, c(starts[-1] - 1, length(text$lines)))
}

# Fields are a list of columns: a data frame's subsetting would take a fifth of the reading time.
some_fields <- function(fields, kept) lapply(fields, `[`, which(kept))

field_of <- function(fields, keys, what = "value") fields[[what]][match(TRUE, fields$key %in% keys)]

# The header's lines about the plan that a structure belongs to.
plan_fields <- function(header, own) {
  kinds <- c("plan", "plan sum", "uncertainty plan")
  label <- field_of(own, kinds)
  name <- sub("^.*variation of plan: *(.*)\\)$", "\\1", label, perl = TRUE)
  plans <- cumsum(header$key %in% kinds)
  named <- plans[header$key %in% kinds & header$value %in% name]
  if (length(unique(named)) > 1) {
    in_course <- header$key == "course" & header$value %in% field_of(own, "course")
    named <- intersect(named, plans[in_course])
  }
  fields <- Map(c, own, some_fields(header, max(plans, 0) <= 1 | plans %in% named[1]))
  list(fields = fields, label = if (is.na(label)) field_of(fields, kinds) else label)
}

field_number <- function(text, fields, keys) {
  value <- field_of(fields, keys)
  if (!substr(value, 1, 1) %in% as.character(0:9)) {
    return(NA_real_)
  }
  # Eclipse writes no thousands marks, so a lone comma is a decimal one.
  if (grepl(",", value, fixed = TRUE)) value <- sub("^([0-9]+),([0-9]+)$", "\\1.\\2", value)
  as_numbers(value, text, field_of(fields, keys, "row"))
}

eclipse_dvh <- function(text, data, own, plan, differential, about) {
  number <- function(...) field_number(text, plan$fields, c(...))
  name <- own$value[1]
  if (length(data) == 0) {
    if (isTRUE(number("volume") > 0) && isTRUE(number("mean dose") > 0)) {
      text_warning(text, NULL, quoted(name), " has no curve; it may be cut short.")
    }
    return(assemble("DVH", list(structure.name = name, structure.volume = number("volume"))))
  }
  curve <- eclipse_curve(text, data)
  prescribed <- c("prescribed dose", "total dose", "prescr. dose")
  prescribed_in <- field_of(plan$fields, prescribed, "unit")
  absolute <- intersect(c(curve$dose_units, prescribed_in), names(gray))[1]
  stated <- c(about, list(
    structure.volume = number("volume"), dose.units = absolute, plan = plan$label,
    dose.rx = unname(number(prescribed) * gray[prescribed_in] / gray[absolute]),
    rx.isodose = number("% for dose"), plan.sum = "plan sum" %in% plan$fields$key,
    covered = number("dose cover.") / 100, conf.index = number("conformity index"),
    equiv.sphere = number("equiv. sphere diam."), gradient = number("gradient measure")
  ))
  # A small structure's volume is printed as 0.0.
  if (isTRUE(stated$structure.volume == 0)) stated$structure.volume <- NA
  type <- if (differential || curve$is_density) "differential" else "cumulative"
  units <- c(curve$dose_units[1], curve$volume_unit)
  dvh <- imported_dvh(text, data, name, curve$doses, curve$volumes, units, type, stated)
  with_stated_doses(dvh, text, own)
}

# A structure's table has one or two dose columns, then the volume or the volume per unit of dose.
eclipse_curve <- function(text, rows) {
  title <- text$lines[rows[1] - 1]
  columns <- regmatches(title, gregexpr("[^][()]+[[(][^])]*[])]", title))[[1]]
  last <- length(columns)
  for (stray in c(rows[which(diff(rows) > 1)] + 1, if (last < 2) rows[1] - 1)) {
    text_fault(text, stray, "it is neither a table's header nor a row of numbers.")
  }
  table <- number_rows(text, rows, last)
  units <- unit_in(columns)
  volumes <- table[, last]
  is_density <- grepl("/", columns[last], fixed = TRUE)
  if (is_density) {
    per <- unit_in(sub("[[(].*/", "[", columns[last]))
    volumes <- volumes * diff(bin_edges(table[, match(per, units[-last], 1)]))
  }
  list(
    doses = table[, 1], volumes = volumes, dose_units = units[-last], volume_unit = units[last],
    is_density = is_density
  )
}

with_stated_doses <- function(dvh, text, own) {
  scale <- dose_unit(dvh)
  summaries <- list(
    dose.min = c("min dose", "dose minimum"), dose.max = c("max dose", "dose maximum"),
    dose.mean = c("mean dose", "dose mean"), dose.median = c("median dose", "dose median"),
    dose.mode = c("modal dose", "dose modal"), dose.STD = c("std", "standard dev.")
  )
  for (slot in names(summaries)) {
    unit <- field_of(own, summaries[[slot]], "unit")
    convertible <- !is.na(dvh@dose.rx) || identical(unit == "%", scale == "%")
    if (unit %in% dose_units && convertible) {
      value <- field_number(text, own, summaries[[slot]])
      slot(dvh, slot, check = FALSE) <- value * dose_factor(dvh, unit, scale)
    }
  }
  dvh
}
