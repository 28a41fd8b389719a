#' Limits on the size of files, grids and calculations
#'
#' A damaged file or a mistyped argument can ask for more memory than the machine has. So sizes are
#' checked before the work starts. A size above its limit gives an error of class
#' `planimeter_error_limit`, which names the limit. The defaults are well above the sizes of
#' clinical data.
#' | Name | Default | Counts |
#' |---|---|---|
#' | `file.bytes` | 2e9 | bytes in one DICOM, labelmap or mesh file |
#' | `inflated.bytes` | 2e9 | bytes in one file after decompression |
#' | `text.bytes` | 2e8 | bytes in one DVH export or table of constraints |
#' | `nesting` | 64 | levels of DICOM sequences within one another |
#' | `elements` | 4e6 | elements in one DICOM data set or sequence, or lines in one header |
#' | `labels` | 1e4 | structures in one structure set; labels or layers in one labelmap file |
#' | `contour.points` | 2e7 | points in one structure, or in one structure set's file |
#' | `triangles` | 5e7 | triangles, or vertices, in one mesh file |
#' | `voxels` | 1e9 | voxels in one dose, image series or labelmap |
#' | `slice.pixels` | 5e7 | pixels in one slice of a labelmap that is made or written |
#' | `axis.cells` | 1e6 | voxels, planes or cells along one axis |
#' | `bins` | 1e7 | bins in one histogram |
#' | `dvh.cells` | 1e11 | cells into which `resolution.xyz` divides one structure |
#' | `lattice.values` | 3e8 | values in the table of a lattice: `pixels`^2 x planes x columns |
#' | `transport.points` | 2e6 | points, or `cells`, on one side of an earth mover's distance |
#' | `scenario.values` | 1e8 | in [dvhUncertainty()]: `n` x structures x metrics |
#'
#' To change some limits, name them in an option, as in
#' `options(planimeter.limits = c(voxels = 4e9))`. `Inf` sets a limit to the largest size that the
#' package can handle.
#'
#' Three rules apply whatever the option says:
#' * A file must really hold the data for each length or dimension that it declares. No memory is
#'   reserved before that is checked.
#' * Coordinates must be within 1e6 mm of the origin.
#' * If a size is within its limit but the system has too little memory for it, you get an error of
#'   the same class.
#'
#' @return The current limits, as a named vector.
#' @concept memory
#' @concept large files
#' @examples
#' planimeterLimits()
#' old <- options(planimeter.limits = c(voxels = 4e9))
#' planimeterLimits()[["voxels"]]
#' options(old)
#' @export
planimeterLimits <- function() call_core(core_limits)

# For work that R does itself. `name` is a row of the table above.
check_limit <- function(name, count, hint) {
  call_core(core_check_limit, name, as.double(count), hint)
}
