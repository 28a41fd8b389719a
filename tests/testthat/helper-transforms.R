# Small writers of registration files that share no code with the readers.

dicom_dictionary <- rbind(dicom_dictionary, utils::read.table(
  row.names = 1, colClasses = "character", col.names = c("keyword", "tag", "vr"), text = "
  DeformableRegistrationSequence 00640002 SQ
  SourceFrameOfReferenceUID 00640003 UI
  DeformableRegistrationGridSequence 00640005 SQ
  GridDimensions 00640007 UL
  GridResolution 00640008 FD
  VectorGridData 00640009 OF
  PreDeformationMatrixRegistrationSequence 0064000F SQ
  PostDeformationMatrixRegistrationSequence 00640010 SQ
  RegistrationSequence 00700308 SQ
  MatrixRegistrationSequence 00700309 SQ
  MatrixSequence 0070030A SQ
  FrameOfReferenceTransformationMatrix 300600C6 DS
"
))

homogeneous <- function(linear = diag(3), offset = c(0, 0, 0)) {
  rbind(cbind(linear, offset, deparse.level = 0), c(0, 0, 0, 1))
}

through <- function(points, matrix) (cbind(points, 1) %*% t(matrix))[, 1:3, drop = FALSE]

as_floats <- function(x, size = 4) writeBin(as.double(x), raw(), size, "little")

# The nodes of a field's grid, and what `displacement` gives for that matrix of points.
vector_grid <- function(displacement, origin = c(-40, -40, -40), spacing = c(4, 5, 8),
                        size = c(21, 17, 11), direction = diag(3)) {
  indices <- as.matrix(expand.grid(lapply(size - 1, seq, from = 0)))
  nodes <- unname(through(indices, homogeneous(direction %*% diag(spacing), origin)))
  list(
    origin = origin, spacing = spacing, size = size, direction = direction, nodes = nodes,
    vectors = displacement(nodes)
  )
}

field_file <- function(grid, file = tempfile(fileext = ".mha")) {
  line <- function(key, values) paste(key, "=", paste(values, collapse = " "))
  metaimage(
    file, array(0, grid$size), "ElementType = MET_FLOAT", "ElementNumberOfChannels = 3",
    line("Offset", grid$origin), line("ElementSpacing", grid$spacing),
    line("TransformMatrix", grid$direction),
    data = as_floats(t(grid$vectors))
  )
}

field_of <- function(...) read.transform(field_file(vector_grid(...)))

constant_field <- function(by, ...) field_of(function(p) outer(rep(1, nrow(p)), by), ...)

wavy <- function(p) cbind(3 * sin(p[, 2] / 15), 2 * cos(p[, 3] / 12) + p[, 1] / 20, sin(p[, 1] / 9))

itk_file <- function(..., file = tempfile(fileext = ".tfm")) {
  entry <- function(class, parameters, fixed = c(0, 0, 0)) {
    values <- vapply(list(parameters, fixed), paste, "", collapse = " ")
    paste(c("Transform:", "Parameters:", "FixedParameters:"), c(class, values))
  }
  entries <- unlist(lapply(list(...), do.call, what = entry))
  with_header(file, c("#Insight Transform File V1.0", entries))
}

matrix_items <- function(...) {
  lapply(list(...), function(matrix) list(FrameOfReferenceTransformationMatrix = c(t(matrix))))
}

rigid_item <- function(frame, ...) {
  list(
    FrameOfReferenceUID = frame,
    MatrixRegistrationSequence = list(list(MatrixSequence = matrix_items(...)))
  )
}

deformable_item <- function(frame, grid = NULL, pre = diag(4), post = diag(4)) {
  list(
    SourceFrameOfReferenceUID = frame,
    PreDeformationMatrixRegistrationSequence = matrix_items(pre),
    PostDeformationMatrixRegistrationSequence = matrix_items(post),
    DeformableRegistrationGridSequence = if (!is.null(grid)) {
      list(list(
        ImagePositionPatient = grid$origin, ImageOrientationPatient = c(grid$direction[, 1:2]),
        GridDimensions = grid$size, GridResolution = as_floats(grid$spacing, 8),
        VectorGridData = as_floats(t(grid$vectors))
      ))
    }
  )
}

reg_file <- function(fixed, ..., file = tempfile(fileext = ".dcm")) {
  items <- list(...)
  is_rigid <- "FrameOfReferenceUID" %in% names(items[[1]])
  data <- list(
    SOPClassUID = paste0("1.2.840.10008.5.1.4.1.1.66.", if (is_rigid) 1 else 3),
    SOPInstanceUID = dicom_uid(66), Modality = "REG", FrameOfReferenceUID = fixed,
    RegistrationSequence = if (is_rigid) items,
    DeformableRegistrationSequence = if (!is_rigid) items
  )
  write_dicom(data, file, explicit = FALSE)
}

# A field of 2 x 3 x 4 vectors as NIfTI, whose three components follow one another.
nifti_field <- function(components, intent) {
  bytes <- nifti_bytes(raw(), dim = c(5, 2, 3, 4, 1, 3), datatype = 16)
  bytes[69:70] <- little_endian(intent, 2)
  c(bytes, as_floats(rep(components, each = 24)))
}

nrrd_field <- function(file, components, ...) {
  nrrd(
    file, NULL, "type: float", "endian: little", "space: left-posterior-superior",
    "space directions: none (1,0,0) (0,2,0) (0,0,5)", "kinds: vector domain domain domain", ...,
    sizes = c(3, 2, 3, 4), data = as_floats(rep(components, 24))
  )
}

# For the mutation test and dev/fuzz.
transform_samples <- function() {
  turn <- homogeneous(rotation_about(3, 30), 1:3)
  grid <- vector_grid(wavy, origin = c(0, 0, 0), size = c(2, 3, 2))
  grid$vectors[1, ] <- NaN
  files <- list(
    rigid.dcm = reg_file("1.1", rigid_item("1.1", diag(4)), rigid_item("1.2", turn, turn)),
    deformable.dcm = reg_file("1.1", deformable_item("1.2", grid, pre = turn)),
    composite.tfm = itk_file(
      list("CompositeTransform_double_3_3", NULL, NULL),
      list("Euler3DTransform_double_3_3", 1:6 / 10, c(1, 2, 3, 1)),
      list("ScaleSkewVersor3DTransform_double_3_3", c(1:6 / 10, 1, 1, 1, 1:6 / 50)),
      list("AffineTransform_float_3_3", c(diag(3), 1:3))
    ),
    field.mha = field_file(grid),
    field.nrrd = nrrd_field(tempfile(), 1:3, "measurement frame: (1,0,0) (0,1,0) (0,0,1)")
  )
  c(lapply(files, bytes_of), list(field.nii = nifti_field(1:3, 1007)))
}
