# Prints inst/AUTHORS from Cargo.lock. It stops if a crate's licence is not permissive, or if the
# oldest Rust that the package states is not the oldest that its crates allow.

metadata <- system2(
  "cargo", "metadata --quiet --locked --format-version 1 --manifest-path src/rust/Cargo.toml",
  stdout = TRUE
)
packages <- jsonlite::fromJSON(metadata)$packages
crates <- packages[!is.na(packages$source), ]
crates <- crates[order(crates$name, crates$version, method = "radix"), ]

permissive <- c(
  "0BSD", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "CC0-1.0", "ISC", "MIT", "MIT-0",
  "Unicode-3.0", "Unlicense", "Zlib"
)
# An SPDX expression, read as a logical one. An exception only ever grants more.
is_permissive <- function(licence) {
  spaced <- gsub("([()/])", " \\1 ", gsub(" WITH [^ )]+", "", licence))
  words <- strsplit(trimws(spaced), " +")[[1]]
  operators <- c(OR = "|", "/" = "|", AND = "&", "(" = "(", ")" = ")")[words]
  eval(str2lang(paste(ifelse(is.na(operators), words %in% permissive, operators), collapse = " ")))
}
refused <- crates$name[!vapply(crates$license, is_permissive, NA)]
if (length(refused) > 0) stop("Not known to be permissively licensed: ", toString(refused))

editions <- c("2021" = "1.56", "2024" = "1.85")
needed <- max(numeric_version(stats::na.omit(c(crates$rust_version, editions[crates$edition]))))
stated <- c(
  sub(".*rustc \\(>= ([0-9.]+)\\).*", "\\1", read.dcf("DESCRIPTION", "SystemRequirements")),
  packages$rust_version[is.na(packages$source)]
)
if (any(numeric_version(stated) != needed)) {
  stop("The locked crates need Rust ", needed, ", so DESCRIPTION and Cargo.toml must state that.")
}

authors <- vapply(crates$authors, function(names) toString(trimws(sub("<.*", "", names))), "")
authors[!nzchar(authors)] <- paste("the developers of", crates$name[!nzchar(authors)])
writeLines(useBytes = TRUE, c(
  "The Rust crates that planimeter is built with, made from Cargo.lock by dev/document.",
  "Each one's licence files are in src/rust/vendor.tar.xz in the source package.",
  paste0(
    "\n", crates$name, " ", crates$version, "\n  Licence: ", crates$license,
    "\n  Authors: ", authors,
    ifelse(is.na(crates$repository), "", paste0("\n  Source:  ", crates$repository))
  )
))
