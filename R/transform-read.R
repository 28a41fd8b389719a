#' Read an image registration: DICOM REG, an ITK transform or a displacement field
#'
#' Reads a rigid, affine or deformable registration that another program has made. Apply it with
#' [applyTransform()], or add doses across it with [sumDoses()].
#'
#' @section Formats:
#' | File | Holds | Stored direction |
#' |---|---|---|
#' | DICOM Spatial Registration | rigid or affine matrices | moving to fixed |
#' | DICOM Deformable Spatial Registration | a vector grid between two matrices | fixed to moving |
#' | ITK text (`.tfm`, `.txt`) | a linear transform, or a composite of them | fixed to moving |
#' | `.nii`, `.nii.gz`, `.nrrd`, `.nhdr`, `.mha`, `.mhd` | a displacement field | fixed to moving |
#'
#' You need not think about the stored direction: [applyTransform()] always takes the moving
#' (source) data to the fixed (registered) frame. Only DICOM files name their
#' [frames of reference][frameOfReference], so only with those can the direction be checked. With
#' any other file, look at the result with [plotSlice()].
#'
#' The linear ITK classes that are read are the translation, scale, Euler, versor, quaternion,
#' rigid, similarity, scale-versor, scale-skew-versor and affine transforms, in three dimensions.
#'
#' A displacement field must be as ITK, ANTs, elastix, plastimatch and 3D Slicer write it. It lies
#' on the fixed image, and its vectors are in mm to the patient's left, posterior and superior
#' (LPS). In a NIfTI file with the intent "displacement vector" (1006) they are in RAS, and are
#' converted. Vectors are kept in single precision. A field that folds gives a warning.
#'
#' B-splines, HDF5 and `.mat` files, elastix parameter files, and the transforms of FSL, FreeSurfer
#' and NiftyReg give an error that names them. Convert them to one of the formats above.
#'
#' @param file The name of one file.
#' @param moving For a DICOM file that registers several frames of reference to its own: the UID or
#'   the number of the one to keep. By default all are kept, and [applyTransform()] uses the one
#'   that fits the data.
#' @return A transform, of class `rttransform`. It is plain R data, so it can be saved.
#' @family transforms
#' @concept REG
#' @concept spatial registration object
#' @concept deformable image registration
#' @concept DIR
#' @concept deformation vector field
#' @concept DVF
#' @concept image fusion
#' @examples
#' file <- tempfile(fileext = ".tfm")
#' writeLines(c(
#'   "#Insight Transform File V1.0",
#'   "Transform: TranslationTransform_double_3_3",
#'   "Parameters: 5 0 0",
#'   "FixedParameters:"
#' ), file)
#' registration <- read.transform(file)
#' registration
#'
#' # The file takes the fixed point 0 to the moving point 5.
#' applyTransform(c(5, 0, 0), registration)
#' @export
read.transform <- function(file, moving = NULL) {
  check_given(file)
  registrations <- call_core(core_read_transform, file_bytes(file), progress = "Reading")
  if (!is.null(moving)) {
    frames <- vapply(registrations, `[[`, "", "moving")
    chosen <- if (is_number(moving)) seq_along(frames) == moving
    if (is_string(moving)) chosen <- frames == moving
    if (!any(chosen)) {
      refuse(
        moving, "moving", paste("a number up to", length(frames), "or a moving frame's UID"),
        hint = "Print the transform to see its frames of reference."
      )
    }
    registrations <- registrations[chosen]
  }
  new_transform(registrations)
}
