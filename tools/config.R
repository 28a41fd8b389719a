# Finds a Rust toolchain that is new enough, and writes src/Makevars.

requirements <- read.dcf("DESCRIPTION", "SystemRequirements")
oldest <- sub(".*rustc \\(>= ([0-9.]+)\\).*", "\\1", requirements)

refuse <- function(problem) {
  stop(
    problem, "\nplanimeter needs cargo and rustc ", oldest, " or later.",
    "\nInstall them with rustup (https://rustup.rs) or your system's package manager.",
    call. = FALSE
  )
}

# rustup's folder is often missing from the PATH of an R that was started from a desktop.
rustup_bin <- file.path(Sys.getenv("HOME"), ".cargo", "bin")
Sys.setenv(PATH = paste(Sys.getenv("PATH"), rustup_bin, sep = .Platform$path.sep))
for (tool in c("cargo", "rustc")) {
  if (!nzchar(Sys.which(tool))) refuse(paste(tool, "was not found."))
  reported <- suppressWarnings(system2(tool, "--version", stdout = TRUE))
  found <- regmatches(reported, regexpr("[0-9]+\\.[0-9]+\\.[0-9]+", reported))
  if (length(found) == 0) refuse(paste(tool, "does not run."))
  if (package_version(found[1]) < oldest) refuse(paste(reported[1], "is too old."))
  message("Using ", reported[1])
}

# A kept folder lets a developer's next install build only what changed.
kept <- Sys.getenv("PLANIMETER_TARGET_DIR")
settings <- c(
  "@TARGET_DIR@" = if (nzchar(kept)) kept else "rust/target",
  "@CLEAN@" = if (nzchar(kept)) "" else "rust/target"
)

makevars <- if (.Platform$OS.type == "windows") "src/Makevars.win" else "src/Makevars"
text <- readLines(paste0(makevars, ".in"))
for (key in names(settings)) text <- gsub(key, settings[[key]], text, fixed = TRUE)
writeLines(text, makevars)
