# What the core needs of any mesh3d, whose quadrilaterals become two triangles each.
mesh_spec <- function(x, name) {
  has_rows <- function(part, rows) is.matrix(part) && is.numeric(part) && nrow(part) %in% rows
  faces <- lapply(c(it = "it", ib = "ib"), function(part) if (is.list(x)) x[[part]])
  sound <- is.list(x) && has_rows(x[["vb"]], 3:4) &&
    (is.null(faces$it) || has_rows(faces$it, 3)) && (is.null(faces$ib) || has_rows(faces$ib, 4))
  if (!sound) {
    abort("argument", "mesh ", quoted(name), " must have matrices `vb` of 4 rows and `it` of 3.")
  }
  vb <- if (nrow(x$vb) == 3) rbind(x$vb, 1) else x$vb
  it <- if (is.null(faces$ib)) faces$it else c(faces$it, faces$ib[c(1:3, 1, 3:4), ])
  if (!is.double(vb)) storage.mode(vb) <- "double"
  if (!is.integer(it)) it <- suppressWarnings(as.integer(it))
  list(kind = "mesh", vb = vb, it = it, quads = length(faces$ib) / 4)
}

mesh_vertices <- function(x) {
  vb <- mesh_spec(x, check_string(x[["name"]] %||% "", "name"))$vb
  t(vb[1:3, , drop = FALSE]) / vb[4, ]
}
