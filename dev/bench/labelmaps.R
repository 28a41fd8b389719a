# Meshes and labelmaps against VTK, plastimatch and our own binary maps.

grid <- c(1, 1, 2.5)
meshing <- timed(as.mesh(rt$structures), 7)
meshes <- meshing$value
maps <- timed_in_turn(as.labelmap(meshes, grid), as.labelmap(meshes, grid, FALSE))
fractional <- maps[[1]]$value
binary <- maps[[2]]$value
truth <- structureVolume(meshes)
error <- paste("volume", worst_percent(structureVolume(fractional), truth))

files <- vapply(meshes, function(mesh) write.mesh(mesh, tempfile(fileext = ".stl")), "")
stencil <- in_python("stencil", files)
report(
  "16 fractional labelmaps", "VTK's binary stencil", maps[[1]], stencil, 2, 5,
  c(error, worst_percent(stencil$value, truth))
)
report(
  "16 fractional labelmaps", "our binary ones", maps[[1]], maps[[2]], 1 / 2,
  errors = c(error, worst_percent(structureVolume(binary), truth)), table = "Other jobs"
)

dvhs <- timed_in_turn(calculate.DVH(fractional, rt$dose), calculate.DVH(binary, rt$dose))
report(
  "16 DVHs of fractional maps", "ours of binary maps", dvhs[[1]], dvhs[[2]], 1 / 1.3,
  table = "Other jobs"
)

limits <- range(rt$structures)
spaced <- function(numbers) paste(numbers, collapse = " ")
rasterising <- in_shell(
  "plastimatch", "convert", "--input", file.path(folder, "rtstruct.dcm"),
  "--output-ss-img", tempfile(fileext = ".mha"), "--origin", spaced(limits[1, ]),
  "--spacing", spaced(grid), "--dim", spaced(ceiling(diff(limits) / grid) + 1)
)
report("16 meshes", "plastimatch, rasterising", meshing, rasterising, 1, table = "Other jobs")
