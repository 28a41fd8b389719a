# A grid prints as a summary. The help page is in grid-class.R.

#' @rdname rtgrid
#' @include grid-class.R
#' @export
print.rtgrid <- function(x, ...) {
  if (has_coordinates(x)) writeLines(grid_summary(x)) else print(unclass(x), ...)
  invisible(x)
}

grid_summary <- function(x) {
  quantity <- grid_trait(x, "quantity")
  if (isTRUE(quantity %in% c("physical", "effective"))) quantity <- paste(quantity, "dose")
  size <- paste(dim(x), collapse = " x ")
  known <- function(name, ...) {
    if (is_number(grid_trait(x, name))) paste(figure(grid_trait(x, name)), ...)
  }
  lines <- c(
    if (is_gamma_map(x)) gamma_lines(x),
    values = value_summary(x), vapply(grid_coordinates(x), axis_summary, ""),
    prescription = known("prescription", "Gy"), fractions = known("fractions"),
    `alpha/beta` = known("aB", "Gy"), frame = utils::head(known_frames(x), 1)
  )
  c(
    paste0("Grid of ", size, " nodes", if (is_string(quantity)) paste0(": ", quantity)),
    paste0("  ", format(paste0(names(lines), ":")), " ", lines)
  )
}

value_summary <- function(x) {
  unknown <- if (anyNA(x)) sum(is.na(x)) else 0
  values <- if (unknown == length(x) || !is.numeric(x) && !is.logical(x)) {
    "none"
  } else if (is.logical(x)) {
    paste(sum(x, na.rm = TRUE), "TRUE")
  } else {
    ends <- figure(c(min(x, na.rm = TRUE), max(x, na.rm = TRUE)))
    paste(c(ends[1], "to", ends[2], grid_trait(x, "dose.units")), collapse = " ")
  }
  paste0(values, if (unknown > 0) paste0(", and ", format(unknown, scientific = FALSE), " NA"))
}
