# Values as they stand in messages and printed objects.

quoted <- function(x, most = 12) {
  shown <- encodeString(utils::head(x, most), quote = "\"")
  paste(c(shown, if (length(x) > most) paste("and", length(x) - most, "more")), collapse = ", ")
}

describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (!isS4(x) && is.data.frame(x)) {
    paste("a data frame of", counted(nrow(x), "row"), "and", counted(ncol(x), "column"))
  } else if (is.object(x) || is.function(x) || is.environment(x)) {
    paste("an object of class", class(x)[1])
  } else if (is.array(x)) {
    paste0("a ", paste(dim(x), collapse = " x "), " ", mode(x), " array", odd_values(x))
  } else if (is.atomic(x) && length(x) %in% 1:3) {
    if (is.character(x)) quoted(x) else paste(x, collapse = ", ")
  } else {
    kind <- if (is.atomic(x)) paste(mode(x), "vector") else mode(x)
    if (length(x) == 0) {
      return(paste("an empty", kind))
    }
    paste0("a ", kind, " of length ", length(x), odd_values(x))
  }
}

# In values that are too many to show, these are the usual fault.
odd_values <- function(x) {
  if (is.atomic(x) && anyNA(x)) {
    " that holds NA"
  } else if (is.numeric(x) && any(is.infinite(x))) {
    " that holds Inf"
  }
}

counted <- function(n, thing) paste0(n, " ", thing, if (n != 1) "s")

figure <- function(x) {
  is_extreme <- any(is.finite(x) & x != 0 & abs(log10(abs(x))) > 12)
  trimws(formatC(x, digits = 4, format = if (is_extreme) "g" else "fg"))
}

# Text with that many significant digits, but all those before the point and few after it.
rounded <- function(x, digits = 3) {
  size <- floor(log10(abs(signif(x, digits))))
  places <- pmin(pmax(digits - 1 - ifelse(is.finite(size), size, digits), 0), digits)
  sprintf("%.*f", as.integer(places), as.double(x))
}
