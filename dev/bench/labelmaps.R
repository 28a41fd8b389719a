# Meshes and labelmaps against plastimatch, VTK and our own binary maps.

grid <- c(1, 1, 2.5)
meshing <- timed(function() as.mesh(rt$structures), 5)
meshes <- meshing$value
limits <- range(rt$structures)
size <- ceiling((limits[2, ] - limits[1, ]) / grid) + 1
arguments <- c(
  "convert", "--input", file.path(folder, "rtstruct.dcm"), "--output-ss-img", tempfile(
    fileext = ".mha"
  ),
  "--origin", paste(limits[1, ], collapse = " "), "--spacing", paste(grid, collapse = " "),
  "--dim", paste(size, collapse = " ")
)
rasterising <- timed(
  function() stopifnot(system2("plastimatch", shQuote(arguments), FALSE) == 0), 3
)
report("16 meshes", "plastimatch, rasterising them", meshing, rasterising, 1, "")

maps <- timed_in_turn(
  function() as.labelmap(meshes, grid), function() as.labelmap(meshes, grid, FALSE)
)
truth <- structureVolume(meshes)
volumes <- lapply(maps, function(found) structureVolume(found$value))
accuracy <- paste("worst volume: ours", worst_percent(volumes[[1]], truth), "off, theirs")
report(
  "16 fractional labelmaps", "our binary ones", maps[[1]], maps[[2]], 1 / 2,
  paste(accuracy, worst_percent(volumes[[2]], truth))
)

stencil <- in_python(
  "stencil", vapply(meshes, function(mesh) write.mesh(mesh, tempfile(fileext = ".stl")), "")
)
report(
  "16 fractional labelmaps", "VTK's binary stencil", maps[[1]], stencil, 1,
  paste(accuracy, worst_percent(stencil$value, truth))
)

dvhs <- timed_in_turn(
  function() calculate.DVH(maps[[1]]$value, rt$dose), function() {
    calculate.DVH(maps[[2]]$value, rt$dose)
  }
)
report("16 DVHs of fractional maps", "ours of binary maps", dvhs[[1]], dvhs[[2]], 1 / 1.3, "")
