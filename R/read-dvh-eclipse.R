# Eclipse, and the formats of its layout (CadPlan, PRIMO, ProSoma): a header, and then for each
# structure a block of "key: value" lines and a table.

# Fields are held as positions in those of the whole file, since a file has hundreds of blocks.
parse_eclipse <- function(text) {
  text <- without_ruled_lines(text)
  is_row <- is_table_row(text)
  fields <- with_meanings(with_english_keys(text_fields(text), text, is_row))
  starts <- fields$row[fields$key == "structure"]
  ends <- block_ends(text, is_row, starts)
  curves <- vector("list", length(starts))
  read_to <- 0
  columns <- NULL
  for (index in seq_along(starts)) {
    # Between two blocks stands an uncertainty plan's line, or the header of an appended export.
    before <- positions_between(fields, read_to + 1, starts[index] - 1)
    if (index == 1 || any(fields$meaning[before] %in% c("patient name", "prescription"))) {
      header <- eclipse_header(text, fields, read_to + 1, starts[index] - 1)
    }
    block <- eclipse_block(text, fields, is_row, starts[index], ends[index])
    variation <- before[fields$key[before] == "uncertainty plan" & index > 1]
    block$plan <- plan_fields(fields, header$fields, c(block$fields, variation))
    if (length(block$rows) > 0) {
      # Blocks nearly always repeat the title of their table.
      title <- text$lines[block$rows[1] - 1]
      if (!identical(title, columns$title)) columns <- eclipse_columns(title)
      block$columns <- columns
    }
    curves[[index]] <- eclipse_curve(text, fields, block, header)
    read_to <- block$last
  }
  curves
}

# Keys that say the same get one `meaning`. Any other key is its own.
with_meanings <- function(fields) {
  synonyms <- c(summary_keys, list(plan = plan_keys, prescription = prescription_keys))
  meanings <- rep(names(synonyms), lengths(synonyms))[match(fields$key, unlist(synonyms))]
  # A file's own key must not be taken for one of those names.
  own <- ifelse(fields$key %in% names(synonyms), "", fields$key)
  fields$meaning <- ifelse(is.na(meanings), own, meanings)
  fields
}

# For each meaning, the first of some positions that has it, or NA.
first_meaning <- function(fields, positions, meanings) {
  positions[match(meanings, fields$meaning[positions])]
}

eclipse_header <- function(text, fields, first, last) {
  id <- field_above(fields, "patient id", last + 1)
  patient <- field_above(fields, "patient name", last + 1)
  if (!is.na(id)) patient <- sub(paste0(" (", id, ")"), "", patient, fixed = TRUE)
  rows <- seq(first, length.out = last - first + 1)
  list(
    fields = positions_between(fields, first, last), type = stated_type(text, fields, rows),
    stated = list(patient = patient, ID = id)
  )
}

# A structure's own `fields`, its table's `rows`, and the `last` line of those.
eclipse_block <- function(text, fields, is_row, start, end) {
  rows <- block_rows(text, is_row, start, end)
  if (length(rows) > 0) {
    own <- positions_between(fields, start, rows[1])
    return(list(fields = own, rows = rows, last = rows[length(rows)]))
  }
  own <- positions_between(fields, start, end)
  last <- min(fields$row[own[fields$key[own] %in% c("uncertainty plan", "patient name")]] - 1, end)
  list(fields = own[fields$row[own] <= last], rows = rows, last = last)
}

# A block's fields followed by the header's about its plan, and that plan's label.
plan_fields <- function(fields, header, block) {
  plan <- first_meaning(fields, block, "plan")
  label <- fields$value[plan]
  is_plan <- fields$meaning[header] == "plan"
  if (sum(is_plan) > 1) {
    varied <- identical(fields$key[plan], "uncertainty plan")
    name <- if (varied) sub("^.*?\\([^():]*: *(.*)\\)$", "\\1", label, perl = TRUE) else label
    plan_index <- cumsum(is_plan)
    named <- plan_index[is_plan & fields$value[header] %in% name]
    if (length(named) > 1) {
      course <- fields$value[first_meaning(fields, block, "course")]
      in_course <- fields$key[header] == "course" & fields$value[header] %in% course
      named <- intersect(named, plan_index[in_course])
    }
    header <- header[plan_index %in% named[1]]
  }
  if (is.na(label)) {
    titles <- c(block, header)[fields$meaning[c(block, header)] %in% c("plan", "project")]
    label <- fields$value[titles[1]]
  }
  list(fields = c(block, header), label = label)
}

# The keys of a block's plain numbers, by their slots.
number_keys <- c(
  covered = "dose cover.", conf.index = "conformity index", equiv.sphere = "equiv. sphere diam.",
  gradient = "gradient measure"
)

eclipse_curve <- function(text, fields, block, header) {
  numbers <- function(meanings) {
    numbers_at(text, fields, first_meaning(fields, block$plan$fields, meanings))
  }
  name <- fields$value[block$fields[1]]
  stated <- c(header$stated, list(structure.volume = numbers("volume"), plan = block$plan$label))
  if (length(block$rows) == 0) {
    if (isTRUE(stated$structure.volume > 0 && numbers("dose.mean") > 0)) {
      text_warning(text, NULL, quoted(name), " has no curve; it may be cut short.")
    }
    return(new_curve(name, stated = stated))
  }
  table <- eclipse_table(text, block$rows, block$columns)
  # A small structure's volume is printed as 0.0.
  if (isTRUE(stated$structure.volume == 0)) stated$structure.volume <- NA
  stated <- c(
    stated, eclipse_prescription(text, fields, block$plan$fields, table),
    plan.sum = any(fields$key[block$plan$fields] == "plan sum")
  )
  stated[names(number_keys)] <- numbers(number_keys)
  stated$covered <- stated$covered / 100
  at <- first_meaning(fields, block$fields, names(summary_keys))
  at[is.na(fields$unit[at])] <- NA
  summaries <- list(
    slots = names(summary_keys), values = numbers_at(text, fields, at), units = fields$unit[at]
  )
  curve <- new_curve(
    name, block$rows, table$doses[[1]], table$volumes, c(table$dose_units[1], table$volume_unit),
    type = if (table$is_density) "differential" else header$type, stated, summaries
  )
  mean <- block$fields[match("mean dose", fields$key[block$fields])]
  c(curve, summaries_by_position = fields$by_position[mean])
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
  numbers <- number_columns(text, rows, last)
  between <- seq_len(last - 1)[-1]
  doses <- c(1, between[vapply(between, is_dose_column, NA, numbers, text, rows[1] - 1)])
  table <- list(
    doses = numbers[doses], dose_units = columns$units[doses],
    volumes = numbers[[last]], volume_unit = columns$units[last], is_density = columns$is_density
  )
  if (table$is_density) table$volumes <- table$volumes * bin_widths(doses_in(table, columns$per))
  table
}

# A column between the first and the last repeats one of those two in another unit.
is_dose_column <- function(column, numbers, text, title_row) {
  error_beside <- function(other) proportion_of(numbers[[column]], numbers[[other]])$error
  is_dose <- error_beside(1) < 0.2
  if (!is_dose && error_beside(length(numbers)) > 0.02) {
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
eclipse_prescription <- function(text, fields, positions, table) {
  at <- first_meaning(fields, positions, c("prescription", "% for dose"))
  stated <- numbers_at(text, fields, at)
  stated_in <- fields$unit[at[1]]
  units <- c(table$dose_units, stated_in)
  unit <- units[units %in% names(gray)][1]
  dose <- unname(stated[1] * gray[stated_in] / gray[unit])
  isodose <- stated[2]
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
