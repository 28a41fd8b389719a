#' Read and write meshes in STL, PLY and OBJ files
#'
#' The format follows the file's name: STL (binary or text), PLY (binary or text) or OBJ. STL keeps
#' coordinates in single precision, and the other two exactly.
#'
#' Coordinates are DICOM's, in mm. A file that Slicer has marked `SPACE=RAS` is converted, and a
#' size scale that Slicer has marked, as in `SCALE=0.1`, is undone. Files are written marked
#' `SPACE=LPS`. A mesh that is not closed is read with a warning: it can be drawn, but has no
#' volume. An existing file is replaced only once the new one is complete.
#'
#' @param file The file's name.
#' @param x A mesh, or a structure or labelmap, which goes through [as.mesh()].
#' @return `read.mesh()` gives a [mesh][as.mesh] named after the file. `write.mesh()` gives `file`,
#'   invisibly.
#' @concept STL
#' @concept 3D printing
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' file <- tempfile(fileext = ".stl")
#' write.mesh(rt$structures[["Brainstem"]], file)
#' read.mesh(file)
#' @export
read.mesh <- function(file) {
  check_given(file)
  new_mesh(call_core(core_read_mesh, file_bytes(file), progress = "Reading"), file_stem(file))
}

#' @rdname read.mesh
#' @export
write.mesh <- function(x, file) {
  check_given(x, file)
  call_core(core_write_mesh, solid_specs(as.mesh(one_solid(x))), file_bytes(file))
  invisible(file)
}
