# Contours, meshes and labelmaps through one step of a transform.

moved_solid <- function(x, step, onto = NULL) {
  x <- check_object(x)
  moved <- if (!isS4(x)) {
    moved_mesh(x, step)
  } else if (inherits(x, "labelmap")) {
    moved_labelmap(x, step, onto)
  } else {
    moved_structure(x, step)
  }
  with_frame(moved, step$frame)
}

moved_mesh <- function(x, step) {
  vertices <- moved_points(mesh_vertices(x), step, solid_name(x))
  x$vb <- rbind(t(vertices), rep(1, nrow(vertices)))
  x$normals <- NULL
  # A mirror would leave the faces pointing inward.
  if (!is_deformable(step) && det(step$matrix) < 0) {
    for (faces in intersect(c("it", "ib"), names(Filter(length, x)))) {
      x[[faces]] <- x[[faces]][rev(seq_len(nrow(x[[faces]]))), , drop = FALSE]
    }
  }
  x
}

moved_structure <- function(x, step) {
  move <- function(points) moved_points(points, step, x@name)
  has_rings <- length(x@closed.polys) > 0
  # Without contours the vertices are the marks again, and one warning about them is enough.
  quietly <- function(code) if (has_rings) code else suppressWarnings(code, "planimeter_warning")
  moved <- set_slots(x, list(
    marks = quietly(lapply(check_marks(x), move)), DVH = assemble("DVH", list())
  ))
  attr(moved, "dvh.source") <- NULL
  if (has_rings && is_deformable(step)) {
    return(deformed_contours(moved, step))
  }
  if (has_rings) moved <- moved_contours(moved, step)
  vertices <- move(x@vertices)
  set_slots(moved, list(vertices = vertices, origin = centre_of(vertices)))
}

moved_contours <- function(x, step) {
  specs <- solid_specs(as_solids(x))
  cuts <- call_core(core_transform_contours, specs, step)[[1]]
  rings <- Map(function(old, new) replace(old, TRUE, new), specs[[1]]$rings, cuts$rings)
  # What is doubtful about these contours was said when they were read or made.
  suppressWarnings(from_cuts(x, rings, cuts), "planimeter_warning_geometry")
}

deformed_contours <- function(x, step) {
  specs <- solid_specs(as_solids(x), "mesh")
  mesh <- call_core(core_transform_contours, specs, step, progress = "Deforming")[[1]]
  cut <- cut_on_planes(as_solids(new_mesh(mesh, x@name)), NULL)[[1]]
  geometry <- c("closed.polys", "vertices", "origin", "triangles", "volume", "thickness", "skipped")
  set_slots(x, c(attributes(cut)[geometry], list(slices = cut$slices)))
}

moved_labelmap <- function(x, step, onto) {
  if (inherits(onto, "RTdata")) onto <- Find(length, list(onto@CT, onto@dose))
  if (is_deformable(step)) {
    return(deformed_labelmap(x, step, onto))
  }
  matrix <- step_matrix(step)
  steps <- matrix[1:3, 1:3] %*% voxel_steps(x)
  lengths <- sqrt(colSums(steps^2))
  # Rounding must not make a rigid move change the spacing, by which grids are matched.
  if (any(abs(lengths / x@spacing - 1) > 1e-9)) x@spacing <- lengths
  x@direction <- round(steps / rep(lengths, each = 3), 14)
  x@origin <- c(moved_points(rbind(x@origin), step))
  if (is.null(onto)) {
    return(x)
  }
  as.labelmap(with_frame(x, step$frame), onto, fractional = is_fractional(x))
}

deformed_labelmap <- function(x, step, onto) {
  target <- if (!is.null(onto) && !is_spacing(onto)) target_grid(onto)
  spec <- labelmap_spec(x)
  slots <- call_core(core_deform_labelmap, spec, as_text(x@name), target, step)
  moved <- with_label_of(new_labelmap(slots, x@name), x)
  if (is_spacing(onto)) as.labelmap(moved, onto, fractional = is_fractional(x)) else moved
}
