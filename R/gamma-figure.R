# What the figure of a gamma map shows, for base graphics and for ggplot2 alike.

# The `scene` of the map, as slice_scene() gives one, and the `bars` of the histogram.
gamma_figure <- function(map, structures = NULL, z = NULL, view = NULL, panel = "both", col = NULL,
                         lwd = 2, legend = TRUE, orientation = TRUE, ...) {
  options <- list(
    panel = check_choice(panel, c("both", "map", "histogram")), col = col, lwd = lwd,
    legend = check_flag(legend), orientation = check_flag(orientation), background = "gamma",
    axes = check_axes(list(...))
  )
  grid <- grid_spec(map, "x")
  values <- map[is.finite(map)]
  if (length(values) == 0) abort("argument", "there is nothing to plot: every gamma is NA.")
  key <- gamma_key(max(values))
  labels <- list(
    main = paste("Pass rate", pass_rate_label(values)), xlab = "Gamma", ylab = "Points (%)"
  )
  if (!is.null(gamma_label(map))) labels$xlab <- paste0("Gamma (", gamma_label(map), ")")
  list(
    options = options, scene = gamma_scene(grid, structures, z, view, key, options),
    bars = gamma_bars(values, key), labels = labels,
    bar_axes = if (options$panel == "histogram") options$axes else list()
  )
}

# Blue passes and orange to red fails, with a sharp change at 1. Each colour spans 0.05.
gamma_key <- function(highest) {
  top <- min(max(ceiling(highest), 2), 5)
  passing <- grDevices::colorRampPalette(c("#DEEBF7", "#3F8FC5"))(20)
  failing <- grDevices::colorRampPalette(c("#FDB863", "#D7301F", "#67000D"))(20 * (top - 1))
  list(colours = c(passing, failing), limits = c(0, top), units = "Gamma")
}

# A gamma of exactly 1 passes, so each step of the key includes its upper end.
gamma_steps <- function(values, key) pmin(pmax(ceiling(20 * values), 1), length(key$colours))

gamma_bars <- function(values, key) {
  steps <- seq_along(key$colours)
  data.frame(
    from = (steps - 1) / 20, to = steps / 20, colour = key$colours,
    percent = 100 * tabulate(gamma_steps(values, key), length(steps)) / length(values)
  )
}

gamma_scene <- function(grid, structures, z, view, key, options) {
  solids <- Filter(function(one) length(solid_points(one)) > 0, as_solids(structures %||% list()))
  check_frames(solids, grid$values)
  flat <- which(dim(grid$values) == 1)
  axis <- if (is.null(view) && length(flat) > 0) max(flat) else view_axis(view)
  plane <- gamma_plane(grid, axis, z)
  z <- grid_nodes(grid, axis)[plane]
  cuts <- cut_solids(solids, z, list(axis = axis, model = "slab", caps = "half"))
  shown <- is_cut(cuts)
  view <- slice_view(axis, gamma_limits(grid, axis), options$axes)
  view$labels$main <- paste(c("x", "y", "z")[axis], "=", round(z, 2), "mm")
  options$col <- options$col %||% if (length(solids) %in% 1:4) gamma_outline_colours
  list(
    z = z, view = view, cuts = cuts[shown], style = outline_styles(solids, shown, options),
    key = key, labels = distinct_labels(names(cuts)[shown]),
    images = list(gamma_image(grid, plane, view, key)), paper = "white", ink = "black"
  )
}

# The usual first colours, blue and orange, are those of the map itself.
gamma_outline_colours <- c("#000000", "#009E73", "#CC79A7", "#6A3D9A")

plane_values <- function(grid, axis, plane) {
  at <- replace(list(TRUE, TRUE, TRUE), axis, plane)
  matrix(do.call(`[`, c(list(grid$values), at)), dim(grid$values)[-axis][1])
}

# The plane that is nearest to `z`. By default the one where most points fail, or gamma is highest.
gamma_plane <- function(grid, axis, z) {
  nodes <- grid_nodes(grid, axis)
  if (is.null(z)) {
    score <- function(plane) {
      values <- plane_values(grid, axis, plane)
      c(sum(values > 1, na.rm = TRUE), sum(values, na.rm = TRUE), sum(!is.na(values)))
    }
    scores <- vapply(seq_along(nodes), score, numeric(3))
    return(order(-scores[1, ], -scores[2, ], -scores[3, ])[1])
  }
  ends <- axis_extent(nodes)
  if (!is_number(z) || z < ends[1] || z > ends[2]) {
    refuse(z, "z", paste("a position within the map,", axis_summary(nodes)))
  }
  which.min(abs(nodes - z))
}

# Around all the nodes that have a gamma, so that every slice is shown at the same scale.
gamma_limits <- function(grid, axis) {
  has_gamma <- !is.na(grid$values)
  used <- list(
    rowSums(has_gamma) > 0, rowSums(colSums(has_gamma)) > 0, colSums(has_gamma, dims = 2) > 0
  )
  extent <- function(k) axis_extent(grid_nodes(grid, k)[used[[k]]])
  padded(vapply(setdiff(1:3, axis), extent, numeric(2)))
}

# Each pixel shows its nearest node, since gamma between nodes is not known.
gamma_image <- function(grid, plane, view, key) {
  nodes <- lapply(setdiff(1:3, view$axis), grid_nodes, grid = grid)
  pixels <- lapply(1:2, function(k) {
    seq(view$limits[1, k], view$limits[2, k], length.out = max(600, 2 * length(nodes[[k]])))
  })
  nearest <- function(at, nodes) {
    faces <- sort(c(axis_extent(nodes), nodes[-1] - diff(nodes) / 2))
    match(findInterval(at, faces), seq_along(nodes))
  }
  values <- plane_values(grid, view$axis, plane)
  colours <- matrix(key$colours[gamma_steps(values, key)], nrow(values))
  colours <- colours[nearest(pixels[[1]], nodes[[1]]), nearest(pixels[[2]], nodes[[2]])]
  list(x = pixels[[1]], y = pixels[[2]], colours = replace(colours, is.na(colours), "white"))
}
