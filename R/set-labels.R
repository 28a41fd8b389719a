# What tells structure sets apart. Each function takes a plain list of structures or other objects.

# A slot or optional field of each object; "" where it has none.
text_field <- function(objects, name) {
  text <- vapply(objects, function(one) c(attr(one, name, exact = TRUE), "")[1], "")
  unname(replace(text, is.na(text), ""))
}

# Equal for the objects of one set. Anonymisers can give several sets one UID.
set_keys <- function(objects) {
  do.call(paste, c(lapply(c("set", "set.uid", "file"), text_field, objects = objects), sep = "\n"))
}

# The label of each object's set, numbered where sets share it. No file name is in it, so it may
# go into tables, legends and reports.
set_labels <- function(objects) {
  keys <- set_keys(objects)
  is_first <- !duplicated(keys)
  labels <- text_field(objects, "set")[is_first]
  turn <- stats::ave(seq_along(labels), labels, FUN = seq_along)
  labels[turn > 1] <- trimws(paste0(labels, " (", turn, ")"))[turn > 1]
  labels[match(keys, keys[is_first])]
}

# Each file's name, with as many of its folders as tell it from the other files.
short_file_names <- function(files) {
  distinct <- unique(files)
  parts <- strsplit(distinct, "[/\\\\]+")
  for (depth in seq_len(max(lengths(parts), 1))) {
    tails <- vapply(parts, function(part) paste(utils::tail(part, depth), collapse = "/"), "")
    if (!anyDuplicated(tails)) break
  }
  tails[match(files, distinct)]
}
