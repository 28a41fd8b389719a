# Eclipse translates its keys, but keeps their order and their units. So a key that is not English
# is known by its place.

plan_keys <- c("plan", "plan sum", "uncertainty plan")
prescription_keys <- c("prescribed dose", "total dose", "prescr. dose")
summary_keys <- list(
  dose.min = c("min dose", "dose minimum", "min. dose", "min"),
  dose.max = c("max dose", "dose maximum", "max. dose", "max"),
  dose.mean = c("mean dose", "dose mean", "ave. dose", "average"),
  dose.mode = c("modal dose", "dose modal"),
  dose.median = c("median dose", "dose median", "d50%"),
  dose.STD = c("std", "standard dev.")
)

# The fields with English keys. `by_position` marks those that got theirs from their place.
with_english_keys <- function(fields, text, is_row) {
  fields$by_position <- logical(length(fields$key))
  fields <- rename_keys(fields, structure_field(fields, text, is_row), "structure")
  starts <- which(fields$key == "structure")
  if (length(starts) == 0) {
    return(fields)
  }
  header <- seq_len(starts[1] - 1)
  first_table <- first_row_after(is_row, fields$row[starts[1]])
  # The first block that has a table shows the layout of all.
  above_table <- which(fields$row < first_table)
  block <- above_table[above_table > max(intersect(starts, above_table))]
  fields <- with_plan_keys(with_dose_keys(fields, block), header, block)
  with_patient_keys(with_prescription_keys(fields, header), header, block)
}

first_row_after <- function(is_row, line) {
  is_row[seq_len(line)] <- FALSE
  if (any(is_row)) which.max(is_row) else Inf
}

# Gives each key at `positions` its English name, in the whole file.
rename_keys <- function(fields, positions, names) {
  position <- match(fields$key, fields$key[positions[!is.na(positions)]])
  renamed <- which(!is.na(position))
  fields$key[renamed] <- rep_len(names, length(positions))[!is.na(positions)][position[renamed]]
  fields$by_position[renamed] <- TRUE
  fields
}

# The position of the first field that names a structure; NA if there is none.
structure_field <- function(fields, text, is_row) {
  known <- match(c("structure", "histogram"), fields$key)
  if (!all(is.na(known))) {
    return(known[!is.na(known)][1])
  }
  volume <- match("cc", fields$unit)
  if (is.na(volume)) {
    # Whatever follows the first table starts the second block.
    after_table <- match(TRUE, fields$row > match(TRUE, is_row))
    first <- match(fields$key[after_table], fields$key)
    return(if (isTRUE(first < after_table)) first else NA_integer_)
  }
  # It opens the paragraph of fields without units that leads to the volume.
  gaps <- diff(text$line_numbers[fields$row])
  opens <- c(TRUE, gaps > min(gaps, Inf) | utils::head(fields$has_unit, -1))
  first <- max(which(opens[seq_len(volume)]))
  if (first < volume) first else NA_integer_
}

# After the volume: up to two coverages in %, then minimum, maximum, mean, mode, median and SD.
with_dose_keys <- function(fields, block) {
  volume <- block[match("cc", fields$unit[block])]
  if (is.na(volume)) {
    return(fields)
  }
  if (!"volume" %in% fields$key[block]) fields <- rename_keys(fields, volume, "volume")
  after <- block[block > volume]
  run <- after[cumsum(!fields$unit[after] %in% dose_units) == 0]
  if (any(fields$key[run] %in% c("dose cover.", summary_keys$dose.mean))) {
    return(fields)
  }
  relative <- fields$unit[run] == "%"
  coverages <- if (!all(relative)) sum(cumprod(relative)) else 2 * (length(run) %in% c(2, 5, 8))
  if (coverages > 0) fields <- rename_keys(fields, run[1], "dose cover.")
  doses <- run[seq_along(run) > coverages]
  if (!length(doses) %in% c(3, 6)) {
    return(fields)
  }
  rename_keys(fields, doses, vapply(summary_keys, `[`, "", 1)[seq_along(doses)])
}

# A block repeats the header's plan and then its course.
with_plan_keys <- function(fields, header, block) {
  starts <- which(fields$key == "structure")
  before <- intersect(c(starts - 1, starts - 2), setdiff(seq_along(fields$key), header))
  varied <- before[grepl("\\([^()]+:.+\\)$", fields$value[before])]
  varied <- varied[!fields$key[varied] %in% c("structure", plan_keys, fields$key[block])]
  fields <- rename_keys(fields, varied[1], "uncertainty plan")

  words <- block[!fields$has_unit[block] & nzchar(fields$value[block])]
  in_header <- match(fields$value[words], fields$value[header])
  if (!any(fields$key[words] %in% plan_keys)) {
    same_key <- function(step) fields$key[words + step] == fields$key[in_header + step]
    fields <- rename_keys(fields, words[match(TRUE, same_key(0) | same_key(1))], "plan")
  }
  plan <- words[match("plan", fields$key[words])]
  if (is.na(plan)) {
    return(fields)
  }
  if (!"course" %in% fields$key && (plan + 1) %in% words[!is.na(in_header)]) {
    fields <- rename_keys(fields, plan + 1, "course")
  }
  # A sum has a key of its own in the header, but stands as a plan in its blocks.
  plans <- fields$value[fields$key == "plan" & seq_along(fields$key) > length(header)]
  unplaced <- setdiff(plans, fields$value[header][fields$key[header] %in% plan_keys])
  sums <- header[fields$value[header] %in% unplaced & fields$key[header] != "course"]
  rename_keys(fields, sums[length(sums)], "plan sum")
}

# The header's one dose is the prescription, and the per cent after it is its isodose.
with_prescription_keys <- function(fields, header) {
  dose <- header[match(TRUE, fields$unit[header] %in% names(gray))]
  isodose <- intersect(dose + 1, header[fields$unit[header] %in% "%"])
  if (length(isodose) == 0) {
    return(fields)
  }
  if (!any(fields$key %in% prescription_keys)) fields <- rename_keys(fields, dose, "total dose")
  rename_keys(fields, isodose, "% for dose")
}

# The file opens with the patient's name and ID.
with_patient_keys <- function(fields, header, block) {
  others <- c("patient name", "patient id", "project", "date", "type", plan_keys, fields$key[block])
  opens <- length(header) > 2 && !any(fields$has_unit[1:2] | fields$key[1:2] %in% others)
  if (opens && !"patient name" %in% fields$key) {
    fields <- rename_keys(fields, 1:2, c("patient name", "patient id"))
  }
  fields
}

# Whether a file without English keys has Eclipse's layout, and is not a plain table under a title.
has_eclipse_layout <- function(text) {
  fields <- text_fields(text)
  is_row <- is_table_row(text)
  start <- fields$row[structure_field(fields, text, is_row)]
  title <- text$lines[match(TRUE, is_row & seq_along(is_row) > start) - 1]
  grepl("^[^,;]*\\[[^,;]+\\][^,;]*\\[[^,;]+\\][^,;]*$", title)
}
