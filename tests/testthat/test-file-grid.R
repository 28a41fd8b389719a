axes <- list(x = 0:4 * 2.5 + 31.25, y = 0:3 * 3 - 210, z = 0:2 * 4 + 70.5)
dose <- as.rtgrid(do.call(dose_of, c(function(x, y, z) x / 3 - y / 7 + z / 11, axes)))
case <- read_quietly(phantom_folder(), DVH = FALSE, modality = NULL)

test_that("a grid comes back from each format with its values, place and quantity", {
  converted <- EQD2(as.rtgrid(dose, prescription = 50), 3, 25)
  for (name in c("a.nii", "a.nii.gz", "a.nrrd", "a.mha", "a.dcm")) {
    again <- read.grid(write.grid(converted, scratch(name), if (name == "a.dcm") case))
    expect_near(again, converted, if (name == "a.dcm") 1e-9 * max(converted) else 0)
    expect_equal(grid_coordinates(again), axes)
    expect_mapequal(grid_traits(again)[names(grid_traits(converted))], grid_traits(converted))
    expect_error(EQD2(again, 3), "already", class = "planimeter_error_dose")
  }
  holed <- as.rtgrid(replace(dose, 7, NA), frame = "1.2")
  again <- read.grid(write.grid(holed, scratch("a.nrrd")))
  expect_identical(c(which(is.na(again)), frameOfReference(again)), c("7", "1.2"))
})

test_that("an RTDOSE belongs to its case, and holds cGy, differences and uneven planes", {
  uneven <- dose
  dimnames(uneven)[[3]] <- c(70, 72, 77)
  file <- write.grid(as.rtgrid(uneven * 100, "cGy"), scratch("a.dcm"), case)
  again <- read_quietly(file)
  expect_identical(c(again$ID, frameOfReference(again)), c(case$ID, frameOfReference(case)))
  expect_near(again$dose, dose, 1e-7)
  expect_identical(dimnames(again$dose), dimnames(uneven))
  expect_near(read.grid(file, "cGy"), 100 * dose, 1e-5)
  expect_error(write.grid(uneven, scratch("a.nii")), "resampleGrid", class = "planimeter_error")

  difference <- dose - as.rtgrid(dose * 0 + mean(dose))
  again <- with_warnings(read.grid(write.grid(difference, scratch("b.dcm"), case)))$value
  expect_near(again, difference, 1e-8)
  expect_identical(attr(again, "quantity"), "difference")
  expect_warning(write.grid(replace(dose, 1, NA), scratch("c.dcm"), case), "written as 0")
  expect_error(write.grid(dose, scratch("d.dcm")), "`reference`", class = "planimeter_error")
  expect_error(
    write.grid(as.rtgrid(dose, frame = "9.9"), scratch("d.dcm"), case),
    class = "planimeter_error_frame"
  )
})

test_that("units are stated and never guessed, and DICOM images are read", {
  file <- write.grid(structure(dose, dose.units = NULL), scratch("a.mha"))
  expect_null(attr(read.grid(file), "dose.units"))
  expect_identical(attr(read.grid(file, "cGy"), "dose.units"), "cGy")
  expect_identical(c(read.grid(file, "cGy")), c(dose))
  folder <- case_folder(ct1 = dicom_slice(dose, 1), ct2 = dicom_slice(dose, 2))
  expect_identical(read.grid(folder), read_quietly(folder)$CT)
  expect_identical(dim(read.grid(file.path(folder, "ct1"))), c(5L, 4L, 1L))
  expect_error(read.grid(saved_as("text")), "no RTDOSE", class = "planimeter_error_file")
})
