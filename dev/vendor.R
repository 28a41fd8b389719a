# Run by dev/release: copies the locked crates into the folder given, without what no build reads.

folder <- commandArgs(TRUE)
cargo <- function(...) {
  arguments <- c(..., "--quiet --locked --manifest-path src/rust/Cargo.toml")
  output <- system2("cargo", arguments, stdout = TRUE)
  if (!is.null(attr(output, "status"))) stop("cargo ", ..1, " failed.")
  invisible(output)
}
cargo("vendor", "--respect-source-config --versioned-dirs", shQuote(file.path(folder, "vendor")))

# Cargo reads this from its home, and takes the path from the folder above that.
dir.create(file.path(folder, "cargo-home"))
writeLines(
  c("source.crates-io.replace-with = 'vendored'", "source.vendored.directory = 'vendor'"),
  file.path(folder, "cargo-home", "config.toml")
)

systems <- c(
  "x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "i686-unknown-linux-gnu",
  "x86_64-unknown-linux-musl", "x86_64-unknown-freebsd", "x86_64-apple-darwin",
  "aarch64-apple-darwin", "x86_64-pc-windows-gnu", "aarch64-pc-windows-gnullvm",
  "x86_64-pc-windows-msvc"
)
tree <- cargo("tree", "--edges normal,build --prefix none", paste("--target", systems))
built <- sub("^(\\S+) v(\\S+).*", "\\1-\\2", tree)

prune <- function(crate) {
  files <- list.files(crate, recursive = TRUE, all.files = TRUE)
  legal <- grepl("^(un)?licen[cs]e|^copy(ing|right)|^notice|^authors", tolower(basename(files)))
  kept <- legal | files %in% c("Cargo.toml", ".cargo-checksum.json")
  spare <- grepl("^(tests?|benches|examples|fuzz|ci)/|(^|/)[.]|^Cargo[.](lock|toml[.]orig)$", files)
  # Not .txt files: some hold a build script's data.
  prose <- grepl("[.](md|svg|img|png|jpe?g|gif|pdf)$", files)
  # Cargo wants the manifest and the entry points even of a crate that it never builds.
  unbuilt <- !basename(crate) %in% built
  spare <- spare | unbuilt & !basename(files) %in% c("lib.rs", "build.rs")
  unlink(file.path(crate, files[!kept & spare]))
  # Emptied, not removed, since doc comments include such files.
  file.create(file.path(crate, files[!kept & !spare & (prose | unbuilt)]))

  sums <- file.path(crate, ".cargo-checksum.json")
  package <- jsonlite::read_json(sums)$package
  writeLines(sprintf("{\"files\":{},\"package\":\"%s\"}", package), sums)
}
for (crate in list.files(file.path(folder, "vendor"), full.names = TRUE)) prune(crate)
