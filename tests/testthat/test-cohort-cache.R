test_that("a rerun measures only what is missing, changed or damaged", {
  paths <- small_cohort(3)
  cache <- withr::local_tempdir()
  log <- scratch("log")
  fun <- function(rt) {
    cc <- round(rt$structures[[1]]$volume)
    cat(cc, "\n", file = log, append = TRUE, sep = "")
    if (cc == 7) stop("seven")
    data.frame(cc = cc)
  }
  measured <- function(expected, ...) {
    unlink(log)
    found <- suppressMessages(cohortMetrics(paths, fun, cache, ...))
    expect_identical(lines_in(log), as.character(expected))
    found
  }
  first <- measured(1:3)
  expect_identical(measured(NULL), first)

  # The same size and the same date.
  file <- file.path(paths[2], "structures.dcm")
  before <- file.info(file)
  write_case(paths[2], 5)
  Sys.setFileTime(file, before$mtime)
  expect_identical(file.size(file), before$size)
  if (.Platform$OS.type == "windows") Sys.setFileTime(file, Sys.time())
  expect_identical(measured(5)$cc, c(1, 5, 3))
  writeLines("new", file.path(paths[3], "notes.txt"))
  measured(3)

  entries <- list.files(cache, full.names = TRUE)
  expect_length(entries, 3)
  expect_identical(readRDS(entries[1])$format.version, 1L)
  writeBin(readBin(entries[1], "raw", 60), entries[1])
  saveRDS(utils::modifyList(readRDS(entries[2]), list(format.version = 2L)), entries[2])
  saveRDS(1, entries[3])
  measured(c(1, 5, 3))

  measured(c(1, 5, 3), read.args = list(limit = 1e6))
  write_case(paths[1], 7)
  measured(7)
  measured(7)

  facts <- getNamespaceInfo("planimeter", "spec")
  withr::defer(setNamespaceInfo("planimeter", "spec", facts))
  setNamespaceInfo("planimeter", "spec", replace(facts, "version", "99.0"))
  measured(c(7, 5, 3))
})

test_that("another release's result is not served, and its entry is left whole", {
  path <- small_cohort(1)
  cache <- withr::local_tempdir()
  fun <- function(rt) data.frame(release = format(getNamespaceVersion("planimeter")))
  facts <- getNamespaceInfo("planimeter", "spec")
  withr::defer(setNamespaceInfo("planimeter", "spec", facts))
  for (release in c("0.2.0", facts[["version"]])) {
    setNamespaceInfo("planimeter", "spec", replace(facts, "version", release))
    expect_identical(cohortMetrics(path, fun, cache)$release, release)
  }
  expect_length(list.files(cache), 2)
})

test_that("an entry that is absent or damaged leaves no connection open", {
  folder <- withr::local_tempdir()
  saveRDS(list(runif(100)), damaged <- file.path(folder, "damaged"))
  writeBin(readBin(damaged, "raw", 200), damaged)
  connections <- getAllConnections()
  expect_null(expect_silent(read_spool(folder, "absent")))
  for (file in c(damaged, folder)) expect_null(expect_silent(read_cache_entry(list(entry = file))))
  expect_identical(getAllConnections(), connections)
})

test_that("a cache inside a case's folder is no part of the case", {
  path <- small_cohort(1)
  fun <- function(rt) data.frame(name = tempfile())
  first <- cohortMetrics(path, fun, file.path(path, "cache"))
  expect_identical(cohortMetrics(path, fun, file.path(path, "cache")), first)
})

test_that("a result survives a cache that cannot be written", {
  cache <- withr::local_tempdir()
  fun <- function(rt) data.frame(gone = unlink(cache, recursive = TRUE))
  expect_warning(found <- cohortMetrics(small_cohort(1), fun, cache), "not cached")
  expect_identical(found$gone, 0L)
})

fingerprint_after <- function(...) {
  home <- new.env(parent = globalenv())
  for (text in c(...)) eval(parse(text = text, keep.source = TRUE), home)
  function_needs(home$fun)$fingerprint
}

test_that("whatever a function uses is part of its fingerprint", {
  uses <- c(
    "fun <- function(rt) k", "fun <- function(rt, by = k) by", "fun <- function(rt) k <- 2 * k",
    "fun <- function(rt) { if (rt) k <- 1; k }", "fun <- function(rt) rt[, k]",
    "fun <- function(rt) { k[2] <- 1; k }", "fun <- function(rt) get('k')",
    "fun <- function(rt) lm(y ~ I(k * x))", "fun <- function(rt) for (k in 1:k) k",
    "fun <- function(rt) { lapply(rt, function(k) k); k }", "fun <- function(rt) (\\() k)()",
    "a <- function() b(); b <- function() if (k) a(); fun <- function(rt) a()",
    "a <- function() k; fun <- function(rt) do.call('a', list())",
    "a <- function() k; fun <- function(rt) { a <- 1; a() }",
    "a <- list(f = function() k); fun <- function(rt) a$f()",
    "e <- new.env(); e$e <- e; e$v <- k; fun <- function(rt) e$v",
    "g <- function(x) UseMethod('g'); g.default <- function(x) k; fun <- function(rt) g(rt)",
    "`s<-` <- function(x, value) k; fun <- function(rt) s(rt) <- 1",
    "fun <- (function(..., unused) function(rt) c(..., if (FALSE) unused))(k)",
    "a <- Vectorize(function(x) k); fun <- function(rt) a(1)", "f <- y ~ k; fun <- function(rt) f",
    "s <- new('structure3D', thickness = k); fun <- function(rt) s",
    "fun <- eval(bquote(function(rt) .(k)))"
  )
  for (text in uses) {
    first <- fingerprint_after("k <- 1", text)
    expect_identical(fingerprint_after("k <- 1", text), first, label = text)
    expect_false(fingerprint_after("k <- 1 + 2e-16", text) == first, label = text)
  }
})

test_that("comments, byte code and unrelated values are not", {
  text <- "fun <- function(rt) { k <- rt$dose; if (k) m <- 1 else m <- 2; sapply(m, \\(x) x + k) }"
  first <- fingerprint_after(text)
  expect_identical(fingerprint_after("rt <- k <- m <- x <- dose <- 5", text), first)
  expect_identical(fingerprint_after(gsub("; ", " # why\n", text)), first)
  expect_identical(fingerprint_after(text, "fun <- compiler::cmpfun(fun)"), first)
})
