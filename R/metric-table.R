# Every metric of a pair of structures. The columns of structureMetrics(), the labels of figures and
# the sentences of reports all follow from this table. The core computes a column of the same name.

# * `label` and `unit` make an axis label. "{dose}" stands for the unit of the dose.
# * `sentence` follows the label in a report. "{tolerance}" stands for that distance.
# * `better` is "higher", "lower" or "neither". Reports find the worst cases by it.
# * `on_surface` is whether it is measured between meshes, which a report then explains.
# * `by_default` is whether `metrics = NULL` includes it, and `headline` whether figures do.
# * `group` is a second name that asks for it, together with the others of that group.
metric_row <- function(name, label, ..., sentence, unit = "", better = "neither",
                       needs_dose = FALSE, on_surface = FALSE, by_default = TRUE, headline = FALSE,
                       group = name) {
  stopifnot(...length() == 0, better %in% c("higher", "lower", "neither"))
  data.frame(
    name, label, unit, sentence = paste(sentence, collapse = " "), better, needs_dose, on_surface,
    by_default, headline, group,
    row.names = name
  )
}

metric_table <- rbind(
  metric_row(
    "volume.reference", "Reference volume",
    unit = "cc", group = "volume",
    sentence = "is the volume of the reference structure."
  ),
  metric_row(
    "volume.test", "Test volume",
    unit = "cc", group = "volume",
    sentence = "is the volume of the test structure."
  ),
  metric_row(
    "dsc", "DSC",
    better = "higher", headline = TRUE,
    sentence = c(
      "is the Dice similarity coefficient: the shared volume divided by the mean of the two",
      "volumes."
    )
  ),
  metric_row(
    "jaccard", "Jaccard",
    better = "higher",
    sentence = "is the shared volume divided by the volume of the union."
  ),
  metric_row(
    "hd", "HD",
    unit = "mm", better = "lower", on_surface = TRUE,
    sentence = "is the largest distance from either surface to the other (the Hausdorff distance)."
  ),
  metric_row(
    "hd95", "HD95",
    unit = "mm", better = "lower", on_surface = TRUE, headline = TRUE,
    sentence = c(
      "is the 95% Hausdorff distance. The 95th percentile of the distance to the other surface is",
      "found for each surface, and the larger of the two is given."
    )
  ),
  metric_row(
    "msd", "MSD",
    unit = "mm", better = "lower", on_surface = TRUE, headline = TRUE,
    sentence = c(
      "is the mean surface distance: the distance to the other surface, averaged over both",
      "surfaces."
    )
  ),
  metric_row(
    "surface.dsc", "Surface DSC",
    better = "higher", on_surface = TRUE, headline = TRUE,
    sentence = "is the fraction of both surfaces that is within {tolerance} of the other surface."
  ),
  metric_row(
    "apl", "APL",
    unit = "mm", better = "lower",
    sentence = c(
      "is the added path length: the length of reference contour that is more than {tolerance}",
      "from the test contour, summed over the slices."
    )
  ),
  metric_row(
    "centroid.distance", "Centroid distance",
    unit = "mm", better = "lower",
    sentence = "is the distance between the two centres of mass."
  ),
  metric_row(
    "mdsc", "mDSC",
    better = "higher", needs_dose = TRUE, headline = TRUE,
    sentence = c(
      "is the DSC with each point weighted by the magnitude of the dose gradient there",
      "(Fried 2019)."
    )
  ),
  metric_row(
    "dose.mean.reference", "Reference mean",
    unit = "{dose}", needs_dose = TRUE, group = "dose.mean",
    sentence = "is the mean dose in the reference structure."
  ),
  metric_row(
    "dose.mean.test", "Test mean",
    unit = "{dose}", needs_dose = TRUE, group = "dose.mean",
    sentence = "is the mean dose in the test structure."
  ),
  metric_row(
    "emd", "EMD",
    unit = "mm", better = "lower", by_default = FALSE, headline = TRUE,
    sentence = c(
      "is the earth mover's distance: the smallest mean distance that the mass of one structure",
      "must move to become the other structure. It is accurate to about 1%."
    )
  ),
  metric_row(
    "memd", "mEMD",
    unit = "{dose} mm", better = "lower", needs_dose = TRUE, by_default = FALSE,
    sentence = "is the integral of dose along the moves of the earth mover's distance, averaged."
  )
)

# The columns that the argument `metrics` of structureMetrics() asks for.
metric_columns <- function(metrics, has_dose) {
  known <- metric_table$name
  possible <- known[has_dose | !metric_table$needs_dose]
  if (is.null(metrics)) {
    return(intersect(known[metric_table$by_default], possible))
  }
  groups <- split(known, factor(metric_table$group, setdiff(metric_table$group, known)))
  meanings <- c(structure(as.list(known), names = known), groups, list(all = possible))
  are_names <- is.character(metrics) && length(metrics) > 0
  unknown <- if (are_names) metrics[!tolower(as_text(metrics)) %in% names(meanings)] else metrics
  if (!are_names || length(unknown) > 0) {
    refuse(unknown, "metrics", paste("among", quoted(names(meanings), most = length(meanings))))
  }
  columns <- unique(unlist(meanings[tolower(metrics)], use.names = FALSE))
  if (!all(columns %in% possible)) {
    abort(
      "dose", quoted(setdiff(columns, possible)), " cannot be measured without a dose grid.",
      hint = "Pass `dose = rt$dose`."
    )
  }
  columns
}

# The metrics that figures show by default. Overlaps come before distances.
headline_metrics <- function() {
  headlines <- metric_table[metric_table$headline, ]
  headlines$name[order(headlines$better)]
}

# Labels for columns of the data frame `x`. A column that is not in the table keeps its name.
metric_labels <- function(columns, x) {
  metrics <- metric_table[match(columns, metric_table$name), ]
  units <- gsub("{dose}", attr(x, "dose.units") %||% "dose units", metrics$unit, fixed = TRUE)
  labels <- ifelse(nzchar(units), paste0(metrics$label, " (", units, ")"), metrics$label)
  differences <- attr(x, "dvh.metrics")
  others <- c(names(differences), columns)[match(columns, c(differences, columns))]
  as.character(ifelse(is.na(metrics$name), others, labels))
}

# For each column, 1 if a higher value is worse, -1 if a lower one is, and NA if neither is.
worse_direction <- function(columns) {
  unname(c(lower = 1, higher = -1)[metric_table$better[match(columns, metric_table$name)]])
}
