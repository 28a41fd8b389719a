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
  names <- c("RD_beam_a.dcm", "RD_beam_b.dcm", "RD_plan.dcm")
  files <- reference("vendors", "raystation-proton", names)
  doses <- lapply(files, function(file) with_warnings(read_quietly(file)$dose)$value)
  total <- sumDoses(doses[1:2])
  expect_identical(dimnames(total), dimnames(doses[[3]]))
  # Each file rounds to 16 bits.
  expect_near(total, doses[[3]], 1.5 * max(doses[[3]]) / 65535)
})

grid_peer <- function(command, ...) {
  skip_if(!nzchar(Sys.getenv("PLANIMETER_PEERS")), "PLANIMETER_PEERS is not set")
  output <- system2(command, shQuote(c(...)), stdout = TRUE, stderr = TRUE)
  expect_null(attr(output, "status"), label = paste(output, collapse = "\n"))
  output
}

in_grid_script <- function(...) {
  python <- file.path(Sys.getenv("PLANIMETER_PEERS"), "bin", "python")
  grid_peer(python, test_path("peers-grids.py"), ...)
}

off_centre <- dose_of(linear, x = 0:4 * 2.5 + 31.25, y = 0:3 * 3 - 210, z = 0:2 * 4 + 70.5)

expect_linear <- function(voxels, count = length(off_centre)) {
  expect_identical(nrow(voxels), as.integer(count))
  expect_near(voxels[[4]], linear(voxels[[1]], voxels[[2]], voxels[[3]]), 1e-4)
}

voxels_of <- function(grid) data.frame(expand.grid(grid_coordinates(grid)), value = c(grid))

test_that("SimpleITK, pydicom and plastimatch read our grids", {
  seen_by <- function(...) utils::read.table(text = in_grid_script(...))
  for (name in c("a.nii.gz", "a.nrrd", "a.mha")) {
    expect_linear(seen_by("by_simpleitk", write.grid(off_centre, scratch(name))))
  }
  file <- write.grid(off_centre, scratch("a.dcm"), phantom())
  expect_linear(seen_by("by_pydicom", file))
  converted <- scratch("converted.mha")
  grid_peer("plastimatch", "convert", "--input", file, "--output-dose-img", converted)
  expect_linear(seen_by("by_simpleitk", converted))
  expect_linear(voxels_of(read.grid(converted)))
})

test_that("we read the grids of SimpleITK and the RTDOSE of plastimatch", {
  for (name in c("a.nii.gz", "a.nrrd", "a.mhd")) {
    file <- scratch(name)
    in_grid_script("make", file, 90)
    expect_linear(voxels_of(read.grid(file)), 7 * 6 * 5)
  }
  in_grid_script("make", file, 30)
  expect_message(oblique <- read.grid(file), "resampled")
  expect_near(approx3D(oblique, c(31, -50, 13)), linear(31, -50, 13), 1e-4)
  folder <- withr::local_tempdir()
  source <- write.grid(off_centre, scratch("b.nrrd"))
  grid_peer("plastimatch", "convert", "--input-dose-img", source, "--output-dicom", folder)
  ours <- voxels_of(with_warnings(read.grid(folder))$value)
  stored <- in_grid_script("by_pydicom", list.files(folder, "^dose", full.names = TRUE))
  expect_near(as.matrix(ours), as.matrix(utils::read.table(text = stored)), 1e-9)
  # plastimatch writes its scaling with six digits.
  expect_near(ours$value, off_centre, relative = 5e-6)
})
