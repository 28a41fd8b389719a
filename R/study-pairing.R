# Gives the structures of a case their names in the study, by which they are paired.

# The standard name, or else the name as it is. A name that `synonyms` leads to stands for all
# others of the same standard name.
study_names <- function(names, synonyms) {
  names <- as_text(as.character(names))
  if (isFALSE(synonyms)) {
    return(names)
  }
  listed <- match_names(names, names(synonyms), "synonyms")
  standard <- rep(NA_character_, length(names))
  standard[is.na(listed)] <- standardNames(names[is.na(listed)])
  targets <- setdiff(synonyms, NA)
  target <- targets[match(standard, standardNames(targets), incomparables = NA)]
  chosen <- ifelse(is.na(listed), ifelse(is.na(target), standard, target), synonyms[listed])
  as.character(ifelse(is.na(chosen), names, chosen))
}

# A row for each structure of a side: its `name` in the file, its `position` among the solids, its
# `state`, the `problem` of one that is "lost", and its label `value`.
side_table <- function(side) {
  state <- function(solid) {
    if (!has_no_points(solid)) {
      "drawn"
    } else if (inherits(solid, "structure3D") && nrow(solid@vertices) > 0) {
      "point"
    } else {
      "empty"
    }
  }
  lost <- rep(NA, length(side$lost))
  list2DF(list(
    name = as_text(as.character(c(names(side$solids), names(side$lost)))),
    position = c(seq_along(side$solids), lost),
    state = c(vapply(side$solids, state, "", USE.NAMES = FALSE), rep("lost", length(lost))),
    problem = c(rep(NA_character_, length(side$solids)), unname(side$lost)),
    value = c(vapply(side$solids, label_of, 0, USE.NAMES = FALSE), lost)
  ))
}

# The tables of the `reference` and the `tests`, each with a column `structure`.
named_sides <- function(reference, tests, synonyms) {
  reference <- side_table(reference)
  tests <- lapply(tests, side_table)
  names <- unique(unlist(lapply(c(list(reference), tests), `[[`, "name")))
  standard <- study_names(names, synonyms)
  with_names <- function(side) replace(side, "structure", list(standard[match(side$name, names)]))
  tests <- lapply(tests, with_names)
  reference <- with_names(reference)
  for (test in tests) reference <- named_by_value(reference, test)
  reference <- without_rivals(reference, unlist(lapply(tests, `[[`, "name")))
  tests <- lapply(tests, function(test) {
    test <- without_rivals(named_by_value(test, reference), reference$name)
    named_after(test, reference)
  })
  list(reference = reference, tests = tests)
}

has_no_name <- function(side) !is.na(side$value) & side$structure == label_text(side$value)

# A label without a name takes that of the other side's segment of the same value. A binary mask
# takes the name of the only structure on the other side.
named_by_value <- function(side, other) {
  unnamed <- which(has_no_name(side))
  named <- other[!has_no_name(other) & other$state != "point", ]
  if (nrow(side) == 1 && nrow(other) == 1) named$value[is.na(named$value)] <- 1
  named <- named[!named$value %in% named$value[duplicated(named$value)], ]
  names <- named$structure[match(side$value[unnamed], named$value)]
  side$structure[unnamed[!is.na(names)]] <- names[!is.na(names)]
  side
}

# Several structures of one side may have one standard name, as "PTV" and "PTV total" do. It goes to
# the one that is drawn, else to the one spelt that way, else to the one that the `other` side has
# too. The rest keep their own names. If nothing decides, they remain rivals.
without_rivals <- function(side, other) {
  for (name in unique(side$structure[duplicated(side$structure)])) {
    all <- which(side$structure == name)
    rows <- all[side$state[all] %in% c("drawn", "lost")]
    is_shared <- side$name[rows] %in% other
    is_spelt_so <- plain_name(side$name[rows]) == plain_name(name)
    keeper <- if (any(is_spelt_so)) rows[is_spelt_so] else if (any(is_shared)) rows[is_shared]
    if (length(unique(side$name[keeper])) > 1) keeper <- integer()
    losers <- setdiff(all, keeper %||% rows)
    side$structure[losers] <- side$name[losers]
  }
  side
}

# A test structure that has the name of a reference structure is that one, whatever the rules say.
named_after <- function(test, reference) {
  is_drawn <- test$state %in% c("drawn", "lost")
  is_rival <- test$structure %in% test$structure[is_drawn] & !is_drawn
  partner <- rep(NA_integer_, nrow(test))
  for (column in c("name", "structure")) {
    open <- which(is.na(partner) & !is_rival & !(column == "name" & is_digits(test$name)))
    free <- setdiff(which(reference$state %in% c("drawn", "lost")), partner)
    paired <- pair_names(test[[column]][open], reference[[column]][free], in_order = TRUE)
    partner[open] <- free[paired]
  }
  test$structure[!is.na(partner)] <- reference$structure[partner[!is.na(partner)]]
  test
}

# A row for each structure of either side: the `reference` and `test` as their files name them,
# their positions `at.reference` and `at.test`, and a `problem` if they cannot be compared.
# `skipped` says why there is nothing to compare.
study_pairs <- function(reference, test) {
  structures <- unique(c(reference$structure, test$structure))
  of_side <- function(side, title) {
    side <- side[order(match(side$state, c("lost", "drawn", "empty", "point"))), ]
    rows <- side[match(structures, side$structure), ]
    drawn <- side[side$state == "drawn", ]
    for (name in unique(drawn$structure[duplicated(drawn$structure)])) {
      rows$problem[structures == name] <- paste0(
        "the ", title, " has several structures that could be meant: ",
        quoted(drawn$name[drawn$structure == name]), ".\ni `synonyms` can tell them apart."
      )
    }
    rows
  }
  a <- of_side(reference, "reference")
  b <- of_side(test, "test")
  is_drawn <- a$state %in% c("drawn", "lost") | b$state %in% c("drawn", "lost")
  is_point <- a$state %in% "point" | b$state %in% "point"
  list2DF(list(
    structure = structures, reference = a$name, test = b$name,
    at.reference = replace(a$position, !a$state %in% "drawn", NA),
    at.test = replace(b$position, !b$state %in% "drawn", NA),
    problem = as.character(ifelse(is.na(a$problem), b$problem, a$problem)),
    skipped = as.character(ifelse(is_drawn, NA, ifelse(is_point, "point", "empty")))
  ))
}

# Numbers cannot be paired with names. To count all of them as missed would be wrong.
unnamed_labels_problem <- function(reference, test) {
  is_numbers <- function(side) nrow(side) > 0 && all(has_no_name(side))
  is_names <- function(side) any(side$state == "drawn") && !any(has_no_name(side))
  if (is_numbers(reference) && is_names(test) || is_names(reference) && is_numbers(test)) {
    paste0(
      "the masks on one side have only label values, and the structures on the other have names.",
      "\ni Name the values with `labels`, as in `labels = c(Liver = 1, Spleen = 2)`."
    )
  }
}
