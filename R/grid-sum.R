#' Add doses on any grids or scans (plan sum, dose accumulation)
#'
#' Each dose is interpolated as by [approx3D()], multiplied by its weight and added. A dose counts
#' as 0 outside its own grid, and [calculate.DVH()] warns of a structure that reaches there.
#'
#' Adding physical and effective doses gives a warning, and so do grids that do not overlap. An EQD2
#' or a BED can only be added to its own kind. To add courses with different fraction sizes, convert
#' each with [EQD2()] first.
#'
#' @section Doses on different scans:
#' The doses must be in one [frame of reference][frameOfReference], unless you give the
#' registrations between them as `transforms`. Each dose is then brought into the frame of the first
#' one, as by [applyTransform()], and is interpolated only once. It counts as 0 outside a
#' displacement field too.
#'
#' A DICOM registration names its frames of reference, so it is used in whichever direction fits,
#' and a dose that is already in the first one's frame is not moved. Any other transform must have
#' the first dose as its fixed side.
#'
#' @param doses A list of [grids][rtgrid] or cases. A relative dose is taken as per cent of its
#'   prescription, and is an error without one.
#' @param weights One factor for all the doses, or one for each. For 20 delivered fractions of 25
#'   planned, use `20 / 25`. A negative weight gives a difference.
#' @param onto A grid, case, labelmap or spacing, as in [resampleGrid()]. By default the sum covers
#'   all the grids, at the finest of their spacings along each axis.
#' @param transforms A list with one transform from [read.transform()] or [rigidTransform()] for
#'   each dose, and `NULL` for a dose that needs none. The first dose may be left out of the list. A
#'   single transform is used for all the doses after the first.
#' @return An [rtgrid], in cGy if all the doses are, and otherwise in Gy. Its `prescription` is the
#'   weighted sum of the prescriptions if all are known, and otherwise `NA`; beams of one plan count
#'   that plan's prescription once. Its number of `fractions` is `NA`, unless all the doses are
#'   beams of one plan.
#' @family dose grid functions
#' @concept plan sum
#' @concept cumulative dose
#' @concept re-irradiation
#' @concept dose accumulation
#' @concept boost
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' boost <- as.rtgrid(resampleGrid(rt$dose, 2) / 6, prescription = 10, fractions = 2)
#' total <- sumDoses(list(rt, boost))
#' total
#' dvhMetrics(calculate.DVH(rt$structures["PTV_A"], total), c("Mean[Gy]", "D95%[%]"))
#'
#' sumDoses(list(EQD2(rt, aB = 3), EQD2(boost, aB = 3)))
#'
#' # A boost on a second scan, with its registration to the first.
#' registration <- rigidTransform(translation = c(2, 0, -3), rotation = c(0, 0, 4))
#' sumDoses(list(rt, boost), transforms = list(NULL, registration))
#' @export
sumDoses <- function(doses, weights = 1, onto = NULL, transforms = NULL) {
  check_given(doses)
  if (is.array(doses) || is(doses, "RTdata")) doses <- list(doses)
  if (!is.list(doses) || is.object(doses) || length(doses) == 0) {
    refuse(doses, "doses", "a list of grids or cases")
  }
  fits <- function(x) is.finite(x) & length(x) %in% c(1, length(doses))
  check_numbers(weights, "one number, or one for each dose", fits)
  weights <- rep_len(weights, length(doses))
  labels <- paste0("doses[[", seq_along(doses), "]]")
  grids <- unname(Map(grid_spec, doses, labels))
  values <- lapply(grids, `[[`, "values")
  steps <- dose_steps(transforms, values, onto_frame(onto))
  moves <- lengths(steps) > 0
  arrivals <- lapply(steps[moves], function(step) structure(list(), frame = step$frame))
  require_one_frame(values[!moves], arrivals, onto_frame(onto))
  in_gray <- mapply(gray_factor, doses, labels)
  units <- if (all(unlist(lapply(values, stated_units)) == "cGy")) "cGy" else "Gy"
  places <- replace(grids, moves, Map(moved_axes, grids[moves], steps[moves]))
  axes <- target_axes(onto, places)
  adds <- weights != 0
  warn_of_separate_grids(places[adds], labels[adds], axes)

  traits <- utils::modifyList(added_traits(values), summed_plan(doses, values, weights))
  if (any(weights < 0)) traits$quantity <- "difference"
  traits$quantity <- traits$quantity %||% grid_trait(values[[1]], "quantity")
  traits$dose.units <- units
  traits$frame <- utils::head(known_frames(values[!moves], arrivals, onto_frame(onto)), 1)
  with_parts <- function(support) {
    traits$parts <- summed_parts(grids[adds], steps[adds], axes, support)
    traits
  }
  factors <- weights * in_gray / gray[[units]]
  if (any(moves & adds)) {
    return(transformed_sum(grids, steps, labels, factors, axes, with_parts(partial_support)))
  }
  # Few doses hold NA, and looking for it first would take half as long as the sum.
  weighted_sum(grids, factors, axes, outside = NULL, with_parts(box_support)) %||%
    weighted_sum(grids, factors, axes, outside = 0, with_parts(partial_support))
}

# Where each dose has values, and each dose that it is a sum of. The core adds one more support,
# for all the doses that it transforms.
summed_parts <- function(grids, steps, axes, support) {
  parts_of <- function(grid, step) {
    if (!is.null(step)) {
      return(moved_parts(grid$values, step, axes))
    }
    c(grid_trait(grid$values, "parts"), Filter(length, list(support(grid, axes))))
  }
  unique(do.call(c, Map(parts_of, grids, steps)))
}

warn_of_separate_grids <- function(grids, labels, axes) {
  meet <- function(a, b) overlaps(a, b) || overlaps(b, a)
  for (index in seq_along(grids)) {
    grid <- grids[[index]]
    apart <- if (!overlaps(grid, axes)) {
      "`onto`, so it adds nothing."
    } else if (index > 1 && !any(vapply(grids[seq_len(index - 1)], meet, NA, grid))) {
      "the doses before it."
    }
    if (!is.null(apart)) {
      warn(
        "geometry", "`", labels[index], "` does not overlap ", apart,
        hint = "Check that the doses are of one patient, and are registered."
      )
    }
  }
}

# A dose that holds only some beams of a plan names that plan in `part.of`.
summed_plan <- function(doses, values, weights) {
  plans <- lapply(doses, planned)
  part_of <- vapply(values, function(x) Find(is_string, list(grid_trait(x, "part.of"), "")), "")
  course <- ifelse(nzchar(part_of), part_of, seq_along(doses))
  prescriptions <- weights * vapply(plans, `[[`, 0, "prescription")
  prescriptions[weights == 0] <- 0
  once <- function(parts) if (length(unique(parts)) == 1) parts[1] else NA_real_
  total <- sum(tapply(prescriptions, course, once))
  one_course <- all(course == course[1])
  list(
    prescription = if (all(weights >= 0) && isTRUE(total > 0)) total else NA_real_,
    fractions = if (one_course && all(weights == 1)) plans[[1]]$fractions else NA_real_,
    part.of = if (one_course && nzchar(part_of[1])) part_of[1],
    plan = labels_of_sum(doses[!duplicated(course) & weights != 0])
  )
}

# Where a dose has values, as a grid of TRUE and NA; NULL if that is at all the nodes `axes`.
partial_support <- function(grid, axes) {
  # On a classed array, anyNA() would build the whole of is.na().
  if (anyNA(unclass(grid$values))) {
    return(array(c(TRUE, NA)[is.na(grid$values) + 1L], dim(grid$values), dimnames(grid$values)))
  }
  box_support(grid, axes)
}

# The same for a dose without NA.
box_support <- function(grid, axes) {
  if (!all(unlist(nodes_within(grid, axes)))) {
    # Two nodes along each axis are enough to have the same extent.
    quarters <- function(nodes) axis_extent(nodes)[1] + diff(axis_extent(nodes)) * c(0.25, 0.75)
    array(TRUE, c(2, 2, 2), lapply(grid[c("x", "y", "z")], quarters))
  }
}

# For each solid, the least fraction of it that lies inside any one of the doses in a sum.
covered_by_parts <- function(specs, grid) {
  covered <- rep(1, length(specs))
  for (support in grid_trait(grid, "parts")) {
    histograms <- suppressWarnings(
      call_core(core_dvhs, specs, grid_spec(support + 0), FALSE, 1, 1, rep(100, 3)),
      "planimeter_warning"
    )
    covered <- pmin(covered, vapply(histograms, `[[`, 0, "covered"))
  }
  for (index in which(covered < 1)) {
    warn(
      "coverage", "structure ", quoted(specs[[index]]$name), ": only ",
      sprintf("%.2f", min(100 * covered[index], 99.99)), "% of it lies inside the grid of one of ",
      "the summed doses; in the rest that dose counts as 0."
    )
  }
  covered
}
