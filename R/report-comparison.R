# The sections that compare a case's structures with others.

# The `reference` and `test` for structureMetrics(); NULL if nothing is to be compared.
compared_sides <- function(x, settings) {
  if (is.null(settings$test)) {
    if (!is.null(settings$reference) || !is.null(settings$pairs)) {
      abort("argument", "`reference` and `pairs` need a `test` to be compared with.")
    }
    return(NULL)
  }
  chosen <- function(side) {
    if (!is.atomic(side)) {
      return(side)
    }
    selection <- x@structures[side]
    if (length(selection) == 1) selection[[1]] else selection
  }
  test <- chosen(settings$test)
  if (!is.null(settings$reference)) {
    return(list(reference = chosen(settings$reference), test = test))
  }
  test <- as_solids(test)
  is_test <- function(one) is.atomic(settings$test) && any(vapply(test, identical, NA, one))
  list(reference = Filter(Negate(is_test), as_solids(x)), test = test)
}

comparison_sections <- function(sides, dose, settings) {
  columns <- metric_columns(settings$metrics, !is.null(dose))
  table <- structureMetrics(
    sides$reference, sides$test, dose, union(columns, "dsc"), settings$tolerance, settings$pairs,
    settings$model, settings$caps
  )
  solids <- lapply(sides, as_solids)
  paired <- suppressWarnings(pair_up(solids, vapply(sides, is_solid, NA), settings$pairs))
  texts <- intersect(c("reference", "test", "set"), names(table))
  table[texts] <- lapply(table[texts], settings$hide)
  labels <- as.character(row_groups(table))
  ranking <- ranking_metric(columns)
  worst <- worst_pairs(table, ranking)
  score <- function(row) {
    value <- table[[ranking]][row]
    if (is.na(value)) "undefined, since one of the two is empty" else rounded(value)
  }
  name <- md_text(metric_labels(ranking, table))
  slices <- function(row) {
    pair <- Map(function(side, used) side[[used[row]]], solids, paired)
    heading <- paste0("### ", md_text(labels[row]), ": ", name, " ", score(row))
    list(heading, pair_figure(pair, dose, settings))
  }
  extreme <- if (worse_direction(ranking) > 0) "highest" else "lowest"
  worst_text <- if (length(worst) > 0) {
    row <- worst[1]
    paste0("; the ", extreme, " ", name, " is ", score(row), ", for ", md_text(labels[row]))
  }
  list(
    metrics = metrics_section(table, columns), columns = columns,
    slices = section("Worst slices", lapply(utils::head(worst, settings$slices), slices)),
    finding = paste0(counted(length(worst), "pair"), " compared", worst_text)
  )
}

# DSC, unless it is not shown and another metric can tell better from worse.
ranking_metric <- function(columns) {
  directed <- columns[!is.na(worse_direction(columns))]
  if ("dsc" %in% columns || length(directed) == 0) "dsc" else directed[1]
}

# The rows from the worst to the best, without pairs of two empty structures. A structure that is
# missing on one side has no distances, and is worse than any that has.
worst_pairs <- function(table, metric) {
  badness <- worse_direction(metric) * table[[metric]]
  badness[is.na(badness) & table$dsc %in% 0] <- Inf
  setdiff(order(-badness), which(is.na(table$dsc)))
}

pair_figure <- function(pair, dose, settings) {
  names(pair) <- c("Reference", "Test")
  solid <- settings[c("model", "caps")]
  draw <- function() {
    graphics::layout(t(seq_len(2 + !is.null(dose))), widths = c(1, 1.35, if (!is.null(dose)) 1))
    graphics::par(cex = 0.75, mar = c(3.6, 3.8, 2, 0.6), mgp = c(2.4, 0.7, 0))
    # One scale serves both views.
    steepest <- if (!is.null(dose)) steepest_near(pair, dose)
    for (view in c("axial", "coronal")) {
      plotSlice(
        dose %||% list(), pair,
        view = view, disagreement = TRUE, legend = view == "coronal",
        window = if (isTRUE(steepest > 0)) c(0, steepest), model = solid$model,
        caps = solid$caps
      )
    }
    if (!is.null(dose)) {
      dvhs <- calculate.DVH(pair, dose, model = solid$model, caps = solid$caps)
      plot(dvhs, legend = FALSE, col = safe_colours[1:2])
    }
  }
  caption <- paste0(
    "Axial and coronal slices", if (!is.null(dose)) " over the dose gradient, and the DVHs",
    ". What is shaded lies in one structure only."
  )
  report_figure(caption, if (is.null(dose)) 3.6 else 2.8, draw())
}

steepest_near <- function(solids, dose) {
  box <- apply(do.call(rbind, lapply(solids, solid_points)), 2, range)
  box <- box + c(-0.15, 0.15) * max(diff(box))
  lattice <- expand.grid(lapply(1:3, function(k) seq(box[1, k], box[2, k], length.out = 30)))
  max(approx3D(doseGradient(dose), lattice), 0, na.rm = TRUE)
}
