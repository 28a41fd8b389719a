# The sections on DVHs and constraints.

# NULL if the case has no dose that gives any.
case_dvhs <- function(x, solids, settings) {
  checked <- !is.null(settings$constraints)
  if (!checked && (length(x@dose) == 0 || length(solids) == 0)) {
    return(NULL)
  }
  x@structures <- new("structure.list", unname(solids))
  unusable <- function(error) {
    if (checked) stop(error)
    warn("dose", "no DVHs were calculated: ", conditionMessage(error))
    NULL
  }
  tryCatch(
    calculate.DVH(x, model = settings$model, caps = settings$caps),
    planimeter_error_dose = unusable
  )
}

# With `compare`, a further table has each plan's difference from the first.
dose_sections <- function(dvhs, settings, compare = FALSE) {
  if (is.null(dvhs)) {
    return(NULL)
  }
  relative <- any(vapply(dvhs@structures, is_only_relative, NA)) && is.null(settings$prescription)
  quantity <- unique(text_field(dvhs@structures, "quantity"))
  prefix <- if (length(quantity) == 1 && quantity %in% c("EQD2", "BED")) quantity
  unit <- if (relative) "%" else paste0(prefix, "Gy")
  usual <- paste0(c("Min", "D98%", "D50%", "Mean", "D2%", "Max"), "[", unit, "]")
  table <- dvhMetrics(dvhs, settings$dvh.metrics %||% usual, settings$prescription)
  keys <- dvh_keys(table, settings)
  values <- Filter(is.numeric, as.data.frame(table))
  has_values <- vapply(dvhs@structures, has_curve, NA)
  structures <- structure_keys(dvhs@structures)
  rows <- intersect(by_first(structures), which(has_values))
  doses <- md_table(named_table(keys, values)[rows, ], length(keys), most = 6 + length(keys))
  changes <- if (compare) {
    shown <- values[rows, , drop = FALSE]
    change_table(lapply(keys, `[`, rows), shown, structures[rows], keys$Plan[1])
  }
  figures <- dvh_figures(dvhs[has_values], lapply(keys, `[`, has_values), if (!relative) "Gy")
  left_out <- left_out_line(do.call(paste, c(unname(keys), sep = ": "))[!has_values])
  c(
    list(dvhs = section("Dose", figures, doses, left_out, changes)),
    if (!is.null(settings$constraints)) constraints_section(dvhs, settings)
  )
}

# The order that brings equal values together, where the first of them stands.
by_first <- function(values) order(match(values, values))

# Figures of at most 14 curves each, that keep a structure's plans together. They show only the
# `keys`, which name no patient unasked.
dvh_figures <- function(dvhs, keys, units) {
  if (length(dvhs) == 0) {
    return(NULL)
  }
  origins <- if (length(keys) > 1) do.call(paste, c(unname(keys[-1]), sep = ", ")) else ""
  relabel <- function(dvh, name, origin) {
    set_slots(dvh, list(structure.name = name, plan = origin, patient = "", ID = ""))
  }
  dvhs@structures <- unname(Map(relabel, dvhs@structures, keys$Structure, origins))
  structures <- structure_keys(dvhs@structures)
  per_structure <- max(table(structures))
  parts <- if (per_structure > length(plan_line_types)) {
    even_parts(by_first(structures), 14)
  } else {
    names <- even_parts(unique(structures), 14 %/% per_structure)
    lapply(names, function(part) which(structures %in% part))
  }
  numbers <- if (length(parts) > 1) paste(", part", seq_along(parts), "of", length(parts))
  figure_of <- function(part, caption) {
    shown <- dvhs[part]
    # A figure in which no structure appears twice must still say which plan a curve is from.
    is_unexplained <- length(keys) > 1 && is.null(plans_in_figure(shown@structures))
    labels <- if (is_unexplained) paste0(names(shown), ": ", origins[part])
    report_figure(caption, 4.2, {
      graphics::par(mar = c(4, 4, 0.5, 0.5), cex = 0.9)
      plot(shown, legend.labels = labels, dose.units = units)
    })
  }
  Map(figure_of, parts, paste0("Cumulative dose-volume histograms", numbers, "."))
}

# The `values` of each further plan, minus those of the same structure in the plan `first`.
change_table <- function(keys, values, structures, first) {
  is_first <- keys$Plan == first
  # A name that the first plan has twice gives no one value to subtract.
  is_repeated <- structures %in% structures[is_first][duplicated(structures[is_first])]
  partners <- which(is_first)[match(structures, structures[is_first])]
  rows <- which(!is_first & !is.na(partners) & !is_repeated)
  if (length(rows) > 0) {
    changes <- values[rows, , drop = FALSE] - values[partners[rows], , drop = FALSE]
    table <- named_table(lapply(keys, `[`, rows), structure(changes, names = names(values)))
    c(
      paste0("The same values, minus those of ", md_text(first), ":"),
      md_table(table, length(keys), most = 6 + length(keys))
    )
  }
}

# The columns that name the DVH of each row, as the report may show them.
dvh_keys <- function(table, settings) {
  columns <- c(Structure = "structure", Plan = "plan", Set = "set", Patient = "patient")
  columns <- columns[columns %in% names(Filter(is.character, as.list(table)))]
  keys <- lapply(columns, function(name) settings$hide(table[[name]]))
  if (!is.null(keys$Patient) && !settings$identify) {
    keys$Patient <- numbered_patients(table$patient, settings$patients)
  }
  keys
}

constraints_section <- function(dvhs, settings) {
  checks <- checkConstraints(dvhs, settings$constraints, settings$prescription)
  keys <- dvh_keys(checks, settings)
  table <- named_table(
    keys, Constraint = checks$constraint,
    Value = beside_limit(checks$value, checks$limit), Margin = shown_numbers(checks$margin),
    Result = ifelse(checks$pass, "met", "not met")
  )
  table[is.na(checks$pass), c("Value", "Margin")] <- ""
  if (!is.null(keys$Plan)) table$Plan[is.na(checks$plan)] <- ""
  table$Result[is.na(checks$pass)] <- "not checked"
  if (!is.null(checks[["level"]])) {
    table$Constraint <- trimws(paste(checks$constraint, settings$hide(checks$level)))
  }
  are_numbers <- names(table) %in% c("Value", "Margin")
  rows <- md_table(table, most = 8, strong = table$Result != "met", right = are_numbers)
  reason <- if (anyNA(checks$pass)) {
    "A constraint is not checked if its structure is absent, empty or too small for the metric."
  }
  list(
    constraints = section("Constraints", rows, reason),
    finding = constraint_findings(checks$pass, replace(keys$Plan, is.na(checks[["plan"]]), NA))
  )
}

# A value near its limit gets the digits that show on which side it is: 19.99, not 20.0.
beside_limit <- function(values, limits) {
  text <- shown_numbers(values)
  for (digits in 4:7) {
    shown <- suppressWarnings(as.numeric(text))
    misleads <- which(sign(shown - limits) != sign(round(values - limits, 9)))
    text[misleads] <- rounded(values[misleads], digits)
  }
  text
}

# One line, or one for each of a few plans. A structure that no plan has counts for all of them.
constraint_findings <- function(pass, plans) {
  line <- function(pass) {
    unchecked <- if (anyNA(pass)) paste(";", sum(is.na(pass)), "could not be checked")
    paste0(sum(pass, na.rm = TRUE), " of ", counted(length(pass), "constraint"), " met", unchecked)
  }
  names <- setdiff(plans, NA)
  if (!length(names) %in% 2:length(plan_line_types)) {
    return(line(pass))
  }
  paste0(md_text(names), ": ", vapply(names, function(name) line(pass[plans %in% c(name, NA)]), ""))
}
