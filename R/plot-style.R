# Colours and line styles, for base graphics and ggplot2 alike.

# Okabe and Ito's colours, which colour-blind readers can tell apart, without the faint yellow.
safe_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

# On a dark image black would vanish, and yellow shows well.
bright_colours <- c(
  "#56B4E9", "#E69F00", "#00C896", "#F0E442", "#E58FC0", "#FF6A2B", "#8C8CFF", "#B0E57C"
)

# After the usual colours, each next one is the farthest in CIELAB from all before it (Glasbey).
distinct_colours <- function(count, on_dark = FALSE) {
  colours <- if (on_dark) bright_colours else safe_colours
  if (count <= length(colours)) {
    return(colours[seq_len(count)])
  }
  as_lab <- function(rgb) t(grDevices::convertColor(rgb, "sRGB", "Lab"))
  candidates <- as.matrix(expand.grid(0:7, 0:7, 0:7)) / 7
  lab <- as_lab(candidates)
  lightness <- if (on_dark) c(55, 92) else c(25, 72)
  is_visible <- lab[1, ] > lightness[1] & lab[1, ] < lightness[2] & colSums(lab[2:3, ]^2) > 25^2
  distance_to <- function(colour) colSums((lab - c(as_lab(t(grDevices::col2rgb(colour)) / 255)))^2)
  nearest <- do.call(pmin, lapply(colours, distance_to)) * is_visible
  while (length(colours) < count && max(nearest) > 1) {
    colours <- c(colours, grDevices::rgb(candidates[which.max(nearest), , drop = FALSE]))
    nearest <- pmin(nearest, distance_to(colours[length(colours)]))
  }
  rep_len(colours, count)
}

# `col` itself, or for "planning", the colour that each structure or DVH has from its file.
chosen_colours <- function(col, objects, on_dark = FALSE) {
  if (!identical(col, "planning")) {
    return(col)
  }
  if (length(objects) == 0) {
    return(NULL)
  }
  colour_of <- function(x) c(as.character(attr(x, "colour", exact = TRUE)), "")[1]
  colours <- vapply(objects, colour_of, "", USE.NAMES = FALSE)
  unknown <- colours %in% c("", NA)
  if (all(unknown)) {
    warn(
      "argument", "no colours from a planning system are known, so the usual ones are used.",
      hint = "Structures read from DICOM have them, and so do their DVHs from calculate.DVH()."
    )
  }
  colours[unknown] <- distinct_colours(sum(unknown), on_dark)
  # Planning systems draw on black, but white cannot be seen on paper.
  is_white <- colSums(grDevices::col2rgb(check_colours(colours, "colour")) > 230) == 3
  replace(colours, is_white & !on_dark, "grey60")
}

# Past the last colour the line type changes, or if that is fixed, more colours follow.
line_styles <- function(count, col = NULL, lty = NULL, lwd = 2) {
  if (!is.null(col)) check_colours(col)
  if (!is.null(lty)) check_line_types(lty)
  check_numbers(lwd, "widths that are not negative", function(x) is.finite(x) & x >= 0)
  usual <- if (is.null(col) && length(lty) == 1) distinct_colours(count) else safe_colours
  colours <- rep_len(col %||% usual, count)
  list(
    col = colours, lty = rep_len(lty %||% if (is.null(col)) line_types_for(colours) else 1, count),
    lwd = rep_len(lwd, count)
  )
}

# Each repeat of a colour gets the next line type.
line_types_for <- function(colours) {
  (stats::ave(seq_along(colours), colours, FUN = seq_along) - 1) %% 6 + 1
}

translucent <- function(colours, opacity) {
  as.character(mapply(grDevices::adjustcolor, colours, opacity))
}

check_colours <- function(x, arg = arg_name(substitute(x))) {
  fail <- function(condition) refuse(x, arg, "colours")
  if (!is.atomic(x) || is.raw(x) || length(x) == 0 || any(is.nan(x))) fail()
  tryCatch(grDevices::col2rgb(x), error = fail, warning = fail)
  x
}

check_line_types <- function(x, arg = arg_name(substitute(x))) {
  named <- "blank|solid|dashed|dotted|dotdash|longdash|twodash|([1-9a-fA-F]{2}){1,4}"
  pattern <- paste0("^(", if (is.numeric(x)) "[0-9]{1,6}" else named, ")$")
  is_valid <- (is.numeric(x) || is.character(x)) && length(x) > 0 && all(grepl(pattern, x))
  if (!is_valid) refuse(x, arg, "line types")
  x
}

# The arguments for titles and axes, such as `main` and `xlim`.
check_axes <- function(axes) {
  axes <- Filter(Negate(is.null), axes)
  is_range <- function(x) length(x) == 2 && all(is.finite(x)) && x[1] != x[2]
  for (name in intersect(c("xlim", "ylim"), names(axes))) {
    check_numbers(axes[[name]], "two different numbers", is_range, name)
  }
  axes
}

# Calls a function of base graphics with our `defaults`, unless the user's `axes` say otherwise.
draw_with <- function(draw, defaults, axes) {
  do.call(draw, utils::modifyList(defaults, axes), quote = TRUE)
}

# For each value, its place among the `colours` of a `key` that spans `limits`.
colour_index <- function(values, key) {
  fraction <- pmin(pmax((values - key$limits[1]) / diff(key$limits), 0), 1)
  round(fraction * (length(key$colours) - 1)) + 1
}

# A name that comes again gets a number, as in "PTV (2)".
distinct_labels <- function(labels) {
  labels <- ifelse(nzchar(labels), as_text(as.character(labels)), "Unnamed")
  while (anyDuplicated(labels)) {
    turn <- stats::ave(seq_along(labels), labels, FUN = seq_along)
    labels[turn > 1] <- paste0(labels, " (", turn, ")")[turn > 1]
  }
  as.character(labels)
}
