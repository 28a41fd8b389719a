registration_file <- function(name) reference("registration", name)

structures_of <- function(name) {
  with_warnings(read_quietly(registration_file(name)))$value$structures
}

test_that("real REG and ITK files move points as expected", {
  expected <- reference_table("registration", "expected-points.csv")
  for (rows in split(expected, expected$file)) {
    registration <- read.transform(registration_file(rows$file[1]))
    is_itk <- startsWith(rows$maps[1], "fixed")
    from <- as.matrix(rows[c("x", "y", "z")])
    to <- as.matrix(rows[c("to_x", "to_y", "to_z")])
    expect_near(applyTransform(from, registration, inverse = is_itk), to, 0.001)
    expect_near(applyTransform(to, registration, inverse = !is_itk), from, 0.001)
    if (!is_itk) {
      frames <- strsplit(rows$maps[1], " -> ")[[1]]
      moved <- applyTransform(`frameOfReference<-`(box(), frames[1]), registration)
      expect_identical(frameOfReference(moved), frames[2])
    }
  }
})

test_that("a deformable REG and its field move points as expected, both ways", {
  expected <- as.matrix(reference_table("registration", "expected-deformable.csv"))
  fixed <- expected[, c("x", "y", "z")]
  sources <- list(
    "made-deformable.dcm" = expected[, c("source_x", "source_y", "source_z")],
    "made-field.mha" = fixed + expected[, c("field_dx", "field_dy", "field_dz")]
  )
  for (name in names(sources)) {
    registration <- read.transform(registration_file(name))
    expect_near(applyTransform(fixed, registration, inverse = TRUE), sources[[name]], 0.001)
    expect_near(applyTransform(sources[[name]], registration), fixed, 0.02)
  }
})

test_that("Varian's registration puts one real body contour onto the other", {
  expected <- reference_table("registration", "expected-body.csv")
  registration <- read.transform(registration_file("RE2.dcm"))
  moving <- structures_of("RS1.dcm")
  fixed <- structures_of("RS2.dcm")[["BODY"]]
  moved <- applyTransform(moving, registration)
  expect_near(structureVolume(moved), structureVolume(moving), 1e-8)
  expect_identical(known_frames(moved), frameOfReference(fixed))
  expect_error(applyTransform(fixed, registration), "inverse = TRUE")
  bodies <- list(moving[["BODY"]], moved[["BODY"]])
  points <- c(lapply(bodies, slot, "vertices"), list(
    applyTransform(bodies[[1]]$vertices, registration, inverse = TRUE)
  ))
  for (row in 1:3) {
    both_ways <- call_core(core_cloud_distances, unname(points[[row]]), unname(fixed$vertices))
    distances <- both_ways[seq_len(nrow(points[[row]]))]
    expect_near(stats::quantile(distances, c(0.5, 0.9)), unlist(expected[row, 2:3]), 0.001)
  }
})

test_that("moving a real dose and its structures together keeps every DVH", {
  case <- rando()
  structures <- case$structures[names(case$structures) != "BODY"]
  move <- rigidTransform(c(12, -40, 30), c(3, -8, 10))
  metrics <- function(structures, dose) {
    dvhs <- calculate.DVH(structures, dose)
    as.matrix(dvhMetrics(dvhs, c("Volume[cc]", "Mean[Gy]", "D95%[Gy]", "D5%[Gy]"))[-1])
  }
  before <- metrics(structures, case$dose)
  after <- metrics(applyTransform(structures, move), applyTransform(case$dose, move))
  expect_near(after[, 1], before[, 1], 1e-8)
  expect_near(after[, 2], before[, 2], 0.01 * max(case$dose))
  expect_near(after[, 3:4], before[, 3:4], 0.02 * max(case$dose))
})

test_that("points and doses go where SimpleITK puts them, for each kind of transform", {
  skip_if(!nzchar(Sys.getenv("PLANIMETER_PEERS")), "PLANIMETER_PEERS is not set")
  folder <- withr::local_tempdir()
  points <- rbind(c(0, 0, 0), c(10, -20, 30), c(-25.5, 12.25, -7))
  utils::write.table(points, file.path(folder, "points.txt"), row.names = FALSE, col.names = FALSE)
  dose <- dose_of(peaked)
  write.grid(dose, file.path(folder, "dose.mha"))
  python <- file.path(Sys.getenv("PLANIMETER_PEERS"), "bin", "python")
  expect_identical(system2(python, shQuote(c(test_path("peers-transforms.py"), folder))), 0L)
  files <- sub("[.]points$", "", list.files(folder, "[.]points$", full.names = TRUE))
  expect_length(files, 16)
  for (file in files) {
    registration <- read.transform(file)
    moving <- as.matrix(utils::read.table(paste0(file, ".points")))
    expect_near(applyTransform(points, registration, TRUE), moving, 1e-4, label = basename(file))
    expect_near(applyTransform(moving, registration), points, 1e-4, label = basename(file))
    ours <- applyTransform(dose, registration, onto = dose)
    theirs <- read.grid(paste0(file, ".dose.mha"))
    expect_identical(which(is.na(ours)), which(is.na(theirs)), label = basename(file))
    expect_near(ours[!is.na(ours)], theirs[!is.na(ours)], 1e-4, label = basename(file))
  }
})
