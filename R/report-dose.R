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
  table <- named_table(Structure = settings$hide(table$structure), table[-1])
  drawn <- which(vapply(dvhs@structures, function(dvh) length(dvh@doses) > 0, NA))
  curves <- function(part) {
    report_figure("Cumulative dose-volume histograms.", 4.2, {
      graphics::par(mar = c(4, 4, 0.5, 0.5), cex = 0.9)
      plot(dvhs[part], legend.labels = table$Structure[part], dose.units = if (!relative) "Gy")
    })
  }
  figures <- if (length(drawn) > 0) lapply(even_parts(drawn, 14), curves)
  c(
    list(dvhs = section("Dose", figures, md_table(table))),
    if (!is.null(settings$constraints)) constraints_section(dvhs, settings)
  )
}

constraints_section <- function(dvhs, settings) {
  found <- checkConstraints(dvhs, settings$constraints, settings$prescription)
  table <- named_table(
    Structure = settings$hide(found$structure), Constraint = found$constraint, Value = found$value,
    Margin = found$margin, Result = ifelse(found$pass, "met", "not met")
  )
  table$Result[is.na(found$pass)] <- "not checked"
  unchecked <- if (anyNA(found$pass)) paste(";", sum(is.na(found$pass)), "could not be checked")
  list(
    constraints = section("Constraints", md_table(table, strong = table$Result != "met")),
    finding = paste0(
      sum(found$pass, na.rm = TRUE), " of ", counted(nrow(found), "constraint"), " met", unchecked
    )
  )
}
