# Saves what the installed release makes into tests/testthat/fixtures/<version>, for
# test-released.R. Run it once for each release, and never change an earlier release's folder.

library(planimeter)
invisible(testthat::source_test_helpers("tests/testthat", env = globalenv()))
folder <- file.path("tests/testthat/fixtures", utils::packageVersion("planimeter"))
stopifnot(dir.create(folder, recursive = TRUE))
at <- function(name) file.path(folder, name)

dicom <- released_case(tempfile())
case <- read_quietly(dicom, DVH = FALSE)
case$structures <- new("structure.list", lapply(case$structures, function(one) {
  `$<-`(one, "DVH", calculate.DVH(one, case$dose, resolution.dose = 0.5))
}))
cube <- case$structures[["Cube"]]
map <- as.labelmap(cube, grid = 2)

objects <- list(
  case = case, structures = case$structures, structure = cube, labelmap = map, mesh = as.mesh(cube),
  dvh = cube$DVH, dvhs = calculate.DVH(case, resolution.dose = 0.5),
  zdvh = calculate.DVH(cube, case$dose, resolution.dose = 0.5, method = "axial"),
  distance = compareStructures(case$structures, "EMD")
)
write.DICOM.RT(case, at("cube.dcm"))
for (type in c("nii.gz", "nrrd", "mha")) write.labelmap(map, at(paste0("cube.", type)))
for (type in c("stl", "ply", "obj")) write.mesh(cube, at(paste0("cube.", type)))
# R CMD check would take it for a compiler's output.
stopifnot(file.rename(at("cube.obj"), at("cube.obj.txt")))

if (utils::packageVersion("planimeter") >= "0.2.0") {
  objects$staple <- consensusStructure(c(cube, cube, case$structures[["Moved"]]), "STAPLE")
  objects$sparse <- cord(dose.rx = numeric(), dose.fx = numeric(), patient = character())
  objects$metrics <- structureMetrics(cube, case$structures[["Moved"]], case$dose)
  objects$cohort <- cohortMetrics(c(one = dicom), released_volumes, cache = at("cache"))
  write.metrics(objects$metrics, at("metrics.csv"))
}
if (utils::packageVersion("planimeter") >= "0.3.0") {
  objects$grid <- EQD2(case$dose, 3, fractions = 20)
  objects$gamma <- gammaIndex(case$dose, case$dose + 0.5, normalisation = 50, distance = 1e-3)
  objects$transform <- rigidTransform(c(4, 0, 0))
  objects$uncertainty <- dvhUncertainty(cube, case$dose, "Mean[Gy]", setup = 1, n = 100)
  guess <- write.DICOM.RT(shiftStructure(cube, c(4, 0, 0)), tempfile(fileext = ".dcm"), case)
  objects$study <- contouringStudy(dicom, guess, dose = dicom)
  write.grid(objects$grid, at("grid.nrrd"))
  write.grid(case$dose, at("dose.dcm"), reference = case)
  write.labelmap(map, at("seg.dcm"), reference = case)
}
parts <- interface_parts()
writeLines(vapply(Map(c, names(parts), parts), paste, "", collapse = "\t"), at("interface.tsv"))
saveRDS(objects, at("objects.rds"), compress = "xz")
