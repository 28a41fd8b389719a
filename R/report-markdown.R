# Every text that is not our own goes through md_text() on its way into a report.

# Character references mean the same to pandoc in every locale and under every extension, where
# "\(" would start a formula. Quotes alone need the backslash, or they would be curled.
md_text <- function(text) {
  escape <- function(one) {
    codes <- utf8ToInt(one)
    codes[codes < 32 | codes %in% c(127:159, 65534:65535)] <- 32L
    signs <- intToUtf8(codes, multiple = TRUE)
    plain <- codes %in% c(32, 48:57, 65:90, 97:122)
    escaped <- ifelse(codes %in% c(34, 39), paste0("\\", signs), sprintf("&#%d;", codes))
    trimws(paste(ifelse(plain, signs, escaped), collapse = ""))
  }
  vapply(as_text(as.character(text)), escape, "", USE.NAMES = FALSE)
}

# Counts stay whole, and a value too small for three decimals keeps two digits.
shown_numbers <- function(x) {
  text <- if (is.integer(x)) as.character(x) else rounded(replace(x, abs(x) <= 1e-12, 0))
  tiny <- which(abs(x) < 0.001 & abs(x) > 1e-12)
  text[tiny] <- sprintf("%.2g", x[tiny])
  replace(text, is.na(x), "NA")
}

# Wide tables are split to fit a page, and repeat their first `keys` columns. The cells of the
# `strong` rows' last column stand out.
md_table <- function(x, keys = 1, most = 7, strong = NULL, right = vapply(x, is.numeric, NA)) {
  if (nrow(x) == 0) {
    return(NULL)
  }
  text <- lapply(x, function(one) if (is.numeric(one)) shown_numbers(one) else as.character(one))
  cells <- lapply(text, md_text)
  last <- length(cells)
  cells[[last]][strong] <- paste0("**", cells[[last]][strong], "**")
  # Pandoc shares the page's width out by the lengths of the rules.
  width <- function(name, text) {
    word <- max(nchar(unlist(strsplit(as_text(c(name, text)), " "))), 2)
    min(word + 2 + max(nchar(as_text(text)) - word, 0) %/% 2, 32)
  }
  rules <- strrep("-", mapply(width, names(x), text))
  rules <- ifelse(right, paste0(rules, ":"), paste0(":", rules))
  columns <- unname(Map(c, md_text(names(x)), rules, cells))
  parts <- even_parts(setdiff(seq_along(x), seq_len(keys)), max(most - keys, 1))
  vapply(parts, function(part) {
    rows <- do.call(paste, c(columns[c(seq_len(keys), part)], sep = " | "))
    paste0("| ", rows, " |", collapse = "\n")
  }, "", USE.NAMES = FALSE)
}

# As few parts as will hold `x` at `most` each, and of like sizes.
even_parts <- function(x, most) {
  count <- ceiling(length(x) / most)
  if (count <= 1) list(x) else unname(split(x, ceiling(seq_along(x) * count / length(x))))
}

md_list <- function(items) if (length(items) > 0) paste("-", items, collapse = "\n")

md_names <- function(names) paste(md_text(names), collapse = ", ")

# The first rows of a long table, and a line that says so.
md_top <- function(x, ..., rows = 100) {
  rest <- if (nrow(x) > rows) paste("These are the first", rows, "of", nrow(x), "rows.")
  c(md_table(utils::head(x, rows), ...), rest)
}

named_table <- function(...) data.frame(..., check.names = FALSE, row.names = NULL)
