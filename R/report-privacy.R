# Keeps the patient's name and ID out of text that others have written.

redaction_mark <- "[...]"

patient_words <- function(rt) {
  if (!is(rt, "RTdata")) {
    return(character())
  }
  parts <- unlist(strsplit(as_text(rt@name), "[^\\p{L}\\p{M}\\p{N}]+", perl = TRUE))
  id <- trimws(as_text(rt@ID))
  numbers <- unlist(regmatches(id, gregexpr("[0-9]{5,}", id)))
  # An initial or an ID of "1" names no one, and would spoil names such as "Lung_L" and "PTV1".
  c(parts[nchar(parts) > ifelse(grepl("^[0-9]+$", parts), 2, 1)], id[nchar(id) > 2], numbers)
}

# Long words go wherever they stand, and short ones where they are not part of a longer word.
redact <- function(text, words) {
  words <- unique(words[order(-nchar(words))])
  known <- !is.na(text)
  if (length(words) == 0 || !any(known)) {
    return(text)
  }
  literal <- paste0("(?i:", gsub("([[:punct:]])", "\\\\\\1", words, perl = TRUE), ")")
  edge <- "(?:(?<!\\p{L})|(?!\\p{L})|(?<=\\p{Ll})(?=\\p{Lu})|(?=\\p{Lu}\\p{Ll}))"
  patterns <- ifelse(nchar(words) > 4, literal, paste0(edge, literal, edge))
  pattern <- paste(patterns, collapse = "|")
  text[known] <- gsub(pattern, redaction_mark, as_text(text[known]), perl = TRUE)
  text
}

# Those texts within `x` that hold any of the words: redacted, and named by the original.
redactions <- function(x, words) {
  texts_in <- function(x) {
    if (is.list(x)) {
      c(if (is.data.frame(x)) names(x), unlist(lapply(c(x, attr(x, "unpaired")), texts_in)))
    } else if (is.character(x) || is.factor(x)) {
      as_text(as.character(x))
    }
  }
  texts <- unique(as.character(texts_in(x)))
  redacted <- structure(redact(texts, words), names = texts)
  redacted[redacted != texts]
}

# A message may name a file, a plan or a patient that was never read, so all that it quotes goes.
redact_message <- function(text, words) {
  quotes <- "\"(?:[^\"\\\\]|\\\\.)*\"|(?<!\\w)'[^']*'|\u2018[^\u2019]*\u2019"
  text <- gsub(quotes, redaction_mark, as_text(text), perl = TRUE)
  gsub("\\S*[/\\\\]\\S*", redaction_mark, redact(text, words), perl = TRUE)
}
