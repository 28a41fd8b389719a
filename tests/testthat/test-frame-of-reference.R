placed <- function(x, frame) `frameOfReference<-`(x, frame)

a <- placed(box(step = 5), "1.1")
dose <- as.rtgrid(dose_of(peaked), frame = "1.1")
map <- as.labelmap(a, 2)
dvh <- calculate.DVH(a, dose)

test_that("every result has the frame of reference of its data", {
  unplaced <- box(step = 5, name = "Unplaced")
  results <- alist(
    dose[-1, , ], dose > 30, -dose, dose_of(linear) + dose, doseGradient(dose), EQD2(dose, 3, 5),
    LQE(dose, 3, c(3, 2)), resampleGrid(dose, 5), sumDoses(list(dose_of(linear), dose)),
    as.labelmap(dose > 30), isodoseStructure(dose, 30), map, as.array(map), as.rtgrid(map),
    as.mesh(a), as.mesh(map), as.structure3D(map), as.labelmap(as.mesh(a), 2),
    as.labelmap(unplaced, dose), shiftStructure(a, 1:3), shiftStructure(as.mesh(a), 1:3),
    expandStructure(a, 1), expandStructure(map, 1), combineStructures(unplaced, a, "union"),
    consensusStructure(list(unplaced, a, a)), interpolateSlices(a, 2), interpolateSlices(map, 2),
    dvh, calculate.DVH(unplaced, dose), convert.DVH(dvh, "cumulative"), sum(dvh, dvh),
    as(calculate.DVH(a, dose, method = "axial"), "DVH"), EQD2(dvh, 3, 5), new("RTdata", dose = dose)
  )
  for (call in results) expect_identical(frameOfReference(eval(call)), "1.1", label = deparse(call))
  expect_identical(frameOfReference(c(a, unplaced)), c(Box = "1.1", Unplaced = ""))
})

test_that("everything that combines two objects checks their frames of reference", {
  b <- placed(box(x = c(4, 12), step = 5, name = "Other"), "2.2")
  other <- placed(dose, "2.2")
  withr::local_pdf(NULL)
  warns <- alist(
    dose + other, dose > other, dose[other > 30], calculate.DVH(b, dose), get.HU(b, dose),
    as.labelmap(b, dose), as.labelmap(b, map), structureMetrics(a, b, metrics = "dsc"),
    structureMetrics(a, a, other, metrics = "mdsc"), compareStructures(c(a, b), "DSC"),
    compareStructures(c(a, b), "hausdorff"), compareStructures(c(a, a), "mDSC", dose = other),
    compareStructures(c(a, a), "mDSC", dose = dose, weight = other), surfaceDistance(a, b),
    combineStructures(map, b, "union"), consensusStructure(c(a, b, b)), conformityIndex(c(a, b)),
    sum(dvh, calculate.DVH(b, other)), plotFlow(a, b, cells = 10)
  )
  for (call in warns) {
    classes <- with_warnings(suppressMessages(eval(call)))$classes
    expect_true("planimeter_warning_frame" %in% classes, label = deparse(call))
  }
  expect_error(sumDoses(list(dose, other)), class = "planimeter_error_frame")
  expect_error(sumDoses(list(dose), onto = other), class = "planimeter_error_frame")
  expect_error(resampleGrid(other, map), class = "planimeter_error_frame")
})

test_that("setting a case's frame of reference sets that of all its parts", {
  case <- placed(phantom(), "3.3")
  expect_identical(known_frames(case), "3.3")
})
