test_that("odd-dicom: every case gives its values, warning or error", {
  expected <- reference_table("odd-dicom", "expected.csv")
  expect_length(unique(expected$case), 42)
  for (rows in split(expected, expected$case)) {
    case <- rows$case[1]
    run <- function() suppressMessages(calculate.DVH(read_quietly(reference("odd-dicom", case))))
    if (rows$signal[1] == "error") {
      expect_error(with_warnings(run()), class = "planimeter_error", label = case)
      next
    }
    outcome <- with_warnings(run())
    expect_true(all(startsWith(outcome$classes, "planimeter_warning")), label = case)
    if (rows$signal[1] != "either") {
      expect_identical(length(outcome$classes) > 0, rows$signal[1] == "warning", label = case)
    }
    found <- dvhMetrics(outcome$value[rows$position], c("Volume[cc]", "Mean[Gy]"))
    expect_identical(found$structure, rows$structure)
    expect_near(found[[2]], rows$volume_cc, relative = 1e-3, label = case)
    if (!anyNA(rows$mean_gy)) expect_near(found[[3]], rows$mean_gy, relative = 1e-3, label = case)
  }
})

test_that("vendors: volumes, coverage and means", {
  expected <- reference_table("vendors", "expected.csv")
  expect_equal(nrow(expected), 120)
  for (rows in split(expected, expected$structure_file)) {
    label <- rows$structure_file[1]
    files <- reference("vendors", setdiff(c(label, rows$dose_file[1]), ""))
    harmless <- paste0("planimeter_warning_", c("patient", "coverage"))
    rt <- suppressWarnings(read_quietly(files), classes = harmless)
    structures <- rt$structures[rows$structure]
    expect_near(structureVolume(structures), rows$volume_cc, 5e-4, 1e-3, label)
    if (length(files) == 2) {
      dvhs <- structures[rows$volume_cc > 0]$DVH
      rows <- rows[rows$volume_cc > 0, ]
      expect_near(metric(dvhs, "Mean[Gy]"), rows$mean_gy, 2e-3, 0.01, label)
      expect_near(vapply(dvhs, slot, 0, "covered"), rows$covered, 5e-3, label = label)
    }
  }
})

test_that("vendors: doses in unusual forms", {
  single <- function(name) read_quietly(reference("vendors", "single", name))$dose
  relative <- single("RD_relative.dcm")
  expect_identical(attr(relative, "dose.units"), "%")
  expect_near(range(relative), c(0.795, 1.254), 1e-9)
  expect_identical(single("RD_relative_big_endian.dcm"), relative)
  expect_identical(single("RD_relative_rle.dcm"), relative)
  expect_warning(none <- single("RD_no_pixels.dcm"), "no pixels", class = "planimeter_warning")
  expect_length(none, 0)
  expect_identical(dim(single("RD_one_plane.dcm")), c(55L, 86L, 1L))
})

test_that("vendors: beams are summed once each", {
  dose <- function(...) read_quietly(reference("vendors", ...))$dose
  beams <- dose("raystation-proton", c("RD_beam_a.dcm", "RD_beam_b.dcm"))
  expect_near(beams, dose("raystation-proton", "RD_plan.dcm"), 1e-3)
  expect_identical(dose("raystation-proton"), dose("raystation-proton", "RD_plan.dcm"))

  # One of these four beam files stands for the other three together, and is blank.
  rt <- suppressWarnings(
    read_quietly(reference("vendors", "oncentra")), classes = "planimeter_warning_coverage"
  )
  expect_near(rt$dose, dose("oncentra", paste0("RD", c(1, 3, 4), ".dcm")), 1e-12)
  expect_gt(max(rt$dose), 17)
  expect_identical(dim(rt$CT)[3], 5L)
  expect_equal(rt$plan$fractions, 5)
})

test_that("nelms: at most 11 of test 2's 210 values are off by over 3%", {
  expect_lte(sum(nelms_errors(2, "slab") > 0.03), 11)
})
