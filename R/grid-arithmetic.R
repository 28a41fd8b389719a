# Operators on grids. The help page is in grid-class.R.

#' @export
Ops.rtgrid <- function(e1, e2) {
  operator <- .Generic # nolint: object_usage_linter.
  if (nargs() == 1) {
    return(NextMethod())
  }
  is_pair <- has_coordinates(e1) && has_coordinates(e2)
  if (is_pair) {
    check_aligned(e1, e2)
    refuse_unconverted(e1, e2, sys.function(sys.parent()))
    e2 <- in_units_of(e2, e1, operator)
    traits <- pair_traits(e1, e2, operator)
  }
  values <- NextMethod()
  if (length(dim(values)) != 3) {
    return(values)
  }
  if (is.logical(values)) {
    traits <- list(frame = utils::head(known_frames(e1, e2), 1))
  } else if (!is_pair) {
    return(values)
  }
  attributes(values) <- grid_attributes(dim(values), dimnames(values), traits)
  values
}

#' @export
`[.rtgrid` <- function(x, i, ...) {
  if (!missing(i) && is.logical(i) && has_coordinates(i) && has_coordinates(x)) check_aligned(x, i)
  values <- NextMethod()
  if (length(dim(values)) == 3) {
    attributes(values) <- grid_attributes(dim(values), dimnames(values), grid_traits(x))
  }
  values
}

# Without its coordinates, as after unname(), a grid is a plain array that lies nowhere.
#' @export
`dimnames<-.rtgrid` <- function(x, value) {
  if (is.null(value)) attributes(x)[c("class", "frame")] <- NULL
  attr(x, "dimnames") <- value
  x
}

# Files round coordinates in different ways, so nodes this close, in mm, are the same node.
node_tolerance <- 1e-3

same_nodes <- function(a, b) length(a) == length(b) && all(abs(a - b) <= node_tolerance)

check_aligned <- function(a, b) {
  first <- grid_coordinates(a)
  second <- grid_coordinates(b)
  for (axis in names(first)[!mapply(same_nodes, first, second)]) {
    abort(
      "geometry", "the grids have different coordinates along ", axis, ": ",
      axis_summary(first[[axis]]), ", and ", axis_summary(second[[axis]]), ".",
      hint = paste(
        "Add doses with sumDoses(), or put one grid onto the other with resampleGrid().",
        "To work by index, unclass() both."
      )
    )
  }
  check_frames(a, b)
}

# pmax() and pmin() are not generic. They compare two grids, and then copy values unconverted.
refuse_unconverted <- function(a, b, caller) {
  units <- unique(c(stated_units(a), stated_units(b)))
  if (length(units) > 1 && (identical(caller, pmax) || identical(caller, pmin))) {
    abort(
      "dose", "pmax() and pmin() cannot mix grids in ", quoted(units), ".",
      hint = "Convert one of them, and state its new units with as.rtgrid()."
    )
  }
}

in_units_of <- function(x, model, operator) {
  from <- stated_units(x)
  to <- stated_units(model)
  if (is.null(from) || is.null(to) || from == to) {
    return(x)
  }
  factor <- unit_factor(from, to)
  if (!is.na(factor)) {
    # Dividing by 100 is exact more often than multiplying by 0.01, which matters to `==`.
    converted <- if (factor < 1) x / round(1 / factor) else x * factor
    return(structure(converted, dose.units = to))
  }
  if (!operator %in% c("*", "/", "^", "&", "|")) {
    abort(
      "dose", "grids in ", quoted(to), " and ", quoted(from), " cannot be combined by `", operator,
      "`.",
      hint = "Convert one of them, and state its new units with as.rtgrid()."
    )
  }
  x
}

pair_traits <- function(a, b, operator) {
  # A mask or a factor has no units, and takes nothing from the dose that it is applied to.
  main <- if (is.null(stated_units(a)) && (is.logical(a) || !is.null(stated_units(b)))) b else a
  traits <- grid_traits(main)
  traits$frame <- utils::head(known_frames(a, b), 1)
  if (is.logical(a) || is.logical(b)) {
    return(traits)
  }
  traits$parts <- joined_parts(list(a, b))
  if (operator == "+") {
    return(utils::modifyList(traits, added_traits(list(a, b))))
  }
  if (operator %in% c("-", "==", "!=", "<", "<=", ">", ">=")) warn_of_mixed_doses(list(a, b))
  if (operator == "-") traits$quantity <- "difference"
  if (operator == "/" && !is.null(stated_units(b)) && identical(stated_units(a), stated_units(b))) {
    traits <- c(traits[intersect(c("frame", "parts"), names(traits))], quantity = "ratio")
  }
  traits
}

dose_kinds <- function(grids) setdiff(vapply(grids, dose_quantity, ""), NA)

warn_of_mixed_doses <- function(grids) {
  if (length(dose_kinds(grids)) > 1) {
    warn(
      "dose", "the doses are different quantities: ", quoted(dose_kinds(grids)), ".",
      hint = "Their values are used as they stand. If a quantity is wrong, set it with as.rtgrid()."
    )
  }
}

# The traits of a sum that differ from those of its first grid. NULL removes one.
added_traits <- function(grids, weights = rep(1, length(grids))) {
  kinds <- dose_kinds(grids)
  if (length(kinds) > 1 && any(is_converted(kinds))) {
    abort(
      "dose", "doses of different quantities cannot be added: ", quoted(kinds), ".",
      hint = "Convert each of them with EQD2() first, or state its quantity with as.rtgrid()."
    )
  }
  warn_of_mixed_doses(grids)
  numbers <- function(name) lapply(grids, function(x) Filter(is.numeric, grid_trait(x, name)))
  ratios <- unique(unlist(numbers("aB")))
  if (length(ratios) > 1) {
    warn("dose", "the doses were converted with different alpha/beta: ", toString(ratios), " Gy.")
  }
  prescriptions <- numbers("prescription")
  total <- if (all(lengths(prescriptions) == 1)) sum(unlist(prescriptions) * weights) else NA_real_
  traits <- list(
    prescription = if (any(lengths(prescriptions) > 0)) total,
    fractions = if (any(lengths(numbers("fractions")) > 0)) NA_real_,
    aB = if (length(ratios) == 1) ratios, part.of = NULL,
    plan = if (any(nzchar(labels_of_sum(grids)))) labels_of_sum(grids)
  )
  c(traits, if (length(kinds) > 0) list(quantity = if (length(kinds) > 1) "effective" else kinds))
}

# The supports of the doses that any of these grids is a sum of: see grid-sum.R.
joined_parts <- function(grids) unique(do.call(c, lapply(grids, grid_trait, "parts")))
