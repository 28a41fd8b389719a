#' Histogram of Hounsfield units (HU) or other image values in structures
#'
#' Counts the image voxels whose centres lie in each structure, by their value. For CT, the values
#' are Hounsfield units.
#'
#' By default each voxel counts once, with its original value, even if the slices are unevenly
#' spaced. The values are interpolated in two cases: if `resolution.xyz` asks for another spacing,
#' or if the images were oblique or tilted and so were resampled on reading. Interpolation narrows
#' the histogram, so a message tells you of it.
#'
#' Padding is the value that a scanner gives to pixels outside its field of view. Those voxels are
#' left out, with a warning, and so are voxels that are `NA`. If the files state the padding,
#' [read.DICOM.RT()] stores its lowest and highest value as `attr(CT, "padding")`. If they do not,
#' you can set that attribute yourself. Set it to `NULL` to count the padding too.
#'
#' @param x A structure, labelmap or mesh, a list of them, or an [RTdata-class].
#' @param CT The images, as an array. By default they are those of `x`.
#' @param resolution.xyz The spacing of the samples along x, y and z, in mm. `NA` uses the spacing
#'   of the images.
#' @param resolution.HU The bin width.
#' @param method `NULL` or `"axial"`, which mean the same.
#' @return A `histogram`, as from [graphics::hist()], or a named list of them. A structure that
#'   extends outside the images gives a warning.
#' @inherit fromRadOnc source
#' @family dose grid functions
#' @concept Hounsfield units
#' @concept CT number
#' @concept intensity histogram
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plot(get.HU(rt$structures[["PTV_B"]], rt$CT, resolution.HU = 5))
#' @export
get.HU <- function(x, CT, resolution.xyz = NA, resolution.HU = 1, method = NULL) {
  check_given(x)
  check_choice(method, "axial")
  width <- check_positive(resolution.HU)
  if (missing(CT)) CT <- if (is(x, "RTdata")) x@CT
  if (is(CT, "RTdata")) CT <- CT@CT
  if (length(CT) == 0) {
    abort("argument", "there are no images.", hint = "Pass `CT = rt$CT`, from a case with images.")
  }
  images <- grid_spec(CT)
  nodes <- images[c("x", "y", "z")]
  samples <- Map(sample_positions, nodes, check_cell(resolution.xyz))
  solids <- as_solids(x)
  check_frames(solids, CT)
  bins <- call_core(
    core_image_histograms, solid_specs(solids), images,
    c(samples, list(padding = padding_range(CT), width = as.double(width))),
    progress = "Counting"
  )
  if (isTRUE(attr(CT, "resampled"))) {
    inform("The images were resampled when they were read, so these values are interpolated.")
  } else if (!identical(samples, nodes)) {
    inform("`resolution.xyz` is not the images' own spacing, so these values are interpolated.")
  }
  histograms <- Map(as_histogram, bins, names(solids), width)
  if (is_solid(x)) histograms[[1]] else structure(histograms, names = names(solids))
}

padding_range <- function(CT) {
  padding <- attr(CT, "padding", exact = TRUE)
  if (is.null(padding)) {
    return(numeric())
  }
  is_range <- function(x) length(x) %in% 1:2 & !is.na(x)
  as.double(range(check_numbers(padding, "one or two values", is_range, "attr(CT, \"padding\")")))
}

# The centres of even cells that fill the images along one axis, or the images' own nodes.
sample_positions <- function(nodes, spacing) {
  steps <- diff(nodes)
  # Files round their positions, often to 0.01 mm.
  if (is.na(spacing) || all(abs(steps - spacing) <= min(0.011, 0.02 * spacing))) {
    return(nodes)
  }
  low <- nodes[1] - steps[1] / 2
  high <- nodes[length(nodes)] + steps[length(steps)] / 2
  count <- max(round((high - low) / spacing), 1)
  check_limit("axis.cells", count, "Raise `resolution.xyz`.")
  low + min(spacing, high - low) * (seq_len(count) - 0.5)
}

as_histogram <- function(bins, name, width) {
  counts <- if (length(bins$counts) > 0) as.integer(bins$counts) else 0L
  breaks <- (bins$first + seq(0, length(counts))) * width
  parts <- list(
    breaks = breaks, counts = counts, density = counts / sum(counts) / width,
    mids = breaks[-1] - width / 2, xname = name, equidist = TRUE
  )
  structure(parts, class = "histogram")
}
