# Eclipse, and the formats of its layout (CadPlan, PRIMO, ProSoma): a header, and then for each
# structure a block of "key: value" lines and a table.

parse_eclipse <- function(text) {
  text <- without_ruled_lines(text)
  is_row <- is_table_row(text)
  fields <- with_english_keys(text_fields(text), text, is_row)
  starts <- fields$row[fields$key == "structure"]
  ends <- block_ends(text, is_row, starts)
  curves <- vector("list", length(starts))
  read_to <- 0
  columns <- NULL
  for (index in seq_along(starts)) {
    # Between two blocks stands an uncertainty plan's line, or the header of an appended export.
    before <- fields_between(fields, read_to + 1, starts[index] - 1)
    if (index == 1 || any(before$key %in% c("patient name", prescription_keys))) {
      header <- eclipse_header(text, fields, read_to + 1, starts[index] - 1)
    }
    block <- eclipse_block(text, fields, is_row, starts[index], ends[index])
    variation <- some_fields(before, before$key == "uncertainty plan" & index > 1)
    block$plan <- plan_fields(header$fields, Map(c, block$fields, variation))
    if (length(block$rows) > 0) {
      # Blocks nearly always repeat the title of their table.
      title <- text$lines[block$rows[1] - 1]
      if (!identical(title, columns$title)) columns <- eclipse_columns(title)
      block$columns <- columns
    }
    curves[[index]] <- eclipse_curve(text, block, header)
    read_to <- block$last
  }
  curves
}

eclipse_header <- function(text, fields, first, last) {
  id <- field_above(fields, "patient id", last + 1)
  patient <- field_above(fields, "patient name", last + 1)
  if (!is.na(id)) patient <- sub(paste0(" (", id, ")"), "", patient, fixed = TRUE)
  rows <- seq(first, length.out = last - first + 1)
  list(
    fields = fields_between(fields, first, last), type = stated_type(text, fields, rows),
    stated = list(patient = patient, ID = id)
  )
}

# A structure's own `fields`, its table's `rows`, and the `last` line of those.
eclipse_block <- function(text, fields, is_row, start, end) {
  rows <- block_rows(text, is_row, start, end)
  fields <- fields_between(fields, start, c(rows, end)[1])
  last <- if (length(rows) > 0) {
    rows[length(rows)]
  } else {
    min(field_of(fields, c("uncertainty plan", "patient name"), "row") - 1, end, na.rm = TRUE)
  }
  list(fields = some_fields(fields, fields$row <= last), rows = rows, last = last)
}

# A block's fields followed by the header's about its plan, and that plan's label.
plan_fields <- function(header, block) {
  label <- field_of(block, plan_keys)
  varied <- identical(field_of(block, plan_keys, "key"), "uncertainty plan")
  name <- if (varied) sub("^.*?\\([^():]*: *(.*)\\)$", "\\1", label, perl = TRUE) else label
  plan_index <- cumsum(header$key %in% plan_keys)
  named <- plan_index[header$key %in% plan_keys & header$value %in% name]
  if (length(unique(named)) > 1) {
    in_course <- header$key == "course" & header$value %in% field_of(block, "course")
    named <- intersect(named, plan_index[in_course])
  }
  is_its_plan <- max(plan_index, 0) <= 1 | plan_index %in% named[1]
  fields <- Map(c, block, some_fields(header, is_its_plan))
  list(
    fields = fields, label = if (is.na(label)) field_of(fields, c(plan_keys, "project")) else label
  )
}

eclipse_curve <- function(text, block, header) {
  number <- function(keys) field_number(text, block$plan$fields, keys)
  name <- block$fields$value[1]
  stated <- c(header$stated, list(structure.volume = number("volume"), plan = block$plan$label))
  if (length(block$rows) == 0) {
    if (isTRUE(stated$structure.volume > 0 && number(summary_keys$dose.mean) > 0)) {
      text_warning(text, NULL, quoted(name), " has no curve; it may be cut short.")
    }
    return(new_curve(name, stated = stated))
  }
  table <- eclipse_table(text, block$rows, block$columns)
  # A small structure's volume is printed as 0.0.
  if (isTRUE(stated$structure.volume == 0)) stated$structure.volume <- NA
  stated <- c(stated, eclipse_prescription(text, block$plan$fields, table), list(
    plan.sum = "plan sum" %in% block$plan$fields$key, covered = number("dose cover.") / 100,
    conf.index = number("conformity index"), equiv.sphere = number("equiv. sphere diam."),
    gradient = number("gradient measure")
  ))
  summaries <- lapply(summary_keys, function(keys) {
    unit <- field_of(block$fields, keys, "unit")
    list(value = if (!is.na(unit)) field_number(text, block$fields, keys), unit = unit)
  })
  curve <- new_curve(
    name, block$rows, table$doses[[1]], table$volumes, c(table$dose_units[1], table$volume_unit),
    type = if (table$is_density) "differential" else header$type, stated, summaries
  )
  c(curve, summaries_by_position = field_of(block$fields, "mean dose", "by_position"))
}

# A table has one or two dose columns, and last the volume or the volume `per` unit of dose.
eclipse_columns <- function(title) {
  pattern <- "[^][()]+(\\[[^]]*\\]|\\(([^()]|\\([^()]*\\))*\\))"
  labels <- regmatches(title, gregexpr(pattern, title, perl = TRUE))[[1]]
  last <- rev(labels)[1]
  list(
    title = title, units = unit_in(labels), per = leading_unit(sub("^.*/", "", last)),
    is_density = grepl("[[(].*/|dV.*/ *dD", last, ignore.case = TRUE)
  )
}

eclipse_table <- function(text, rows, columns) {
  last <- length(columns$units)
  if (last < 2) {
    text_fault(text, rows[1] - 1, "it is neither a table's header nor a row of numbers.")
  }
  numbers <- number_rows(text, rows, last)
  between <- seq_len(last - 1)[-1]
  doses <- c(1, between[vapply(between, is_dose_column, NA, numbers, text, rows[1] - 1)])
  table <- list(
    doses = lapply(doses, function(column) numbers[, column]), dose_units = columns$units[doses],
    volumes = numbers[, last], volume_unit = columns$units[last], is_density = columns$is_density
  )
  if (table$is_density) table$volumes <- table$volumes * bin_widths(doses_in(table, columns$per))
  table
}

# A column between the first and the last repeats one of those two in another unit.
is_dose_column <- function(column, numbers, text, title_row) {
  error_beside <- function(other) proportion_of(numbers[, column], numbers[, other])$error
  is_dose <- error_beside(1) < 0.2
  if (!is_dose && error_beside(ncol(numbers)) > 0.02) {
    text_fault(
      text, title_row, "its column ", column, " is neither a dose nor the volume in another unit.",
      hint = "If each column is a structure, give `type = \"table\"`."
    )
  }
  is_dose
}

# The `factor` that best turns x into y, and the largest `error` as a fraction of the largest y.
proportion_of <- function(y, x) {
  some <- seq.int(length(x), 1, by = -(length(x) %/% 32 + 1))
  factor <- sum(y[some]) / sum(x[some])
  error <- max(abs(y[some] - factor * x[some])) / max(y[some])
  list(factor = factor, error = if (is.finite(error)) error else if (all(y == 0)) 0 else Inf)
}

# A table's doses in that unit if they can be had, and otherwise its first column.
doses_in <- function(table, unit) {
  absolute <- match(TRUE, table$dose_units %in% names(gray))
  if (unit %in% names(gray) && !is.na(absolute)) {
    table$doses[[absolute]] * gray[[table$dose_units[absolute]]] / gray[[unit]]
  } else {
    table$doses[[match(unit, table$dose_units, 1)]]
  }
}

# The slots that tie relative doses to absolute ones.
eclipse_prescription <- function(text, fields, table) {
  stated_in <- field_of(fields, prescription_keys, "unit")
  unit <- intersect(c(table$dose_units, stated_in), names(gray))[1]
  dose <- unname(field_number(text, fields, prescription_keys) * gray[stated_in] / gray[unit])
  isodose <- field_number(text, fields, "% for dose")
  # A table with both kinds of dose shows its own 100%, which outranks a header's.
  if (all(c("%", unit) %in% table$dose_units) && !is.na(unit) && length(table$volumes) > 2) {
    fit <- proportion_of(doses_in(table, unit), doses_in(table, "%"))
    shown <- signif(fit$factor * if (is.na(isodose)) 100 else isodose, 5)
    if (fit$error < 1e-3 && isTRUE(shown > 0) && !isTRUE(abs(dose / shown - 1) < 0.005)) {
      if (is.na(dose) || !is.na(isodose)) dose <- shown else isodose <- 100 * dose / shown
    }
  }
  list(dose.units = unit, dose.rx = dose, rx.isodose = isodose)
}
