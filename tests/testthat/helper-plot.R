# The pixels of a PNG file of 8 bits a sample, as a matrix [column, row from the top] of "#RRGGBB".
png_pixels <- function(bytes) {
  number <- function(at) sum(as.integer(bytes[at + 0:3]) * 256^(3:0))
  chunks <- list()
  at <- 9
  while (at < length(bytes)) {
    type <- rawToChar(bytes[at + 4:7])
    chunks[[type]] <- c(chunks[[type]], bytes[at + 7 + seq_len(number(at))])
    at <- at + 12 + number(at)
  }
  stopifnot(as.integer(chunks$IHDR[9]) == 8)
  channels <- c("2" = 3, "3" = 1, "6" = 4)[[as.character(as.integer(chunks$IHDR[10]))]]
  lines <- matrix(as.integer(memDecompress(chunks$IDAT, "gzip")), ncol = number(21))
  samples <- matrix(png_unfiltered(lines[-1, ], lines[1, ], channels), channels)
  if (channels == 1) samples <- matrix(as.integer(chunks$PLTE), 3)[, samples + 1]
  codes <- colSums(samples[1:3, ] * 256L^(2:0))
  matrix(sprintf("#%06X", unique(codes))[match(codes, unique(codes))], number(17))
}

# A pixel is stored as its difference from those to its left and above, so each diagonal of the
# picture follows from the diagonals before it.
png_unfiltered <- function(lines, filters, channels) {
  width <- nrow(lines) / channels
  image <- rbind(matrix(0L, channels, ncol(lines) + 1), cbind(0L, lines))
  stride <- nrow(image)
  for (diagonal in 2:(width + ncol(lines))) {
    rows <- rep(max(1, diagonal - width):min(ncol(lines), diagonal - 1), each = channels)
    at <- rows * stride + (diagonal - rows) * channels + seq_len(channels)
    left <- image[at - channels]
    up <- image[at - stride]
    corner <- image[at - stride - channels]
    neighbours <- cbind(left, up, corner)
    nearest <- max.col(-abs(left + up - corner - neighbours), "first")
    paeth <- neighbours[cbind(seq_along(at), nearest)]
    guess <- cbind(0L, left, up, (left + up) %/% 2L, paeth)[cbind(seq_along(at), filters[rows] + 1)]
    image[at] <- (image[at] + guess) %% 256L
  }
  image[-seq_len(channels), -1]
}

# Without anti-aliasing, a line's pixels have exactly its colour.
pixels_of <- function(code, size = c(480, 360)) {
  skip_if_not(capabilities("cairo"), "the pictures are read as cairo draws them")
  file <- withr::local_tempfile(fileext = ".png")
  withr::with_png(file, code, width = size[1], height = size[2], type = "cairo", antialias = "none")
  png_pixels(readBin(file, "raw", file.size(file)))
}

# The column and row of each pixel of a colour.
pixels_in <- function(pixels, colour) {
  which(pixels == grDevices::rgb(t(grDevices::col2rgb(colour)), maxColorValue = 255), TRUE)
}

# The two ways to draw an object. Each adds the user's own `marks` afterwards, if there are any.
engines <- list(
  "plot()" = function(..., marks = NULL) {
    plot(...)
    if (!is.null(marks)) graphics::points(marks, pch = 15, col = c("magenta", "cyan"))
  },
  "autoplot()" = function(..., marks = NULL) {
    skip_if_not_installed("ggplot2")
    added <- if (!is.null(marks)) {
      ggplot2::annotate("point", marks[, 1], marks[, 2], shape = 15, colour = c("magenta", "cyan"))
    }
    print(ggplot2::autoplot(...) + added)
  }
)

# A figure that is read in its own coordinates, by two marks near the corners of `limits`.
# * `rightwards` and `upwards` are the signs with which x and y grow on the page.
# * `where(colour)` gives the x and y of a colour's pixels within `limits`.
# * `colour_at(x, y)` gives pixels' red, green and blue, as rows.
picture <- function(engine, limits, ...) {
  marks <- rbind(c(0.88, 0.12), c(0.12, 0.88)) %*% limits
  pixels <- pixels_of(engine(..., marks = marks))
  places <- t(vapply(c("magenta", "cyan"), function(one) colMeans(pixels_in(pixels, one)), c(0, 0)))
  scale <- c(diff(places) / diff(marks))
  list(
    rightwards = sign(scale[1]), upwards = -sign(scale[2]), pixel_size = abs(1 / scale),
    where = function(colour) {
      at <- t((t(pixels_in(pixels, colour)) - places[1, ]) / scale + marks[1, ])
      at[colSums(t(at) >= limits[1, ] & t(at) <= limits[2, ]) == 2, , drop = FALSE]
    },
    colour_at = function(x, y) {
      at <- round(t((rbind(x, y) - marks[1, ]) * scale + places[1, ]))
      unname(t(grDevices::col2rgb(pixels[at])))
    }
  )
}

# A case far from the origin, with nothing symmetric in it. Its images are mid-grey, but white where
# two of x, y and z are near their least. Slices through `lopsided_point` show that as one corner.
lopsided_limits <- cbind(c(100, 200), c(-300, -220), c(50, 120))

lopsided_box <- cbind(c(150, 180), c(-260, -240), c(84, 100))

lopsided_point <- c(165, -250, 91)

lopsided_dose <- function(x, y, z) 0.4 * (x - 100) + 0.2 * (y + 300) + 0.1 * (z - 50)

lopsided_case <- function() {
  axes <- lapply(1:3, function(k) seq(lopsided_limits[1, k], lopsided_limits[2, k], by = 2))
  grid <- function(value) dose_of(value, axes[[1]], axes[[2]], axes[[3]])
  images <- grid(function(x, y, z) ifelse((x < 131) + (y < -275) + (z < 71) >= 2, 450, 100))
  images[1] <- -1000
  target <- box(lopsided_box[, 1], lopsided_box[, 2], lopsided_box[, 3], name = "Target")
  new("RTdata",
    CT = structure(images, dose.units = NULL), dose = grid(lopsided_dose),
    structures = new("structure.list", list(target))
  )
}

# A cumulative DVH that falls in a straight line from 100% at the dose `from` to 0% at `to`.
falling <- function(from, to, name = "Cord") {
  new("DVH",
    structure.name = name, dose.units = "Gy", structure.volume = 50, doses = as.double(0:to),
    volumes = pmin(100 * (to - 0:to) / (to - from), 100)
  )
}

# Where each text of a PDF page starts, and its size, in points from the bottom left.
texts_on_page <- function(code, size = c(7, 5)) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, code, size[1], size[2], compress = FALSE, useKerning = FALSE)
  lines <- grep("\\) Tj$", readLines(file, warn = FALSE), value = TRUE, useBytes = TRUE)
  numbers <- utils::read.table(text = sub(".* Tf (.*) Tm .*", "\\1", lines))
  text <- gsub("\\\\", "", sub("^[^(]*\\((.*)\\) Tj$", "\\1", lines))
  data.frame(text, x = numbers[[5]], y = numbers[[6]], size = abs(numbers[[1]] + numbers[[2]]))
}

# The text that a plot puts on a page.
drawn <- function(code) texts_on_page(code, c(7, 7))$text
