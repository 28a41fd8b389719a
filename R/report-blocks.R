# A report's sections and figures, and how they print.

# Blocks are Markdown, figures or lists of blocks. Without any there is no heading either.
section <- function(heading, ...) {
  blocks <- unname(flat_blocks(list(...)))
  heading <- if (length(blocks) > 0) paste("##", heading, recycle0 = TRUE)
  structure(c(as.list(heading), blocks), class = "report.section")
}

flat_blocks <- function(x) {
  if (inherits(x, "report.figure")) {
    return(list(x))
  }
  if (is.list(x)) do.call(c, lapply(x, flat_blocks)) else as.list(x)
}

# Drawn at once, so that a section is plain data and holds nothing but what it shows.
report_figure <- function(caption, height, code) {
  file <- tempfile(fileext = ".png")
  users_device <- grDevices::dev.cur()
  grDevices::png(gsub("%", "%%", file, fixed = TRUE), 9, min(height, 12), "in", res = 144)
  device <- grDevices::dev.cur()
  on.exit({
    if (device %in% grDevices::dev.list()) grDevices::dev.off(device)
    if (users_device > 1) grDevices::dev.set(users_device)
    unlink(file)
  })
  # Measuring the same structures has given the same warnings.
  suppressWarnings(code, classes = "planimeter_warning")
  grDevices::dev.off(device)
  png <- readBin(file, "raw", file.size(file))
  structure(list(caption = caption, png = png), class = "report.figure")
}

# A hint is for whoever runs R, not for whoever reads the report.
without_hint <- function(text) sub("(?s)\ni .*", "", text, perl = TRUE)

# What is left out of a table because it has no values there.
left_out_line <- function(names) {
  if (length(names) > 0) {
    paste0(
      "Left out, with no values to show (as for points and empty structures): ",
      md_names(unique(names)), "."
    )
  }
}

# `figure_text` gives the text that stands for a figure.
section_markdown <- function(x, figure_text) {
  blocks <- vapply(x, function(block) if (is.list(block)) figure_text(block) else block, "")
  paste0("\n", blocks, "\n", collapse = "", recycle0 = TRUE)
}

# Writes the figure where knitr keeps the chunk's own, and gives the Markdown that shows it.
knitted_figure <- function(figure) {
  file <- knitr::fig_path(".png", number = hash_of(figure$png))
  dir.create(dirname(file), showWarnings = FALSE, recursive = TRUE)
  writeBin(figure$png, file)
  paste0("![", figure$caption, "](<", file, ">){width=100%}")
}

# Inside a loop knitr calls no knit_print(), so print() must do its work.
#' @export
print.report.section <- function(x, ...) {
  results <- if (isTRUE(getOption("knitr.in.progress"))) knitr::opts_current$get("results")
  if (identical(results, "asis")) {
    cat(section_markdown(x, knitted_figure))
    return(invisible(x))
  }
  if (identical(results, "markup") && any(vapply(x, is.list, NA))) {
    warn(
      "argument", "this chunk prints the section as plain text, without its figures.",
      hint = "Give the chunk the option `results = \"asis\"`."
    )
  }
  cat(section_markdown(x, function(figure) paste("Figure:", figure$caption)))
  invisible(x)
}

#' @exportS3Method knitr::knit_print
knit_print.report.section <- function(x, ...) {
  knitr::asis_output(section_markdown(x, knitted_figure))
}
