#' Read and write surface meshes: STL, PLY and OBJ
#'
#' The file's extension gives the format: STL (binary or text), PLY (binary or text) or OBJ. STL
#' stores coordinates in single precision, and the other two store them exactly.
#'
#' Coordinates are DICOM patient coordinates (LPS) in mm, and written files are marked `SPACE=LPS`.
#' A file that 3D Slicer has marked `SPACE=RAS` is converted to LPS. If Slicer has marked it as
#' scaled, as in `SCALE=0.1`, it is returned to its true size.
#'
#' A mesh that is not closed is read with a warning: it can be drawn, but has no volume. An existing
#' file is replaced only when the new one is complete.
#'
#' @param file The name of the file.
#' @param x A mesh. A structure or labelmap is first converted by [as.mesh()].
#' @return `read.mesh()` returns a [mesh][as.mesh] that is named after the file. `write.mesh()`
#'   returns `file`, invisibly.
#' @family file readers and writers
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
