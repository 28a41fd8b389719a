# A structure's name as a bag of known words. One word that is not known makes the whole name
# unknown, which is what keeps "Cord_PRV", "Parotid_opt" and "Lung-GTV" from their organs.

# Lower-case ASCII, cut at separators, digits and capitals.
name_tokens <- function(name) {
  accented <- intToUtf8(c(
    0xe0:0xe4, 0xe7:0xef, 0xf1:0xf6, 0xf9:0xfc, 0xc4, 0xc9, 0xd6, 0xdc
  ))
  name <- chartr(accented, "aaaaaceeeeiiiinooooouuuuAEOU", gsub("\u0153", "oe", name))
  name <- gsub("\\p{M}", "", name, perl = TRUE)
  boundaries <- c(
    "([a-z])([A-Z])", "([A-Z])([A-Z][a-z]{2})", "([A-Za-z])([0-9])", "([0-9])([A-Za-z])"
  )
  for (boundary in boundaries) name <- gsub(boundary, "\\1 \\2", name, perl = TRUE)
  tokens <- strsplit(tolower(name), "[-\\s_.,:;/()&+\\[\\]]+", perl = TRUE)[[1]]
  tokens[nzchar(tokens)]
}

# The word that each spelling stands for. Any other of `tokens` stands for itself.
new_vocabulary <- function(tokens) {
  entries <- strsplit(word_spellings, " ", fixed = TRUE)
  words <- structure(rep(vapply(entries, `[`, "", 1), lengths(entries)), names = unlist(entries))
  words[idle_words] <- ""
  others <- setdiff(tokens, names(words))
  words[others] <- others
  long <- words[nchar(names(words)) > 2 & !words %in% c("left", "right", "both")]
  plurals <- c(
    structure(long, names = paste0(names(long), ifelse(endsWith(names(long), "s"), "es", "s"))),
    structure(long[c("lunge", "niere", "auge")], names = c("lungen", "nieren", "augen")),
    svs = "sv"
  )
  # A plural that is a token of the table means what its singular does.
  plurals <- plurals[!names(plurals) %in% unlist(entries)]
  words[names(plurals)] <- plurals
  list(words = words, plurals = c(names(plurals), irregular_plurals))
}

# The known spellings that a token is made of; NA if there are none.
known_spellings <- function(token, vocabulary) {
  spellings <- names(vocabulary$words)
  if (token %in% spellings) {
    return(token)
  }
  if (!grepl("^[a-z]{1,40}$", token)) {
    return(NA)
  }
  joined_spellings(token, spellings) %||% misspelt(token, vocabulary)
}

# Words that were run together, as in "ltparotid". Only a side may be as short as "l" or "rt".
joined_spellings <- function(token, spellings) {
  parts <- c(spellings[nchar(spellings) > 2], "tm")
  sides <- c("l", "r", "lt", "rt")
  split <- function(rest, is_first) {
    # The r of "cochlear" and the l of "retinal" are no sides.
    if (rest %in% parts || !is_first && rest %in% sides && !grepl("a[lr]$", token)) {
      return(rest)
    }
    starts <- c(parts, if (is_first) sides)
    starts <- starts[startsWith(rest, starts)]
    for (start in starts[order(-nchar(starts))]) {
      tail <- split(substring(rest, nchar(start) + 1), FALSE)
      if (!is.null(tail)) {
        return(c(start, tail))
      }
    }
  }
  split(token, TRUE)
}

# A long word with one letter wrong, if only one word is that near. No side is guessed or lost.
misspelt <- function(token, vocabulary) {
  words <- vocabulary$words
  words <- words[nchar(names(words)) >= 7 & !words %in% c("left", "right", "both", "")]
  near <- words[utils::adist(token, names(words)) <= 1]
  near <- near[substr(names(near), 1, 1) == substr(token, 1, 1)]
  # A letter more at the end may mark a side, or a copy.
  is_sure <- length(unique(near)) == 1 && !sub(".$", "", token) %in% names(vocabulary$words)
  if (is_sure) names(near)[1] else NA
}

# A name's `words`, and whether one `is_plural`; NULL if any is not known.
name_words <- function(tokens, vocabulary) {
  if (any(tokens %in% french_words)) {
    tokens[tokens == "g"] <- "left"
    tokens[tokens == "d"] <- "right"
  }
  spellings <- unlist(lapply(tokens, known_spellings, vocabulary))
  if (length(spellings) > 0 && !anyNA(spellings)) {
    words <- unname(vocabulary$words[spellings])
    list(words = words[nzchar(words)], is_plural = any(spellings %in% vocabulary$plurals))
  }
}

bag_of <- function(words) paste(sort(words, method = "radix"), collapse = " ")

# An alias's tokens, with and without each that is optional.
alias_forms <- function(alias) {
  forms <- list(character())
  for (token in strsplit(alias, " ", fixed = TRUE)[[1]]) {
    longer <- lapply(forms, c, sub("?", "", token, fixed = TRUE))
    forms <- if (endsWith(token, "?")) c(forms, longer) else longer
  }
  forms
}

# The table of organs, ready for look-up: each one's `name`, whether it `is_paired` and the name of
# `both`, and the organ of each of the `bags` of words.
organ_index <- local({
  index <- NULL
  function() {
    if (is.null(index)) index <<- new_organ_index()
    index
  }
})

new_organ_index <- function() {
  entries <- c(single_organs, paired_organs)
  heads <- sub(":.*", "", entries)
  name <- sub("/.*", "", heads)
  aliases <- strsplit(sub("^[^:]*:? ?", "", entries), ", ", fixed = TRUE)
  forms <- Map(function(name, aliases) {
    c(list(name_tokens(name)), unlist(lapply(aliases, alias_forms), recursive = FALSE))
  }, name, aliases)
  vocabulary <- new_vocabulary(unlist(forms))
  bag <- function(tokens) bag_of(Filter(nzchar, vocabulary$words[tokens]))
  bags <- vapply(unlist(forms, recursive = FALSE), bag, "")
  list(
    name = name, is_paired = entries %in% paired_organs,
    both = ifelse(grepl("/", heads), sub(".*/", "", heads), NA), vocabulary = vocabulary,
    bags = structure(rep(seq_along(name), lengths(forms)), names = bags)
  )
}
