# A user's own table of names, as a vector of standard names that is named by the user's.

as_synonyms <- function(synonyms) {
  if (is.null(synonyms)) {
    return(structure(character(), names = character()))
  }
  given <- synonyms
  if (is_string(synonyms) && is.null(names(synonyms))) {
    synonyms <- synonyms_from_file(synonyms)
  } else if (is.data.frame(synonyms) && ncol(synonyms) > 1) {
    synonyms <- synonyms_from_cells(cells_of(synonyms), names(synonyms))
  }
  if (!is.character(synonyms) || is.null(names(synonyms)) || any(names(synonyms) %in% c("", NA))) {
    refuse(given, "synonyms", "c(\"your name\" = \"standard name\"), a table of those or a file")
  }
  synonyms <- synonyms[!duplicated(cbind(names(synonyms), synonyms))]
  twice <- unique(names(synonyms)[duplicated(names(synonyms))])
  if (length(twice) > 0) {
    abort("argument", "`synonyms` gives more than one standard name for ", quoted(twice), ".")
  }
  # Spellings that agree must not count as rival matches.
  blank_as_na(synonyms)[!duplicated(cbind(tolower(as_text(names(synonyms))), synonyms))]
}

synonym_headers <- c(
  name = "^((structure|roi|local|clinic|original).?)?name$|^(alias|synonym|from|structure)$",
  standard = "standard|tg.?263|^to$"
)

synonym_columns <- function(labels) {
  vapply(synonym_headers, function(header) grep(header, labels, ignore.case = TRUE)[1], 0L)
}

synonyms_from_cells <- function(cells, labels) {
  columns <- synonym_columns(labels)
  columns[is.na(columns)] <- setdiff(seq_along(labels), columns)[seq_len(sum(is.na(columns)))]
  cells <- cells[nzchar(cells[, columns[["name"]]]), columns, drop = FALSE]
  structure(replace(cells[, 2], cells[, 2] == "NA", NA), names = cells[, 1])
}

synonyms_from_file <- function(file) {
  text <- read_text(file)
  has_cells <- function(line) !is.null(separator_of(line))
  is_header <- function(line) {
    labels <- if (has_cells(line)) strsplit(line, separator_of(line), fixed = TRUE)[[1]]
    !all(is.na(synonym_columns(trimws(labels, whitespace = "[\\s\"]"))))
  }
  header <- Position(is_header, utils::head(text$lines, 20))
  first <- if (is.na(header)) Position(has_cells, text$lines) else header
  if (is.na(first)) text_fault(text, NULL, "it needs two columns: your names and standard ones.")
  cells <- split_cells(text, first:length(text$lines), separator_of(text$lines[first]))
  if (is.na(header)) {
    return(synonyms_from_cells(cells, character(ncol(cells))))
  }
  synonyms_from_cells(cells[-1, , drop = FALSE], cells[1, ])
}
