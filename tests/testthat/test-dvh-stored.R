case <- read_quietly(case_folder(
  rs = dicom_structures(list(A = box_rings(), B = box_rings(x = c(15, 25)))),
  rd = dicom_dose(dose_of(linear))
))
stored <- function(case, name = "A") case$structures[[name]]$DVH

test_that("stored DVHs follow a new dose, or are dropped", {
  case$dose <- case$dose * 2
  expect_near(mean(stored(case)), 2 * linear(5, 5, 5), 1e-4)
  case$dose[] <- 7
  expect_equal(mean(stored(case)), 7)
  case$dose <- case$dose[1:15, , ]
  expect_equal(mean(stored(case)), 7)
  expect_length(stored(case, "B")$doses, 0)
  elsewhere <- case
  frameOfReference(elsewhere$dose) <- "1.2.99"
  expect_length(stored(elsewhere)$doses, 0)
  case$dose <- array(0, c(0, 0, 0))
  expect_length(stored(case)$doses, 0)
})

test_that("stored DVHs follow a new prescription, and do not outlive their contours", {
  case$plan <- list(prescription = 84, fractions = 3)
  expect_near(metric(stored(case), "Mean[%]"), 50, 1e-3)
  expect_identical(stored(case)$dose.fx, 3)
  a <- case$structures[["A"]]
  edited <- a
  edited$closed.polys <- a$closed.polys[-1]
  changed <- list(
    edited, shiftStructure(a, c(1, 0, 0)), expandStructure(a, 1), interpolateSlices(a, 2),
    combineStructures(a, case$structures[["B"]], "union")
  )
  for (structure in changed) expect_length(structure$DVH$doses, 0)
})

test_that("a structure brings no DVH of another dose into a case", {
  doubled <- new("RTdata", dose = case$dose * 2, structures = case$structures)
  expect_near(mean(stored(doubled)), 2 * linear(5, 5, 5), 1e-4)
  doubled$structures <- case$structures
  expect_near(mean(stored(doubled)), 2 * linear(5, 5, 5), 1e-4)
  doubled$structures[["A"]]$DVH <- cord()
  expect_identical(stored(doubled), cord())
})

test_that("stored DVHs follow a dose that is set with `@`, and a new label", {
  case@dose <- case@dose * 2
  expect_near(mean(stored(case)), 2 * linear(5, 5, 5), 1e-4)
  case$plan <- list(label = "Boost")
  expect_near(mean(case@structures[["A"]]@DVH), 2 * linear(5, 5, 5), 1e-4)
  expect_identical(stored(case)$plan, "Boost")
})
