# Which settings each row of a table of metrics was measured with.
#
# A table's attributes `tolerance`, `model` and so on cannot be trusted once it has been bound to
# another: dplyr and base R keep those of the first table. So the attribute `measured` repeats the
# values of each row beside its settings, and a row is recognised by its values.

setting_names <- c("tolerance", "model", "caps", "convention", "dose.units")

# `settings` is a list with any of those names.
new_measured <- function(values, settings) {
  values <- Filter(is.double, as.list(values))
  count <- max(lengths(values), 0)
  settings$convention <- settings$convention %||% "mesh"
  stated <- lapply(setting_names, function(name) rep(c(settings[[name]], NA)[1], count))
  list2DF(c(values, structure(stated, names = setting_names)))
}

# A table that an early release saved has only its attributes. NULL if it has none.
measured_of <- function(x) {
  stated <- attributes(x)[intersect(setting_names, names(attributes(x)))]
  measured <- attr(x, "measured", exact = TRUE)
  if (is.data.frame(measured)) {
    measured
  } else if (length(stated) > 0) {
    new_measured(as.list(x)[intersect(names(x), metric_table$name)], stated)
  }
}

# For each row of `x`, its row in `measured`, or NA. No row of `measured` is used twice.
measured_rows <- function(x, measured) {
  columns <- intersect(setdiff(names(measured), setting_names), names(Filter(is.numeric, c(x))))
  if (length(columns) == 0) {
    return(rep(NA_integer_, nrow(x)))
  }
  keys <- row_keys(x, columns)
  known <- row_keys(measured, columns)
  # Equal values may come from different settings. The settings that explain most rows go first.
  turn <- seq_along(known)
  if (any(lengths(lapply(measured[setting_names], unique)) > 1)) {
    settings <- do.call(paste, unname(measured[setting_names]))
    turn <- order(-stats::ave(known %in% keys, settings, FUN = mean))
  }
  turn[match(numbered_repeats(keys), numbered_repeats(known[turn]))]
}

# One number for the values of each row.
row_keys <- function(x, columns) {
  term <- function(name, weight) weight * replace(x[[name]], !is.finite(x[[name]]), -exp(1))
  Reduce(`+`, Map(term, columns, log(seq_along(columns) + pi)))
}

numbered_repeats <- function(keys) {
  turn <- integer(length(keys))
  turn[order(keys)] <- sequence(rle(sort(keys))$lengths)
  complex(real = keys, imaginary = turn)
}

# The settings of each row of `x` that has any value; all NA for a row that is not recognised.
row_settings <- function(x) {
  measured <- measured_of(x) %||% new_measured(list(), list())
  numbers <- Filter(is.numeric, c(x)[setdiff(names(x), "case")])
  has_value <- Reduce(`|`, lapply(numbers, Negate(is.na)), logical(nrow(x)))
  measured[measured_rows(x, measured)[has_value], setting_names]
}

# Each setting that holds for all rows. A row without dose has no say in the dose's units.
shared_settings <- function(x) {
  rows <- row_settings(x)
  values <- lapply(rows, function(values) unique(values[!is.na(values)]))
  if (anyNA(rows$convention)) list() else values[lengths(values) == 1]
}

# `x` with only the attributes that are true of all its rows.
with_shared_settings <- function(x) {
  attr(x, "measured") <- measured_of(x)
  shared <- shared_settings(x)
  if (identical(shared$convention, "mesh")) shared$convention <- NULL
  for (name in setting_names) attr(x, name) <- shared[[name]]
  x
}

# `x` is made of the rows of `tables`, and takes over what they know of their settings.
with_settings_of <- function(x, tables) {
  attr(x, "measured") <- stacked(lapply(tables, measured_of))
  differences <- unlist(lapply(unname(tables), attr, "dvh.metrics"))
  attr(x, "dvh.metrics") <- differences[!duplicated(differences)]
  with_shared_settings(x)
}

# The rows of data frames, with NA where one lacks a column. NULL if there are none.
stacked <- function(tables) {
  tables <- Filter(is.data.frame, tables)
  column <- function(name) {
    unlist(lapply(tables, function(one) one[[name]] %||% rep(NA, nrow(one))), use.names = FALSE)
  }
  names <- unique(unlist(lapply(tables, names)))
  if (length(tables) > 0) list2DF(sapply(names, column, simplify = FALSE))
}

# Sentences on the settings that differ between the rows, as far as they bear on the `columns`.
settings_conflicts <- function(x, columns) {
  if (is.null(measured_of(x))) {
    return(character())
  }
  rows <- row_settings(x)
  metrics <- metric_table[intersect(columns, metric_table$name), ]
  labels <- c(
    tolerance = if (any(grepl("{tolerance}", metrics$sentence, fixed = TRUE))) "tolerances",
    model = "models of the solid", caps = "caps",
    convention = if (any(metrics$on_surface)) "conventions",
    dose.units = if (any(grepl("{dose}", metrics$unit, fixed = TRUE))) "units of dose"
  )
  conflict <- function(name, label) {
    counts <- table(rows[[name]])
    if (length(counts) > 1) {
      values <- paste0(names(counts), if (name == "tolerance") " mm")
      each <- paste0(values, " (", vapply(counts, counted, "", "row"), ")")
      paste0("The rows were measured with different ", label, ": ", toString(each), ".")
    }
  }
  unknown <- sum(is.na(rows$convention))
  c(
    unlist(Map(conflict, names(labels), labels), use.names = FALSE),
    if (unknown > 0) {
      paste0(
        "The settings of ", unknown, " of ", counted(nrow(rows), "row"), " are not known, because ",
        "they were added or changed after measuring. Their tolerance and convention may differ."
      )
    }
  )
}
