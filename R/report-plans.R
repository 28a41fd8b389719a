# The report that compares plans. Each further plan is compared with the first.

plans_sections <- function(x, settings) {
  plans <- report_plans(x, settings$prescription)
  settings$prescription <- NULL
  criteria <- gamma_arguments(settings$gamma)
  if (!is.null(settings$target) && length(settings$target) == 0) {
    refuse(settings$target, "target", "the names of structures, or their doses by name")
  }
  people <- unique(lapply(plans, function(plan) list(plan@name, plan@ID)))
  words <- lapply(people, do.call, what = patient_words)
  texts <- c(unlist(lapply(plans, function(plan) names(plan@structures))), names(plans))
  settings$hide <- hider(if (!settings$identify) unlist(words), texts)
  settings$patients <- people
  facts <- list(model = check_model(settings$model), caps = check_caps(settings$caps))
  labels <- md_text(settings$hide(names(plans)))

  noted <- noting_warnings({
    dvhs <- calculate.DVH(plans, model = settings$model, caps = settings$caps)
    made <- dose_sections(dvhs, settings, compare = TRUE)
    quality <- plan_metrics_section(plans, settings)
    compared <- function(k) compared_doses(plans[c(1, k)], criteria, settings)
    pairs <- lapply(seq_along(plans)[-1], compared)
  })
  part <- function(name) lapply(pairs, `[[`, name)
  has <- function(name) any(lengths(part(name)) > 0)
  described <- function(plan) toString(c(prescription_words(plan), highest_dose(plan)))
  about <- c(
    if (settings$identify) unlist(lapply(people, do.call, what = patient_line)),
    paste0(labels, ": ", vapply(plans, described, "")), made$finding, unlist(part("finding"))
  )
  topics <- c(
    "dvh", "dvh.metrics", if (length(quality) > 0) "plan.metrics",
    if (has("difference")) "difference", if (has("gamma")) "gamma"
  )
  c(made, list(
    title = "Plan comparison",
    summary = section(NULL, md_list(about), privacy_line(settings, texts)),
    plan.metrics = quality, difference = section("Dose difference", part("difference")),
    gamma = section("Gamma", part("gamma")),
    warnings = section("Warnings", md_list(md_text(settings$hide(noted)))),
    methods = methods_section(NULL, facts, topics)
  ))
}

is_plan_list <- function(x) {
  is_dose <- function(one) inherits(one, "RTdata") || is.array(one)
  is_plain_list(x) && inherits(x[[1]], "RTdata") && all(vapply(x, is_dose, NA))
}

# Cases with distinct names, each with a dose, its prescription and the structures that are not
# empty or points. A grid, or a case without structures, takes those of the first case.
report_plans <- function(x, prescription) {
  if (length(x) < 2) refuse(x, "x", "a case, or a list of at least two plans")
  first <- check_object(x[[1]])
  as_case <- function(plan, index) {
    grid_spec(plan, paste0("x[[", index, "]]"))
    if (is.array(plan)) plan <- set_slots(first, list(dose = plan, plan = list()))
    drawn_on <- if (length(check_object(plan)@structures) > 0) plan else first
    solids <- Filter(function(one) length(one@closed.polys) > 0, slice_solids(drawn_on, NULL))
    plan@structures <- new("structure.list", unname(solids))
    plan
  }
  plans <- Map(as_case, x, seq_along(x))
  labels <- names(x) %||% character(length(x))
  is_unnamed <- labels %in% c("", NA)
  labels[is_unnamed] <- vapply(plans[is_unnamed], function(plan) plan_name_slots(plan)$plan, "")
  names(plans) <- distinct_labels(ifelse(nzchar(labels), labels, paste("Plan", seq_along(x))))
  if (is.null(prescription)) plans else with_prescriptions(plans, prescription)
}

with_prescriptions <- function(plans, doses) {
  fits <- function(x) is.finite(x) & x > 0 & length(x) %in% c(1, length(plans))
  check_numbers(doses, "a positive dose in Gy, or one for each plan", fits, "prescription")
  if (length(doses) > 1 && !is.null(names(doses))) doses <- doses[names(plans)]
  if (anyNA(doses)) {
    abort("argument", "the names of `prescription` must be the plans': ", quoted(names(plans)), ".")
  }
  prescribed <- function(plan, dose) {
    plan@dose <- as.rtgrid(plan@dose, prescription = dose)
    plan
  }
  Map(prescribed, plans, unname(doses))
}

# NULL if no gamma is wanted.
gamma_arguments <- function(gamma) {
  if (isTRUE(gamma) || isFALSE(gamma)) {
    return(if (gamma) list())
  }
  known <- setdiff(names(formals(gammaIndex)), c("reference", "evaluated"))
  if (!is.list(gamma) || sum(unique(names(gamma)) %in% known) != length(gamma)) {
    refuse(gamma, "gamma", paste("TRUE, FALSE, or a list with names among", quoted(known, 10)))
  }
  gamma
}

plan_metrics_section <- function(plans, settings) {
  tables <- Map(plan_metrics_rows, plans, names(plans), list(settings$target))
  table <- do.call(rbind, unname(tables))
  if (is.null(table)) {
    return(NULL)
  }
  table <- table[by_first(table$Target), ]
  table[c("Target", "Plan")] <- lapply(table[c("Target", "Plan")], settings$hide)
  section("Plan metrics", md_table(table, 2, most = ncol(table)))
}

# NULL if the plan has no target, or no prescription. `target` may be doses, named by target.
plan_metrics_rows <- function(plan, label, target) {
  is_prescribed <- is.numeric(target) && !is.null(names(target))
  solids <- as_solids(plan)
  roles <- vapply(solids, function(one) toString(one$role), "")
  chosen <- if (is_prescribed) names(target) else target
  chosen <- chosen %||% unname(which(roles == "PTV" | grepl("^ptv", names(solids), TRUE)))
  doses <- if (is_prescribed) unname(target) else planned(plan)$prescription
  if (length(chosen) == 0) {
    return(NULL)
  }
  if (!is_prescribed && !isTRUE(doses > 0)) {
    warn(
      "dose", "plan ", quoted(label), " has no prescription, so it gets no plan metrics.",
      hint = "Give it in Gy, as `prescription`."
    )
    return(NULL)
  }
  body <- if (sum(roles == "EXTERNAL") == 1) solids[roles == "EXTERNAL"]
  indices <- planMetrics(plan, chosen, doses, body)
  named_table(
    Target = indices$target, Plan = label, "Prescription (Gy)" = doses,
    Coverage = indices$coverage, "RTOG CI" = indices$ci.rtog, "Paddick CI" = indices$ci.paddick,
    GI = indices$gi, R50 = indices$r50, "GM (cm)" = indices$gradient.measure, HI = indices$hi
  )
}
