# RadOnc's comparisons, which look at the drawn points and planes instead of the solids.

compare_points <- function(solids, method, hausdorff.method, pixels, plot, progress) {
  if (method == "hausdorff") {
    return(hausdorff_matrix(solids, hausdorff.method))
  }
  if (method == "surface") {
    points <- do.call(rbind, vertices_of(solids))
    return(point_table(solids, lapply(1:3, function(k) points[, k]), FALSE, progress))
  }
  table <- lattice_table(solids, pixels %||% 100, progress)
  if (plot) plot_lattice(table, solids)
  table
}

drawn_only <- function(solids, method) {
  for (one in Filter(function(one) !inherits(one, "structure3D"), solids)) {
    hint <- "Convert it with as.structure3D()."
    refuse(one, "structures[[i]]", paste("contours for", method), hint)
  }
  empty <- vapply(solids, function(one) nrow(one@vertices) == 0, NA)
  if (all(empty)) abort("geometry", "all of the structures are empty.")
  for (name in names(solids)[empty]) {
    warn("geometry", "structure ", quoted(name), ": it is empty, and is skipped.")
  }
  solids[!empty]
}

vertices_of <- function(solids) {
  lapply(solids, function(one) unname(check_cloud(one@vertices, "vertices")))
}

hausdorff_matrix <- function(solids, how) {
  summaries <- list(
    mean = mean, median = stats::median, "95" = function(x) stats::quantile(x, 0.95, names = FALSE),
    absolute = max
  )
  if (is.numeric(how)) how <- as.character(how)
  summary <- summaries[[check_choice(how, names(summaries), "hausdorff.method")]]
  clouds <- vertices_of(solids)
  result <- pair_matrix(numeric(length(clouds)^2), names(clouds))
  for (b in seq_along(clouds)) {
    for (a in seq_len(b - 1)) {
      distances <- call_core(core_cloud_distances, clouds[[a]], clouds[[b]])
      result[a, b] <- result[b, a] <- summary(distances)
    }
  }
  result
}

# An n by n lattice over the joint box on every drawn plane, with z running fastest.
lattice_table <- function(solids, pixels, progress) {
  points <- do.call(rbind, vertices_of(solids))
  planes <- sort(unique(points[, 3]))
  planes <- planes[c(TRUE, diff(planes) > 0.025)]
  values <- check_count(pixels, least = 2)^2 * length(planes) * (length(solids) + 3)
  check_limit("lattice.values", values, "Lower `pixels`.")
  across <- function(k) seq(min(points[, k]), max(points[, k]), length.out = pixels)
  point_table(solids, list(across(1), across(2), planes), TRUE, progress)
}

point_table <- function(solids, at, lattice, progress) {
  call_core(
    core_point_table, solid_specs(solids), lapply(at, as.double), lattice,
    list(NULL, c("X", "Y", "Z", names(solids))),
    progress = progress
  )
}

lattice_dice <- function(table, weight) {
  table <- table[rowSums(table[, -(1:3), drop = FALSE]) > 0, , drop = FALSE]
  inside <- table[, -(1:3), drop = FALSE]
  weights <- 1
  if (!is.null(weight$grid)) {
    grid <- if (weight$gradient) doseGradient(weight$grid$values) else weight$grid$values
    weights <- approx3D(grid, table[, 1:3, drop = FALSE])
    if (any(weights < 0, na.rm = TRUE)) abort("dose", "a weight must not be negative.")
    if (anyNA(weights)) {
      warn("coverage", "some of the lattice lies outside the dose grid, and counts as 0.")
    }
    weights[is.na(weights)] <- 0
  }
  shared <- crossprod(inside * weights, inside)
  dice <- 2 * shared / outer(diag(shared), diag(shared), "+")
  if (anyNA(dice)) {
    warn("dose", "some structures have no weight on the lattice, so their results are NA.")
  }
  replace(dice, is.nan(dice), NA)
}

pair_matrix <- function(values, names) matrix(values, length(names), dimnames = list(names, names))
