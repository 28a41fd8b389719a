# Small sound files in each format and encoding, as bytes. The mutation test damages them, and
# dev/fuzz starts from them.

bytes_of <- function(file) readBin(file, "raw", file.size(file))

text_bytes <- function(...) charToRaw(paste0(c(...), "\n", collapse = ""))

# Each case is a list of files.
dicom_samples <- function() {
  written <- function(data, ...) bytes_of(write_dicom(data, scratch("a"), ...))
  encoded <- function(bytes, syntax) bytes_of(dicom_file(bytes, syntax))
  grid <- dose_of(linear, 0:2 * 5, 0:1 * 10, 0:1 * 10)
  set <- dicom_structures(list(Box = box_rings(step = 5), "R\u00fccken" = list(cbind(1, 2, 3))))
  dvh <- list(
    DVHType = "CUMULATIVE", DoseUnits = "GY", DVHDoseScaling = 5, DVHVolumeUnits = "CM3",
    DVHData = c(2, 8, 2, 4), DVHReferencedROISequence = list(list(ReferencedROINumber = 1))
  )
  japanese <- set
  japanese$SpecificCharacterSet <- c("ISO 2022 IR 13", "ISO 2022 IR 87")
  japanese$StructureSetROISequence[[2]]$ROIName <- "a\033$B;3ED\033(Bb"
  packed <- memCompress(dicom_bytes(set))
  frame <- c(little_endian(c(2, 64, 66, rep(0, 13)), 4), as.raw(c(251, 9, 5, 1:6, 0)))
  coded <- c(
    dicom_bytes(dicom_dose(grid, bytes = 2, PixelData = NULL)), dicom_fragments(list(frame, frame))
  )
  list(
    implicit = list(written(japanese, explicit = FALSE)),
    nested = list(encoded(c(dicom_bytes(set), dicom_nest(2)), ".1")),
    deflated = list(encoded(packed[3:(length(packed) - 4)], ".1.99")),
    run.length = list(encoded(coded, ".5")),
    big.endian = list(encoded(dicom_big_endian(dicom_dose(grid)), ".2")),
    oblique = list(
      written(dicom_dose(grid, ImageOrientationPatient = c(0.8, 0.6, 0, -0.6, 0.8, 0)))
    ),
    stored = list(written(set), written(dicom_dose(grid, DVHSequence = list(dvh)))),
    beams = list(
      written(dicom_plan("P", beams = 1:2)), written(dicom_dose(grid, beams = 1)),
      written(dicom_dose(dose_of(linear, 0:1 * 9, 0:1 * 9, 0:1 * 9), beams = 2))
    ),
    images = lapply(1:2, function(index) written(dicom_slice(grid, index)))
  )
}

# The detached headers name "data1.raw", which must hold 24 bytes.
labelmap_samples <- function() {
  values <- array(c(0, 1, 1, 2), 2:4)
  as_nrrd <- function(..., x = values) bytes_of(nrrd(scratch("a"), x, nrrd_placed, ...))
  as_mha <- function(...) bytes_of(metaimage(scratch("a"), values, ...))
  list(
    plain.nii = nifti_bytes(values, codes = c(1, 1)),
    shares.nii.gz = gzipped(nifti_bytes(values, scale = c(0.25, 0), endian = "big")),
    second.nii = nifti2_bytes(values),
    stack.nrrd = as_nrrd(
      "space: left-posterior-superior-time",
      "space directions: (1,0,0,0) (0,2,0,0) (0,0,5,0) (0,0,0,1)",
      x = array(values > 0, c(2, 2, 3, 2)) + 0
    ),
    layers.nrrd = as_nrrd(
      "space directions: none (1,0,0) (0,2,0) (0,0,5)", "kinds: list domain domain domain",
      "Segment0_Name:=A", "Segment0_Layer:=1", "Segment0_LabelValue:=2",
      x = array(values, c(2, 2, 2, 3))
    ),
    packed.nrrd = as_nrrd("encoding: gzip", "byte skip: -1", data = gzipped(as.raw(values))),
    text.nrrd = as_nrrd(
      "encoding: text", "type: float", "line skip: 1", data = text_bytes("a", values / 2)
    ),
    hex.nrrd = as_nrrd(
      "encoding: hex", "space origin: (1,2,3)", data = text_bytes(format(as.raw(values)))
    ),
    spaced.nrrd = bytes_of(
      nrrd(scratch("a"), values, "spacings: 1 2 5", "axis mins: 0 0 0", "units: cm cm cm")
    ),
    series.nhdr = as_nrrd("data file: data%01d.raw 1 1 1", data = raw()),
    plain.mha = as_mha(
      "Offset = 1 2 3", "ElementNumberOfChannels = 1", "ElementByteOrderMSB = True"
    ),
    packed.mha = as_mha("CompressedData = True", data = memCompress(as.raw(values))),
    listed.mhd = as_mha("HeaderSize = -1", data = raw(), source = c("LIST", "data1.raw"))
  )
}

mesh_samples <- function() {
  corners <- c("0 0 0", "9 0 0", "0 9 0", "0 0 9")
  faces <- cbind(c(1, 3, 2), c(1, 2, 4), c(2, 3, 4), c(3, 1, 4))
  facet <- function(face) {
    c("facet normal 0 0 0", "outer loop", paste("vertex", corners[face]), "endloop", "endfacet")
  }
  text <- list(
    text.obj = text_bytes(
      "# SPACE=RAS", paste("v", corners), "f 1/1 3/1 -3", "f 1 2 4", "f 2 3 4", "f 3 1 4"
    ),
    text.stl = text_bytes("solid a", apply(faces, 2, facet), "endsolid a"),
    text.ply = text_bytes(
      "ply", "format ascii 1.0", "element vertex 4", paste("property float", c("x", "y", "z")),
      "element face 4", "property list uchar int vertex_indices", "end_header", corners,
      paste(3, apply(faces - 1, 2, paste, collapse = " "))
    )
  )
  mesh <- read.mesh(from_bytes("a.stl", text$text.stl))
  binary <- function(name) bytes_of(write.mesh(mesh, scratch(name)))
  c(text, sapply(c("binary.stl", "binary.ply"), binary, simplify = FALSE))
}
