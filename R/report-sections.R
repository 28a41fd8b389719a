#' @rdname renderReport
#' @param test Structures to compare with the case's: a structure, labelmap or mesh, a list of them,
#'   another case, or a [selection][lists] from this case's own.
#' @param reference What `test` is compared with, in the same forms. By default the case's other
#'   structures, paired by name.
#' @param metrics For a case, as in [structureMetrics()]. For a table, the numeric columns to show;
#'   by default all.
#' @param constraints Rules for the case's own structures, as in [checkConstraints()].
#' @param dvh.metrics The columns of the table of doses, as in [dvhMetrics()].
#' @param prescription The prescribed dose in Gy; by default the plan's.
#' @param slices How many pairs have their worst slices drawn, from the lowest DSC up.
#' @param by For a table, the columns that name its structures, as in [plotMetrics()].
#' @param identify Whether to name the patient, or a cohort's cases.
#' @inheritParams structureMetrics
#' @include report.R
#' @export
reportSections <- function(x, test = NULL, reference = NULL, pairs = NULL, metrics = NULL,
                           tolerance = 2, constraints = NULL, dvh.metrics = NULL,
                           prescription = NULL, slices = 4, by = NULL, identify = FALSE,
                           model = "slab", caps = "half") {
  check_given(x)
  settings <- mget(names(formals())[-1])
  check_flag(identify)
  refuse_radonc(x, "x")
  used <- c("constraints", "dvh.metrics", "prescription")
  if (is(x, "RTdata")) {
    used <- setdiff(names(settings), c("by", if (is.null(test)) c("metrics", "tolerance")))
    build <- case_sections
  } else if (is.data.frame(x)) {
    used <- c("metrics", "by")
    build <- table_sections
  } else if (is(x, "DVH") || is(x, "DVH.list")) {
    build <- dvh_list_sections
  } else {
    refuse(x, "x", "a case, a data frame or DVHs", hint = "read.DICOM.RT() reads a case.")
  }
  unused <- setdiff(names(Filter(Negate(is.null), as.list(match.call())[-1])), c("x", "identify"))
  unused <- setdiff(unused, used)
  if (length(unused) > 0) warn("argument", "these arguments are not used: ", quoted(unused), ".")

  made <- build(x, settings)
  names <- c(
    "summary", "structures", "metrics", "slices", "dvhs", "constraints", "distributions",
    "outliers", "failures", "warnings", "methods"
  )
  sections <- sapply(names, function(name) made[[name]] %||% section(NULL), simplify = FALSE)
  structure(sections, title = made$title)
}

# Blocks are Markdown, figures or lists of blocks. Without any there is no heading either.
section <- function(heading, ...) {
  flat <- function(x) {
    if (inherits(x, "report.figure")) list(x) else if (is.list(x)) {
      do.call(c, lapply(x, flat))
    } else {
      as.list(x)
    }
  }
  blocks <- unname(flat(list(...)))
  heading <- if (length(blocks) > 0) paste("##", heading, recycle0 = TRUE)
  structure(c(as.list(heading), blocks), class = "report.section")
}

# Drawn at once, so that a section is plain data and holds nothing but what it shows.
report_figure <- function(caption, height, code) {
  file <- tempfile(fileext = ".png")
  before <- grDevices::dev.cur()
  grDevices::png(gsub("%", "%%", file, fixed = TRUE), 9, min(height, 12), "in", res = 144)
  own <- grDevices::dev.cur()
  on.exit({
    if (own %in% grDevices::dev.list()) grDevices::dev.off(own)
    if (before > 1) grDevices::dev.set(before)
    unlink(file)
  })
  # Measuring the same structures has given the same warnings.
  suppressWarnings(code, classes = "planimeter_warning")
  grDevices::dev.off(own)
  png <- readBin(file, "raw", file.size(file))
  structure(list(caption = caption, png = png), class = "report.figure")
}

section_markdown <- function(x, figure) {
  blocks <- vapply(x, function(block) if (is.list(block)) figure(block) else block, "")
  paste0("\n", blocks, "\n", collapse = "", recycle0 = TRUE)
}

#' @export
print.report.section <- function(x, ...) {
  cat(section_markdown(x, function(figure) paste("Figure:", figure$caption)))
  invisible(x)
}

#' @exportS3Method knitr::knit_print
knit_print.report.section <- function(x, ...) {
  knitr::asis_output(section_markdown(x, function(figure) {
    file <- knitr::fig_path(".png", number = hash_of(figure$png))
    dir.create(dirname(file), showWarnings = FALSE, recursive = TRUE)
    writeBin(figure$png, file)
    paste0("![", figure$caption, "](<", file, ">){width=100%}")
  }))
}
