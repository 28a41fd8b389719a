# Writes inst/extdata/phantom. Run it from the repository: Rscript dev/make-phantom.R
#
# Every shape is a formula, negative inside and roughly a distance in mm. The contours, the CT and
# the dose all follow from those formulas, so the result is the same on every run.

dicom <- new.env()
sys.source("tests/testthat/helper-dicom.R", dicom)

ellipsoid <- function(x, y, z, centre, radii) {
  reach <- sqrt(((x - centre[1]) / radii[1])^2 + ((y - centre[2]) / radii[2])^2 +
    ((z - centre[3]) / radii[3])^2)
  (reach - 1) * min(radii)
}
tube <- function(x, y, at_x, at_y, radius) sqrt((x - at_x)^2 + (y - at_y)^2) - radius
blend <- function(a, b, softness) -softness * log(exp(-a / softness) + exp(-b / softness))

body <- function(x, y, z) {
  width <- 66 + 6 * tanh(z / 25)
  ellipsoid(x / width * 66, y + 3 * tanh(z / 25), 0, c(0, 0, 0), c(66, 78, 1e3))
}
target <- function(x, y, z) {
  blend(
    ellipsoid(x, y, z, c(10, -4, 3), c(19, 15, 18)),
    ellipsoid(x, y, z, c(27, 6, -7), c(11, 12, 13)), 2.5
  )
}
brainstem <- function(x, y, z) {
  pmax(tube(x, y, 0, 33 - 0.12 * z, 7.5 + 3.5 * stats::plogis((z - 10) / 8)), -31 - z)
}
vertebra <- function(x, y, z) abs(tube(x, y, 0, 33 - 0.12 * z, 16)) - 2.5
airway <- function(x, y, z) tube(x, y, -3, -42 + 0.15 * z, 8 + sin(z / 9))
trachea <- function(x, y, z) pmax(abs(airway(x, y, z) - 1.75) - 1.75, z - 13)
artery <- function(x, y, z) {
  fork <- 9 * stats::plogis((z - 4) / 7)
  branches <- lapply(c(-1, 1), function(side) tube(x, y, -31 + side * fork / 2, side * fork, 3.4))
  pmax(blend(branches[[1]], branches[[2]], 0.8), abs(z) - 40)
}
cochlea <- function(x, y, z) ellipsoid(x, y, z, c(36, 19, 19.5), c(3.2, 2.6, 4))

# The first observer draws the target as it is. The second is generous towards the brainstem and
# at the top. The third is tight, and leaves out much of the smaller lobe.
observer_b <- function(x, y, z) {
  target(x, y, z) - 0.6 - 3 * exp(-((x - 6)^2 + (y - 12)^2) / 250) - 2 * stats::plogis(
    (z - 14) / 3
  ) +
    0.6 * sin(x / 5 + z / 7)
}
observer_c <- function(x, y, z) {
  target(x + 1, y - 0.5, z) + 0.8 + 4 * exp(-((x - 36)^2 + (y - 12)^2 + (z + 10)^2) / 260) +
    0.6 * cos(y / 4 - z / 6)
}

planes <- seq(-45, 45, by = 3)
draw <- function(shape, role, colour, step = 1.5) {
  across <- seq(-90.1, 90.1, by = step)
  rings_at <- function(z) {
    levels <- outer(across, across, shape, z)
    lines <- if (min(levels) < 0) grDevices::contourLines(across, across, levels, levels = 0)
    lapply(lines, function(line) unique(round(cbind(line$x, line$y, z), 2)))
  }
  rings <- Filter(function(ring) nrow(ring) >= 8, unlist(lapply(planes, rings_at), FALSE))
  structure(rings, role = role, colour = c(grDevices::col2rgb(colour)))
}
structures <- list(
  PTV_A = draw(target, "PTV", "#0072B2"),
  PTV_B = draw(observer_b, "PTV", "#D55E00"),
  PTV_C = draw(observer_c, "PTV", "#009E73"),
  Brainstem = draw(brainstem, "ORGAN", "#CC79A7"),
  Trachea = draw(trachea, "ORGAN", "#E69F00"),
  Artery = draw(artery, "ORGAN", "#56B4E9", step = 0.8),
  Cochlea = draw(cochlea, "ORGAN", "#F0E442", step = 0.5),
  Body = draw(body, "EXTERNAL", "#999999", step = 5)
)

on_grid <- function(value, axes) {
  nodes <- expand.grid(axes)
  array(value(nodes[[1]], nodes[[2]], nodes[[3]]), lengths(axes), axes)
}
inside <- function(level, edge) stats::plogis(-level / edge)

hounsfield <- function(x, y, z) {
  tissue <- 40 - 110 * inside(-body(x, y, z) - 7, 1) + 45 * inside(target(x, y, z), 1) +
    170 * inside(artery(x, y, z), 0.6) + 650 * inside(vertebra(x, y, z), 0.6) +
    900 * inside(cochlea(x, y, z) - 1.5, 0.6)
  -1000 + (1000 + tissue) * inside(body(x, y, z), 0.7) * (1 - inside(airway(x, y, z), 0.6))
}

# Seven attenuated beams make the bath. A plateau over the target falls off gently in front and
# steeply behind, where a dip spares the brainstem. Nodes below the target get an elective dose.
gray <- function(x, y, z) {
  beam <- function(angle) {
    along <- (x - 16) * sin(angle) - y * cos(angle)
    across <- (x - 16) * cos(angle) + y * sin(angle)
    exp(0.005 * along) * inside(ellipsoid(across, 0, z, c(0, 0, 0), c(25, 1e3, 25)), 2.5)
  }
  bath <- 5.2 * Reduce(`+`, lapply(2 * pi * (0:6) / 7, beam))
  scatter <- 5 * exp(-pmax(target(x, y, z), 0) / 30)
  spared <- 1 - 0.6 * inside(brainstem(x, y, z) - 4, 3)
  behind <- tanh(y / 12)
  plateau <- inside(target(x, y, z) - 7 + 3 * behind, 1.9 - 0.7 * behind)
  nodes <- inside(ellipsoid(x, y, z, c(22, -4, -26), c(24, 20, 17)), 2)
  dose <- plateau * (61.5 + 0.8 * sin(x / 7) * cos(y / 9 + z / 8)) +
    (1 - plateau) * (50 * nodes + (1 - nodes) * (bath + scatter)) * spared
  dose * inside(body(x, y, z) + 1, 1.5)
}

folder <- "inst/extdata/phantom"
unlink(folder, recursive = TRUE)
dir.create(folder, recursive = TRUE)
put <- function(data, name) dicom$write_dicom(data, file.path(folder, name))

images <- on_grid(hounsfield, list(seq(-80, 80, by = 2.5), seq(-87.5, 87.5, by = 2.5), planes))
for (index in seq_along(planes)) {
  put(dicom$dicom_slice(images, index, SliceThickness = 3), sprintf("ct%02d.dcm", index))
}
dose <- on_grid(gray, list(seq(-75, 75, by = 3), seq(-84, 84, by = 3), seq(-47.5, 47.5, by = 2.5)))
put(dicom$dicom_dose(dose, bytes = 2), "rtdose.dcm")
put(dicom$dicom_structures(structures, StructureSetLabel = "Phantom"), "rtstruct.dcm")
put(dicom$dicom_plan("Neck"), "rtplan.dcm")
