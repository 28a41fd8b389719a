# Keeps the patient's name and ID out of text that others have written.

redaction_mark <- "[...]"

patient_words <- function(name, ID) {
  parts <- unlist(strsplit(as_text(name[!is.na(name)]), "[^\\p{L}\\p{M}\\p{N}]+", perl = TRUE))
  id <- trimws(as_text(ID[!is.na(ID)]))
  numbers <- unlist(regmatches(id, gregexpr("[0-9]{5,}", id)))
  # An initial or an ID of "1" names no one, and would spoil names such as "Lung_L" and "PTV1".
  c(parts[nchar(parts) > ifelse(grepl("^[0-9]+$", parts), 2, 1)], id[nchar(id) > 2], numbers)
}

# Those of the cases and DVHs in whatever a cohort's function `read` has returned.
patient_words_in <- function(x) {
  words <- if (inherits(x, "RTdata")) {
    patient_words(x@name, x@ID)
  } else if (inherits(x, c("DVH", "zDVH"))) {
    patient_words(x@patient, x@ID)
  } else if (inherits(x, "DVH.list") || is.list(x) && !is.object(x)) {
    lapply(as.list(x), patient_words_in)
  }
  unique(as.character(unlist(words)))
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

# A function that redacts. Those of `names` that differ go on differing.
hider <- function(words, names) {
  words <- as.character(words)
  names <- unique(as_text(as.character(names)))
  shown <- distinct_labels(redact(names, words))
  function(text) {
    position <- match(as_text(as.character(text)), replace(names, !nzchar(names), NA))
    is_other <- is.na(position)
    replace(shown[position], is_other, redact(as.character(text[is_other]), words))
  }
}

# A message may name a file, a plan or a patient that was never read, so all that it quotes goes,
# but for names that are `shown` anyway.
redact_message <- function(text, case, shown) {
  words <- c(case, sub(".*[/\\\\](?=.)", "", case, perl = TRUE))
  quotes <- "\"(?:[^\"\\\\]|\\\\.)*\"|(?<!\\w)'[^']*'|\u2018[^\u2019]*\u2019"
  paths <- "\\S*[\\w.~:][/\\\\]+\\w\\S*|(?<!<)[/\\\\]\\w\\S*"
  text <- as_text(text)
  at <- gregexpr(quotes, text, perl = TRUE)
  regmatches(text, at) <- lapply(regmatches(text, at), function(quotations) {
    replace(quotations, !quotations %in% shown, redaction_mark)
  })
  gsub(paths, redaction_mark, redact(text, words[nchar(words) > 2]), perl = TRUE)
}

# Numbers in place of patients' names or IDs. `people` has a name and an ID for each, in order.
numbered_patients <- function(patients, people = as.list(unique(patients))) {
  number <- function(patient) Position(function(person) patient %in% unlist(person), people)
  ifelse(is.na(patients), NA, paste("Patient", vapply(patients, number, 0L, USE.NAMES = FALSE)))
}

# A table whose cases are numbered, and whose texts are as its attribute `redacted` has them.
without_patients <- function(x) {
  if (inherits(x, "metric.table") && is.character(x[["patient"]])) {
    x$patient <- numbered_patients(x$patient)
  }
  if (is_text(x[["file"]])) x$file <- paste("File", match(x$file, unique(x$file)), recycle0 = TRUE)
  redacted <- attr(x, "redacted")
  hide <- function(text) {
    position <- match(as_text(as.character(text)), names(redacted))
    replace(as.character(text), !is.na(position), redacted[position[!is.na(position)]])
  }
  texts <- vapply(x, is_text, NA) & !names(x) %in% c("case", "error")
  for (k in which(texts)) x[[k]] <- hide(x[[k]])
  ours <- c("case", "error", "structure", "reference", "test", "constraint", "value", "pass")
  theirs <- !names(x) %in% ours & metric_labels(names(x), x) == names(x)
  names(x)[theirs] <- distinct_labels(hide(names(x)[theirs]))
  if (!is.null(attr(x, "unpaired"))) attr(x, "unpaired") <- lapply(unpaired_in(x), hide)
  attr(x, "unpaired.cases") <- NULL
  if (!is_cohort(x)) {
    return(x)
  }
  cases <- unique(as_text(as.character(x$case)))
  names <- unlist(c(lapply(x[naming_columns(x)], as.character), attr(x, "unpaired")))
  shown <- encodeString(unique(as.character(names)), quote = "\"")
  numbered <- function(rows, column) {
    case <- as_text(as.character(rows$case))
    said <- which(!is.na(rows[[column]]))
    text <- hide(rows[[column]])
    text[said] <- vapply(said, function(k) redact_message(text[k], case[k], shown), "")
    rows[[column]] <- text
    rows$case <- paste("Case", match(case, cases), recycle0 = TRUE)
    rows
  }
  notes <- attr(x, "warnings")
  if (!is.null(notes)) attr(x, "warnings") <- numbered(notes[notes$case %in% x$case, ], "message")
  numbered(x, "error")
}
