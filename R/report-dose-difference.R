# The parts of a report that compare two doses point by point: their difference, and gamma.

# The blocks `difference` and `gamma` and a `finding`, for a `pair` of cases. Doses that cannot be
# compared so, as on two scans, must not cost the user the rest of the report.
compared_doses <- function(pair, criteria, settings) {
  labels <- md_text(settings$hide(names(pair)))
  solids <- as_solids(pair[[1]])
  names(solids) <- settings$hide(names(solids))
  unusable <- function(error) {
    warn(
      "dose", quoted(names(pair)[2]), " is not compared with ", quoted(names(pair)[1]),
      " point by point: ", conditionMessage(error)
    )
    NULL
  }
  difference <- tryCatch(
    dose_difference(pair),
    planimeter_error_frame = unusable, planimeter_error_geometry = unusable,
    planimeter_error_dose = unusable
  )
  if (is.null(difference)) {
    return(NULL)
  }
  heading <- paste("###", labels[2], "minus", labels[1])
  made <- list(difference = list(heading, difference_blocks(difference, solids, settings)))
  if (is.null(criteria)) {
    return(made)
  }
  map <- do.call(gammaIndex, c(unname(pair), criteria))
  compared <- paste(labels[2], "against", labels[1])
  result <- md_text(paste0(pass_rate_label(map), " pass (", gamma_label(map), ")"))
  c(made, list(
    gamma = list(paste("###", compared), paste0(result, "."), gamma_blocks(map, solids)),
    finding = paste0("Gamma of ", compared, ": ", result)
  ))
}

# The second dose minus the first, in Gy, on the nodes of the first.
dose_difference <- function(pair) {
  in_gray <- function(grid, case, name) {
    as.rtgrid(grid * gray_factor(case, name), dose.units = "Gy")
  }
  grids <- list(as.rtgrid(pair[[1]]@dose), resampleGrid(pair[[2]]@dose, pair[[1]]@dose))
  grids <- Map(in_gray, grids, pair, names(pair))
  difference <- grids[[2]] - grids[[1]]
  if (all(is.na(difference))) abort("geometry", "the two doses have no value at the same place.")
  difference
}

difference_blocks <- function(difference, solids, settings) {
  largest <- arrayInd(which.max(abs(unclass(difference))), dim(difference))
  place <- unlist(Map(`[`, grid_coordinates(difference), largest))
  caption <- paste(
    "Axial and coronal slices through the largest difference. Red is more dose than in the first",
    "plan, and blue is less."
  )
  outlines <- outlined(solids)
  colours <- if (length(outlines) > 0) gamma_outline_colours[seq_along(outlines)]
  figure <- report_figure(caption, 4, {
    graphics::par(mfrow = c(1, 2), cex = 0.75, mar = c(3.6, 3.8, 2, 0.6), mgp = c(2.4, 0.7, 0))
    for (view in c("axial", "coronal")) {
      plotSlice(
        difference, outlines, place[[view_axis(view)]],
        view = view, isodoses = FALSE, col = colours, lwd = 1,
        model = settings$model, caps = settings$caps
      )
    }
  })
  dvhs <- calculate.DVH(solids, difference, model = settings$model, caps = settings$caps)
  values <- dvhMetrics(dvhs, paste0(c("Min", "D98%", "Mean", "D2%", "Max"), "[Gy]"))
  table <- named_table(Structure = names(solids), Filter(is.numeric, as.data.frame(values)))
  list(figure, "The difference within each structure:", md_table(table))
}

# More outlines than the targets and the patient's would hide the map under them.
outlined <- function(solids) {
  roles <- vapply(solids, function(one) toString(one$role), "")
  utils::head(solids[roles %in% c("PTV", "EXTERNAL")], 4)
}

gamma_blocks <- function(map, solids) {
  rates <- summary(map, solids)
  rates <- rates[rates$points > 0, ]
  table <- named_table(
    Structure = rates$structure, Points = rates$points,
    "Pass rate (%)" = beside_limit(rates$pass.rate, rep(100, nrow(rates))), Mean = rates$mean,
    Max = rates$max, "Outside the other dose" = rates$outside
  )
  if (all(rates$outside == 0)) table[[ncol(table)]] <- NULL
  caption <- "Gamma on the slice in which most points fail, and its histogram over all slices."
  list(
    report_figure(caption, 4, plot(map, structures = outlined(solids), lwd = 1)),
    md_table(table, right = names(table) != "Structure")
  )
}
