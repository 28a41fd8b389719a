#' Write an HTML or Word report on a case, plans or a cohort
#'
#' Writes one self-contained HTML file, or a Word file, on a case, plans or a cohort. It ends with
#' the methods and the package's version. It needs the package rmarkdown, and pandoc.
#'
#' @section What it holds:
#' | `x` | Sections |
#' |---|---|
#' | a case | `structures`, `dvhs`, `constraints`; with `test`, `metrics` and the worst `slices` |
#' | a list of plans | `dvhs`, `constraints`, `plan.metrics`, the dose `difference`, `gamma` |
#' | a [contouringStudy()] | `metrics`, `slices`, `dvhs`, `distributions`, `failures`, `matches` |
#' | a table from [cohortMetrics()] | `distributions`, `outliers` with the worst cases, `failures` |
#' | any other table, as from [structureMetrics()] | `metrics` |
#' | DVHs | `dvhs` and `constraints` |
#'
#' Each also has a `summary`, any `warnings`, and its `methods`. An outlier lies more than 1.5
#' interquartile ranges outside the quartiles of its structure's values, of which there must be at
#' least five. The worst case has the lowest overlap or the largest distance. Points and empty
#' structures are named in a line below a table, and get no row of `NA`. Names and messages are
#' shown as text, never as markup or code.
#'
#' @section Comparing plans:
#' Give a list of cases, as from [read.plans()], named as the report should call them. Each plan
#' after the first is compared with the first, and may also be a dose [grid][rtgrid], which is then
#' measured in the first plan's structures. The difference and gamma need one frame of reference, so
#' use [applyTransform()] on a plan from another scan.
#'
#' @section Privacy:
#' Unless `identify` is `TRUE`, the patient's name and ID are left out, and `[...]` stands for any
#' part of them in a structure's name or a message. A cohort's cases are numbered in the order of
#' `unique(x$case)`, since folders are often named after patients, and its messages lose their paths
#' and the other names in them. The same goes for a cohort's structure names while its table has the
#' attribute `redacted`, which selecting columns drops; choose them with `metrics` instead. The
#' column `patient` of [dvhMetrics()] and [checkConstraints()] is numbered, and so is any column
#' `file`. Any other table knows no patient, and is shown as it is.
#'
#' That is not anonymisation: slices show anatomy, and free text can name a person in other ways.
#'
#' @section Your own layout:
#' The report is the R Markdown template "Contouring report", in RStudio's "From Template" list or
#' from `rmarkdown::draft("study.Rmd", "report", "planimeter")`. It prints the sections that
#' `reportSections()` makes, so you can reorder them and write around them. To print sections
#' inside a loop, call `print()` on each, in a chunk with the option `results = "asis"`.
#'
#' @param x An [RTdata-class], a list of plans, a data frame, or a [DVH.list-class].
#' @param file The file to write, ending in `.html` or `.docx`. An existing one is replaced only
#'   once the new one is complete.
#' @param ... The arguments of `reportSections()`.
#' @param title The report's title.
#' @return `renderReport()` gives `file`, invisibly. `reportSections()` gives a named list of all
#'   the sections above, which knitr prints as text, tables and figures. For a contouring study,
#'   both have the attribute `key`: a data frame of each `label`, such as "Case 4", and its `case`.
#' @seealso `vignette("contouring-study")`, and [write.metrics()] for the numbers themselves.
#' @concept R Markdown
#' @concept knitr
#' @concept plan comparison
#' @examplesIf requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"), DVH = FALSE)
#' file <- renderReport(
#'   rt, tempfile(fileext = ".html"),
#'   reference = "PTV_A", test = "PTV_B", constraints = c(Brainstem = "D0.03cc[Gy] < 54")
#' )
#' if (interactive()) utils::browseURL(file)
#' @export
renderReport <- function(x, file, ..., title = NULL) {
  check_given(x, file)
  formats <- c(html = "html_document", htm = "html_document", docx = "word_document")
  type <- tolower(sub(".*[.]", "", as_text(check_string(file))))
  if (!type %in% names(formats)) refuse(file, "file", "a name that ends in \".html\" or \".docx\"")
  if (!is.null(title)) check_string(title)
  if (!dir.exists(dirname(file))) abort("file", "the folder of ", quoted(file), " does not exist.")
  if (!is_installed("rmarkdown") || !rmarkdown::pandoc_available()) {
    abort(
      "argument", "a report needs the package rmarkdown and the program pandoc.",
      hint = "Run `install.packages(\"rmarkdown\")`. RStudio includes pandoc."
    )
  }
  report <- reportSections(x, ...)

  # The package's own folder may be read-only, and knitting writes beside the source.
  folder <- tempfile("report")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  skeleton <- system.file("rmarkdown", "templates", "report", "skeleton", package = "planimeter")
  file.copy(file.path(skeleton, "report.css"), folder, copy.mode = FALSE)
  source <- readLines(file.path(skeleton, "skeleton.Rmd"))
  title <- gsub("'", "''", md_text(title %||% attr(report, "title")))
  source[startsWith(source, "title:")] <- paste0("title: '", title, "'")
  writeLines(source, file.path(folder, "report.Rmd"))
  made <- rmarkdown::render(
    file.path(folder, "report.Rmd"), formats[[type]],
    params = list(report = report), envir = new.env(parent = baseenv()), quiet = TRUE
  )
  replace_file(file, function(path) file.copy(made, path))
  invisible(structure(file, key = attr(report, "key")))
}
