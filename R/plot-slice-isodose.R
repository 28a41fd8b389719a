# Isodose lines, and where their labels go.

# The `ends` of the lines' segments, and a table of their `labels`; NULL if there are none.
# `outlines` are the structures' cuts, which the labels keep away from.
isodose_lines <- function(plane, isodoses, outlines) {
  if (!isTRUE(isodoses) && !isFALSE(isodoses)) check_numbers(isodoses, "TRUE, FALSE or doses")
  if (isFALSE(isodoses) || !any(is.finite(plane$z))) {
    return(NULL)
  }
  levels <- if (isTRUE(isodoses)) pretty(range(plane$z, finite = TRUE), 5) else unique(isodoses)
  levels <- sort(levels, decreasing = TRUE)
  lines <- lapply(levels, level_segments, plane = plane)
  drawn <- vapply(lines, nrow, 0L) > 0
  if (!any(drawn)) {
    return(NULL)
  }
  labels <- label_positions(lines[drawn], plane, outlines)
  labels$text <- trimws(paste(figure(levels[drawn]), plane$units))
  list(ends = do.call(rbind, lines), labels = labels)
}

# For each line in turn, the point that is farthest from earlier labels, from the edges, and from
# the outlines, in that order of importance.
label_positions <- function(lines, plane, outlines) {
  corners <- cbind(range(plane$x), range(plane$y))
  # Distances are in about the width and the height of a label.
  unit <- max(diff(corners)) * c(0.16, 0.07)
  some_of <- function(ends, most) {
    ends[unique(round(seq(1, nrow(ends), length.out = min(nrow(ends), most)))), 1:2, drop = FALSE]
  }
  clearance <- function(points, others) {
    gap <- function(k) abs(outer(points[, k], others[, k], "-")) / unit[k]
    apply(cbind(Inf, pmax(gap(1), gap(2))), 1, min)
  }
  all_ends <- do.call(rbind, c(list(matrix(0, 0, 4)), lapply(outlines, `[[`, "ends")))
  outline_points <- some_of(all_ends, 1500)
  placed <- matrix(0, 0, 2)
  for (line in lines) {
    points <- some_of(line, 200)
    inside <- function(k) pmin(points[, k] - corners[1, k], corners[2, k] - points[, k]) / unit[k]
    score <- 8 * pmin(clearance(points, placed), 1.2) + 4 * pmin(inside(1), inside(2), 1.2) +
      pmin(clearance(points, outline_points), 0.7)
    placed <- rbind(placed, points[which.max(score), ])
  }
  data.frame(x = placed[, 1], y = placed[, 2])
}
