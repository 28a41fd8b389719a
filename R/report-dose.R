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

dose_sections <- function(dvhs, settings) {
  if (is.null(dvhs)) {
    return(NULL)
  }
  relative <- any(vapply(dvhs@structures, function(dvh) {
    dose_unit(dvh) == "%" && is.na(dvh@dose.rx)
  }, NA)) && is.null(settings$prescription)
  usual <- paste0(c("Min", "D98%", "D50%", "Mean", "D2%", "Max"), if (relative) "[%]" else "[Gy]")
  table <- dvhMetrics(dvhs, settings$dvh.metrics %||% usual, settings$prescription)
  keys <- dvh_keys(table, settings)
  labels <- do.call(paste, c(unname(keys), sep = ": "))
  table <- named_table(keys, Filter(is.numeric, as.data.frame(table)))
  has_values <- vapply(dvhs@structures, has_curve, NA)
  curves <- function(part) {
    report_figure("Cumulative dose-volume histograms.", 4.2, {
      graphics::par(mar = c(4, 4, 0.5, 0.5), cex = 0.9)
      plot(dvhs[part], legend.labels = labels[part], dose.units = if (!relative) "Gy")
    })
  }
  figures <- if (any(has_values)) lapply(even_parts(which(has_values), 14), curves)
  left_out <- left_out_line(labels[!has_values])
  doses <- md_table(table[has_values, , drop = FALSE], keys = length(keys))
  c(
    list(dvhs = section("Dose", figures, doses, left_out)),
    if (!is.null(settings$constraints)) constraints_section(dvhs, settings)
  )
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
  table <- named_table(
    dvh_keys(checks, settings), Constraint = checks$constraint,
    Value = checks$value, Margin = checks$margin, Result = ifelse(checks$pass, "met", "not met")
  )
  table$Result[is.na(checks$pass)] <- "not checked"
  if (!is.null(checks[["level"]])) {
    table$Constraint <- trimws(paste(checks$constraint, settings$hide(checks$level)))
  }
  unchecked <- if (anyNA(checks$pass)) paste(";", sum(is.na(checks$pass)), "could not be checked")
  list(
    constraints = section("Constraints", md_table(table, most = 8, strong = table$Result != "met")),
    finding = paste0(
      sum(checks$pass, na.rm = TRUE), " of ", counted(nrow(checks), "constraint"), " met", unchecked
    )
  )
}
