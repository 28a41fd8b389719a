# The worst slices of a study. Its table holds no contours, so the files are read again.

# `shown` has the rows of the study `x` as the report may name them.
study_slices <- function(x, shown, columns, count) {
  metric <- ranking_metric(columns)
  if (is.null(attr(x, "sources")) || !metric %in% measured_columns(x)) {
    return(NULL)
  }
  rows <- which(x$status == "ok" & !is.na(x[[metric]]))
  rows <- rows[order(-worse_direction(metric) * x[[metric]][rows])]
  # One small organ would otherwise fill all the places.
  rows <- utils::head(rows[order(duplicated(x$structure[rows]))], count)
  lapply(rows, function(row) {
    names <- c(shown$case[row], unlist(key_columns(shown[row, ], shown)))
    value <- paste(md_text(metric_labels(metric, x)), rounded(x[[metric]][row]))
    heading <- paste0("### ", md_names(names), ": ", value)
    figure <- tryCatch(
      suppressMessages(suppressWarnings(study_slice_figure(x, row, metric))),
      planimeter_error = function(error) NULL
    )
    list(heading, figure %||% "No slices are drawn, because the files are gone or have changed.")
  })
}

# NULL unless some source of that case still gives the row's value.
study_slice_figure <- function(x, row, metric) {
  sources <- attr(x, "sources")
  for (source in sources[names(sources) == x$case[row]]) {
    for (model in intersect(c(x$model[row], source$design$models), source$design$models)) {
      pair <- pair_of_source(source, model, x$structure[row], metric)
      if (isTRUE(all.equal(pair$value, x[[metric]][row], tolerance = 1e-6))) {
        solids <- structure(pair$solids, names = c("Reference", x$model[row]))
        return(worst_slice_figure(solids, images_of_source(source), source$design$settings))
      }
    }
  }
}

# The two `solids` of a structure, and their `value` of the metric.
pair_of_source <- function(source, model, structure, metric) {
  design <- source$design
  design$has_dose <- metric_table[metric, "needs_dose"]
  design$settings[c("columns", "dvh.metrics")] <- list(metric, NULL)
  case <- read_study_case(source$input, design)
  sides <- named_sides(case$reference, case$tests, design$synonyms)
  pairs <- study_pairs(sides$reference, sides$tests[[model]])
  pair <- pairs[find_name(structure, pairs$structure)[1], ]
  if (!anyNA(c(pair$at.reference, pair$at.test))) {
    list(
      value = measure_with_any_dose(case, model, pair)[[metric]],
      solids = c(case$reference$solids[pair$at.reference], case$tests[[model]]$solids[pair$at.test])
    )
  }
}

# NULL if the case has none that can be read.
images_of_source <- function(source) {
  entries <- c(entries_of(source$input), list(source$input$dose))
  files <- Find(length, lapply(entries, `[[`, "images"))
  if (length(files) > 0) tryCatch(read.grid(files), planimeter_error = function(error) NULL)
}

worst_slice_figure <- function(solids, images, settings) {
  draw <- function() {
    graphics::layout(t(1:2), widths = c(1, 1.3))
    graphics::par(cex = 0.75, mar = c(3.6, 3.8, 2, 0.6), mgp = c(2.4, 0.7, 0))
    for (view in c("axial", "coronal")) {
      plotSlice(
        images %||% list(), solids,
        view = view, disagreement = TRUE, legend = view == "coronal",
        background = if (is.null(images)) "none" else "CT", model = settings$model,
        caps = settings$caps
      )
    }
  }
  caption <- paste0(
    "Axial and coronal slices", if (!is.null(images)) " over the images",
    ". The shaded areas lie in only one of the two structures."
  )
  report_figure(caption, 3.8, draw())
}
