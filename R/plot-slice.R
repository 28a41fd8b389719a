#' Plot a slice of the CT, dose and contours
#'
#' Draws structures over a slice of the images, the dose or its gradient. Contours and meshes are
#' drawn as the outline of their cut. A labelmap is drawn both by opacity and by its interpolated
#' 50% outline. Data in different frames of reference give a warning.
#'
#' Axial slices are seen from the feet, coronal from the front, and sagittal from the left. Letters
#' mark the patient's right (R), left (L), anterior (A), posterior (P), superior (S) and inferior
#' (I) sides.
#'
#' @section Disagreement:
#' With `disagreement`, what lies in only one of two structures is shaded in that one's colour. By
#' default it is drawn over the magnitude of the [dose gradient][doseGradient], which shows the
#' differences that matter to the dose, and on the worst slice. That is the one with the largest
#' integral of the gradient over the shaded area; on another background, the largest such area. The
#' slices tried are the structures' own, or 40 even ones where they have none in that view. Those
#' that cut both structures come first: a difference in length shows better from another `view`.
#'
#' @param x An [RTdata-class]; an array like a dose; or structures, to draw them on their own.
#' @param structures A structure, labelmap or mesh, a list of them, or a selection from the case's
#'   own. By default all of those.
#' @param z The slice's position in mm, along the axis that the view looks down. By default it is
#'   the contoured plane that is nearest to the middle of the first of `structures`. If none are
#'   chosen, it is the contoured plane that is nearest to the highest dose.
#' @param ... Passed to [graphics::plot.default()], such as `main`. `xlim` and `ylim` choose the
#'   part to show; descending ones also mirror it, except that an axial slice always has its
#'   anterior side at the top.
#' @param view `"axial"`, `"coronal"` or `"sagittal"`.
#' @param background `"CT"`, `"dose"`, `"gradient"` or `"none"`. By default the first of these that
#'   `x` has.
#' @param window The values at the two ends of the background's scale. For CT the default is -250
#'   to 450.
#' @param zoom Whether to show only the surroundings of the structures; by default only with
#'   `disagreement`.
#' @param disagreement Whether to shade where two structures differ. By default that is done if
#'   there are two, and `background` is `"gradient"`.
#' @param col,lwd Each structure's colour and line width. `col = "planning"` uses the planning
#'   system's colours. By default every outline has a different colour, and up to 12 structures
#'   keep theirs from slice to slice.
#' @param legend Whether to name the structures, and show the scale of a dose.
#' @param wash Whether to colour the CT by the dose, from 10% of the highest dose upwards. Or two
#'   doses for the ends of that scale, in the grid's units.
#' @param isodoses Whether to draw labelled isodose lines over the CT or the dose. Or the doses to
#'   draw them at, in the grid's units, which also draws them over the gradient.
#' @param orientation Whether to mark the patient's sides with letters.
#' @inheritParams structureVolume
#' @return The slice's position in mm, invisibly.
#' @concept colour wash
#' @concept isodose lines
#' @concept axial coronal sagittal
#' @family figures
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plotSlice(rt, z = 0)
#' plotSlice(rt, "PTV_A", wash = c(30, 63), isodoses = c(30, 57), col = "planning")
#' plotSlice(rt, c("PTV_A", "PTV_B"), disagreement = TRUE)
#' plotSlice(rt, "^PTV", view = "coronal", background = "dose", zoom = TRUE)
#' plotSlice(as.labelmap(rt$structures[["Cochlea"]]))
#' @export
plotSlice <- function(x, structures = NULL, z = NULL, ..., view = "axial", background = NULL,
                      window = NULL, zoom = NULL, disagreement = NULL, col = NULL, lwd = 2,
                      legend = TRUE, model = "slab", caps = "half", wash = TRUE, isodoses = TRUE,
                      orientation = TRUE) {
  check_given(x)
  named <- mget(setdiff(names(formals()), c("x", "...")))
  options <- do.call(slice_options, c(named, list(...)), quote = TRUE)
  scene <- slice_scene(x, options)
  draw_scene(scene, options)
  invisible(scene$z)
}

#' @rdname plotSlice
#' @export
plot.RTdata <- function(x, ...) plotSlice(x, ...)

#' @rdname plotSlice
#' @export
plot.labelmap <- function(x, ...) plotSlice(x, ...)
