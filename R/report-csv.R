#' Write a table as a CSV file for Excel or another spreadsheet
#'
#' Writes a CSV file in UTF-8, with numbers to 15 significant digits and `NA` as an empty cell.
#' Spreadsheets run text that starts with `=`, `+`, `-` or `@` as a formula, and a structure's name
#' may be any text. So such text gets an apostrophe in front, which [utils::write.csv()] does not
#' add. Unlike a [report][renderReport], the file holds all of `x`, including a cohort's paths.
#'
#' @param x A data frame, as from [structureMetrics()], [dvhMetrics()] or [cohortMetrics()].
#' @param file The file's name. An existing one is replaced only once the new one is complete.
#' @return `file`, invisibly.
#' @family file readers and writers
#' @concept CSV
#' @concept Excel
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' file <- write.metrics(dvhMetrics(calculate.DVH(rt), "Mean[Gy]"), tempfile(fileext = ".csv"))
#' utils::read.csv(file, check.names = FALSE)
#' @export
write.metrics <- function(x, file) {
  check_given(x, file)
  check_flat_table(x)
  cells <- function(column) {
    text <- as_text(as.character(column))
    if (!is.numeric(column) && !is.logical(column)) {
      text <- sub("^(\\s*[-=+@]|[\t\r\n])", "'\\1", text, perl = TRUE)
      text <- paste0("\"", gsub("\"", "\"\"", text, fixed = TRUE), "\"", recycle0 = TRUE)
    }
    replace(text, is.na(column), "")
  }
  rows <- do.call(paste, c(unname(lapply(x, cells)), sep = ","))
  text <- paste0(c(paste(cells(names(x)), collapse = ","), rows), "\n", collapse = "")
  replace_file(file, function(path) writeBin(charToRaw(text), path))
}

check_flat_table <- function(x) {
  if (!is.data.frame(x)) refuse(x, "x", "a data frame")
  for (name in names(x)[!vapply(x, function(one) is.atomic(one) && is.null(dim(one)), NA)]) {
    abort("argument", "the column ", quoted(name), " of `x` must be a plain vector.")
  }
  x
}
