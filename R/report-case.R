# A case's sections. `settings` are the arguments of reportSections(), with `hide` added for every
# text that the files supplied.

case_sections <- function(x, settings) {
  check_count(settings$slices, least = 0, arg = "slices")
  sides <- compared_sides(x, settings)
  people <- Filter(function(one) is(one, "RTdata"), list(x, settings$test, settings$reference))
  names <- unlist(lapply(c(list(x), sides), function(side) names(as_solids(side))))
  words <- lapply(people, function(one) patient_words(one@name, one@ID))
  settings$hide <- hider(if (!settings$identify) unlist(words), names)
  facts <- list(model = check_model(settings$model), caps = check_caps(settings$caps))

  noted <- noting_warnings({
    solids <- slice_solids(x, NULL)
    dvhs <- case_dvhs(x, solids, settings)
    dose <- if (!is.null(dvhs)) x@dose
    made <- c(
      list(structures = structures_section(x, settings)), dose_sections(dvhs, settings),
      if (!is.null(sides)) comparison_sections(sides, dose, settings)
    )
  })
  about <- c(
    if (settings$identify) patient_line(x@name, x@ID), plan_line(x, settings$hide),
    paste0(counted(length(x@structures), "structure"), ", and ", highest_dose(x)),
    unlist(made[names(made) == "finding"])
  )
  c(made, list(
    title = "Case report",
    summary = section(
      NULL, md_list(about), privacy_line(settings, c(names, plan_labels(x))),
      overview(x, solids, settings)
    ),
    warnings = section("Warnings", md_list(md_text(settings$hide(noted)))),
    methods = methods_section(
      made$columns, c(facts, tolerance = settings$tolerance), c(
        if (!is.null(dvhs)) c("dvh", "dvh.metrics"), if (length(made$slices) > 0) "slices"
      )
    )
  ))
}

dvh_list_sections <- function(x, settings) {
  dvhs <- new("DVH.list", as_dvhs(x))
  people <- unique(lapply(dvhs@structures, function(dvh) list(dvh@patient, dvh@ID)))
  words <- lapply(people, do.call, what = patient_words)
  settings$hide <- hider(if (!settings$identify) unlist(words), names(dvhs))
  settings$patients <- people
  noted <- noting_warnings(made <- dose_sections(dvhs, settings))
  about <- c(
    if (settings$identify) unlist(lapply(people, do.call, what = patient_line)),
    counted(length(dvhs), "DVH"), made$finding
  )
  c(made, list(
    title = "DVH report",
    summary = section(NULL, md_list(about), privacy_line(settings, names(dvhs))),
    warnings = section("Warnings", md_list(md_text(settings$hide(noted)))),
    methods = methods_section(NULL, list(), "dvh.metrics")
  ))
}

# The messages of the warnings, which the caller gets as well.
noting_warnings <- function(code) {
  noted <- character()
  withCallingHandlers(code, warning = function(warning) {
    if (conditionMessage(warning) %in% noted) tryInvokeRestart("muffleWarning")
    noted <<- c(noted, conditionMessage(warning))
  })
  without_hint(noted)
}

unit_of_grid <- function(dose) attr(dose, "dose.units") %||% ""

patient_line <- function(name, ID) paste0("Patient: ", md_names(name), ", ID ", md_names(ID))

privacy_line <- function(settings, names) {
  if (!settings$identify) {
    hidden <- any(grepl(redaction_mark, settings$hide(names), fixed = TRUE))
    mark <- if (hidden) paste(md_text(redaction_mark), "stands for a part of them.")
    paste("The patient's name and ID are left out.", mark)
  }
}

plan_line <- function(case, hide) {
  label <- setdiff(plan_name_slots(case)$plan, "")
  parts <- c(md_text(hide(label)), prescription_words(case))
  if (length(parts) > 0) paste("Plan:", toString(parts))
}

prescription_words <- function(case) {
  plan <- planned(case)
  c(
    if (isTRUE(plan$prescription > 0)) paste(figure(plan$prescription), "Gy"),
    if (isTRUE(plan$fractions > 0)) counted(plan$fractions, "fraction")
  )
}

highest_dose <- function(case) {
  if (length(case@dose) == 0) {
    return("no dose")
  }
  quantity <- dose_quantity(case@dose)
  paste0(
    "a dose of up to ", rounded(max(case@dose, 0, na.rm = TRUE)), " ",
    md_text(unit_of_grid(case@dose)),
    if (is_converted(quantity)) paste0(" (", md_text(quantity), ")")
  )
}

overview <- function(x, solids, settings) {
  solids <- Filter(function(one) length(one@closed.polys) > 0, solids)
  if (length(solids) == 0) {
    return(NULL)
  }
  names(solids) <- settings$hide(names(solids))
  has_dose <- length(x@dose) > 0
  caption <- if (has_dose) "A slice near the highest dose." else "A slice of the first structure."
  draw <- function() {
    graphics::par(mar = c(4, 4, 2, 1), cex = 0.9)
    cutting <- list(axis = 3, model = settings$model, caps = settings$caps)
    z <- default_slice(solids, if (has_dose) grid_spec(x@dose), cutting)
    plotSlice(x, solids, z, zoom = TRUE, model = settings$model, caps = settings$caps)
  }
  # That slice may cut nothing, and the rest of the report does not depend on it.
  tryCatch(report_figure(caption, 4.8, draw()), planimeter_error = function(error) NULL)
}

structures_section <- function(x, settings) {
  solids <- as_solids(x)
  text <- function(slot) vapply(solids, function(one) settings$hide(attr(one, slot)[1]), "")
  volumes <- vapply(solids, function(one) one@volume, 0)
  known <- !is.na(volumes)
  volumes[known] <- structureVolume(solids[known], settings$model, settings$caps)
  table <- named_table(
    Structure = settings$hide(names(solids)), Type = text("role"), Set = text("set"),
    Contours = vapply(solids, function(one) length(one@closed.polys), 0L), "Volume (cc)" = volumes
  )
  has_points <- vapply(solids, function(one) nrow(one@vertices) > 0, NA)
  without_contours <- function(title, rows) {
    names <- table$Structure[table$Contours == 0 & rows]
    if (length(names) > 0) paste0(title, ": ", md_names(names), ".")
  }
  others <- c(
    without_contours("Points and wires", has_points), without_contours("Empty", !has_points)
  )
  table <- table[table$Contours > 0, ]
  if (length(unique(table$Set)) < 2) table$Set <- NULL
  if (!any(nzchar(table$Type))) table$Type <- NULL
  section("Structures", md_table(table), others)
}
