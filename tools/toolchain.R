# Finds cargo and rustc, or says what to install.

give_up <- function(...) {
  message("\n", paste(c(...), collapse = "\n"), "\n")
  quit(status = 1)
}

# An R that was started from a desktop often lacks rustup's and Homebrew's folders on its PATH, and
# Ubuntu keeps its newer toolchains beside the default one.
toolchain_folders <- function() {
  homes <- c(Sys.getenv("CARGO_HOME"), file.path(Sys.getenv(c("HOME", "USERPROFILE")), ".cargo"))
  c(
    strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]],
    file.path(homes[nzchar(homes)], "bin"),
    Sys.glob(c("/opt/homebrew/bin", "/usr/lib/rust-1.*/bin"))
  )
}

output_of <- function(program, ...) {
  run <- function() system2(program, c(...), stdout = TRUE, stderr = FALSE)
  tryCatch(run()[1], error = function(error) NA, warning = function(warning) NA)
}

find_tool <- function(tool, oldest) {
  paths <- file.path(toolchain_folders(), paste0(tool, if (.Platform$OS.type == "windows") ".exe"))
  problems <- NULL
  for (path in unique(paths[file.exists(paths)])) {
    reported <- output_of(path, "--version")
    version <- numeric_version(sub("^\\S+ ([0-9.]+).*", "\\1", reported), strict = FALSE)
    if (isTRUE(version >= oldest)) {
      message("Using ", reported)
      return(chartr("\\", "/", path))
    }
    problem <- if (is.na(version)) "does not run." else paste0("is ", version, ": too old.")
    problems <- c(problems, paste(path, problem))
  }
  give_up(
    paste0("planimeter needs Rust ", oldest, " or later: both cargo and rustc."),
    if (is.null(problems)) paste(tool, "was not found.") else problems,
    "Install Rust in one of these ways, then install planimeter again.",
    "  Any system:    see https://rustup.rs, or with rustup: rustup default stable; rustup update",
    "  Debian 12:     sudo apt install cargo-web rustc-web",
    "  Debian 13:     sudo apt install cargo rustc",
    paste0("  Ubuntu:        sudo apt install cargo-", oldest, " rustc-", oldest),
    "  Fedora:        sudo dnf install cargo rust",
    "  macOS:         brew install rust"
  )
}

# Rtools links with MinGW, whereas rustup's default on Windows is Microsoft's toolchain.
windows_target <- function(rustc) {
  target <- paste0(R.version$arch, "-pc-windows-gnu", if (R.version$arch == "aarch64") "llvm")
  if (!dir.exists(paste(output_of(rustc, "--print", "target-libdir", "--target", target)))) {
    give_up(
      paste0("planimeter needs Rust's library for ", target, ". To install it, run:"),
      paste("  rustup target add", target)
    )
  }
  target
}
