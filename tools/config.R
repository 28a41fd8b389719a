# Run by configure: unpacks the crates of a release tarball, and writes src/Makevars.

source("tools/toolchain.R")
windows <- .Platform$OS.type == "windows"
oldest <- sub(".*rustc \\(>= ([0-9.]+)\\).*", "\\1", read.dcf("DESCRIPTION", "SystemRequirements"))
cargo <- find_tool("cargo", oldest)
rustc <- find_tool("rustc", oldest)

# A kept folder lets a developer's next install build only what changed. Cargo builds a crate again
# when its source moves, so vendored crates get a folder of their own there.
archive <- "src/rust/vendor.tar.xz"
vendored <- file.exists(archive)
kept <- Sys.getenv("PLANIMETER_TARGET_DIR")
target_dir <- if (nzchar(kept)) paste0(kept, if (vendored) "/vendored") else "src/rust/target"
dir.create(target_dir, showWarnings = FALSE, recursive = TRUE)
target_dir <- normalizePath(target_dir, winslash = "/", mustWork = TRUE)

# Cargo writes to its home even when it is offline, so it gets one inside the build folder.
cargo_home <- file.path(target_dir, "cargo-home")
if (vendored) {
  message("Using the crates in ", archive)
  unlink(c(file.path(target_dir, "vendor"), cargo_home), recursive = TRUE)
  utils::untar(archive, exdir = target_dir, tar = "internal")
}

settings <- c(
  "@CARGO@" = cargo,
  "@RUSTC@" = rustc,
  "@TARGET@" = if (windows) windows_target(rustc),
  "@TARGET_DIR@" = target_dir,
  "@CARGO_HOME@" = if (vendored) paste0("CARGO_HOME=\"", cargo_home, "\"") else "",
  "@OFFLINE@" = if (vendored) "--offline" else "",
  "@CLEAN@" = if (nzchar(kept)) "" else "rust/target"
)
makevars <- if (windows) "src/Makevars.win" else "src/Makevars"
text <- readLines(paste0(makevars, ".in"))
for (key in names(settings)) text <- gsub(key, settings[[key]], text, fixed = TRUE)
# Bytes, so that make gets plain line feeds on Windows too.
writeBin(charToRaw(paste0(text, "\n", collapse = "")), makevars)
