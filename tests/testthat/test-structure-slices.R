# Squares of 1 cm2, so that a volume in cc is a tenth of the length that they fill.
squares <- function(z, x = 0) Map(function(z, x) rectangle(x + c(0, 10), c(0, 10), z), z, x)

read_set <- function(..., files = list(), modality = NULL) {
  folder <- do.call(case_folder, c(list(rs = dicom_structures(list(...))), files))
  read_quietly(folder, modality = modality)$structures
}

ct_files <- function(z, ...) {
  images <- array(0, c(2, 2, length(z)), list(c(0, 10), c(0, 10), z))
  structure(lapply(seq_along(z), dicom_slice, images = images, ...), names = paste0("ct", z))
}

length_of <- function(x) 10 * unname(structureVolume(x))

mixed_slices <- c(seq(-30, 0, by = 3), 1:20, seq(23, 50, by = 3))

test_that("islands and clips are not bridged", {
  set <- read_set(
    Body = squares(seq(0, 60, by = 2)), Pair = squares(c(10, 40)),
    Clips = squares(c(4, 12, 20, 28), x = c(0, 20, 40, 60)), Nodes = squares(c(2, 14, 26, 28))
  )
  expect_near(length_of(set), c(62, 4, 8, 8), 1e-9)
})

test_that("the images give the slices, whether or not they are read", {
  for (modality in list("CT", NULL)) {
    set <- read_set(Two = squares(c(2, 8)), files = ct_files(0:6 * 2), modality = modality)
    expect_near(length_of(set), 4, 1e-9)
  }
  # Only the images show that a long step holds no slice, and how thick a lone one is.
  slices <- c(0, 1, 2, 7, 8, 9, 12, 15)
  set <- read_set(Across = squares(c(1, 2, 7, 8)), Lone = squares(12), files = ct_files(slices))
  expect_near(length_of(set), c(8, 3), 1e-9)
  expect_near(length_of(read_set(Across = squares(c(1, 2, 7, 8)))), 4, 1e-9)
  elsewhere <- ct_files(0:12, FrameOfReferenceUID = dicom_uid(7))
  expect_near(length_of(read_set(Two = squares(c(2, 8)), files = elsewhere)), 12, 1e-9)
})

test_that("mixed spacing and unrelated structures make no gaps", {
  set <- read_set(
    Body = squares(mixed_slices), Edge = squares(c(-3, 0:4)), MR = squares(-20.5:-10.5),
    Cord = squares(c(seq(-21, 0, by = 3), 1:15))
  )
  expect_near(length_of(set), c(83, 9, 11, 38), 1e-9)
})

test_that("planes that meet a fine stack only by chance do not lie on it", {
  fine <- round(0.3125 + 0.625 * -20:20, 2)
  planes <- squares(seq(-9, 9, by = 2))
  expect_silent(with_images <- read_set(Box = planes, files = ct_files(fine)))
  expect_silent(with_peer <- read_set(Box = planes, Body = squares(fine)))
  expect_near(c(length_of(with_images), length_of(with_peer[1])), c(20, 20), 1e-9)
})

test_that("a sparsely drawn structure is joined where it overlaps, with one warning", {
  sparse <- squares(c(0, 4, 8, 12, 18, 22, 40, 44), x = c(0, 0, 0, 0, 0, 30, 30, 30))
  warnings <- capture_warnings(set <- read_set(Body = squares(0:30 * 2), Sparse = sparse))
  expect_match(warnings, "\"Sparse\": it is drawn every 4.00 mm")
  expect_length(warnings, 1)
  # From -2 to 20, the lone plane at 22, and from 38 to 46.
  expect_silent(expect_near(length_of(set[["Sparse"]]), 22 + 2 + 8, 1e-9))
  expect_warning(by_hand <- from_rings(squares(c(0, 3, 6)), thickness = 1), "every 3.00 mm")
  expect_near(length_of(by_hand), 9, 1e-9)
})

test_that("a mask's empty slices stay empty", {
  striped <- array(rep(c(FALSE, TRUE), each = 64), c(8, 8, 9), list(1:8, 1:8, 1:9 * 2))
  expect_silent(contours <- as.structure3D(as.labelmap(striped)))
  expect_near(contours$volume, 4 * 2 * 63.5 / 1000, 1e-9)
  expect_near(as.structure3D(as.mesh(box()), z = c(1, 2, 7, 8))$volume, 0.8, 1e-9)
})

test_that("far planes are joined only if they overlap", {
  expect_near(length_of(from_rings(squares(c(0, 12, 24)))), 36, 1e-9)
  apart <- squares(c(0, 12, 24), x = c(0, 10, 20))
  expect_near(length_of(from_rings(apart, thickness = 2)), 6, 1e-9)
  expect_warning(from_rings(apart), "taken as 12.0 mm thick", class = "planimeter_warning_geometry")
})

test_that("rounded heights share a plane, and even planes never do", {
  for (step in c(1, 2)) {
    for (rounding in c(1e-4, 0.06, 0.1, 0.25)) {
      lobes <- c(squares(0:5 * step), squares(0:5 * step + rounding, x = 20))
      expect_near(length_of(from_rings(lobes)), 12 * step, 1e-9)
    }
  }
  hollow <- c(box_rings(), lapply(box_rings(c(2, 8), c(2, 8)), `+`, rep(c(0, 0, 0.1), each = 4)))
  expect_near(from_rings(hollow)$volume, 0.64, 1e-9)
  for (step in c(0.002, 0.02, 0.05, 0.1, 0.2)) {
    expect_near(length_of(from_rings(squares(c(0:2, 90:99) * step))), 13 * step, 1e-9)
    mask <- array(FALSE, c(8, 8, 9), list(1:8, 1:8, 1:9 * step))
    mask[, , c(2:3, 8)] <- TRUE
    contours <- as.structure3D(as.labelmap(mask))
    expect_near(contours$volume, 3 * step * 63.5 / 1000, relative = 1e-6)
    expect_near(between(contours, combineStructures(contours, contours, "union"), "DSC"), 1, 1e-6)
  }
})

test_that("an edit keeps the slices and settles the gaps again", {
  x <- read_set(Body = squares(0:30 * 2), S = squares(c(0, 2, 4, 20, 40, 42, 44)))[["S"]]
  edited <- function(x, rings) length_of(`$<-`(x, "closed.polys", rings))
  expect_near(edited(x, x$closed.polys[-1]), 12, 1e-9)
  expect_near(edited(x, squares(seq(0, 12, by = 2))), 14, 1e-9)
  expect_near(edited(x, squares(c(0, 2, 6, 8, 10))), 10, 1e-9)
  moved <- shiftStructure(x, c(1, 2, 0.7))
  expect_near(edited(moved, moved$closed.polys[-1]), 12, 1e-9)
  for (turn in c(20, 180)) {
    by_hand <- lapply(x$closed.polys, function(ring) ring %*% rotation_about(1, turn) + 0.7)
    expect_near(edited(x, by_hand), 14, 1e-9)
  }
  x@closed.polys <- x@closed.polys[-7]
  expect_near(length_of(x), 12, 1e-9)
  x$thickness <- 3
  expect_near(length_of(x), 6 + 3 + 4, 1e-9)
})

test_that("gaps that an early release saved still hold, and survive an edit", {
  rings <- squares(c(0, 2, 4, 14, 26, 28, 30))
  saved <- planimeter:::assemble("structure3D", list(
    closed.polys = rings, thickness = 2, skipped = c(FALSE, FALSE, TRUE, TRUE, FALSE, FALSE)
  ))
  expect_near(length_of(saved), 14, 1e-9)
  saved$closed.polys <- rings[-1]
  expect_near(length_of(saved), 12, 1e-9)
  expect_near(length_of(from_rings(squares(0:2 * 4), thickness = 2, skipped = c(TRUE, TRUE))), 6)
})

test_that("undrawn slices are filled in on the images' own planes", {
  set <- read_set(Two = squares(c(-6, 3)), files = ct_files(c(-9, -6, -3, 0:4)))
  expect_identical(planes_of(interpolateSlices(set[["Two"]])), c(-6, -3, 0:3))
})

# Even slices, or up to three stretches of different thickness.
random_slices <- function() {
  steps <- rep(sample(c(0.625, 1, 1.25, 2, 2.5, 3, 5), sample(3, 1)), each = 14)
  stats::runif(1, -500, 500) + cumsum(c(0, steps))
}

test_that("random islands on random slices have the volume of their slabs", {
  withr::local_seed(11)
  for (turn in 1:30) {
    slices <- random_slices()
    is_drawn <- stats::runif(length(slices)) < stats::runif(1, 0.15, 0.9)
    is_drawn[sample(length(slices), 1)] <- TRUE
    drawn <- which(is_drawn)
    island <- cumsum(c(TRUE, diff(drawn) > 1))
    # A slab reaches half-way to the next slice. At an island's end, its cap mirrors its inner half.
    below <- diff(slices)[pmax(drawn - 1, 1)]
    above <- diff(slices)[pmin(drawn, length(slices) - 1)]
    has_below <- (drawn - 1) %in% drawn
    has_above <- (drawn + 1) %in% drawn
    room <- c(Inf, diff(slices[drawn]), Inf)
    thickness <- pmin(ifelse(has_above & !has_below, above, below), head(room, -1)) / 2 +
      pmin(ifelse(has_below & !has_above, below, above), room[-1]) / 2

    digits <- sample(c(2, 6), 1)
    widths <- stats::runif(length(drawn), 3, 15)
    lobe <- function(y, rounding) {
      heights <- round(slices[drawn], digits) + rounding
      Map(function(x, width, z) rectangle(x + c(0, width), y, z), 20 * island, widths, heights)
    }
    islands <- c(lobe(c(0, 4), 0), lobe(c(6, 12), sample(c(0, 0.1), 1)))
    set <- if (turn %% 2 == 0) {
      read_set(S = islands, files = ct_files(round(slices, digits)))
    } else {
      read_set(S = islands, Body = squares(round(slices, digits)))
    }
    slack <- if (digits == 2) 0.01 * sum(10 * widths) else 0.01
    expect_near(1000 * set[["S"]]$volume, sum(10 * widths * thickness), slack, label = turn)
  }
})

test_that("RadOnc's positional arguments fill the slots in its order", {
  points <- do.call(rbind, box_rings())
  x <- new("structure3D", "manual", 1, "cc", "mm", points, c(5, 5, 5), matrix(0, 3, 0), box_rings())
  expect_identical(list(x$name, x$volume, x$origin), list("manual", 1, c(5, 5, 5)))
  expect_near(between(x, box(), "DSC"), 1, 1e-12)
  cloud <- new("structure3D", "cloud", 1, "cc", vertices = points, closed.polys = matrix(0, 0, 3))
  expect_identical(dim(cloud), c(20L, 0L))
})

test_that("a consensus keeps the slices that it was cut on", {
  observers <- lapply(0:2, function(x) from_rings(squares(c(0, 2, 4, 12, 14), x), thickness = 2))
  for (method in c("majority", "STAPLE")) {
    consensus <- consensusStructure(observers, method)
    whole <- consensus$volume
    consensus$closed.polys <- consensus$closed.polys[-2]
    expect_near(consensus$volume, whole * 4 / 5, 1e-9, label = method)
  }
})
