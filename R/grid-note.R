# No file format has fields for all that a grid knows, but each has a line of free text. We write
# "planimeter u=Gy q=EQD2 p=60" there, so that an EQD2 does not come back as a physical dose.

note_keys <- c(
  quantity = "q", dose.units = "u", prescription = "p", fractions = "n", aB = "ab", frame = "f"
)

# What does not fit into `room` characters is left out, the last first.
grid_note <- function(traits, room) {
  entry <- function(name) {
    value <- traits[[name]]
    text <- if (is.numeric(value) && length(value) == 1) {
      as.character(signif(value, 7))
    } else if (is_string(value) && grepl("^[!-~]+$", value, perl = TRUE, useBytes = TRUE)) {
      value
    }
    if (!is.null(text) && !grepl("\\", text, fixed = TRUE)) paste0(note_keys[[name]], "=", text)
  }
  words <- c("planimeter", unlist(lapply(names(note_keys), entry)))
  paste(words[cumsum(nchar(words) + 1) <= room + 1], collapse = " ")
}

note_traits <- function(note) {
  words <- strsplit(as_text(note), " ", fixed = TRUE)[[1]]
  if (!identical(words[1], "planimeter")) {
    return(list())
  }
  names <- names(note_keys)[match(sub("=.*", "", words), note_keys)]
  traits <- structure(as.list(sub("^[^=]*=", "", words)), names = names)[!is.na(names)]
  as_positive <- function(text) {
    number <- suppressWarnings(as.numeric(text))
    if (is.finite(number) && number > 0) number else NA_real_
  }
  numbers <- names(traits) %in% c("prescription", "fractions", "aB")
  traits[numbers] <- lapply(traits[numbers], as_positive)
  traits
}

# A grid from the core, with its attribute `note` turned into what that says.
with_noted_traits <- function(grid) {
  note <- grid_trait(grid, "note")
  if (is.null(note)) {
    return(grid)
  }
  new_grid(grid, utils::modifyList(grid_traits(grid), c(note_traits(note), list(note = NULL))))
}
