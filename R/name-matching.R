# The one matcher of structures' names, for everything that pairs or looks up by name.

#' How structures are matched by name
#'
#' [structureMetrics()], [compareDVH()], [checkConstraints()] and all arguments that are named by
#' structure match names in the same way. They try these steps in order, and stop at the first step
#' that finds a match:
#'
#' 1. The names are equal.
#' 2. They differ only in upper and lower case: `Cord` and `CORD`.
#' 3. They have the same letters and digits: `Parotid_L` and `parotid l`. A plus sign or a decimal
#'    point before a digit is not ignored. So `PTV+3` does not match `PTV-3`, and `PTV_5.4` does not
#'    match `PTV_54`.
#'
#' If you give it `synonyms`, [structureMetrics()] then also pairs names that have the same
#' [standard name][standardNames].
#'
#' Selecting from [lists] with `[` is different: it takes exact names or regular expressions.
#'
#' @family study tools
#' @concept ROI names
#' @name name-matching
#' @concept structure names
#' @concept pairing
NULL

# The steps of matching, strictest first. Each turns names into keys; a key of NA matches nothing.
name_keys <- function() {
  list(
    exact = as_text,
    any_case = function(name) tolower(as_text(name)),
    plain = function(name) blank_as_na(plain_name(name))
  )
}

blank_as_na <- function(x) replace(x, !nzchar(x), NA)

# Letters and digits of any script, in lower case. A plus or a decimal point before a digit stays,
# since "PTV+3" is not "PTV-3", nor "PTV_5.4" "PTV_54".
plain_name <- function(name) {
  name <- gsub("(?<=\\d)[.,](?=\\d)", "point", tolower(one_encoding(name)), perl = TRUE)
  gsub("[^\\p{L}\\p{M}\\p{N}]", "", gsub("\\+ *(?=\\d)", "plus", name, perl = TRUE), perl = TRUE)
}

# Unicode has two ways to write a letter with an accent (macOS uses the second in files' names),
# and wide forms of the ASCII characters.
one_encoding <- function(name) {
  name <- as_text(name)
  if (!any(nchar(name, "bytes") > nchar(name))) {
    return(name)
  }
  name <- tolower(chartr("\uff01-\uff5e", "!-~", name))
  accents <- list(
    c("\u0300", "aeiou", "\u00e0\u00e8\u00ec\u00f2\u00f9"),
    c("\u0301", "aeiou", "\u00e1\u00e9\u00ed\u00f3\u00fa"),
    c("\u0302", "aeiou", "\u00e2\u00ea\u00ee\u00f4\u00fb"),
    c("\u0308", "aeiou", "\u00e4\u00eb\u00ef\u00f6\u00fc"),
    c("\u0303", "ano", "\u00e3\u00f1\u00f5"),
    c("\u030a", "a", "\u00e5"), c("\u0327", "c", "\u00e7")
  )
  for (accent in accents) {
    apart <- paste0(strsplit(accent[2], "")[[1]], accent[1])
    joined <- strsplit(accent[3], "")[[1]]
    for (index in seq_along(apart)) name <- gsub(apart[index], joined[index], name, fixed = TRUE)
  }
  name
}

# The positions in `names` of all that match one name, by the first step that finds any.
find_name <- function(name, names, keys = name_keys()) {
  for (key in keys) {
    positions <- which(key(names) == key(name))
    if (length(positions) > 0) {
      return(positions)
    }
  }
  integer()
}

# Like match(): for each of `wanted` its position in `names`, or NA. `arg` holds the `names`.
match_names <- function(wanted, names, arg, keys = name_keys()) {
  position <- function(name) {
    positions <- find_name(name, names, keys)
    if (length(unique(names[positions])) > 1) {
      abort(
        "argument", "in `", arg, "`, ", quoted(names[positions]), " all match ", quoted(name), ".",
        hint = "Write the name exactly."
      )
    }
    positions[1]
  }
  vapply(wanted, position, 0L, USE.NAMES = FALSE)
}

# For each reference, the position of its one test, or NA. Where a name fits several, that is an
# error; but with `in_order`, repeats of one spelling pair off in their order, and the rest stay NA.
pair_names <- function(reference, test, keys = name_keys(), in_order = FALSE) {
  partner <- rep(NA_integer_, length(reference))
  for (key in keys) {
    reference_keys <- replace(key(reference), !is.na(partner), NA)
    test_keys <- replace(key(test), partner[!is.na(partner)], NA)
    for (shared in setdiff(intersect(reference_keys, test_keys), c(NA, if (!in_order) ""))) {
      references <- which(reference_keys == shared)
      tests <- which(test_keys == shared)
      if (!in_order && length(c(references, tests)) > 2) {
        refuse_ambiguous_pair(reference[references], test[tests])
      }
      if (length(unique(reference[references])) == 1 && length(unique(test[tests])) == 1) {
        partner[references] <- tests[seq_along(references)]
      }
    }
  }
  partner
}

refuse_ambiguous_pair <- function(references, tests) {
  abort(
    "argument", "the references ", quoted(references), " and the tests ", quoted(tests),
    " can be paired in several ways.",
    hint = "Give them different names, or choose with `pairs`."
  )
}
