# One call of each kind that reaches the core, for the tests of the boundary and for dev/stress.

jobs <- alist(
  volumes = structureVolume(a, model = "interpolated"),
  dice = compareStructures(list(a, mesh, map), "DSC"),
  weighted.dice = compareStructures(pair, "mDSC", dose = dose),
  emd = compareStructures(pair, "mEMD", dose = dose, cells = 3 * planes^2),
  flow = planimeter:::emd_flow(a, b, cells = 3 * planes^2),
  hausdorff = compareStructures(pair, "hausdorff", "mean"),
  lattice = compareStructures(pair, "axial", pixels = planes, plot = FALSE),
  lattice.dice = compareStructures(pair, "mDSC", pixels = planes, dose = dose),
  metrics = structureMetrics(a, b, dose),
  metrics.of.others = structureMetrics(map, mesh),
  conventions = structureMetrics(
    mask, shiftStructure(mask, c(0, 0, 2 * step)), metrics = "hd95", convention = "surface-distance"
  ),
  distances = surfaceDistance(a, b),
  transport = earthMover(a$vertices, b$vertices),
  mesh = as.mesh(a),
  mesh.of.labelmap = as.mesh(map),
  labelmap = as.labelmap(mesh, step),
  cuts = as.structure3D(map),
  interpolation = interpolateSlices(a, 2),
  interpolation.of.labelmap = interpolateSlices(map, 2),
  outlines = planimeter:::cut_solids(
    list(mesh = mesh, a = a), 0, list(axis = 1L, model = "slab", caps = "half")
  ),
  margins = expandStructure(a, 10),
  union = combineStructures(a, mesh, "union"),
  majority = consensusStructure(list(a, b, mesh)),
  staple = consensusStructure(list(a, b, mesh), "STAPLE"),
  conformity = conformityIndex(list(a, b, mesh)),
  isodose = isodoseStructure(dose, 40),
  samples = approx3D(dose, a$vertices),
  histogram = suppressMessages(get.HU(a, dose, step / 2)),
  gradient = doseGradient(dose),
  dose.sum = sumDoses(list(dose, dose), onto = step / 2),
  gamma = gammaIndex(dose, dose * 1.02, 1, 1, local = TRUE),
  gamma.summary = summary(as.rtgrid(dose, quantity = "gamma"), list(a, mesh)),
  plan.metrics = suppressWarnings(planMetrics(dose, pair, 40, mesh)),
  eqd2 = EQD2(dose, 3, 5),
  read.transform = read.transform(file("field.mha")),
  rigid.contours = applyTransform(a, rigidTransform(1:3, 4:6)),
  deformed.contours = applyTransform(a, field),
  deformed.labelmap = applyTransform(map, field),
  deformed.dose = applyTransform(dose, field, inverse = TRUE),
  deformed.sum = sumDoses(list(dose, dose), onto = step / 2, transforms = field),
  dvh = calculate.DVH(a, dose, method = "axial"),
  scenarios = dvhUncertainty(a, dose, c("D95%", "Max"), 1, 1, 1, 1, n = 2 * planes),
  bands = withr::with_pdf(NULL, plot(dvhUncertainty(b, dose, "Mean", 1, n = 2 * planes))),
  agreement = compareDVH(cord(), cord()),
  read.dvh = read.DVH(file("dvh.txt"), verbose = FALSE),
  write.dicom = write.DICOM.RT(pair, file("a.dcm"), case),
  read.dicom = read.DICOM.RT(file("a.dcm"), verbose = FALSE),
  write.labelmap = write.labelmap(map, file("a.nii.gz")),
  read.labelmap = read.labelmap(file("a.nii.gz")),
  write.labels = write.labelmap(pair, file("a.seg.nrrd"), file("a.nii.gz")),
  write.segmentation = write.labelmap(map, file("seg.dcm"), case_without_images),
  read.segmentation = read.labelmap(file("seg.dcm")),
  write.grid = write.grid(dose, file("dose.nii.gz")),
  read.grid = read.grid(file("dose.nii.gz")),
  write.dose = write.grid(dose, file("dose.dcm"), case),
  write.mesh = write.mesh(mesh, file("a.stl")),
  read.mesh = read.mesh(file("a.stl")),
  replace = planimeter:::replace_file(file("b.stl"), function(to) file.copy(file("a.stl"), to)),
  read.case = read.DICOM.RT(file("case"), verbose = FALSE, DVH = FALSE),
  scan = scanDICOM(file("case"), verbose = FALSE),
  limits = planimeterLimits(),
  refusal = try(as.labelmap(a, 1e-6), silent = TRUE),
  warning = suppressWarnings(structureVolume(from_rings(a$closed.polys[c(1, 1, 2)])))
)

# What the jobs work on: shapes 200 mm across, with five times as many points a ring as planes.
job_inputs <- function(planes, folder) {
  step <- 200 / planes
  lumpy <- function(name, shift) {
    angle <- 2 * pi * seq_len(5 * planes) / (5 * planes)
    ring <- function(z) {
      reach <- sqrt(100^2 - z^2) * (0.9 + 0.1 * sin(3 * angle + shift + z / 20))
      cbind(reach * cos(angle) + shift, reach * sin(angle), z, deparse.level = 0)
    }
    from_rings(lapply((seq_len(planes) - 0.5) * step - 100, ring), name)
  }
  file <- function(name) file.path(folder, name)
  dir.create(file("case"))
  writeLines(c("Dose (Gy)\tA (%)", paste0(0:100, "\t", 100:0)), file("dvh.txt"))
  small <- dose_of(linear, 0:1 * 10, 0:1 * 10, 0:1 * 10)
  write_dicom(dicom_structures(list(Box = box_rings(step = 5))), file("case/set"))
  write_dicom(dicom_dose(small), file("case/dose"))
  write_dicom(dicom_slice(small, 1), file("case/slice"))
  nodes <- seq(-110, 110, length.out = planes)
  dose <- outer(outer(0.2 * nodes, 0.1 * nodes, "+"), 40 - nodes^2 / 2e3, "+")
  pair <- list(a = lumpy("a", 0), b = lumpy("b", 4))
  vectors <- vector_grid(wavy, rep(-150, 3), rep(300 / planes, 3), rep(planes + 1, 3))
  c(pair, list(
    field = read.transform(field_file(vectors, file("field.mha"))),
    pair = pair, planes = planes, step = step, file = file, mesh = as.mesh(pair$b),
    mask = as.labelmap(pair$a, step, fractional = FALSE),
    map = as.labelmap(pair$a, step), case = read_quietly(file("case")),
    case_without_images = read_quietly(file("case/set")),
    dose = structure(dose, dimnames = list(nodes, nodes, nodes), dose.units = "Gy")
  ))
}

# Each crossing of the boundary that the jobs make, as a function that makes it again.
crossings <- function(inputs) {
  found <- list()
  keep <- function(name, job, arguments) {
    control <- list(threads = 2, limits = NULL, poll = function(done, planned) FALSE)
    arguments <- c(arguments, list(control))
    # The routine is called directly, so that no time goes on R's side of it.
    routine <- get(grep("^wrap__", all.names(body(job)), value = TRUE), environment(job))
    found <<- c(
      found, structure(list(function() do.call(.Call, c(list(routine), arguments))), names = name)
    )
  }
  tracer <- bquote(.(keep)(deparse(substitute(job)), job, list(...)))
  core <- asNamespace("planimeter")
  suppressMessages(trace("call_core", tracer, print = FALSE, where = core))
  on.exit(suppressMessages(untrace("call_core", where = core)))
  for (job in jobs) eval(job, inputs)
  core$check_limit("bins", 1, "")
  found
}

# The crossings whose result changes when R collects its garbage at every allocation.
changed_by_torture <- function(crossings) {
  changes <- function(cross) {
    usual <- cross()
    on.exit(gctorture(FALSE))
    gctorture(TRUE)
    tortured <- cross()
    gctorture(FALSE)
    !identical(tortured, usual)
  }
  names(Filter(changes, crossings))
}

# Linux's count of this process's memory.
resident_megabytes <- function() {
  gc()
  as.numeric(gsub("\\D", "", grep("^VmRSS", readLines("/proc/self/status"), value = TRUE))) / 1024
}
