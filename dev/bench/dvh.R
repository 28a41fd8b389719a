# From files to DVHs against plastimatch, and the other models of a solid against slabs.

volumes <- expected("structures")$volume_cc
ours <- timed(unlist(calculate.DVH(
  read.DICOM.RT(folder, DVH = FALSE, verbose = FALSE)
)$structure.volume))

# Its first row counts each structure's voxels, and it prints their size.
against_plastimatch <- function(peer, must, aim, ..., converting = list(seconds = 0)) {
  table <- tempfile(fileext = ".csv")
  theirs <- in_shell(
    "plastimatch", "dvh", ..., "--output-csv", table, "--normalization", "vox",
    "--bin-width", 0.01, "--num-bins", 7000
  )
  theirs$seconds <- theirs$seconds + converting$seconds
  printed <- grep("^[0-9.]+ [0-9.]+ [0-9.]+$", theirs$value, value = TRUE)
  size <- scan(text = printed[1], quiet = TRUE)
  found <- unlist(utils::read.csv(table)[1, -1]) * prod(size) / 1000
  report(
    "files to 16 DVHs", peer, ours, theirs, must, aim,
    c(paste("volume", worst_percent(ours$value, volumes)), worst_percent(found, volumes))
  )
}
against_plastimatch("plastimatch dvh", 20, 40, "--input", folder)

# Counting whole dose voxels is its quickest way, though too coarse for small organs.
parts <- tempfile(fileext = c(".mha", ".mha", ".txt"))
converting <- in_shell(
  "plastimatch", "convert", "--input", folder, "--output-dose-img", parts[1],
  "--output-ss-img", parts[2], "--output-ss-list", parts[3]
)
against_plastimatch(
  "plastimatch, on whole dose voxels", 20, 40, "--input-dose", parts[1], "--input-ss-img", parts[2],
  "--input-ss-list", parts[3],
  converting = converting
)

for (model in c("interpolated", "mesh")) {
  both <- timed_in_turn(calculate.DVH(rt, model = model), calculate.DVH(rt), 9)
  report(
    paste("16 DVHs,", model, "model"), "our slab model", both[[1]], both[[2]], 1 / 3, 1 / 2,
    table = "Other jobs"
  )
}
