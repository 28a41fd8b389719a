withr::local_dir(withr::local_tempdir())
withr::local_pdf(NULL)
withr::local_output_sink(nullfile())

cube <- box(step = 5)
pair <- c(cube, box(x = c(4, 12), step = 5, name = "Other"))
dose <- dose_of(linear, x = -1:2 * 10, y = -1:2 * 10, z = -1:2 * 10)
grid <- as.rtgrid(dose)
map <- as.labelmap(cube, grid = 5)
mesh <- as.mesh(cube)
turn <- rigidTransform(rotation = 1:3)
dvh <- cord(dose.rx = 3000, dose.fx = 10)
dvhs <- c(dvh, cord(volumes = c(100, 80, 10, 0)), cord(volumes = c(100, 60, 30, 0)))
folder <- case_folder(
  rs = dicom_structures(list(A = box_rings(step = 5), B = box_rings(x = c(4, 12), step = 5))),
  rd = dicom_dose(dose), ct1 = dicom_slice(dose, 2), ct2 = dicom_slice(dose, 3)
)
case <- read_quietly(folder, DVH = FALSE)
slices <- calculate.DVH(cube, dose, resolution.dose = 5, method = "axial")
metrics <- structureMetrics(cube, pair, metrics = "dsc")
section <- reportSections(metrics)$metrics
mask_file <- write.labelmap(map, scratch("case.nii"))
study <- suppressMessages(contouringStudy(mask_file, mask_file, metrics = "dsc"))
uncertain <- dvhUncertainty(cube, dose, "Mean", setup = 1, n = 2)
table_file <- saved_as(c("Dose (Gy),A (cc)", "0,8", "10,0"))

cast <- function(from, to) trial(via(function(from) methods::as(from, to)), from = from)

# A slot may be unknown.
rebuild <- function(x) {
  make <- via(function(...) methods::new(class(x), ...))
  unknown <- "= (NA|NaN|no |empty list)"
  do.call(trial, c(make, attributes(x)[methods::slotNames(x)], accepts = unknown))
}

join <- function(fun, x, more) {
  trial(via(function(x, ...) fun(x, ...)), x = x, more = more, accepts = "NULL|empty list")
}

# Like any list's: no position sets nothing, and NULL removes.
put <- function(fun) {
  replace <- via(function(x, i, value) fun(x, i, value = value))
  trial(replace, x = pair, i = 2, value = cube, accepts = "NULL|i = no ")
}

rename <- via(function(x, value) `names<-`(x, value))

add_to_plot <- function(fun) trial(via(function(x, ...) c(plot(dvh), fun(x, ...))), x = dvh)

# For slow calls, and for what goes through `...`: only the arguments that are given are spoilt.
options_of <- function(fun, object, ...) {
  trial(via(function(ignored, ...) fun(object, ...)), ignored = 0, ...)
}

# A table that loses its structures loses its class too, and would not reach the method.
table_trial <- function(fun) {
  with_class <- function(x) fun(structure(x, class = c("metric.table", "data.frame")))
  trial(via(with_class), x = dvhMetrics(dvhs, "Mean[Gy]"))
}

# The same for a result of dvhUncertainty().
uncertainty_trial <- function(fun) {
  trial(via(function(x) fun(structure(x, class = class(uncertain)))), x = uncertain)
}

with_options <- function(...) options_of(plot, dvhs, ...)

count_rows <- function(rt) data.frame(count = length(rt$structures))

coarse <- function(...) {
  trial(calculate.DVH, ..., resolution.xyz = 5, resolution.dose = 5, accepts = "xyz = (NA|NaN)$")
}

comparison <- function(...) trial(compareStructures, structures = pair, ...)

functions <- list(
  approx3D = trial(approx3D, data = dose, x = 1, y = 1, z = 1, accepts = "[xyz] = (NA|NaN|-?Inf)$"),
  as.labelmap = trial(as.labelmap, x = cube, grid = 5),
  as.labelmap = trial(as.labelmap, x = mesh, grid = map),
  as.labelmap = trial(as.labelmap, x = dose / 100),
  as.mesh = trial(as.mesh, x = cube),
  as.mesh = trial(as.mesh, x = map),
  as.rtgrid = trial(as.rtgrid, x = dose, accepts = "(prescription|fractions) = NA$"),
  as.structure3D = trial(as.structure3D, x = mesh, z = c(2, 4)),
  BED = trial(BED, x = c(dvh, dvh), aB = 3),
  calculate.DVH = coarse(x = cube, dose = dose),
  calculate.DVH = coarse(x = case),
  checkConstraints = trial(checkConstraints, x = dvh, constraints = c(Cord = "V50%[cc] < 5")),
  cohortMetrics = trial(cohortMetrics, paths = folder, fun = count_rows, accepts = "= function"),
  combineStructures = trial(combineStructures, a = cube, b = pair[[2]], operation = "union"),
  combineStructures = trial(combineStructures, a = map, b = map, operation = "difference"),
  compareDVH = trial(compareDVH, reference = dvh, test = dvhs[[2]]),
  compareStructures = comparison(method = "mDSC", dose = dose),
  compareStructures = comparison(method = "mEMD", dose = dose, cells = 10),
  compareStructures = comparison(method = "hausdorff"),
  compareStructures = comparison(pixels = 4),
  conformityIndex = trial(conformityIndex, structures = pair),
  consensusStructure = trial(consensusStructure, structures = pair, method = "STAPLE"),
  contouringStudy = trial(
    contouringStudy,
    reference = mask_file, test = mask_file, metrics = "dsc", accepts = "metrics = NULL"
  ),
  convert.DVH = trial(convert.DVH, x = dvh, type = "diff", dose = "relative", volume = "absolute"),
  doseGradient = trial(doseGradient, dose = dose),
  metricsByPatient = trial(metricsByPatient, x = dvhMetrics(dvh, "Mean[Gy]")),
  dvhMetrics = trial(dvhMetrics, x = dvhs, metrics = c("Mean[Gy]", "D2cc[Gy]", "V20Gy[cc]")),
  dvhUncertainty = trial(dvhUncertainty, x = cube, dose = dose, metrics = "D95%", n = 2),
  earthMover = trial(earthMover, x = diag(2), y = diag(2) + 1),
  EQD2 = trial(EQD2, x = dose, aB = 3, fractions = 5),
  expandStructure = trial(expandStructure, x = cube, margin = 1),
  frameOfReference = trial(frameOfReference, x = cube, accepts = "empty list"),
  `frameOfReference<-` = trial(
    via(function(x, value) `frameOfReference<-`(x, value)),
    x = cube, value = "1.2", accepts = "empty list"
  ),
  fromRadOnc = trial(fromRadOnc, x = dvh),
  gammaIndex = trial(gammaIndex, reference = dose, evaluated = case, accepts = "max.gamma = Inf"),
  gEUD = trial(gEUD, x = dvh, a = 2, accepts = "a = -?Inf"),
  findCases = trial(findCases, x = folder),
  get.HU = trial(get.HU, x = cube, CT = dose),
  interpolateSlices = trial(interpolateSlices, x = cube, ratio = 2),
  interpolateSlices = trial(interpolateSlices, x = map, ratio = 2),
  isodoseStructure = trial(isodoseStructure, dose = dose, level = 55),
  LQE = trial(LQE, x = dvh, aB = 3, fractions = 200),
  LQE = trial(LQE, x = dose, aB = 3, fractions = c(3, 2)),
  LQE = trial(LQE, x = 15, aB = 3, N = c(3, 2), accepts = "x = NaN"),
  NTCP = trial(NTCP, x = dvh, TD50 = 30, m = 0.2, n = 0.5),
  planimeterLimits = trial(planimeterLimits),
  planMetrics = trial(planMetrics, x = dose, target = cube, prescription = 42, body = cube),
  plotFlow = trial(plotFlow, a = mesh, b = mesh, cells = 10),
  plotMetrics = trial(plotMetrics, x = metrics),
  plotSlice = trial(plotSlice, x = cube),
  plotSlice = options_of(
    plotSlice, case,
    structures = "A", window = 0:1, accepts = "structures = (NULL|no |empty)"
  ),
  read.DICOM.RT = trial(read.DICOM.RT, path = folder, DVH = FALSE),
  read.DVH = trial(read.DVH, file = table_file),
  standardNames = trial(
    standardNames,
    names = "cord", accepts = "names = (NA string|no strings)"
  ),
  read.grid = trial(read.grid, file = write.grid(dose, scratch("dose.nii"))),
  read.labelmap = trial(read.labelmap, file = write.labelmap(map, scratch("map.nii"))),
  read.transform = trial(
    read.transform,
    file = itk_file(list("ScaleTransform_double_3_3", 1:3), file = scratch("scale.tfm"))
  ),
  rigidTransform = trial(rigidTransform, translation = 1:3),
  applyTransform = trial(applyTransform, x = cube, transform = turn, accepts = "x = empty list"),
  applyTransform = trial(applyTransform, x = dose, transform = turn, accepts = "x = empty list"),
  read.plans = trial(read.plans, path = folder),
  read.mesh = trial(read.mesh, file = write.mesh(mesh, scratch("mesh.stl"))),
  renderReport = options_of(renderReport, metrics, file = "a.html", title = "A"),
  reportSections = trial(reportSections, x = metrics, accepts = "by = no "),
  reportSections = options_of(
    reportSections, case,
    test = "B", reference = "A", slices = 0, tolerance = 1, dvh.metrics = "Mean[Gy]",
    accepts = "= NULL"
  ),
  reportSections = options_of(
    reportSections, list(case, case),
    prescription = 42, target = "A", gamma = FALSE, accepts = "= NULL|gamma = empty list"
  ),
  scanDICOM = trial(scanDICOM, path = folder),
  resampleGrid = trial(resampleGrid, x = dose, onto = map),
  shiftStructure = trial(shiftStructure, x = cube, by = 1:3),
  shiftStructure = trial(shiftStructure, x = mesh, by = 1:3),
  structureMetrics = trial(structureMetrics, reference = cube, test = pair, dose = dose),
  structureVolume = trial(structureVolume, x = pair),
  sumDoses = trial(sumDoses, doses = list(dose, case), onto = dose),
  surfaceDistance = trial(surfaceDistance, from = cube, to = mesh),
  TCP = trial(TCP, x = dvh, TCD50 = 20, gamma50 = 2, a = -2, accepts = "a = -?Inf"),
  write.DICOM.RT = trial(write.DICOM.RT, x = cube, file = "rs.dcm", reference = case),
  write.labelmap = trial(write.labelmap, x = map, file = "map.nrrd"),
  write.grid = trial(write.grid, x = dose, file = "rd.dcm", reference = case),
  write.mesh = trial(write.mesh, x = mesh, file = "mesh.ply"),
  write.metrics = trial(write.metrics, x = metrics, file = "metrics.csv")
)

s4_methods <- list(
  "initialize,DVH" = rebuild(dvh),
  "initialize,labelmap" = rebuild(map),
  "initialize,planimeter.list" = trial(via(function(...) new("DVH.list", ...)), structures = dvhs),
  "initialize,RTdata" = rebuild(case),
  "initialize,structure3D" = rebuild(cube),
  "coerce,DVH,DVH.list" = cast(dvh, "DVH.list"),
  "coerce,list,DVH.list" = cast(list(dvh), "DVH.list"),
  "coerce,list,structure.list" = cast(list(cube), "structure.list"),
  "coerce,structure.list,DVH.list" = cast(pair, "DVH.list"),
  "coerce,structure3D,DVH" = cast(cube, "DVH"),
  "coerce,structure3D,structure.list" = cast(cube, "structure.list"),
  "coerce,zDVH,DVH" = cast(slices, "DVH"),
  "$,DVH.list" = trial(via(function(x) x$"V20Gy,Dmax"), x = dvhs),
  "$,planimeter.list" = trial(via(function(x) x$volume), x = pair),
  "$,planimeter.record" = trial(via(function(x) x$volume), x = cube),
  "$<-,planimeter.record" = trial(
    via(function(x, value) `$<-`(x, "thickness", value)),
    x = cube, value = 2, accepts = "NA$|no numbers"
  ),
  "[,DVH" = trial(via(function(x, i) x[i]), x = dvh, i = c("V20Gy", "Dintegral", "DRx", "ID")),
  "[,planimeter.list" = trial(via(function(x, i) x[i]), x = pair, i = "^O"),
  "[[,planimeter.list" = trial(via(function(x, i) x[[i]]), x = pair, i = "Other"),
  "[<-,planimeter.list" = put(`[<-`),
  "[[<-,planimeter.list" = put(`[[<-`),
  "c,DVH" = join(c, dvh, dvh),
  "c,planimeter.list" = join(c, pair, cube),
  "c,structure3D" = join(c, cube, cube),
  "dim,labelmap" = trial(dim, x = map),
  "dim,structure3D" = trial(dim, x = cube),
  "length,planimeter.list" = trial(length, x = pair),
  "mad,DVH.list" = trial(mad, x = dvhs),
  "names,planimeter.list" = trial(names, x = pair),
  "names,planimeter.record" = trial(names, x = cube),
  "names<-,planimeter.list" = trial(rename, x = pair, value = c("A", "B")),
  "names<-,planimeter.record" = trial(rename, x = cube, value = "A"),
  "range,structure.list" = join(range, pair, cube),
  "range,structure3D" = join(range, cube, cube),
  "sd,DVH.list" = trial(sd, x = dvhs),
  "show,planimeter.list" = trial(show, object = dvhs),
  "show,planimeter.record" = trial(show, object = case),
  "Summary,DVH" = join(max, dvh, dvh),
  "Summary,DVH.list" = join(sum, dvhs, dvh),
  "var,DVH.list" = trial(var, x = dvhs)
)

s3_methods <- list(
  .DollarNames.planimeter.record = trial(utils::.DollarNames, x = cube, pattern = "vol"),
  `[.contouring.study` = trial(via(function(x) x[1, ]), x = study),
  `[.structure.metrics` = trial(via(function(x) x[1, ]), x = metrics),
  `[.rtgrid` = trial(via(function(x) x[x > 40]), x = grid),
  "[.dvh.uncertainty" = trial(via(function(x) x[1, ]), x = uncertain),
  `dimnames<-.rtgrid` = trial(via(function(x) if (is.array(x)) unname(x) else x), x = grid),
  all.equal.rtgrid = trial(via(function(x) all.equal(x, dose)), x = grid),
  as.array.labelmap = trial(as.array, x = map),
  as.data.frame.DVH = trial(as.data.frame, x = slices),
  as.data.frame.DVH.list = trial(as.data.frame, x = dvhs),
  as.data.frame.dvh.uncertainty = trial(as.data.frame, x = uncertain),
  as.data.frame.structure.list = trial(as.data.frame, x = pair),
  as.list.planimeter.list = trial(as.list, x = pair),
  format.DVH = trial(format, x = slices),
  format.labelmap = trial(format, x = map),
  format.planimeter.list = trial(format, x = pair),
  format.RTdata = trial(format, x = case),
  format.structure.list = trial(format, x = pair),
  format.structure3D = trial(format, x = cube),
  knit_print.report.section = trial(function(...) knitr::knit_print(...), x = section),
  lines.DVH = add_to_plot(lines),
  mean.DVH = trial(mean, x = dvh),
  mean.DVH.list = trial(mean, x = dvhs),
  median.DVH.list = trial(median, x = dvhs, type = "differential", accepts = "type = NULL"),
  Ops.rtgrid = trial(via(function(x) x + x), x = grid),
  plot.contouring.study = trial(plot, x = study),
  plot.DVH = trial(plot, x = slices),
  plot.DVH.list = trial(plot, x = dvhs),
  plot.DVH.list = with_options(
    col = 1, lty = 1, lwd = 1, pch = 1, line.transparency = 1, legend = TRUE, legend.labels = 1:3,
    new = TRUE, as.points = TRUE, type = "cumulative", dose.units = "Gy"
  ),
  plot.DVH.list = with_options(
    plot.type = "grouped", width = "quantile", multiplier = 1, quantile = 0:1, fill = TRUE,
    fill.transparency = 1, fill.lty = 1, density = 2, angle = 1
  ),
  plot.DVH.list = with_options(y = dvhs[2:3], plot.type = "ttest", alpha = 0.5, highlight = 1),
  plot.DVH.list = with_options(y = 1:3, plot.type = "correlation", alternative = "less"),
  plot.DVH.list = with_options(plot.type = "bars", col = 1:2),
  plot.dvh.uncertainty = uncertainty_trial(plot),
  plot.labelmap = trial(plot, x = map),
  plot.metric.table = table_trial(plot),
  plot.plan.metrics = trial(via(function(x) plot(x)), x = planMetrics(dose, cube, 42, cube)),
  plot.planimeter_distance = trial(plot, x = compareStructures(pair, "EMD", cells = 10)),
  plot.planimeter_mesh = trial(plot, x = mesh, engine = "base"),
  plot.RTdata = trial(plot, x = case),
  plot.structure.list = trial(plot, x = pair, engine = "base"),
  plot.structure.metrics = trial(plot, x = metrics),
  plot.structure3D = trial(plot, x = cube, engine = "base"),
  plot.rtgrid = trial(via(function(x) plot(`class<-`(x, class(grid)))), x = gammaIndex(dose, dose)),
  points.DVH = add_to_plot(points),
  print.contouring.study = trial(print, x = study),
  print.planimeter.list = trial(print, x = pair),
  print.planimeter.record = trial(print, x = map),
  print.planimeter_distance = trial(print, x = compareStructures(pair, "EMD", cells = 10)),
  print.planimeter_mesh = trial(print, x = mesh),
  print.report.section = trial(print, x = section),
  print.rtgrid = trial(print, x = grid),
  print.rttransform = trial(print, x = turn),
  as.matrix.rttransform = trial(as.matrix, x = turn),
  print.staple.structure = trial(print, x = consensusStructure(pair, "STAPLE")),
  print.study.summary = trial(print, x = summary(study)),
  quantile.DVH.list = trial(quantile, x = dvhs, probs = 0.3),
  rbind.structure.metrics = trial(via(function(x) rbind(x, x)), x = metrics),
  rbind.dvh.uncertainty = trial(via(function(x) rbind(x, x)), x = uncertain),
  rev.planimeter.list = trial(rev, x = pair),
  subset.DVH.list = trial(subset, x = dvhs, structure = "Cord", constraint = "Dmean > 17(Gy)"),
  summary.contouring.study = trial(summary, object = study),
  summary.rtgrid = trial(
    summary, object = gammaIndex(dose, dose), structures = pair, accepts = "empty list"
  ),
  t.test.DVH.list = trial(t.test, x = dvhs, y = dvhs[2:3], conf.level = 0.9),
  "[.metric.table" = trial(via(function(x) x[-1]), x = dvhMetrics(dvh, "Dmax")),
  wilcox.test.DVH.list = trial(wilcox.test, x = dvhs, y = dvhs[2:3], conf.int = FALSE)
)

# ggplot2 only looks at some values when it builds the plot.
built <- function(...) ggplot2::ggplot_build(ggplot2::autoplot(...))$data
unbuilt <- via(function(object) nrow(ggplot2::autoplot(object)$data))

autoplot_methods <- list(
  autoplot.array = trial(built, object = compareStructures(pair, "DSC")),
  autoplot.contouring.study = trial(unbuilt, object = study),
  autoplot.DVH = trial(unbuilt, object = dvh),
  autoplot.DVH.list = trial(built, object = dvhs, group = c(1, 1, 2), width = "quantile"),
  autoplot.dvh.uncertainty = uncertainty_trial(unbuilt),
  autoplot.labelmap = trial(unbuilt, object = map),
  autoplot.metric.table = table_trial(unbuilt),
  autoplot.plan.metrics = trial(unbuilt, object = planMetrics(dose, cube, 42, cube)),
  autoplot.planimeter_mesh = trial(unbuilt, object = mesh),
  autoplot.RTdata = trial(unbuilt, object = case),
  autoplot.rtgrid = trial(unbuilt, object = gammaIndex(dose, dose)),
  autoplot.structure.list = trial(unbuilt, object = pair),
  autoplot.structure.metrics = trial(built, object = metrics, accepts = "col = N|by = no "),
  autoplot.structure3D = trial(unbuilt, object = cube)
)

trials <- c(functions, s4_methods, s3_methods, autoplot_methods)
offered <- interface()

test_that("every export and method has a trial", {
  expect_setequal(names(trials), names(offered))
})

for (index in seq_along(trials)) {
  name <- names(trials)[index]
  test_that(paste(name, "refuses bad input with an error of its own"), {
    # These draw hundreds of figures.
    if (grepl("plot|[Rr]eport|lines|points", name)) skip_on_cran()
    if (name %in% names(autoplot_methods)) skip_if_not_installed("ggplot2")
    if (grepl("^(knit_print|renderReport)", name)) skip_if_not_installed("rmarkdown")
    if (name == "renderReport") skip_if_not(rmarkdown::pandoc_available())
    refusals$trials <- c(refusals$trials, name)
    faults <- faults_of(trials[[index]], offered[[name]])
    expect(length(faults) == 0, paste(faults, collapse = "\n"))
  })
}

test_that("the refusals read well", {
  skip_unless_linux()
  skip_if(length(refusals$trials) < length(trials), "some trials were skipped")
  expect_snapshot(writeLines(refusals$lines))
})

test_that("the trials catch R's own errors, and nonsense that is taken silently", {
  careless <- function(x) x + 1
  faults <- faults_of(trial(careless, x = 1), careless)
  expect_match(faults, "^x = text: ", all = FALSE)
  expect_match(faults, "^x = Inf: it is taken as meaning something", all = FALSE)
})
