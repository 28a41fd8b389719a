#' A table of structures, with the set and file of each
#'
#' Several structure sets often hold the same names, as when five observers each draw a "GTV". This
#' table shows which is which. A printed list shows the set and file too, if names repeat.
#'
#' To select one of several structures of one name, add a space and its set's label or its file's
#' name, as in `x[["GTV anna.dcm"]]`.
#'
#' File names often name a patient, so [renderReport()] numbers them unless `identify` is `TRUE`.
#'
#' @param x A [structure.list-class].
#' @param row.names Names for the rows, if any.
#' @param optional,... Not used.
#' @return A data frame with a row for each structure: its name (`structure`), `volume` in cc, the
#'   numbers of `contours` and `points`, its `role` and `colour`, the label of its `set`, and its
#'   `file`. Where several sets have one label, the later ones are numbered, as in `"CT_1 (2)"`.
#'   What is not known is `NA`.
#' @concept ROI list
#' @concept observers
#' @family study tools
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' as.data.frame(rt$structures)[c("structure", "volume", "role", "set")]
#' @export
as.data.frame.structure.list <- function(x, row.names = NULL, optional = FALSE, ...) {
  structures <- lapply(elements_of(x), check_object)
  is_labels <- is.character(row.names) && !anyNA(row.names) && !anyDuplicated(row.names)
  if (!is.null(row.names) && (!is_labels || length(row.names) != length(x))) {
    refuse(row.names, "row.names", counted(length(x), "distinct name"))
  }
  sizes <- vapply(structures, dim, integer(2))
  known <- function(text) replace(text, !nzchar(text), NA)
  columns <- list(
    structure = names(x), volume = vapply(structures, function(one) one@volume[1], 0),
    contours = sizes[2, ], points = sizes[1, ], role = known(text_field(structures, "role")),
    colour = known(text_field(structures, "colour")), set = known(set_labels(structures)),
    file = known(text_field(structures, "file"))
  )
  as.data.frame(list2DF(columns), row.names = row.names)
}

#' @export
format.structure.list <- function(x, ...) {
  lines <- NextMethod()
  structures <- elements_of(x)
  if (!anyDuplicated(names(x)) || length(unique(set_keys(structures))) < 2) {
    return(lines)
  }
  sets <- text_field(structures, "set")
  files <- short_file_names(text_field(structures, "file"))
  source <- function(set, file) {
    parts <- paste(c("set", "file"), c(quoted(set), quoted(file)))[nzchar(c(set, file))]
    if (length(parts) > 0) paste0(" (", toString(parts), ")") else ""
  }
  rows <- grep("^ *[0-9]+ ", lines)
  lines[rows] <- paste0(lines[rows], mapply(source, sets, files)[seq_along(rows)])
  lines
}
