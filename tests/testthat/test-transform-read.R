points <- rbind(c(0, 0, 0), c(10, -20, 30), c(-25.5, 12.25, -7))
turn <- homogeneous(rotation_about(3, 30), c(5, -7, 11))
tilt <- homogeneous(rotation_about(1, 10), c(1, 2, 3))

test_that("a rigid REG goes from its moving frame to its own, first matrix first", {
  file <- reg_file("1.1", rigid_item("1.1", diag(4)), rigid_item("1.2", turn, tilt))
  registration <- read.transform(file)
  expect_near(applyTransform(points, registration), through(through(points, turn), tilt), 1e-7)
  expect_near(as.matrix(registration), tilt %*% turn, 1e-8)
  expect_output(print(registration), "Rigid.*moving frame: +1.2\n.*fixed frame: +1.1")
})

test_that("of several registrations, the one that fits the data is used", {
  file <- reg_file("1.1", rigid_item("1.2", turn), rigid_item("1.3", tilt))
  several <- read.transform(file)
  cube <- `frameOfReference<-`(box(), "1.3")
  moved <- applyTransform(cube, several)
  expect_near(moved$vertices, through(cube$vertices, tilt), 1e-7)
  expect_error(applyTransform(points, several), "moving = ", class = "planimeter_error_frame")
  expect_error(applyTransform(moved, several, TRUE), "moving = ", class = "planimeter_error_frame")
  expect_near(as.matrix(read.transform(file, "1.3")), tilt, 1e-8)
  expect_near(as.matrix(read.transform(file, 1)), turn, 1e-8)
  expect_error(read.transform(file, "1.4"), class = "planimeter_error_argument")
})

test_that("a registration within one frame of reference is not taken for the identity", {
  file <- reg_file("1.1", rigid_item("1.1", diag(4)), rigid_item("1.1", turn))
  expect_near(as.matrix(read.transform(file)), turn, 1e-8)
})

test_that("a deformable REG is post(pre(x) + v(x)), on a grid in any orientation", {
  stretch <- function(p) p %*% diag(c(0.1, -0.05, 0.02)) + 1
  for (direction in list(diag(3), diag(c(-1, 1, -1)), rotation_about(2, 25))) {
    grid <- vector_grid(stretch, c(direction %*% c(-40, -40, -40)), direction = direction)
    registration <- read.transform(reg_file("1.1", deformable_item("1.2", grid, turn, tilt)))
    moving <- through(through(points, turn) + stretch(points), tilt)
    expect_near(applyTransform(points, registration, inverse = TRUE), moving, 1e-5)
    expect_near(applyTransform(moving, registration), points, 1e-5)
  }
  matrices_only <- read.transform(reg_file("1.1", deformable_item("1.2", NULL, turn, tilt)))
  expect_near(as.matrix(matrices_only), solve(tilt %*% turn), 1e-7)
})

test_that("ITK's files go from fixed to moving, and a composite applies its last part first", {
  shift <- list("TranslationTransform_double_3_3", c(20, 0, 0), NULL)
  scale <- list("ScaleTransform_float_3_3", c(2, 2, 2), c(1, 0, 0))
  expect_near(applyTransform(c(20, 0, 0), read.transform(itk_file(shift))), c(0, 0, 0))
  both <- read.transform(itk_file(list("CompositeTransform_double_3_3", NULL, NULL), shift, scale))
  expect_near(applyTransform(c(3, 1, 0), both, inverse = TRUE), c(25, 2, 0), 1e-12)
  expect_output(print(both), "Affine.*volume ratio: +0.125")
  expect_error(read.transform(itk_file(shift, scale)), "Composite", class = "planimeter_error_file")
})

test_that("a field's components are taken in the coordinates that its file states", {
  displacement <- function(file, at) applyTransform(at, read.transform(file), inverse = TRUE) - at
  nifti <- function(code) displacement(from_bytes("a.nii", nifti_field(1:3, code)), c(-1, -2, 3))
  expect_near(nifti(1007), c(1, 2, 3))
  expect_near(nifti(1006), c(-1, -2, 3))
  expect_warning(expect_near(nifti(0), c(1, 2, 3)), class = "planimeter_warning_frame")
  expect_near(displacement(nrrd_field(scratch("a.nrrd"), 1:3), c(0, 0, 0)), c(1, 2, 3))
  in_ras <- nrrd_field(scratch("a.nrrd"), 1:3, "space: RAS")
  expect_warning(expect_near(displacement(in_ras, c(0, 0, 0)), c(-1, -2, 3)), "not in LPS")
})

test_that("other kinds of file get an error that names them", {
  refused <- function(file, name) {
    expect_error(read.transform(file), name, class = "planimeter_error_file")
  }
  refused(itk_file(list("BSplineTransform_double_3_3", 1:30, 1:18)), "BSplineTransform")
  refused(itk_file(list("Euler2DTransform_double_2_2", 1:3, 1:2)), "Euler2D.*not a 3-D")
  refused(itk_file(list("AffineTransform_double_3_3", 1:11)), "must have 12 parameters")
  refused(from_bytes("a.h5", as.raw(c(137, 72, 68, 70, 13, 10, 26, 10))), "HDF5")
  refused(from_bytes("a.mat", c(raw(20), charToRaw("AffineTransform_float_3_3"))), "ANTs")
  refused(from_bytes("a.txt", text_bytes("(Transform \"EulerTransform\")")), "elastix")
  refused(from_bytes("a.mat", text_bytes(diag(4))), "FSL")
  refused(from_bytes("a.nii", nifti_field(1:3, 2006)), "FSL")
  refused(write.grid(dose_of(linear), scratch("a.nrrd")), "a displacement field has 3")
  refused(file.path(shipped_phantom(), "rtdose.dcm"), "RTDOSE")
  refused(shipped_phantom(), "not a file")
  refused(reg_file("1.1", rigid_item("1.2", t(turn))), "last row")
  flat <- reg_file("1.1", rigid_item("1.2", diag(c(1, 1, 0, 1))))
  expect_error(read.transform(flat), "inverse", class = "planimeter_error_geometry")
})

test_that("a field's declared size is checked against its bytes and the limits", {
  grid <- vector_grid(wavy, size = c(4, 4, 4))
  files <- c(field_file(grid), reg_file("1.1", deformable_item("1.2", grid)))
  grid$size <- c(900, 900, 900)
  expect_error(read.transform(reg_file("1.1", deformable_item("1.2", grid))), "truncated")
  withr::local_options(planimeter.limits = c(voxels = 60))
  for (file in files) expect_error(read.transform(file), class = "planimeter_error_limit")
})

test_that("a REG file among a case's files points to read.transform()", {
  folder <- case_folder(rs = dicom_structures(list(Box = box_rings())))
  file <- reg_file("1.1", rigid_item("1.2", turn), file = file.path(folder, "re"))
  expect_message(read.DICOM.RT(folder), "registration for read.transform()", fixed = TRUE)
  expect_error(read.DICOM.RT(file), "with read.transform()", fixed = TRUE)
})
