# Which reference goes with which test.
#
# `sides` holds the lists of solids `reference` and `test`, and `lone` says of each whether it was
# given as a single structure. Without a `test`, the references are paired among themselves. The
# result has a position on each side for every row; NA stands for a structure that is absent.

pair_up <- function(sides, lone, pairs = NULL, keep = FALSE, keys = name_keys()) {
  counts <- lengths(sides)
  for (side in names(sides)[counts == 0 & (!keep || all(counts == 0))]) {
    abort("argument", "`", side, "` holds no structures.", hint = "Check the selection.")
  }
  if (!is.null(pairs)) {
    return(given_pairs(sides, pair_table(pairs), keep, keys))
  }
  if (is.null(sides[["test"]])) {
    return(all_pairs(counts[["reference"]]))
  }
  labels <- lapply(sides, label_facts)
  if (all(counts == 1)) check_lone_labels(labels)
  if (all(counts > 0) && goes_in_order(labels, lone, keys)) {
    return(lapply(sides, function(side) rep_len(seq_along(side), max(counts))))
  }
  partner <- partners(labels, keys)
  left_over <- setdiff(seq_along(sides$test), partner)
  if (keep) {
    absent <- rep(NA_integer_, length(left_over))
    return(list(reference = c(seq_along(partner), absent), test = c(partner, left_over)))
  }
  if (all(is.na(partner))) refuse_unpairable(labels)
  report_unpaired(list(
    reference = labels$reference$name[is.na(partner)], test = labels$test$name[left_over]
  ))
  list(reference = which(!is.na(partner)), test = partner[!is.na(partner)])
}

all_pairs <- function(count) {
  if (count < 2) {
    abort(
      "argument", "`test` is missing, and `reference` holds only one structure.",
      hint = "Give a `test`, or a list of structures to compare with one another."
    )
  }
  firsts <- seq_len(count - 1)
  list(reference = rep(firsts, count - firsts), test = sequence(count - firsts, from = firsts + 1))
}

# A single structure goes with each of the others, and lists without names go in their order.
goes_in_order <- function(labels, lone, keys) {
  counts <- vapply(labels, nrow, 0L)
  if (all(counts == 1)) {
    return(TRUE)
  }
  if (any(lone)) {
    return(!has_one_partner(labels[[which(lone)]], labels[[which(!lone)]], keys))
  }
  !any(nzchar(c(labels$reference$name, labels$test$name))) && diff(counts) == 0
}

# For each reference, the position of its test or NA: by name, and what is left by label value.
partners <- function(labels, keys) {
  reference <- labels$reference
  test <- labels$test
  partner <- pair_names(pairing_names(reference, test), pairing_names(test, reference), keys)
  candidates <- pair_by_value(reference, test) & outer(reference$value, test$value, "==")
  candidates[!is.na(partner), ] <- FALSE
  candidates[, partner[!is.na(partner)]] <- FALSE
  is_sure <- candidates & outer(rowSums(candidates) == 1, colSums(candidates) == 1, "&")
  sure <- which(is_sure, arr.ind = TRUE)
  replace(partner, sure[, 1], sure[, 2])
}

refuse_unpairable <- function(labels) {
  shown <- lapply(labels, function(side) {
    is_lone_label <- nrow(side) == 1 && !is.na(side$value)
    paste0(quoted(side$name), if (is_lone_label) paste(", with label", label_text(side$value)))
  })
  abort(
    "argument", "no name among the references (", shown$reference, ") is among the tests (",
    shown$test, ").",
    hint = paste(
      "Pair them with `pairs = c(\"reference name\" = \"test name\")`, or count them as missed",
      "with `unpaired = \"keep\"`."
    )
  )
}

# The argument `pairs`, as the names `reference` and `test` of each pair.
pair_table <- function(pairs) {
  table <- pairs
  if (is.matrix(table)) table <- as.data.frame(table)
  if (is.list(table) && !is.data.frame(table) && all(vapply(table, is_string, NA))) {
    table <- unlist(table)
  }
  sides <- c(reference = "reference", test = "test")
  columns <- if (is.character(table)) {
    list(names(table), table)
  } else if (is.data.frame(table) && ncol(table) >= 2) {
    if (all(sides %in% names(table))) table[sides] else table[1:2]
  }
  is_sound <- function(column) is.atomic(column) && length(column) > 0 && !anyNA(column)
  if (is.null(columns) || !all(vapply(columns, is_sound, NA))) {
    expected <- "names, as in c(\"reference name\" = \"test name\"), or a data frame of two columns"
    refuse(pairs, "pairs", expected)
  }
  structure(lapply(columns, as.character), names = unname(sides))
}

# The result's attribute `asked` holds the names as `pairs` gave them.
given_pairs <- function(sides, asked, keep, keys) {
  position <- function(name, side) {
    if (is.null(sides[[side]])) side <- "reference"
    solids <- sides[[side]]
    positions <- find_name(name, names(solids), keys)
    if (length(positions) == 0) positions <- find_unnamed_label(name, label_facts(solids))
    if (length(positions) > 1) {
      abort(
        "argument", "`pairs` names ", quoted(name), ", but `", side, "` has ",
        counted(length(positions), "structure"), " of that name.",
        hint = paste0("It has ", quoted(names(solids), most = 30), ".")
      )
    }
    positions[1]
  }
  positions <- function(names, side) vapply(names, position, 0L, side, USE.NAMES = FALSE)
  paired <- Map(positions, asked, names(asked))
  absent <- lapply(paired, is.na)
  # A kept row tells of one absent organ. Two are more likely a slip in the names.
  unsaid <- if (keep) absent$reference & absent$test else absent$reference | absent$test
  if (any(unsaid)) {
    lacking <- Map(function(names, is_absent) names[is_absent & unsaid], asked, absent)
    warn(
      "pairing", "`pairs` names structures that are absent: ", names_by_side(lacking), ".",
      hint = if (keep) "Check the names." else "`unpaired = \"keep\"` gives those pairs a row."
    )
  }
  rows <- function(side) side[keep | !unsaid]
  structure(lapply(paired, rows), asked = lapply(asked, rows))
}

report_unpaired <- function(unpaired) {
  if (any(lengths(unpaired) > 0)) {
    warn(
      "pairing", "left unpaired: ", names_by_side(unpaired), ".",
      hint = "`pairs` matches names that differ, and `unpaired = \"keep\"` counts missed organs."
    )
  }
}

names_by_side <- function(names) {
  sides <- names[lengths(names) > 0]
  paste(names(sides), vapply(sides, quoted, "", most = 30), collapse = "; ")
}
