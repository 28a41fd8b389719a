# Each job at ten times the usual size.

# The same polygons, with each side cut into ten.
with_more_points <- function(structures) {
  cut <- function(ring) {
    from <- rep(seq_len(nrow(ring)), each = 10)
    ring[from, ] + (ring[from %% nrow(ring) + 1, ] - ring[from, ]) * (0:9 / 10)
  }
  denser <- function(x) {
    new("structure3D", name = x$name, closed.polys = lapply(x$closed.polys, cut))
  }
  new("structure.list", lapply(structures, denser))
}

with_more_structures <- function(structures) {
  copies <- do.call(c, lapply(0:9 / 4, function(x) shiftStructure(structures, c(x, 0, 0))))
  stats::setNames(copies, make.unique(names(copies)))
}

with_more_voxels <- function(dose) {
  finer <- function(at) seq(at[1], at[length(at)], length.out = round(length(at) * 10^(1 / 3)))
  axes <- lapply(lapply(dimnames(dose), as.numeric), finer)
  structure(array(approx3D(dose, expand.grid(axes)), lengths(axes), axes), dose.units = "Gy")
}

# What the jobs work on.
case_of <- function(structures, dose = rt$dose) {
  list(
    structures = structures, shifted = shiftStructure(structures, shift), dose = dose,
    pair = structures[c("PTV1", "CTV")], meshes = as.mesh(structures),
    file = write.DICOM.RT(structures, tempfile(fileext = ".dcm"), rt), scenarios = 100
  )
}

# A second dose off the first one's nodes, and the structures as a DICOM SEG on the dose's grid.
with_grids <- function(case) {
  case$delivered <- case$dose * 1.02
  nodes <- lapply(dimnames(case$dose), as.numeric)
  dimnames(case$delivered) <- unname(Map(`+`, nodes, c(1.5, -1, 2)))
  case$maps <- as.labelmap(case$structures, case$dose, FALSE)
  case$seg <- tempfile(fileext = ".dcm")
  write.labelmap(case$maps, case$seg, rt)
  c(case, images = rt)
}

jobs <- alist(
  "read structure set" = read.DICOM.RT(file, DVH = FALSE, verbose = FALSE),
  "gradient grid" = doseGradient(dose),
  "mDSC of PTV1 and CTV, cold" = compareStructures(pair, "mDSC", dose = dose),
  "DSC matrix" = compareStructures(structures, "DSC"),
  "DVHs" = calculate.DVH(structures, dose),
  "EMD of PTV1 and CTV" = compareStructures(pair, "EMD"),
  "meshes" = as.mesh(structures),
  "fractional labelmaps" = as.labelmap(meshes, c(1, 1, 2.5)),
  "surface metrics" = structureMetrics(
    structures, shifted, metrics = c("dsc", "hd", "hd95", "msd", "surface.dsc")
  )
)
of_contours <- setdiff(names(jobs), "gradient grid")
jobs <- c(jobs, alist(
  "gamma" = gammaIndex(dose, delivered),
  "sum of two doses" = sumDoses(list(dose, delivered)),
  "dose through a registration" = applyTransform(dose, rigidTransform(shift, 1:3), onto = dose),
  "structures through a registration" = applyTransform(structures, rigidTransform(shift, 1:3)),
  "set-up scenarios" = dvhUncertainty(structures, dose, "D95%[Gy]", setup = 3, n = scenarios),
  "write SEG" = write.labelmap(maps, tempfile(fileext = ".dcm"), images),
  "read SEG" = read.labelmap(seg)
))
making_grids <- c("sum of two doses", "dose through a registration")
of_sets <- c("set-up scenarios", "write SEG", "read SEG")
usual <- with_grids(case_of(organs))
points_in <- function(case) sum(vapply(case$structures, function(x) nrow(x$vertices), 0))
grow <- function(more, larger, names) {
  for (name in names) {
    # Only what the job names goes to its process.
    time_on <- function(case) {
      named <- case[names(case) %in% all.names(jobs[[name]])]
      eval(bquote(timed(with(.(named), .(jobs[[name]])), 7, planimeter:::core_forget_gradients())))
    }
    # Ten times the structures make a hundred times the pairs. New planes get more points each.
    # Gamma has ten times the nodes, and ten times the cells within reach of each.
    squared <- more == "structures" && name == "DSC matrix" || name == "gamma"
    needs <- if (squared) 100 else max(10, points_in(larger) / points_in(usual))
    # One small grid, made again and again, would reuse its memory. Ten are held, as for reading.
    ten_times <- function(case) {
      named <- case[names(case) %in% all.names(jobs[[name]])]
      job <- bquote(length(lapply(1:10, function(turn) with(.(named), .(jobs[[name]])))))
      eval(bquote(timed(.(job), 7)))
    }
    small <- time_on(usual)
    if (name %in% making_grids) small$seconds <- ten_times(usual)$seconds / 10
    report_growth(name, more, small, time_on(larger), needs)
  }
}
grow("contour points", case_of(with_more_points(organs)), of_contours)
grow("planes", case_of(interpolateSlices(organs, 10)), of_contours)
grow(
  "structures", with_grids(case_of(with_more_structures(organs))),
  c(
    grep("PTV1", of_contours, value = TRUE, invert = TRUE), of_sets,
    "structures through a registration"
  )
)
grow(
  "dose voxels", with_grids(case_of(organs, with_more_voxels(rt$dose))),
  c(names(jobs)[c(2, 3, 5)], "gamma", "sum of two doses", "dose through a registration", of_sets)
)
grow("scenarios", replace(usual, "scenarios", 1000), "set-up scenarios")

# Reading folders that a Python job fills.
grow_files <- function(name, more, job, count) {
  folders <- c(tempfile(), tempfile())
  on.exit(unlink(folders, recursive = TRUE))
  for (k in 1:2) {
    dir.create(folders[k])
    in_python(job, folder, folders[k], count * c(1, 10)[k])
  }
  # One small array, read again and again, would reuse its memory and never make R collect garbage.
  read <- function(path) read.DICOM.RT(path, DVH = FALSE, verbose = FALSE)
  ten <- timed(length(lapply(rep(folders[1], 10), read)), 7)
  usual <- replace(timed(length(read(folders[1])), 1), "seconds", ten$seconds / 10)
  report_growth(name, more, usual, timed(length(read(folders[2])), 7))
}
grow_files("read dose", "dose voxels", "write_dose", 1)
grow_files("read CT", "CT slices", "write_ct", 100)

exports <- rep(file.path(folder, "..", "dvh-exports", "eclipse-relative.txt"), 100)
report_growth(
  "read.DVH(), 10 exports", "DVH files",
  timed(length(read.DVH(exports[1:10], verbose = FALSE)), 5),
  timed(length(read.DVH(exports, verbose = FALSE)), 1)
)

set.seed(1)
time_transport <- function(count, runs) {
  x <- matrix(stats::rnorm(3 * count), count)
  y <- matrix(stats::rnorm(3 * count), count) + rep(c(0.5, 0, 0), each = count)
  timed(earthMover(x, y)$distance, runs)
}
report_growth(
  "earthMover(), 5,000 a side", "points", time_transport(5000, 5), time_transport(50000, 1), 100
)
