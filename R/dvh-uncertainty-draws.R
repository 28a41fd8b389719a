# The scenarios of dvhUncertainty(): quasi-random normal draws that leave R's generator alone.

# The `shifts` in mm, the `turns` in degrees and the `contours` in standard deviations, with one row
# per scenario. All structures share their contour draws, since no result is about two of them.
draw_scenarios <- function(errors) {
  deviations <- c(errors$setup, any(errors$contour > 0), errors$rotation)
  draws <- matrix(0, errors$n, length(deviations))
  # The first dimensions of a Hammersley set are its most even ones.
  used <- which(deviations > 0)
  draws[, used] <- normal_draws(errors$n, length(used), errors$seed)
  draws <- draws * rep(deviations, each = errors$n)
  list(shifts = draws[, 1:3], contours = draws[, 4], turns = draws[, 5:7])
}

# A Hammersley set with a random shift (Cranley and Patterson 1976). Each coordinate is then moved
# into a stratum of its own, as in a Latin hypercube.
normal_draws <- function(n, dimensions, seed) {
  index <- seq_len(n) - 1
  shifts <- seeded_uniforms(2 * dimensions, seed)
  column <- function(k) {
    even <- if (k == 1) index / n else radical_inverse(index, c(2, 3, 5, 7, 11, 13)[k - 1])
    stratum <- order(order((even + shifts[k] * (k > 1)) %% 1))
    within <- (index * (sqrt(5) - 1) / 2 + shifts[dimensions + k]) %% 1
    stats::qnorm((stratum - 0.75 + within / 2) / n)
  }
  vapply(seq_len(dimensions), column, numeric(n))
}

# The digits of each index, mirrored about the point.
radical_inverse <- function(index, base) {
  value <- 0
  weight <- 1
  while (any(index > 0)) {
    weight <- weight / base
    value <- value + weight * index %% base
    index <- index %/% base
  }
  value
}

# Park and Miller's generator, whose products doubles hold exactly. The first few numbers of
# neighbouring seeds are alike, and are passed over.
seeded_uniforms <- function(count, seed) {
  modulus <- 2^31 - 1
  advance <- function(state, step) (48271 * state) %% modulus
  states <- Reduce(advance, seq_len(count + 3), seed %% (modulus - 1) + 1, accumulate = TRUE)
  states[-(1:4)] / modulus
}
