# Metrics in each scenario of an analysis, which is all that a result of dvhUncertainty() needs to
# answer new questions: its `solids`, their nominal `dvhs`, the blurred `dose` around them and their
# `unmoved` DVHs in it, the `errors` and `draws`, the solids' `model`, and the rotations' `centre`.

new_analysis <- function(solids, dose, dvhs, errors, model) {
  # R cannot see the core's memory, and would keep the nominal DVHs' garbage through its peak.
  gc(verbose = FALSE, full = FALSE)
  values <- grid_spec(dose, "dose")$values
  analysis <- list(
    solids = solids, dvhs = dvhs, dose = values, unmoved = dvhs, errors = errors,
    draws = draw_scenarios(errors), model = model,
    dose.range = c(min(values, 0, na.rm = TRUE), max(values, 0, na.rm = TRUE))
  )
  spec <- scenario_spec(analysis, seq_along(solids), unmoved = TRUE)
  # A surface that moves is a mesh, which may reach past the interpolated model's tapered ends.
  for (moves in which(rowSums(errors$contour) > 0 & check_model(model$model) != "slab")) {
    spec$solids[[moves]]$model <- "mesh"
  }
  reach <- call_core(core_scenario_reach, spec)
  analysis$centre <- reach$centre
  # The blur carries under a millionth of a dose further than five standard deviations.
  margin <- 5 * errors$random
  analysis$dose <- blurred_part(values, reach$low - margin, reach$high + margin, errors$random)
  if (any(errors$random > 0)) {
    # The nominal DVHs have given the same warnings.
    analysis$unmoved <- suppressWarnings(
      as_dvhs(calculate.DVH(solids, analysis$dose, model = model$model, caps = model$caps))
    )
  }
  analysis
}

# The part of a grid that decides the dose in a box, with two more nodes on each side, after a blur.
blurred_part <- function(values, low, high, sd) {
  nodes_around <- function(nodes, low, high) {
    cells <- findInterval(c(low, high), nodes)
    seq(max(cells[1] - 2, 1), min(cells[2] + 3, length(nodes)))
  }
  kept <- unname(Map(nodes_around, grid_coordinates(values), low, high))
  if (all(lengths(kept) == dim(values)) && all(sd == 0)) {
    return(values)
  }
  shape <- list(dim = lengths(kept), dimnames = Map(`[`, dimnames(values), kept))
  call_core(
    core_blur, grid_spec(values), vapply(kept, min, 0) - 1, as.double(shape$dim), sd,
    replace(attributes(values), names(shape), shape)
  )
}

# What the core needs. With `unmoved`, a scenario without error comes first.
scenario_spec <- function(analysis, positions, unmoved = FALSE) {
  draws <- analysis$draws
  list(
    solids = solid_specs(analysis$solids[positions], analysis$model$model, analysis$model$caps),
    dose = grid_spec(analysis$dose), centre = analysis$centre,
    contour_sds = analysis$errors$contour[positions, , drop = FALSE],
    shifts = rbind(if (unmoved) 0, draws$shifts), turns = rbind(if (unmoved) 0, draws$turns),
    contours = c(if (unmoved) 0, draws$contours)
  )
}

# `metrics` has a list of metrics for each structure at `positions`. The result has, for each of
# those, a vector over the scenarios.
scenario_values <- function(analysis, positions, metrics, prescriptions = list(NULL)) {
  dvhs <- analysis$dvhs[positions]
  translate <- function(metrics, dvh, prescription) {
    lapply(metrics, in_grid_units, dvh, prescription)
  }
  metrics <- unname(Map(translate, metrics, dvhs, prescriptions))
  structures <- call_core(
    core_scenario_metrics, scenario_spec(analysis, positions, unmoved = TRUE),
    lapply(metrics, lapply, scenario_query),
    progress = "Measuring scenarios"
  )
  adjust <- function(sampled, metrics, unmoved) {
    curve <- cumulative_curve(unmoved)
    whole <- unmoved@structure.volume
    volumes <- if (whole > 0) sampled$volumes[-1] / sampled$volumes[1] * whole else 0
    # The core works in single precision.
    answers <- matrix(signif(sampled$values, 7), length(metrics))
    lapply(seq_along(metrics), function(k) {
      # A volume that the structure lacks has had its warning.
      exact <- suppressWarnings(measure_dvh(metrics[[k]], unmoved, curve, NULL))
      in_asked_units(metrics[[k]], answers[k, ], exact, volumes, analysis$dose.range)
    })
  }
  values <- Map(adjust, structures, metrics, analysis$unmoved[positions])
  warn_of_leaving(structures, dvhs)
  warn_of_shrinking(values, dvhs)
  values
}

check_grid_quantity <- function(metric, dvh) {
  asked <- metric[["quantity"]]
  if (!is.null(asked) && !identical(attr(dvh, "quantity"), asked)) {
    abort(
      "dose", quoted(metric$text), " asks for ", asked, ", but the dose is not in ", asked, ".",
      hint = paste0("Give dvhUncertainty() the converted dose, as in ", asked, "(rt, aB = 3).")
    )
  }
}

# The metric with its doses in the grid's units and its volume in per cent, and how to get back:
# a `factor` for a dose, or the `asked_unit` of a volume.
in_grid_units <- function(metric, dvh, prescription) {
  factor <- function(from, to) {
    if (length(dvh@doses) > 0) dose_factor(dvh, from, to, prescription) else 1
  }
  unit <- dose_unit(dvh)
  changes <- switch(metric$kind,
    volume = list(),
    v = ,
    cv = list(
      at = metric$at * factor(metric$at_unit, unit), at_unit = unit, unit = "%",
      asked_unit = metric$unit
    ),
    list(unit = unit, factor = factor(unit, metric$unit))
  )
  replace(metric, names(changes), changes)
}

scenario_query <- function(metric) {
  dose_to <- function(fraction, volume = 0) {
    list(kind = "dose", fraction = fraction, volume = volume)
  }
  is_relative <- identical(metric$at_unit, "%")
  switch(metric$kind,
    min = dose_to(1),
    max = dose_to(0),
    median = dose_to(0.5),
    d = if (is_relative) dose_to(metric$at / 100) else dose_to(0, metric$at),
    dc = if (is_relative) dose_to(1 - metric$at / 100) else dose_to(1, -metric$at),
    v = ,
    cv = list(kind = "fraction", dose = metric$at),
    # The core gives every scenario's volume unasked.
    list(kind = "mean")
  )
}

# From the core's `answers`, the first of which is for the unmoved structure and should be `exact`.
in_asked_units <- function(metric, answers, exact, volumes, dose_range) {
  if (metric$kind == "volume") {
    return(rep_len(volumes, length(answers) - 1))
  }
  if (!metric$kind %in% c("v", "cv")) {
    return(metric$factor * anchored(answers, exact, dose_range))
  }
  percent <- anchored(100 * if (metric$kind == "cv") 1 - answers else answers, exact, c(0, 100))
  if (metric$asked_unit == "%") percent else percent / 100 * volumes
}

# The values after the first, under the rising map that takes the first to `exact`, keeps the `ends`
# of their range, and is linear between. Scenarios share most of their sampling error, so this
# removes it.
anchored <- function(values, exact, ends) {
  sampled <- values[1]
  values <- pmin(pmax(values[-1], ends[1]), ends[2])
  # A larger difference is no sampling error, but a jump in the DVH, as between two lesions.
  is_near <- abs(exact - sampled) < 0.05 * diff(ends)
  if (!isTRUE(is_near && ends[1] < sampled && sampled < ends[2])) {
    return(values)
  }
  stats::approx(c(ends[1], sampled, ends[2]), c(ends[1], exact, ends[2]), values)$y
}

in_scenarios <- function(dvhs, counts) {
  parts <- paste(vapply(dvhs, function(dvh) quoted(names(dvh)), ""), "in", counts)[counts > 0]
  toString(c(utils::head(parts, 12), if (length(parts) > 12) paste(length(parts) - 12, "more")))
}

warn_of_leaving <- function(structures, dvhs) {
  counts <- vapply(structures, function(one) sum(one$left_grid[-1]), 0)
  if (any(counts > 0)) {
    warn(
      "coverage", "structures reach outside the dose grid, where the dose counts as 0: ",
      in_scenarios(dvhs, counts), " of the ", length(structures[[1]]$volumes) - 1, " scenarios.",
      hint = "Their lowest doses may be too low. Calculate the dose on a larger grid."
    )
  }
}

# A metric that exists in no scenario has had its warning as a nominal value.
warn_of_shrinking <- function(values, dvhs) {
  missing <- function(values) if (all(is.na(values))) 0 else sum(is.na(values))
  counts <- vapply(values, function(metrics) max(vapply(metrics, missing, 0)), 0)
  if (any(counts > 0)) {
    warn(
      "geometry", "the `contour` error leaves structures empty, or too small for a metric: ",
      in_scenarios(dvhs, counts), " of the ", length(values[[1]][[1]]), " scenarios.",
      hint = "Those scenarios are left out of that metric's interval and probability."
    )
  }
}
