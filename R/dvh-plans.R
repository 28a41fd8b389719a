# Which plan and patient a DVH is from, for tables, figures and reports of several plans.

# The label of the plan of a case's dose or of a grid; "" if it is unknown. A sum has several.
plan_labels <- function(x) {
  is_case <- inherits(x, "RTdata")
  labels <- grid_trait(if (is_case) x@dose else x, "plan") %||% if (is_case) x@plan[["label"]]
  if (is.character(labels) && length(labels) > 0) replace(labels, is.na(labels), "") else ""
}

# The trait `plan` of a sum of cases or grids.
labels_of_sum <- function(doses) {
  labels <- unlist(lapply(doses, plan_labels), use.names = FALSE)
  if (!identical(labels, "")) labels
}

# The slots `plan` and `plan.sum` of the DVHs of a case's dose or of a grid.
plan_name_slots <- function(x) {
  labels <- plan_labels(x)
  is_sum <- length(labels) > 1
  name <- if (is_sum && !all(nzchar(labels))) "Sum" else paste(labels, collapse = " + ")
  grid <- if (inherits(x, "RTdata")) x@dose else x
  is_difference <- identical(grid_trait(grid, "quantity"), "difference")
  list(plan = if (is_difference) "Difference" else name, plan.sum = is_sum && !is_difference)
}

# A weighted sum of a sample of the nodes, and of the coordinates, is enough to tell plans apart.
dose_checksum <- function(dose, nodes = 20011) {
  values <- .subset(dose, round(seq.int(1, length(dose), length.out = min(length(dose), nodes))))
  sum(values * seq_along(values), unlist(grid_coordinates(dose)), na.rm = TRUE)
}

is_plain_list <- function(x) is.list(x) && !is.object(x) && length(x) > 0

is_case_list <- function(x) is_plain_list(x) && all(vapply(x, inherits, NA, "RTdata"))

# The DVHs of all the `plans` as one plain list. `dvhs_of` gives those of one, which then get its
# name in the list. as.list() names DVHs by their structure, and that is no plan's name.
dvhs_of_plans <- function(plans, dvhs_of) {
  named_dvhs <- function(plan, name) {
    dvhs <- dvhs_of(plan)
    if (name %in% c("", NA) || inherits(plan, "DVH") && name == plan@structure.name) {
      return(dvhs)
    }
    within <- origin_columns(dvhs)$plan
    labels <- if (is.null(within)) name else trimws(paste(name, within))
    dvhs[] <- Map(function(dvh, label) set_slots(dvh, list(plan = label)), dvhs, labels)
    dvhs
  }
  parts <- unname(Map(named_dvhs, plans, names(plans) %||% ""))
  sets <- lapply(parts, function(dvhs) attr(dvhs, "sets") %||% character(length(dvhs)))
  structure(do.call(c, parts), sets = unlist(sets))
}

# Each DVH's patient: the name, or the ID if names do not tell the patients apart.
dvh_patients <- function(dvhs) {
  names <- text_field(dvhs, "patient")
  ids <- text_field(dvhs, "ID")
  if (length(unique(names)) >= length(unique(ids))) names else ids
}

# Each DVH's plan. If a patient's structure appears twice under one label, the label gains the
# converted quantity, as in "Boost (EQD2)", or else the number of the dose, as in "Boost (2)".
dvh_plans <- function(dvhs) {
  structures <- text_field(dvhs, "structure.name")
  patients <- dvh_patients(dvhs)
  refined <- function(labels, details, relabel) {
    for (rows in split(seq_along(labels), paste(patients, labels, sep = "\n"))) {
      if (tells_apart(details[rows], structures[rows])) {
        labels[rows] <- relabel(labels[rows[1]], details[rows])
      }
    }
    labels
  }
  with_quantity <- function(label, quantities) {
    if (nzchar(label)) paste0(label, " (", quantities, ")") else quantities
  }
  with_number <- function(label, checksums) {
    number <- match(checksums, unique(checksums))
    if (nzchar(label)) distinct_labels(rep(label, max(number)))[number] else paste("Plan", number)
  }
  quantities <- text_field(dvhs, "quantity")
  quantities[!is_converted(quantities)] <- "physical"
  labels <- refined(text_field(dvhs, "plan"), quantities, with_quantity)
  checksums <- vapply(dvhs, function(dvh) toString(attr(dvh, "dose.checksum")), "")
  refined(labels, checksums, with_number)
}

structure_keys <- function(dvhs) {
  origins <- row_labels(lapply(c("plan", "patient", "ID"), text_field, objects = dvhs))
  first_spelling(text_field(dvhs, "structure.name"), origins)
}

# Each name in the first of its spellings, such as "Cord" for "CORD". Spellings that meet in one of
# the `groups` are different structures, and stay.
first_spelling <- function(names, groups) {
  spellings <- unique(names)
  plain <- plain_name(spellings)
  if (!anyDuplicated(plain)) {
    return(names)
  }
  plain <- plain[match(names, spellings)]
  keys <- row_labels(list(groups, plain))
  distinct <- plain[names != names[match(keys, keys)]]
  ifelse(plain %in% c("", distinct), names, names[match(plain, plain)])
}

# Whether `values` differ between any two rows that have the same key.
tells_apart <- function(values, keys) any(values != values[match(keys, keys)])

# Those of the columns `plan`, `patient` and `set` that differ between DVHs of one name, among those
# at the positions `used`.
origin_columns <- function(dvhs, used = seq_along(dvhs)) {
  structures <- structure_keys(dvhs)
  if (!anyDuplicated(structures[used])) {
    return(list())
  }
  columns <- list(plan = dvh_plans(dvhs), patient = dvh_patients(dvhs))
  columns <- Filter(function(values) tells_apart(values[used], structures[used]), columns)
  sets <- attr(dvhs, "sets")
  keys <- row_labels(c(list(text_field(dvhs, "structure.name")), columns))
  if (tells_apart(sets[used], keys[used])) columns$set <- sets
  columns
}

# One text for each row of some columns, equal where all of them are.
row_labels <- function(columns) do.call(paste, c(unname(as.list(columns)), sep = "\n"))

# What a figure calls each DVH's plan; NULL if no structure appears in several. Figures get
# published, so patients are numbered.
plans_in_figure <- function(dvhs) {
  columns <- origin_columns(dvhs)
  if (length(columns) == 0) {
    return(NULL)
  }
  plans <- columns$plan
  if (!is.null(plans)) plans[!nzchar(plans)] <- "Unnamed plan"
  keys <- row_labels(c(list(structure_keys(dvhs)), columns[names(columns) == "plan"]))
  if (!tells_apart(columns$patient, keys)) {
    return(plans)
  }
  patients <- paste("Patient", match(columns$patient, unique(columns$patient)))
  if (is.null(plans)) patients else paste0(patients, ", ", plans)
}
