hostile <- c(
  "<script>alert(1)</script>", "`r stop()`", "a|b_c*", "=1+1", "$x$ \\(y\\) @z [a](b) --- 5%s",
  "it's \"&amp;\" {.c} ^1^ ~2~ <!--", "1. Hj\u00e4rna \u8133"
)

# A rendered report's source, and the text of each of its cells, headings and paragraphs.
rendered <- function(x, type = "html", ...) {
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  file <- renderReport(x, scratch(paste0("a 'report' 100%.", type)), ...)
  read_report(file)
}

read_report <- function(file) {
  is_word <- endsWith(file, "docx")
  files <- if (is_word) utils::unzip(file, exdir = withr::local_tempdir()) else file
  pages <- if (is_word) grep("xml$|rels$", files, value = TRUE) else files
  source <- unlist(lapply(pages, readLines, warn = FALSE, encoding = "UTF-8"))
  source <- gsub("base64,[^\"]*", "base64,", paste(source, collapse = " "))
  text <- strsplit(source, "</(w:p|td|th|p|li|h[1-4]|title|style|script)>")[[1]]
  text <- trimws(gsub("\\s+", " ", gsub("<[^>]*>", "", text)))
  signs <- c("&lt;" = "<", "&gt;" = ">", "&quot;" = "\"", "&#39;" = "'", "&amp;" = "&")
  for (sign in names(signs)) text <- gsub(sign, signs[[sign]], text, fixed = TRUE)
  pictures <- sum(endsWith(files, ".png"), gregexpr("src=\"data:image/png", source)[[1]] > 0)
  list(source = source, text = text[nzchar(text)], pictures = pictures)
}

# The cells that follow the first one that holds `first`.
row_after <- function(report, first, count) report$text[match(first, report$text) + seq_len(count)]

# All the text of reportSections(), without rendering it.
section_text <- function(x, ...) {
  lines <- utils::capture.output(for (one in reportSections(x, ...)) print(one))
  text <- paste(lines, collapse = "\n")
  at <- gregexpr("&#[0-9]+;", text)
  codes <- as.integer(gsub("\\D", "", regmatches(text, at)[[1]]))
  regmatches(text, at) <- list(intToUtf8(codes, multiple = TRUE))
  text
}

box_case <- function(rois, dose = dose_of(linear), ...) {
  boxes <- Map(function(name, k) box(c(0, 10 + k), name = name), rois, seq_along(rois))
  new("RTdata", structures = new("structure.list", unname(boxes)), dose = dose, ...)
}
