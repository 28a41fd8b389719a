# What the label values of masks say about which of them belong together.

# A row for each solid: its `name`; its label `value`, or NA; the `file` that it was read from;
# whether it was `alone` there; and whether it is `unnamed`, but for its value or its file's name.
label_facts <- function(solids) {
  fact <- function(name, usual) {
    vapply(solids, function(one) source_of(one)[[name]] %||% usual, usual, USE.NAMES = FALSE)
  }
  names <- as.character(names(solids))
  list2DF(list(
    name = names, value = vapply(solids, label_of, 0, USE.NAMES = FALSE), file = fact("file", ""),
    alone = fact("alone", FALSE), unnamed = as.logical(unlist(Map(is_unnamed_map, solids, names)))
  ))
}

# For each of `a` and each of `b`, whether it is their values that decide if they are a pair.
pair_by_value <- function(a, b) {
  has_value <- function(side) {
    # A folder with a mask for each organ has the same value in every file.
    repeated <- side$alone & anyDuplicated(side$value[side$alone], incomparables = NA) > 0
    renumbered <- !side$unnamed & is_digits(side$name) & side$name != label_text(side$value)
    !is.na(side$value) & !repeated & !renumbered
  }
  outer(has_value(a), has_value(b), "&") & outer(a$unnamed, b$unnamed, "|") &
    !outer(a$alone, b$alone, "&")
}

is_digits <- function(name) grepl("^[0-9]+$", as_text(name))

# A lone mask in "2.nii.gz" is of case 2, and not of label 2.
pairing_names <- function(side, other) {
  is_case_number <- nrow(side) == 1 && side$alone && side$unnamed && is_digits(side$name) &&
    any(pair_by_value(side, other))
  if (is_case_number) "" else side$name
}

# Whether a lone map is one label of a segmentation, and so must not go with each of `others`.
has_one_partner <- function(lone, others, keys) {
  elsewhere <- nzchar(others$file) & others$file != lone$file
  if (any(pair_by_value(lone, others) & elsewhere)) {
    return(TRUE)
  }
  is_only_segment <- lone$alone && !lone$unnamed
  is_only_segment &&
    (any(elsewhere & !others$alone) || length(find_name(lone$name, others$name, keys)) > 0)
}

check_lone_labels <- function(labels) {
  both <- do.call(rbind, labels)
  # Binary masks are saved with either 1 or 255.
  values <- replace(both$value, both$value %in% 255, 1)
  if (isTRUE(diff(values) != 0) && any(both$unnamed) && both$file[1] != both$file[2]) {
    warn(
      "pairing", "the reference ", quoted(both$name[1]), " has label ", label_text(both$value[1]),
      ", but the test ", quoted(both$name[2]), " has label ", label_text(both$value[2]), ".",
      hint = "If these are different organs, read both files with `label = ` and every value."
    )
  }
}

# The positions of the unnamed maps whose value is written as `name`.
find_unnamed_label <- function(name, facts) which(facts$unnamed & label_text(facts$value) == name)
