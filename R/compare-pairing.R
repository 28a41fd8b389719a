# Which reference goes with which test. `names` and the result are lists of `reference` and `test`.
pair_up <- function(names, pairs, single) {
  for (side in c("reference", "test")[lengths(names) == 0]) {
    abort("argument", "`", side, "` holds no structures.", hint = "Check the selection.")
  }
  if (!is.null(pairs)) {
    return(given_pairs(names, pairs))
  }
  paired <- lapply(names, function(side) rep_len(seq_along(side), max(lengths(names))))
  if (single || all(lengths(names) == 1) || is_unnamed(names)) paired else pairs_by_name(names)
}

# Lists without any names can only go in their order.
is_unnamed <- function(names) !any(nzchar(unlist(names))) && diff(lengths(names)) == 0

pairs_by_name <- function(names) {
  partner <- pair_names(names$reference, names$test)
  if (all(is.na(partner))) {
    abort(
      "argument", "no name among the references (", quoted(names$reference),
      ") is among the tests (", quoted(names$test), ").",
      hint = "Pair them with `pairs = c(\"reference name\" = \"test name\")`."
    )
  }
  list(reference = which(!is.na(partner)), test = partner[!is.na(partner)])
}

given_pairs <- function(names, pairs) {
  if (is.list(pairs) && all(vapply(pairs, is_string, NA))) pairs <- unlist(pairs)
  if (!is.character(pairs) || length(pairs) == 0 || is.null(names(pairs)) || anyNA(pairs)) {
    refuse(pairs, "pairs", "names, as in c(\"reference name\" = \"test name\")")
  }
  position <- function(name, side) {
    found <- find_name(name, names[[side]])
    if (length(found) != 1) {
      abort(
        "argument", "`pairs` names ", quoted(name), ", but `", side, "` has ",
        counted(length(found), "structure"), " of that name.",
        hint = paste0("It has ", quoted(names[[side]], most = 30), ".")
      )
    }
    found
  }
  list(
    reference = vapply(names(pairs), position, 0L, "reference", USE.NAMES = FALSE),
    test = vapply(pairs, position, 0L, "test", USE.NAMES = FALSE)
  )
}

report_unpaired <- function(unpaired) {
  sides <- unpaired[lengths(unpaired) > 0]
  if (length(sides) > 0) {
    lists <- paste(names(sides), vapply(sides, quoted, "", most = 30), collapse = "; ")
    warn("pairing", "left unpaired: ", lists, ".", hint = "`pairs` matches names that differ.")
  }
}
