#' Plot a slice of the CT, dose and contours
#'
#' Draws structures over a slice of the images, the dose or the dose gradient. Contours and meshes
#' are drawn as the outline of their cross-section. A labelmap is shaded by its partial volume, and
#' outlined at the interpolated 50% level. Data in different frames of reference give a warning.
#'
#' Axial slices are seen from the feet, coronal slices from the front, and sagittal slices from the
#' left. Letters mark the patient's right (R), left (L), anterior (A), posterior (P), superior (S)
#' and inferior (I) sides.
#'
#' @section Disagreement:
#' With `disagreement`, the area that lies in only one of two structures is shaded in that
#' structure's colour. The default background is then the magnitude of the
#' [dose gradient][doseGradient], which shows where a difference matters to the dose.
#'
#' The default slice is the worst one. On the gradient, that is the slice with the largest integral
#' of the gradient over the shaded area. On another background, it is the slice with the largest
#' shaded area. The search covers the structures' own slices, or 40 evenly spaced ones if they have
#' none in that view. Slices that cut both structures are preferred, because a difference in length
#' is easier to see in another `view`.
#'
#' @param x An [RTdata-class], a dose or image array, or structures to draw without a background.
#' @param structures A structure, labelmap or mesh, or a list of them. For a case, you can also
#'   select from its structures by name or position. By default all the case's structures are drawn.
#' @param z The position of the slice in mm: z for an axial view, y for a coronal and x for a
#'   sagittal one. By default it is the contoured plane nearest to the middle of the first of
#'   `structures`. Without `structures`, it is the contoured plane nearest to the highest dose.
#' @param ... Passed to [graphics::plot.default()], such as `main`. `xlim` and `ylim` choose the
#'   part to show. Descending limits also mirror the picture, but an axial slice always has its
#'   anterior side at the top.
#' @param view `"axial"`, `"coronal"` or `"sagittal"`.
#' @param background `"CT"`, `"dose"`, `"gradient"` or `"none"`. By default it is the first of these
#'   that `x` has.
#' @param window The lowest and highest value of the background's scale. For CT the default is -250
#'   to 450 HU.
#' @param zoom Whether to show only the area around the structures. By default this is done only
#'   with `disagreement`.
#' @param disagreement Whether to shade where two structures differ. By default this is done if
#'   there are two structures and `background` is `"gradient"`.
#' @param col,lwd Each structure's colour and line width. `col = "planning"` uses the planning
#'   system's colours. By default every outline has a different colour. If there are at most 12
#'   structures, each has the same colour on every slice.
#' @param legend Whether to show the names of the structures and the dose scale.
#' @param wash Whether to draw the dose as a colour wash over the CT, from 10% of the highest dose
#'   upwards. Or give the lowest and highest dose of the wash, in the grid's units.
#' @param isodoses Whether to draw labelled isodose lines over the CT or the dose. Or give their
#'   dose levels, in the grid's units; they are then also drawn over the gradient.
#' @param orientation Whether to mark the patient's sides with letters.
#' @inheritParams structureVolume
#' @return The position of the slice in mm, invisibly.
#' @concept color wash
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
