# Sums of doses, and doses through registrations, against SimpleITK on all cores. Both sides start
# and end with their data in memory. R frees the result of one run before the next is timed.

in_simpleitk <- function(...) {
  output <- system2(python, shQuote(c("dev/bench/transforms.py", ...)), stdout = TRUE)
  stopifnot(is.null(attr(output, "status")))
  numbers <- scan(text = output[length(output)], quiet = TRUE)
  list(seconds = numbers[1], megabytes = numbers[2])
}

their_result <- tempfile(fileext = ".mha")
report_grids <- function(job, ours, theirs, must, aim) {
  values <- unclass(ours$value)
  difference <- max(abs(replace(values, is.na(values), 0) - unclass(read.grid(their_result))))
  stopifnot(difference < 1e-4)
  report(job, "SimpleITK", ours, theirs, must, aim, sprintf("differ by %.1g Gy", difference))
}

# A plan on a fine grid, and a boost that is off its nodes.
primary <- resampleGrid(rt$dose, 1.5)
boost <- applyTransform(resampleGrid(rt$dose / 5, 2), rigidTransform(c(1.3, -2.1, 0.7)))
primary_file <- write.grid(primary, tempfile(fileext = ".mha"))
nodes <- paste(rounded(length(primary) / 1e6), "million nodes")

ours <- timed(sumDoses(list(primary, boost), onto = primary), 7, before = gc())
boost_file <- write.grid(boost, tempfile(fileext = ".mha"))
theirs <- in_simpleitk("add", primary_file, boost_file, their_result)
report_grids(paste("sum of two doses on different grids,", nodes), ours, theirs, 2, 5)

vector_file <- tempfile(fileext = ".mha")
in_simpleitk("write_field", primary_file, vector_file)
deformation <- read.transform(vector_file)
ours <- timed(applyTransform(primary, deformation, onto = primary), 7, before = gc())
theirs <- in_simpleitk("warp", primary_file, vector_file, their_result)
report_grids(paste("dose through a displacement field,", nodes), ours, theirs, 2, 5)

report_copies("sum on the union of two grids", timed(sumDoses(list(primary, boost)), 1), primary)
report_copies("EQD2", timed(EQD2(primary, 3, 30), 1), primary)
report_copies(
  "dose back through a field", timed(applyTransform(primary, deformation, TRUE), 1), primary
)
report_copies(
  "sum through a field", timed(sumDoses(list(primary, boost), transforms = deformation), 1), primary
)
