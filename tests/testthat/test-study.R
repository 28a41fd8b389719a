known_metrics <- c("volume", "dsc", "hd", "centroid.distance")

expect_known_table <- function(study, columns) {
  truth <- study_truth()
  expect_named(study, c(names(truth), "error"))
  expect_identical(nrow(study), nrow(truth))
  study <- study[match(row_ids(truth), row_ids(study)), ]
  expect_identical(c(study)[1:4], c(truth)[1:4])
  expect_identical(!is.na(study$error), truth$status == "failed")
  for (name in columns) {
    known <- !is.na(truth[[name]])
    expect_identical(!is.na(study[[name]]), known, label = name)
    expect_near(study[[name]][known], truth[[name]][known], if (name == "hd") 0.02 else 1e-6)
  }
}

mixes <- list(
  "RTSTRUCT", "SEG", "labels", "organs", c("RTSTRUCT", "labels", "SEG"),
  c("organs", "RTSTRUCT", "labels")
)
for (formats in mixes) {
  test_that(paste("a study from", toString(formats), "gives the known table"), {
    expect_no_warning(
      study <- known_study(formats, metrics = known_metrics, dvh.metrics = c(mean = "Mean[Gy]"))
    )
    # A mask's surface has bevelled edges, so only like surfaces are just the shift apart.
    columns <- setdiff(names(study_truth()), c(study_keys, if (length(formats) > 1) "hd"))
    expect_known_table(study, columns)
  })
}

study_files <- function(...) dir(file.path(study_folder(), ...), full.names = TRUE)

quiet_study <- function(...) suppressMessages(contouringStudy(..., metrics = "dsc"))

test_that("a case without a dose keeps its geometric metrics", {
  expect_warning(
    study <- known_study(
      "labels",
      dose = study_files("dose")[-1], metrics = "dsc", dvh.metrics = "Mean"
    ),
    "P01.*no readable dose",
    class = "planimeter_warning"
  )
  truth <- study_truth()
  expect_equal(study$dsc[match(row_ids(truth), row_ids(study))], truth$dsc)
  expect_identical(is.na(study$Mean), study$status != "ok" | study$case == "P01")
})

test_that("a case that one side lacks has its rows, and a warning", {
  reference <- study_files("labels", "reference")
  expect_warning(
    study <- quiet_study(reference[1:2], study_files("labels", "a")[2:3]), "2 cases gave warnings"
  )
  expect_identical(study$case, rep(c("P01", "P02", "P03"), each = 3))
  expect_identical(study$status, rep(c("missing", "ok", "no.reference"), each = 3))
  expect_identical(study$structure, rep(c("1", "2", "3"), 3))
  expect_identical(attr(study, "warnings")$case, c("P01", "P03"))
  expect_error(
    quiet_study(reference[1:2], reference[3:4]), "no case of the model",
    class = "planimeter_error_file"
  )
})

test_that("masks are matched despite suffixes, and images beside them are named and left out", {
  folder <- withr::local_tempdir()
  names <- c("p01_pred.nii.gz", "P02-seg.nii.gz", "P01_ct.nii.gz")
  file.copy(study_files("labels", "a")[c(1, 2, 2)], file.path(folder, names))
  reference <- study_files("labels", "reference")[1:2]
  said <- capture_messages(study <- contouringStudy(reference, folder, metrics = "dsc"))
  expect_match(said, "not read as masks: \"P01_ct.nii.gz\"", all = FALSE)
  expect_equal(study$dsc, c(0.9, 0.875, 0, 0.9, 0.875, 0.75))
})

test_that("labels come from both versions of dataset.json, with regions", {
  skip_if_not_installed("jsonlite")
  files <- c(study_files("labels", "reference")[2], study_files("labels", "a")[2])
  study_with <- function(labels) {
    file <- withr::local_tempfile(lines = paste0("{\"labels\": {", labels, "}}"))
    quiet_study(files[1], files[2], labels = file)
  }
  old <- study_with("\"0\": \"background\", \"1\": \"lt parotid\", \"2\": \"brain stem\"")
  expect_identical(old$structure, c("Parotid_L", "Brainstem", "3"))
  new <- study_with("\"background\": 0, \"whole\": [1, 2, 3], \"core\": 3")
  expect_identical(new$structure, c("whole", "core"))
  expect_equal(new$dsc, c((90 + 56 + 12) / (100 + 64 + 16), 0.75))
})

test_that("label values without names fail against named structures, and are not missed", {
  study <- quiet_study(study_files("organs", "reference")[1], study_files("labels", "a")[1])
  expect_setequal(study$status, "failed")
  expect_match(study$error, "Name the values with `labels`")
})

test_that("synonyms and structures choose and name the organs", {
  sides <- c(study_files("organs", "reference")[1], study_files("organs", "b")[1])
  expect_message(
    plain <- contouringStudy(sides[1], sides[2], synonyms = FALSE, metrics = "dsc"),
    "If it has another name there, give `synonyms`"
  )
  expect_identical(c(table(plain$status)), c(missing = 2L, no.reference = 2L, ok = 1L))
  ours <- c("lt parotid" = "Gland", parotid_gland_left = "Gland")
  study <- quiet_study(sides[1], sides[2], synonyms = ours, structures = c("Gland", "brain stem"))
  expect_identical(sort(study$structure), c("Brainstem", "Gland"))
  expect_setequal(attr(summary(study), "renamed")$name, c(names(ours), "Brain Stem", "BRAINSTEM"))
  expect_warning(quiet_study(sides[1], sides[2], structures = c("Brainstem", "Liver")), "\"Liver\"")
})

test_that("contours that enclose nothing are not a model's structure", {
  line <- list(cbind(c(0, 5, 10), 0, 0), cbind(c(0, 5, 10), 0, 2))
  reference <- case_folder(rs = dicom_structures(list(A = box_rings(), Flat = line)))
  test <- case_folder(rs = dicom_structures(list(A = box_rings())))
  expect_identical(suppressWarnings(quiet_study(reference, test))$structure, "A")
})

test_that("the cache serves finished cases, and sees a changed file or setting", {
  cache <- withr::local_tempdir()
  test <- withr::local_tempdir()
  file.copy(study_files("labels", "b"), test)
  run <- function(...) quiet_study(study_files("labels", "reference"), test, ..., cache = cache)
  first <- run()
  # The failed case is not kept.
  expect_length(dir(cache), 3)
  file.copy(study_files("labels", "a")[c(1, 4)], test, overwrite = TRUE)
  Sys.setFileTime(dir(cache, full.names = TRUE), Sys.time() - 1e5)
  second <- run()
  # Only the two new files were measured.
  expect_identical(sum(file.mtime(dir(cache, full.names = TRUE)) > Sys.time() - 1e4), 2L)
  expect_equal(second$dsc, c(0.9, 0.875, 0, first$dsc[4:9], 0.9, 0.875, 0.75))
  expect_identical(run(labels = c(Liver = 1))$structure[1], "Liver")
})

test_that("workers give the same study", {
  skip_on_cran()
  run <- function() known_study("labels", metrics = "dsc")
  alone <- run()
  local_plan("multisession", workers = 2)
  expect_identical(run(), alone)
})
