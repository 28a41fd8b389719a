all_in <- function(folder) list.files(folder, all.files = TRUE, no.. = TRUE)

# Each makes a file of over 8 KB, and gives the class of its error.
write_each <- function(folder) {
  # The tests' own copy could not be written on a full disk.
  rt <- read_quietly(shipped_phantom())
  body <- rt$structures[[1]]
  outcome <- function(name, write, x, ...) {
    class(tryCatch(write(x, file.path(folder, name), ...), error = identity))[1]
  }
  map <- as.labelmap(body, 1)
  text <- function(x, file) planimeter:::replace_file(file, function(path) writeLines(x, path))
  c(
    vapply(c("a.nii", "a.nii.gz", "a.nrrd", "a.mha"), outcome, "", write.labelmap, map),
    vapply(c("a.stl", "a.ply", "a.obj"), outcome, "", write.mesh, body),
    a.dcm = outcome("a.dcm", write.DICOM.RT, body, rt),
    a.txt = outcome("a.txt", text, rep("a", 1e4))
  )
}

old_files <- function(frame = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = frame)
  endings <- c("nii", "nii.gz", "nrrd", "mha", "stl", "ply", "obj", "dcm", "txt")
  for (ending in endings) writeLines("old", file.path(folder, paste0("a.", ending)))
  folder
}

contents <- function(folder) unname(vapply(dir(folder, full.names = TRUE), readLines, ""))

test_that("a full disk leaves every writer's old file whole, and nothing else", {
  folder <- old_files()
  data <- list(folder = folder, write_each = deparse(write_each))
  found <- in_child(eval(str2expression(write_each))(folder), data, "-f 16; trap '' XFSZ")
  expect_identical(unname(found), rep("planimeter_error_file", 9))
  expect_setequal(all_in(folder), names(found))
  expect_identical(contents(folder), rep("old", 9))
  expect_identical(unname(write_each(folder)), rep("character", 9))
  expect_true(all(file.size(file.path(folder, all_in(folder))) > 8192))
})

test_that("a kill leaves the old file whole, and its folder readable", {
  folder <- case_folder(rs = dicom_structures(list(Box = box_rings())))
  # Past the size limit, the system ends the process in the middle of a write.
  expect_error(
    in_child(
      write.DICOM.RT(rt, file), list(rt = phantom(), file = file.path(folder, "rs")),
      "-c 0; ulimit -f 16"
    ),
    "ended with status"
  )
  expect_length(all_in(folder), 2)
  expect_identical(names(read_quietly(folder)$structures), "Box")
})

test_that("what is no file, or is read-only, is not replaced", {
  target <- scratch("taken.stl")
  dir.create(target)
  expect_error(write.mesh(box(), target), "not a file", class = "planimeter_error_file")
  expect_identical(all_in(dirname(target)), "taken.stl")
  locked <- with_header(scratch("locked.stl"), "old")
  Sys.chmod(locked, "444")
  expect_error(write.mesh(box(), locked), "read-only", class = "planimeter_error_file")
  expect_identical(readLines(locked), "old")
  expect_error(
    replace_file(file.path(locked, "a"), stop), "folder", class = "planimeter_error_file"
  )
  expect_error(replace_file(scratch("a"), function(path) stop("own fault")), "^own fault$")
})

test_that("a link is written through, a private file stays so, and a long name fits", {
  skip_on_os("windows")
  real <- with_header(scratch(paste0(strrep("a", 250), ".stl")), "old")
  Sys.chmod(real, "600")
  file.symlink(real, link <- scratch("link.stl"))
  write.mesh(box(), link)
  expect_identical(Sys.readlink(link), real)
  expect_identical(format(file.mode(real)), "600")
  expect_equal(unname(structureVolume(read.mesh(real))), 1)
})
