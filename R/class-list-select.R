# Positions in a list class. `unmatched` is warn() or abort().
select <- function(x, i, unmatched) {
  check_format_version(x)
  if (is.factor(i)) i <- as.character(i)
  is_index <- c(is.null(i), is.numeric(i), is.logical(i), is.character(i))
  if (!any(is_index) || anyNA(i)) {
    refuse(i, "i", "positions, names or a logical vector (with no NA)")
  }
  if (!is.character(i)) {
    return(select_positions(x, i))
  }
  positions <- lapply(i, select_string, x = x, names = names(x))
  if (any(lengths(positions) == 0)) {
    absent <- i[lengths(positions) == 0]
    similar <- unique(names(x)[unlist(lapply(absent, find_name, names(x)))])
    unmatched(
      "argument", "nothing in the list matches ", quoted(absent), ".",
      hint = paste0(
        if (length(similar) > 0) paste0("Did you mean ", quoted(similar), "? "),
        if (length(x) == 0) "It is empty." else paste0("It holds ", quoted(names(x), 30), ".")
      )
    )
  }
  as.integer(unlist(positions))
}

select_one <- function(x, i) {
  positions <- select(x, i, unmatched = abort)
  if (length(positions) != 1) {
    abort(
      "argument", "`[[` needs exactly one element, but `i` selects ", length(positions), ".",
      hint = "Use `[`, or give a position."
    )
  }
  positions
}

select_positions <- function(x, i) {
  mixed <- is.numeric(i) && any(i < 0) && any(i > 0)
  positions <- if (mixed) NA else seq_along(x)[i]
  if (anyNA(positions)) refuse(i, "i", paste("positions within a list of", length(x)))
  positions
}

select_string <- function(string, x, names) {
  positions <- which(names == string)
  if (length(positions) == 0 && is(x, "structure.list")) {
    positions <- select_by_source(string, x@structures, names)
  }
  if (length(positions) > 0) {
    positions
  } else if (grepl("^[0-9]+$", string)) {
    which(seq_along(names) == as.numeric(string))
  } else if (grepl("[*^$?+[{|]", string)) {
    check_pattern(string, names)
  }
}

# By a structure's name, a space, and its set or file.
select_by_source <- function(string, structures, names) {
  files <- text_field(structures, "file")
  sources <- cbind(
    text_field(structures, "set"), set_labels(structures), short_file_names(files),
    sub(".*[/\\\\]", "", files)
  )
  is_known <- nzchar(sources) | col(sources) == 1
  which(rowSums(is_known & paste(names, sources) == string) > 0)
}
