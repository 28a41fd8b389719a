# Each check names the caller's own argument, what was expected and what came.

refuse <- function(x, arg, expected, hint = NULL) {
  abort("argument", "`", arg, "` must be ", expected, ", not ", describe(x), ".", hint = hint)
}

arg_name <- function(expression) deparse(expression, nlines = 1)

# Call it first: a missing argument would otherwise fail deep inside, with R's own message.
check_given <- function(...) {
  for (name in vapply(substitute(list(...))[-1], as.character, "")) {
    if (eval.parent(call("missing", as.name(name)))) {
      abort("argument", "`", name, "` is missing, and has no default.")
    }
  }
}

check_unused <- function(...) {
  if (...length() > 0) {
    warn("argument", "these arguments are not used: ", quoted(...names() %||% "unnamed"), ".")
  }
}

check_flag <- function(x, arg = arg_name(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) refuse(x, arg, "TRUE or FALSE")
  isTRUE(x)
}

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

check_string <- function(x, arg = arg_name(substitute(x))) {
  if (!is_string(x)) refuse(x, arg, "a single string")
  unname(x)
}

is_number <- function(x) is.numeric(x) && length(x) == 1 && is.finite(x)

check_positive <- function(x, arg = arg_name(substitute(x))) {
  if (!is_number(x) || x <= 0) refuse(x, arg, "a positive number")
  as.double(x)
}

# One or more numbers, each of which `fits`.
check_numbers <- function(x, expected, fits = is.finite, arg = arg_name(substitute(x))) {
  if (!is.numeric(x) || length(x) == 0 || !isTRUE(all(fits(x)))) refuse(x, arg, expected)
  x
}

check_shares <- function(x, arg = arg_name(substitute(x))) {
  check_numbers(x, "numbers from 0 to 1", function(x) x >= 0 & x <= 1, arg)
}

check_number <- function(x, arg = arg_name(substitute(x))) {
  if (!is_number(x)) refuse(x, arg, "a single number")
  as.double(x)
}

check_count <- function(x, least = 1, arg = arg_name(substitute(x))) {
  if (!is_number(x) || x < least || x != round(x)) {
    refuse(x, arg, paste("a whole number of at least", least))
  }
  as.double(x)
}

# Case is ignored and a unique start will do. NULL gives the first choice.
check_choice <- function(x, choices, arg = arg_name(substitute(x))) {
  if (is.null(x) || identical(x, choices)) {
    return(choices[1])
  }
  if (is_string(x) && x %in% choices) {
    return(choices[match(x, choices)])
  }
  position <- if (is_string(x)) pmatch(tolower(as_text(x)), tolower(choices)) else NA
  if (is.na(position)) refuse(x, arg, paste("one of", quoted(choices, most = 30)))
  choices[position]
}

check_level <- function(x, arg) {
  check_numbers(x, "a number between 0 and 1", function(x) length(x) == 1 & x > 0 & x < 1, arg)
}

check_strings <- function(x, expected = "strings", arg = arg_name(substitute(x))) {
  if (!is.character(x) || length(x) == 0 || anyNA(x)) refuse(x, arg, expected)
  x
}

check_pattern <- function(pattern, x, ...) {
  # An error in making either of these is no fault of the pattern.
  force(pattern)
  force(x)
  fail <- function(condition) {
    abort("argument", quoted(pattern), " is not a valid regular expression.")
  }
  tryCatch(grep(pattern, x, ...), error = fail, warning = fail)
}

is_installed <- function(package) requireNamespace(package, quietly = TRUE)

# Valid UTF-8, as the core needs it.
as_text <- function(x) {
  x <- iconv(enc2utf8(x), "UTF-8", "UTF-8", sub = "byte")
  x[is.na(x)] <- "NA"
  x
}

`%||%` <- function(x, fallback) if (is.null(x)) fallback else x

is_radonc <- function(x) identical(attr(attr(x, "class"), "package"), "RadOnc")

refuse_radonc <- function(x, arg) {
  if (is_radonc(x)) {
    abort("argument", "`", arg, "` was made by RadOnc.", hint = "Convert it with fromRadOnc().")
  }
}
