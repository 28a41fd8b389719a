#' The image values within structures
#'
#' Counts the images' voxels whose centres lie in each structure, by their value: for CT, in
#' Hounsfield units.
#'
#' @param x A structure, labelmap or mesh, a list of them, or an [RTdata-class].
#' @param CT An image array; by default that of `x`.
#' @param resolution.xyz The spacing of the samples along x, y and z, in mm. `NA` is the
#'   images' own.
#' @param resolution.HU The width of a bin.
#' @param method `NULL` or `"axial"`, which mean the same.
#' @return A `histogram`, as from [graphics::hist()], or a named list of them. A structure that
#'   reaches outside the images gives a warning.
#' @inherit fromRadOnc source
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' plot(get.HU(rt$structures[["PTV_B"]], rt$CT, resolution.HU = 5))
#' @export
get.HU <- function(x, CT, resolution.xyz = NA, resolution.HU = 1, method = NULL) {
  check_given(x)
  check_choice(method, "axial")
  width <- check_positive(resolution.HU)
  if (missing(CT)) CT <- if (is(x, "RTdata")) x@CT
  if (length(CT) == 0) {
    abort("argument", "there are no images.", hint = "Pass `CT = rt$CT`, from a case with images.")
  }
  grid <- sampling_grid(CT, check_cell(resolution.xyz))
  count <- function(map) {
    index <- which(map@values > as.raw(0), arr.ind = TRUE)
    values <- approx3D(CT, t(grid@origin + grid@spacing * (t(index) + map@offset - 1)))
    # Rounding must not move a value on a bin's edge into the bin below.
    bins <- floor(values[!is.na(values)] / width + 1e-6)
    span <- if (length(bins) > 0) range(bins) else c(0, 0)
    check_limit("bins", diff(span) + 1, "Raise `resolution.HU`.")
    counts <- tabulate(bins - span[1] + 1, diff(span) + 1)
    breaks <- seq(span[1], span[2] + 1) * width
    parts <- list(
      breaks = breaks, counts = counts, density = counts / sum(counts) / width,
      mids = breaks[-1] - width / 2, xname = map@name, equidist = TRUE
    )
    structure(parts, class = "histogram")
  }
  found <- lapply(as.labelmap(as_solids(x), grid, fractional = FALSE), count)
  if (is_solid(x)) found[[1]] else found
}

# Even voxels that fill the images' box. An NA in `spacing` is the images' own.
sampling_grid <- function(CT, spacing) {
  axes <- unname(grid_spec(CT)[c("x", "y", "z")])
  own <- vapply(axes, function(nodes) c(diff(nodes), 1)[ceiling(length(nodes) / 2)], 0)
  spacing <- ifelse(is.na(spacing), own, spacing)
  ends <- vapply(axes, range, c(0, 0))
  new("labelmap",
    origin = ends[1, ] + (spacing - own) / 2, spacing = spacing,
    size = pmax(round((ends[2, ] - ends[1, ] + own) / spacing), 1),
    frame = attr(CT, "frame") %||% ""
  )
}
