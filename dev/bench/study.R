# contouringStudy() from files to table, against a loop over SimpleITK and surface-distance.
# That loop takes minutes, so by default it runs on two cases, and the study's 20 are ten copies of
# each. PLANIMETER_STUDY_CASES=20 runs both on 20 different cases.

masks <- tempfile()
dir.create(masks)
distinct <- as.numeric(Sys.getenv("PLANIMETER_STUDY_CASES", 2))
invisible(in_python("write_study", masks, distinct))
theirs <- in_python("study", masks)
theirs$seconds <- theirs$seconds * 20 / distinct
their_values <- matrix(rep_len(theirs$value, 20 * 20 * 3), ncol = 3, byrow = TRUE)
sides <- file.path(masks, c("reference", "test"))
for (side in sides) {
  files <- file.path(side, sprintf("case%02d.nii.gz", 0:19))
  copies <- -seq_len(distinct)
  file.copy(rep_len(files[-copies], 20)[copies], files[copies])
}
peer <- paste0(
  "SimpleITK and surface-distance", if (distinct < 20) paste0(", scaled from ", distinct, " cases")
)
study_metrics <- c("dsc", "hd95", "surface.dsc", "hd", "msd")

for (convention in c("surface-distance", "mesh")) {
  ours <- timed(
    contouringStudy(sides[1], sides[2], metrics = study_metrics, convention = convention), 1
  )
  study <- ours$value[order(ours$value$case, as.numeric(ours$value$structure)), ]
  stopifnot(nrow(study) == 20 * 20, study$status == "ok")
  gaps <- apply(abs(as.matrix(study[study_metrics[1:3]]) - their_values), 2, max)
  # A mesh is not measured between voxels, so only its DSC must be the same.
  stopifnot(gaps <= if (convention == "mesh") c(1e-6, Inf, Inf) else c(1e-6, 0.01, 0.002))
  job <- paste0("study of 20 cases x 20 labels, convention \"", convention, "\"")
  report(
    job, peer, ours, theirs, 5,
    errors = sprintf("DSC differs by %.1g, HD95 by %.1g mm", gaps[1], gaps[2])
  )
  add_row("Memory of a study", ours$megabytes < 900, Job = job, "Peak MB" = memory(ours))
}
unlink(masks, recursive = TRUE)

# The memory of scanDICOM() must follow the rows of its table, and not the sizes of the files. Its
# speed is among the rows on reading.

scan_of <- function(file, count) {
  archive <- tempfile()
  dir.create(archive)
  on.exit(unlink(archive, recursive = TRUE))
  file.copy(file, file.path(archive, "0.dcm"))
  file.link(file.path(archive, "0.dcm"), file.path(archive, paste0(seq_len(count - 1), ".dcm")))
  scan <- timed(scanDICOM(archive, verbose = FALSE), 1)
  stopifnot(nrow(scan$value) == count, scan$value$modality == "RTDOSE")
  scan
}
dose_file <- file.path(folder, "rtdose.dcm")
few <- scan_of(dose_file, 1000)
many <- scan_of(dose_file, 10000)
add_row(
  "Memory of a scan", many$megabytes <= few$megabytes + 32,
  Job = paste0("scanDICOM() of files of ", rounded(file.size(dose_file) / 2^20), " MB"),
  "Peak MB, 1,000 files" = memory(few), "Peak MB, 10,000 files" = memory(many)
)
