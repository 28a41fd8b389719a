expect_summary <- function(gamma, row) {
  table <- summary(gamma)
  expect_identical(table$points, row$points)
  band <- c(row$pass_low, row$pass_high)
  expect_near(table$pass.rate, mean(band), diff(band) / 2 + 0.05)
  expect_near(table$mean, row$mean_gamma_cap2, 0.005)
}

gamma_for <- function(reference, evaluated, row) {
  gammaIndex(reference, evaluated, row$dose_percent, row$dta_mm, row$cutoff_percent, row$local == 1)
}

test_image <- function(name) read.grid(reference("gamma", name))

delivered_to_rando <- function() {
  dose <- rando()$dose * 1.02
  dimnames(dose) <- unname(Map(`+`, grid_coordinates(dose), c(1.5, -1, 2)))
  dose
}

test_that("Agnew and McGarry's images have their pass rates", {
  expected <- reference_table("gamma", "expected-2d.csv")
  for (row in split(expected, seq_len(nrow(expected)))) {
    expect_summary(gamma_for(test_image(row$reference), test_image(row$evaluated), row), row)
  }
})

test_that("a real dose, scaled and moved, has its pass rate in 3-D", {
  row <- reference_table("gamma", "expected-3d.csv")
  expect_summary(gamma_for(rando(), delivered_to_rando(), row), row)
})

test_that("gamma is never above pymedphys's, which searches in steps, and is near it", {
  planes <- lapply(paste0("HN_VMAT_", c("Reference", "Evaluated"), "_1mmPx.dcm"), test_image)
  # A block through the target's edge, since pymedphys is slow in 3-D.
  middle <- arrayInd(which.max(rando()$dose), dim(rando()$dose))
  block <- rando()$dose[middle[1] + -20:0, middle[2] + -5:5, middle[3] + -3:3]
  jobs <- list(
    list(planes[[1]], planes[[2]], 1, 1, 20, TRUE), list(planes[[1]], planes[[2]], 3, 2, 10, FALSE),
    list(block, delivered_to_rando(), 3, 2, 10, FALSE)
  )
  folder <- withr::local_tempdir()
  as_file <- function(grid) {
    file <- tempfile(tmpdir = folder)
    writeBin(c(dim(grid), unlist(grid_coordinates(grid), use.names = FALSE), grid), file)
    file
  }
  outputs <- file.path(folder, seq_along(jobs))
  arguments <- function(job, output) c(vapply(job[1:2], as_file, ""), output, unlist(job[3:6]))
  skip_if(!nzchar(Sys.getenv("PLANIMETER_PEERS")), "PLANIMETER_PEERS is not set")
  python <- file.path(Sys.getenv("PLANIMETER_PEERS"), "bin", "python")
  script <- c(test_path("peers-gamma.py"), unlist(Map(arguments, jobs, outputs)))
  expect_identical(system2(python, shQuote(script)), 0L)
  for (index in seq_along(jobs)) {
    ours <- c(do.call(gammaIndex, jobs[[index]]))
    theirs <- readBin(outputs[index], "double", length(ours))
    expect_identical(is.na(ours), is.na(theirs))
    expect_lte(max(ours - theirs, na.rm = TRUE), 0.005)
    expect_lt(stats::median(theirs - ours, na.rm = TRUE), 0.1)
  }
})

test_that("a real plan's indices agree with its DVHs", {
  case <- rando()
  table <- expect_silent(planMetrics(case, "PTV1", 56, body = "BODY"))
  metrics <- c("Volume[cc]", "V56Gy[cc]", "V28Gy[cc]", "D2%[Gy]", "D98%[Gy]", "D50%[Gy]")
  expect_warning(dvhs <- calculate.DVH(case$structures[c("PTV1", "BODY")], case$dose), "BODY")
  dvhs <- suppressWarnings(dvhMetrics(dvhs, metrics), "planimeter_warning_coverage")
  target <- unlist(dvhs[1, -1])
  body <- unlist(dvhs[2, -1])
  expected <- c(c(target[2], body[2:3]) / target[1], (target[4] - target[5]) / target[6])
  expect_near(unlist(table[c("coverage", "ci.rtog", "r50", "hi")]), expected, relative = 0.003)
})
