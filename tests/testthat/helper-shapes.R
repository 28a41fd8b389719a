options(rgl.useNULL = TRUE)

rectangle <- function(x, y, z) cbind(x[c(1, 2, 2, 1)], y[c(1, 1, 2, 2)], z, deparse.level = 0)

# Its slabs fill exactly x by y by z.
box_rings <- function(x = c(0, 10), y = c(0, 10), z = c(0, 10), step = 2) {
  lapply(seq(z[1] + step / 2, z[2] - step / 2, by = step), rectangle, x = x, y = y)
}

from_rings <- function(rings, name = "S", ...) {
  new("structure3D", name = name, closed.polys = rings, ...)
}

box <- function(..., name = "Box") from_rings(box_rings(...), name)

# A lumpy shape that no lattice is aligned with.
blob <- function(centre = c(0, 0, 0), radius = 12, name = "Blob") {
  angle <- seq(0, 2 * pi, length.out = 41)[-1]
  phase <- stats::runif(2, 0, 2 * pi)
  ring <- function(z) {
    reach <- sqrt(radius^2 - z^2) * (1 + 0.2 * sin(3 * angle + phase[1]) * cos(z / 4 + phase[2]))
    cbind(centre[1] + reach * cos(angle), centre[2] + reach * sin(angle), centre[3] + z)
  }
  from_rings(lapply(seq(-0.9, 0.9, by = 0.2) * radius, ring), name)
}

turned <- function(x, rotation) {
  from_rings(lapply(x$closed.polys, function(ring) ring %*% t(rotation)), x$name)
}

rotation_about <- function(axis, degrees) {
  angle <- degrees * pi / 180
  others <- setdiff(1:3, axis)
  rotation <- diag(3)
  rotation[others, others] <- c(cos(angle), sin(angle), -sin(angle), cos(angle))
  rotation
}

dose_of <- function(value, x = seq(-30, 30, by = 3), y = seq(-30, 30, by = 2.5),
                    z = seq(-30, 30, by = 4)) {
  nodes <- expand.grid(x = x, y = y, z = z)
  values <- array(value(nodes$x, nodes$y, nodes$z), lengths(list(x, y, z)), list(x, y, z))
  structure(values, dose.units = "Gy")
}

linear <- function(x, y, z) 40 + 0.5 * x - 0.3 * y + 0.2 * z

peaked <- function(x, y, z) 60 * exp(-((x - 3)^2 + y^2 + (z + 2)^2) / 300)

between <- function(a, b, method, ...) compareStructures(list(a, b), method = method, ...)[1, 2]

metric <- function(dvh, text, ...) dvhMetrics(dvh, text, ...)[[2]]

# Writes data sets, named by file, into a folder that lasts as long as the calling test.
case_folder <- function(..., frame = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = frame)
  files <- list(...)
  for (name in names(files)) write_dicom(files[[name]], file.path(folder, name))
  folder
}

circle <- function(radius, z, centre = c(0, 0), count = 90) {
  angle <- 2 * pi * seq_len(count) / count
  cbind(centre[1] + radius * cos(angle), centre[2] + radius * sin(angle), z, deparse.level = 0)
}

sphere <- function(radius = 12, z = seq(-11, 11, by = 2)) {
  from_rings(Map(circle, sqrt(radius^2 - z^2), z), "Sphere")
}

planes_of <- function(x) sort(unique(vapply(x$closed.polys, `[`, 0, 1, 3)))

# Keeps one plane in three, ends included, fills the rest in, and compares with the whole.
refilled_dice <- function(x, method) {
  planes <- planes_of(x)
  kept <- planes[c(seq(1, length(planes), by = 3), length(planes))]
  sparse <- from_rings(Filter(function(ring) ring[1, 3] %in% kept, x$closed.polys))
  between(x, interpolateSlices(sparse, method = method, z = planes), "DSC")
}

# The name of a file in a folder that lasts as long as the calling test.
scratch <- function(name, frame = parent.frame()) {
  file.path(withr::local_tempdir(.local_envir = frame), name)
}

# A sphere's mesh, whose faces lie within 0.1% of its radius from it.
globe <- function(radius, centre = c(0, 0, 0), count = 96) {
  latitude <- pi * seq_len(count / 2 - 1) / (count / 2)
  rings <- Map(circle, radius * sin(latitude), -radius * cos(latitude), count = count)
  points <- rbind(do.call(rbind, rings), c(0, 0, -radius), c(0, 0, radius))
  own <- matrix(seq_len(nrow(points) - 2), count)
  after <- own[c(2:count, 1), ]
  top <- ncol(own)
  faces <- rbind(
    cbind(c(own[, -top]), c(after[, -top]), c(after[, -1])),
    cbind(c(own[, -top]), c(after[, -1]), c(own[, -1])),
    cbind(after[, 1], own[, 1], nrow(points) - 1), cbind(own[, top], after[, top], nrow(points))
  )
  structure(list(vb = rbind(t(points) + centre, 1), it = t(faces)), class = c("mesh3d", "shape3d"))
}

# From each point to a mesh. The faces only make the points into a mesh, and play no part.
distances_to <- function(mesh, points) {
  cloud <- structure(list(vb = rbind(t(points), 1), it = cbind(1:3)), class = "mesh3d")
  surfaceDistance(cloud, mesh)
}
