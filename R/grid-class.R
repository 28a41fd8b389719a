#' A grid of dose or image values
#'
#' A dose, an image or a gradient is an `rtgrid`: an array `[x, y, z]` whose dimnames are ascending
#' patient coordinates in mm. `NA` marks a point without a value. [read.DICOM.RT()] and
#' [read.grid()] return such grids, and `as.rtgrid()` makes one from an array. Every function that
#' takes a grid also takes a bare array with those dimnames.
#'
#' The arguments below are kept as attributes of the same names. Read one with, for example,
#' `attr(x, "quantity")`.
#'
#' @section Arithmetic and comparisons:
#' Two grids must have the same coordinates; [sumDoses()] and [resampleGrid()] take any grids. Gy
#' and cGy are converted to the units of the left grid. Different frames of reference give a
#' warning, and so do different quantities. An EQD2 or a BED can only be added to its own kind.
#'
#' | Operation | Result |
#' |---|---|
#' | `a + b` | the sum of the prescriptions, if both grids have one; the fractions are unknown |
#' | `a - b` | the quantity `"difference"` |
#' | `a / b` | the quantity `"ratio"`, without units |
#' | `a * 2`, `a * (b > 20)` | the attributes of `a`; its units and prescription do not change |
#' | `a > 20`, `a > b` | a logical grid, in the same frame of reference |
#' | `a[1:10, , ]` | a grid, if three dimensions are left; otherwise plain numbers |
#'
#' To work by index, whatever the coordinates, use `unclass()` on the grids first.
#'
#' @param x An array with coordinates as its dimnames, a grid, a labelmap, or a case for its dose.
#' @param dose.units `"Gy"`, `"cGy"`, `"%"`, or any other unit, such as `"HU"`. This states the
#'   units, and converts nothing.
#' @param frame The UID of the [frame of reference][frameOfReference].
#' @param quantity What the values are. A dose is `"physical"`, `"effective"` (weighted by RBE),
#'   `"EQD2"` or `"BED"`. Other grids are, for example, a `"difference"`, `"gradient"` or `"image"`.
#' @param prescription,fractions The prescribed dose in Gy and the number of fractions, or `NA` for
#'   unknown. If a grid has them, they are used in place of those of a case's plan.
#' @param ... Not used.
#' @return An array of class `c("rtgrid", "array")`. An argument that is `NULL` leaves that
#'   attribute as it is in `x`.
#' @concept dose grid
#' @concept dose matrix
#' @concept dose difference
#' @family dose grid functions
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' rt$dose
#' in_cgy <- as.rtgrid(rt$dose * 100, dose.units = "cGy")
#' rt$dose + in_cgy
#' rt$dose >= 57
#' @name rtgrid
#' @aliases rtgrid-class
#' @export
as.rtgrid <- function(x, dose.units = NULL, frame = NULL, quantity = NULL, prescription = NULL,
                      fractions = NULL) {
  check_given(x)
  if (inherits(x, "labelmap")) x <- as.array(x)
  if (inherits(x, "RTdata")) x <- grid_spec(planned_grid(x), "x")$values
  if (!is.numeric(x) && !is.logical(x) || length(dim(x)) != 3) {
    refuse(x, "x", "a numeric or logical array [x, y, z]")
  }
  grid_axes(x, "x")
  stated <- list(
    dose.units = if (!is.null(dose.units)) usual_spelling(check_string(dose.units), dose_units),
    frame = if (!is.null(frame)) check_string(frame),
    quantity = if (!is.null(quantity)) usual_spelling(check_string(quantity), dose_quantities),
    prescription = if (!is.null(prescription)) check_positive_or_unknown(prescription),
    fractions = if (!is.null(fractions)) check_positive_or_unknown(fractions)
  )
  new_grid(x, utils::modifyList(grid_traits(x), stated[lengths(stated) > 0]))
}

grid_class <- c("rtgrid", "array")

#' @exportClass rtgrid
setOldClass(grid_class)

dose_quantities <- c("physical", "effective", "EQD2", "BED")

# Whether the linear-quadratic model has made it. LQE() also makes EQD3 and the like.
is_converted <- function(quantity) grepl("^(EQD[0-9]|BED$)", quantity)

usual_spelling <- function(x, spellings) c(spellings[tolower(spellings) == tolower(x)], x)[1]

check_positive_or_unknown <- function(x, arg = arg_name(substitute(x))) {
  if (identical(x, NA) || identical(x, NA_real_)) NA_real_ else check_positive(x, arg)
}

# What a grid knows besides its values and coordinates: all its other attributes.
grid_traits <- function(x) {
  traits <- attributes(x)
  as.list(traits[setdiff(names(traits), c("dim", "dimnames", "names", "class"))])
}

grid_trait <- function(x, name) attr(x, name, exact = TRUE)

# A grid's units in their usual spelling; NULL if it has none.
stated_units <- function(x) {
  units <- grid_trait(x, "dose.units")
  if (is_string(units) && nzchar(units) && !is.logical(x)) usual_spelling(units, dose_units)
}

# What turns values in one unit into another; NA if nothing does. Gradients convert like doses.
unit_factor <- function(from, to) {
  units <- c(from, to)
  if (all(endsWith(units, "/mm"))) units <- sub("/mm$", "", units)
  if (from == to) 1 else unname(gray[units[1]] / gray[units[2]])
}

# A grid in units of dose that does not say otherwise is a physical dose. NA for other grids.
dose_quantity <- function(x) {
  quantity <- grid_trait(x, "quantity")
  if (is_string(quantity)) {
    return(if (quantity %in% dose_quantities || is_converted(quantity)) quantity else NA_character_)
  }
  if (isTRUE(stated_units(x) %in% dose_units)) "physical" else NA_character_
}

# The prescription (Gy) and fractions of a grid or a case's dose. The grid's win, even if NA.
planned <- function(x) {
  is_case <- inherits(x, "RTdata")
  value <- function(name) {
    stated <- grid_trait(if (is_case) x@dose else x, name) %||% if (is_case) x@plan[[name]]
    if (is_number(stated) && stated >= 0) as.double(stated) else NA_real_
  }
  list(prescription = value("prescription"), fractions = value("fractions"))
}

# A case's dose, carrying what its plan says. A relative dose need not be relative to that plan's
# prescription.
planned_grid <- function(case) {
  plan <- Filter(Negate(is.na), planned(check_object(case)))
  if (identical(stated_units(case@dose), "%")) plan$prescription <- NULL
  if (length(plan) == 0 || length(case@dose) == 0) {
    return(case@dose)
  }
  new_grid(case@dose, utils::modifyList(grid_traits(case@dose), plan))
}

# The values with these traits and no others.
new_grid <- function(values, traits = list()) {
  attributes(values) <- grid_attributes(dim(values), dimnames(values), traits)
  values
}

# The core sets these on the arrays that it makes, since R would copy an array to set them.
grid_attributes <- function(dim, dimnames, traits) {
  attributes <- c(list(dim = dim, dimnames = dimnames), traits, list(class = grid_class))
  attributes[lengths(attributes) > 0]
}

# What the core needs of a grid. The values are borrowed, not copied.
grid_spec <- function(x, arg = arg_name(substitute(x))) {
  force(arg)
  if (inherits(x, "RTdata")) x <- x@dose
  if (!is.numeric(x) || length(dim(x)) != 3) {
    refuse(x, arg, "a numeric array [x, y, z]", hint = "Pass a case's grid, such as `rt$dose`.")
  }
  if (length(x) == 0) {
    abort("dose", "`", arg, "` is empty.", hint = "Read the case together with its RTDOSE file.")
  }
  axes <- grid_axes(x, arg)
  if (!is.double(x)) storage.mode(x) <- "double"
  c(list(values = x), axes)
}

grid_axes <- function(x, arg) {
  axes <- grid_coordinates(x)
  is_sound <- function(nodes) {
    length(nodes) > 0 && all(is.finite(nodes)) && !is.unsorted(nodes, strictly = TRUE)
  }
  for (axis in names(axes)[!vapply(axes, is_sound, NA)]) {
    abort(
      "dose", "`", arg, "` must have ascending coordinates in mm as its dimnames; those along ",
      axis, " are missing, not numbers or out of order."
    )
  }
  axes
}

grid_coordinates <- function(x) {
  lapply(c(x = 1, y = 2, z = 3), function(k) suppressWarnings(as.numeric(dimnames(x)[[k]])))
}

# An rtgrid can lose its shape or its coordinates, and a bare array can have both.
has_coordinates <- function(x) {
  if (!is.atomic(x) || length(dim(x)) != 3) {
    return(FALSE)
  }
  axes <- grid_coordinates(x)
  all(lengths(axes) > 0) && all(is.finite(unlist(axes)))
}

axis_summary <- function(nodes) {
  if (length(nodes) == 1) {
    return(paste(figure(nodes), "mm"))
  }
  steps <- paste(unique(figure(range(diff(nodes)))), collapse = " to ")
  paste(figure(nodes[1]), "to", figure(nodes[length(nodes)]), "mm, in steps of", steps)
}

# A grid equals the bare array that it was made from, which does not know its quantity.
#' @export
all.equal.rtgrid <- function(target, current, ...) {
  if (!inherits(current, "rtgrid") && is.null(grid_trait(current, "quantity"))) {
    attr(target, "quantity") <- NULL
  }
  all.equal(unclass(target), if (inherits(current, "rtgrid")) unclass(current) else current, ...)
}

# What turns the values of a grid, or of a case's dose, into Gy.
gray_factor <- function(x, arg) {
  grid <- if (inherits(x, "RTdata")) x@dose else x
  units <- stated_units(grid)
  if (!isTRUE(units %in% dose_units)) {
    abort(
      "dose", "the units of `", arg, "` must be one of ", quoted(dose_units), ", not ",
      describe(units), ".",
      hint = "State them with `as.rtgrid(x, dose.units = \"Gy\")`."
    )
  }
  if (units != "%") {
    return(gray[[units]])
  }
  prescription <- planned(x)$prescription
  hint <- "Give the dose of 100% in Gy with `as.rtgrid(x, prescription = )`."
  if (!isTRUE(prescription > 0)) {
    abort("dose", "`", arg, "` is a relative dose without a prescription.", hint = hint)
  }
  if (is.na(planned(grid)$prescription)) {
    warn(
      "dose", "`", arg, "` is a relative dose, and is taken as per cent of its plan's ",
      figure(prescription), " Gy.",
      hint = hint
    )
  }
  prescription / 100
}
