# Damaged files of every format: each is read, or refused with a classed error.

mutated <- function(bytes) {
  words <- c(
    "-1", "0", "1e308", "1e-320", "NaN", "Inf", "4294967296", "\n", "\\", "\"", ",", "(", "%s"
  )
  for (turn in seq_len(sample(3, 1))) {
    at <- sample(length(bytes), 1)
    run <- at:min(at + sample(0:40, 1), length(bytes))
    digits <- c(which(bytes %in% charToRaw("0123456789")), at)
    digit <- digits[sample(length(digits), 1)]
    bytes <- switch(sample(6, 1),
      replace(bytes, at, as.raw(sample(0:255, 1))),
      replace(bytes, utils::head(run, 4), as.raw(sample(c(0, 127, 255), 1))),
      bytes[seq_len(at)],
      c(bytes[1], bytes[-c(1, run)]),
      append(bytes, bytes[run], at),
      append(bytes[-digit], charToRaw(sample(words, 1)), digit - 1)
    )
  }
  bytes
}

outcome <- function(code) {
  ours <- c("planimeter_warning", "planimeter_message")
  tryCatch(
    {
      suppressMessages(suppressWarnings(code, ours), ours)
      "read"
    },
    planimeter_error_internal = conditionMessage, planimeter_error = function(error) "refused",
    condition = conditionMessage
  )
}

# Each sample is the bytes of one file, or a list of them. `read` gets the files' names.
expect_sturdy <- function(samples, read, turns, folder = withr::local_tempdir()) {
  withr::local_seed(1)
  withr::local_options(planimeter.limits = c(voxels = 1e6, bins = 1e5))
  turns <- turns * as.numeric(Sys.getenv("PLANIMETER_MUTATIONS", "1"))
  for (index in seq_along(samples)) {
    name <- names(samples)[index]
    sound <- if (is.list(samples[[index]])) samples[[index]] else samples[index]
    files <- file.path(folder, paste0(seq_along(sound), name))
    attempt <- function(contents) {
      Map(writeBin, contents, files)
      outcome(read(files))
    }
    damaged <- function(turn) {
      which <- turn %% length(sound) + 1
      attempt(replace(sound, which, list(mutated(sound[[which]]))))
    }
    expect_identical(attempt(sound), "read", label = name)
    found <- vapply(seq_len(turns), damaged, "")
    expect_identical(setdiff(found, "read"), "refused", label = name)
  }
}

test_that("damaged DICOM files are read or refused", {
  read <- function(files) {
    # Among sound files a damaged one is left out, so each is also read alone, to be refused.
    list(read.DICOM.RT(files, DVH = "stored"), read.DICOM.RT(files), lapply(files, read.DICOM.RT))
  }
  expect_sturdy(dicom_samples(), read, 40)
})

test_that("damaged compressed frames are read or refused", {
  read <- function(file) read_quietly(compressed_ct(bytes_of(file), ".4.90"))
  expect_sturdy(codec_samples(), read, 40)
})

test_that("damaged segmentations are read or refused", {
  read <- function(file) list(read_quietly(file), structureVolume(read.labelmap(file)))
  expect_sturdy(segmentation_samples(), read, 40)
})

test_that("damaged labelmap files are read or refused", {
  folder <- dirname(from_bytes("data1.raw", as.raw(rep(1, 24))))
  expect_sturdy(labelmap_samples(), function(file) structureVolume(read.labelmap(file)), 40, folder)
})

test_that("damaged mesh files are read or refused", {
  expect_sturdy(mesh_samples(), function(file) structureVolume(read.mesh(file)), 40)
})

test_that("damaged registrations are read or refused", {
  read <- function(file) applyTransform(diag(3), read.transform(file))
  expect_sturdy(transform_samples(), read, 40)
})

test_that("damaged DVH exports are read or refused", {
  samples <- lapply(dvh_exports(), function(lines) bytes_of(saved_as(lines)))
  samples$wide <- bytes_of(saved_as(dvh_exports()$eclipse, "UTF-16"))
  read <- function(file) dvhMetrics(read.DVH(file, dose.units = "Gy"), "Mean[Gy]")
  expect_sturdy(samples, read, 25)
})

test_that("damaged tables of constraints are read or refused", {
  samples <- list(
    whole.csv = text_bytes("structure,constraint", "Cord,Max[Gy] < 45", "\"Cord\",V20Gy[%] <= 5e1"),
    parts.csv = text_bytes("structure;metric;comparison;limit", "Cord;D0.03cc[Gy];<;44,5"),
    kept.csv = text_bytes("Organ,Metric,Optimal,Mandatory,Unit", "Cord,V20,<3,5,cc", ",Dmax,4,,Gy"),
    wide.csv = text_bytes("OAR,Volume,Volume Max (Gy),Dmax", "Cord,<2 cc,23,<30 Gy", "* A note"),
    lines.txt = text_bytes("Cord: Dmax < 45 Gy; V20 < 35%")
  )
  dvh <- cord()
  expect_sturdy(samples, function(file) checkConstraints(dvh, file), 50)
})
