test_that("sums, EQD2 and BED on uneven planes agree with SciPy", {
  expected <- reference_table("dose-sum", "expected-points.csv")
  dose <- read_quietly(reference("dose-sum"), DVH = FALSE)$dose
  for (rows in split(expected, expected$second_moved_by)) {
    moved <- dose
    by <- scan(text = rows$second_moved_by[1], quiet = TRUE)
    dimnames(moved) <- unname(Map(`+`, grid_coordinates(dose), by))
    at <- function(grid) approx3D(grid, rows[c("x", "y", "z")])
    expect_near(at(sumDoses(list(dose, moved), onto = dose)), rows$sum, 1e-4)
    expect_near(at(EQD2(dose, 3, 5)), rows$first_eqd2_5fx_ab3, 1e-4)
    expect_near(at(BED(dose, 10, 5)), rows$first_bed_5fx_ab10, 1e-4)
  }
})

test_that("RayStation's two beams sum to its plan", {
  files <- reference("vendors", "raystation-proton", paste0("RD_", c("beam_a", "beam_b", "plan"), ".dcm"))
  doses <- lapply(files, function(file) with_warnings(read_quietly(file)$dose)$value)
  total <- sumDoses(doses[1:2])
  expect_identical(dimnames(total), dimnames(doses[[3]]))
  # Each file rounds to 16 bits.
  expect_near(total, doses[[3]], 1.5 * max(doses[[3]]) / 65535)
})
