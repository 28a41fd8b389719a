# The argument `labels` of contouringStudy(): the names of the values in multi-label masks.

# For each of the `sides`, a named list with the values of each structure. Most have one value.
labels_by_side <- function(labels, sides) {
  is_own_table <- function(one) is_string(one) && is.null(names(one)) || !is.null(names(one))
  is_by_side <- is.list(labels) && length(labels) > 0 && !is.null(names(labels)) &&
    all(names(labels) %in% sides) && all(vapply(labels, is_own_table, NA))
  if (is_by_side) {
    sapply(sides, function(side) as_labels(labels[[side]]), simplify = FALSE)
  } else {
    structure(rep(list(as_labels(labels)), length(sides)), names = sides)
  }
}

as_labels <- function(labels) {
  if (is.null(labels)) {
    return(list())
  }
  table <- if (is_string(labels) && is.null(names(labels))) labels_in_json(labels) else labels
  table <- values_by_name(table)
  are_values <- function(one) {
    is.numeric(one) && length(one) > 0 && all(is.finite(one) & one >= 0 & one %% 1 == 0)
  }
  has_names <- !any((names(table) %||% "") %in% c("", NA)) && !anyDuplicated(names(table))
  if (!has_names || !all(vapply(table, are_values, NA))) {
    expected <- "label values with different names, as in c(Liver = 1), or a dataset.json file"
    refuse(labels, "labels", expected)
  }
  Filter(length, lapply(table, function(values) setdiff(as.double(values), 0)))
}

values_by_name <- function(table) {
  table <- if (is.vector(table)) lapply(table, function(one) if (is.list(one)) unlist(one) else one)
  # The first version of nnU-Net names each value, and the second gives each name its value.
  is_by_value <- all(vapply(table, is_string, NA)) && all(is_digits(names(table) %||% ""))
  if (length(table) > 0 && is_by_value) {
    table <- structure(as.list(as.numeric(names(table))), names = unlist(table))
  }
  as_value <- function(one) if (is_string(one) && is_digits(one)) as.numeric(one) else one
  lapply(table, as_value)
}

labels_in_json <- function(file) {
  if (!is_installed("jsonlite")) {
    abort(
      "argument", "reading `labels` from a file needs the package jsonlite.",
      hint = "Run `install.packages(\"jsonlite\")`, or give them as in `c(Liver = 1, Spleen = 2)`."
    )
  }
  text <- paste(read_text(file)$lines, collapse = "\n")
  content <- tryCatch(jsonlite::parse_json(text), error = function(error) NULL)
  labels <- if (is.list(content)) content[["labels"]]
  if (!is.list(labels) || length(labels) == 0) {
    abort("file", "file ", quoted(file), " is not JSON with an entry \"labels\".")
  }
  labels
}

# The maps of a multi-label file. Those that it does not name get their name from `labels`, or else
# are named by their value.
named_by_labels <- function(maps, labels) {
  maps <- Filter(function(map) !is_unnamed_map(map, map@name) || length(map@values) > 0, maps)
  is_unnamed <- vapply(maps, function(map) is_unnamed_map(map, map@name), NA)
  values <- vapply(maps, label_of, 0)
  # A binary mask is saved with either 1 or 255, and a soft mask has no value.
  is_binary <- length(maps) == 1 && is_unnamed && values %in% setdiff(c(255, NA), unlist(labels))
  if (is_binary) values <- 1
  unnamed <- Map(with_label, maps[is_unnamed], values[is_unnamed], list(NULL))
  values <- values[is_unnamed]
  union <- function(a, b) combine_labelmaps(a, b, "union", "")
  named <- lapply(labels, function(wanted) Reduce(union, unnamed[values %in% wanted]))
  # nnU-Net's label "ignore" marks voxels that were not contoured.
  named <- Filter(Negate(is.null), named[names(named) != "ignore"])
  is_left <- !values %in% unlist(labels)
  c(maps[!is_unnamed], named, structure(unnamed[is_left], names = label_text(values[is_left])))
}
