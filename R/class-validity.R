# Objects come from saved files and can be edited by hand, so whatever uses one checks it first.

# The layout of the objects that this release makes. Raise it with any change to their slots, and
# have check_object() bring older ones up to date.
format_version <- 1L

check_format_version <- function(x) {
  version <- attr(x, "format.version") %||% format_version
  if (!is_number(version) || version < 1) refuse(version, "format.version", "a count")
  if (version > format_version) {
    abort(
      "version", "this ", class(x)[1], " has format ", version, ", from a newer planimeter; ",
      "this one reads up to format ", format_version, ".",
      hint = "Update planimeter."
    )
  }
  x
}

# Returns the object as this release lays it out. A list's elements, a structure's DVH and its
# contours are checked when they are used, since a broken one must not cost the user the others.
check_object <- function(x) {
  check_format_version(x)
  if (!isS4(x)) {
    return(x)
  }
  x <- check_layout(x)
  check_optional_fields(x)
  if (anyNA(attr(x, name_slot(x), exact = TRUE))) slot_fault(x, name_slot(x), "a string")
  check <- if (inherits(x, "structure3D")) {
    check_points
  } else if (inherits(x, "DVH")) {
    check_curve
  } else if (inherits(x, "labelmap")) {
    check_voxels
  } else if (inherits(x, "RTdata")) {
    check_case
  } else {
    check_elements
  }
  check(x)
  x
}

# For validObject().
object_validity <- function(object) {
  tryCatch(isS4(check_object(object)), planimeter_error = conditionMessage)
}

slot_fault <- function(x, name, expected) {
  # A case's name is its patient's, and errors end up in reports.
  object_name <- if (!inherits(x, "RTdata")) attr(x, name_slot(x), exact = TRUE)
  abort(
    "argument", class(x), if (is_string(object_name)) paste0(" ", quoted(object_name)), ": `", name,
    "` must be ", expected, ", not ", describe(attr(x, name, exact = TRUE)), "."
  )
}

# A slot whose prototype is a few strings, numbers or flags always holds as many of that kind.
fixed_slots <- local({
  known <- list()
  function(class) {
    if (is.null(known[[class]])) {
      slots <- attributes(getClassDef(class, where = topenv())@prototype)
      slots <- Filter(function(one) is.vector(one) && length(one) > 0, slots)
      known[[class]] <<- list(
        usual = slots, lengths = lengths(slots), numeric = vapply(slots, is.numeric, NA)
      )
    }
    known[[class]]
  }
})

# Every structure and DVH passes through here on each call, so the slots are tested all at once.
check_layout <- function(x, names = NULL) {
  fixed <- fixed_slots(class(x))
  values <- attributes(x)[names(fixed$usual)]
  sound <- lengths(values) == fixed$lengths & vapply(values, is.numeric, NA) == fixed$numeric
  if (all(sound) && !any(is.infinite(unlist(values[fixed$numeric], use.names = FALSE)))) {
    return(x)
  }
  for (name in intersect(names(fixed$usual), names %||% names(fixed$usual))) {
    x <- check_fixed_slot(x, name, fixed$usual[[name]])
  }
  x
}

check_fixed_slot <- function(x, name, usual) {
  value <- attr(x, name, exact = TRUE)
  # RadOnc's scripts say that a value is unknown by leaving it empty.
  if (length(value) == 0 && isTRUE(usual %in% c(NA, ""))) {
    slot(x, name, check = FALSE) <- usual
    return(x)
  }
  infinite <- is.numeric(value) && any(is.infinite(value))
  if (length(value) != length(usual) || mode(value) != mode(usual) || infinite) {
    kinds <- c(numeric = "finite number", character = "string", logical = "flag")
    single <- c(numeric = "one finite number", character = "one string", logical = "TRUE or FALSE")
    several <- counted(length(usual), kinds[[mode(usual)]])
    slot_fault(x, name, if (length(usual) == 1) single[[mode(usual)]] else several)
  }
  x
}

# A field has the mode of its default, and is a single value if its default is.
check_optional_fields <- function(x) {
  defaults <- optional_fields(x)
  for (name in names(defaults)) {
    usual <- defaults[[name]]
    value <- attr(x, name, exact = TRUE) %||% usual
    single <- is.atomic(usual) && length(usual) == 1
    if (mode(value) != mode(usual) || single && length(value) != 1) {
      slot_fault(x, name, paste(if (single) "one value" else "values", "of mode", mode(usual)))
    }
  }
}

dvh_choices <- list(
  type = c("cumulative", "differential"), dose.type = c("absolute", "relative"),
  volume.type = c("absolute", "relative"), dose.units = c("Gy", "cGy", "%")
)

# The DVH of a gradient or an image has the units of that grid.
takes_any_units <- function(slots) {
  is_string(slots$dose.units) && is_string(slots$quantity) &&
    !slots$quantity %in% c("", "physical", "effective", "EQD2", "BED")
}

check_curve <- function(x) {
  slots <- attributes(x)
  for (name in setdiff(names(dvh_choices), if (takes_any_units(slots)) "dose.units")) {
    choices <- dvh_choices[[name]]
    if (!slots[[name]] %in% choices) slot_fault(x, name, paste("one of", quoted(choices)))
  }
  for (name in c("structure.volume", "dose.rx", "dose.fx", "rx.isodose")) {
    if (isTRUE(slots[[name]] < 0)) slot_fault(x, name, "positive or NA")
  }
  for (name in c("doses", "volumes")) {
    if (!is.numeric(slots[[name]]) || !is.finite(sum(slots[[name]]))) slot_fault(x, name, "finite")
  }
  if (is.unsorted(x@doses)) slot_fault(x, "doses", "ascending")
  if (NROW(x@volumes) != length(x@doses)) {
    slot_fault(x, "volumes", paste0("as long as `doses` (", length(x@doses), ")"))
  }
}

check_points <- function(x) {
  if (!is.list(x@closed.polys)) slot_fault(x, "closed.polys", "a list of matrices")
  if (!is.numeric(x@vertices) || !identical(dim(x@vertices)[-1], 3L)) {
    slot_fault(x, "vertices", "a numeric matrix with columns x, y and z")
  }
  if (!is.logical(x@skipped) || anyNA(x@skipped)) slot_fault(x, "skipped", "TRUE or FALSE")
}

check_voxels <- function(x) {
  if (!is.raw(x@values) || length(dim(x@values)) != 3) slot_fault(x, "values", "a 3-D raw array")
  if (anyNA(x@origin)) slot_fault(x, "origin", "a position")
  if (!isTRUE(all(x@spacing > 0))) slot_fault(x, "spacing", "positive")
  if (!isTRUE(all(x@size >= 1 & x@size %% 1 == 0))) slot_fault(x, "size", "counts of voxels")
  if (!isTRUE(all(x@offset >= 0 & x@offset %% 1 == 0 & x@offset + dim(x@values) <= x@size))) {
    slot_fault(x, "offset", "counts of voxels that keep `values` within `size`")
  }
  square <- is.numeric(x@direction) && identical(dim(x@direction), c(3L, 3L))
  if (!square || !all(is.finite(x@direction)) || det(x@direction) == 0) {
    slot_fault(x, "direction", "a 3 x 3 matrix of independent directions")
  }
}

check_case <- function(x) {
  for (name in c("dose", "CT")) {
    grid <- slot(x, name)
    if (length(grid) > 0 && !is.numeric(grid)) slot_fault(x, name, "a numeric array")
  }
  single <- function(value, is_kind) is.null(value) || is_kind(value) && length(value) == 1
  numbers <- x@plan[c("prescription", "fractions")]
  sound <- length(names(x@plan)) == length(x@plan) && single(x@plan[["label"]], is.character)
  if (!sound || !all(vapply(numbers, single, NA, is.numeric))) {
    slot_fault(x, "plan", "a list with a `label`, a `prescription` and a number of `fractions`")
  }
  is_kind <- function(part, name) if (name == "z") is.double(part) else is.character(part)
  parts <- c("keywords", "values", "frame", "series", "classes", "uids", "z")
  if (length(x@study) > 0 && !all(mapply(is_kind, x@study[parts], parts))) {
    slot_fault(x, "study", "as read.DICOM.RT() left it")
  }
  check_object(x@structures)
}

check_elements <- function(x) {
  element <- element_class(x)
  if (!all(vapply(x@structures, inherits, NA, element))) {
    slot_fault(x, "structures", paste("a list of", element, "objects"))
  }
}
