# The text formats, and how each is told from the others.

# A format is detected if one of a file's first lines of words matches `mark`; the first to match
# wins. When the user names the format, `loose_mark` is enough. `layout` is a second way to detect.
dvh_formats <- function() {
  format <- function(parse, mark, loose_mark = mark, layout = function(text) FALSE) {
    as.list(environment())
  }
  list(
    raystation = format(parse_raystation, "^\\W*#\\s*RoiName"),
    monaco = format(parse_monaco, "Dose Units\\s*:.*Volume Units\\s*:"),
    oncentra = format(parse_oncentra, "^\\W*(Absolute|Relative) Dose\\s*-\\s*\\[", "^\\W*ROI\\s*:"),
    cadplan = format(parse_eclipse, "^\\W*Histogram\\s*:"),
    primo = format(parse_eclipse, "^\\W*#\\s*Structure\\s*:"),
    prosoma = format(parse_eclipse, "^\\W*Average \\[.*\\]\\s*:", "^\\W*Name\\s*:"),
    eclipse = format(parse_eclipse, "^\\W*Structure\\s*:", layout = has_eclipse_layout),
    slicerrt = format(parse_slicerrt, "Value \\(% of [0-9]"),
    mirada = format(parse_mirada, mirada_header),
    tomo = format(parse_tomo, "[^,;\t\"].*[,;\t]\\W*Dose \\(c?Gy\\)\\W+(Relative|Absolute) Volume"),
    brainlab = format(parse_brainlab, "^\\W*\\[(%|c?Gy)\\] *[0-9]"),
    # With a single structure it looks like a plain table under a title.
    planiq = format(parse_planiq, "^(\\W*Dose \\(\\w+\\)\\W+Volume \\([^)]+\\)){2}", "Dose \\("),
    table = format(parse_table, paste0("dose[^,;\t]*[[(]|", plain_header))
  )
}

# A format's name, from any of the names that `type` takes.
check_dvh_format <- function(type) {
  aliases <- c(tomotherapy = "tomo", hiart = "tomo", masterplan = "oncentra", proknow = "table")
  name <- sub("^aria[0-9]*$", "eclipse", sub("^raystation ?[0-9]+$", "raystation", type))
  if (name %in% names(aliases)) name <- aliases[[name]]
  check_choice(name, names(dvh_formats()), "type")
}

# The format of a text, or NULL. With a `type`, only that one is tried.
dvh_format_of <- function(text, type = NA) {
  first <- substr(text$lines[utils::head(text$worded, 400)], 1, 2000)
  shows <- function(format, mark) {
    any(grepl(format[[mark]], first, ignore.case = TRUE, perl = TRUE)) || format$layout(text)
  }
  formats <- dvh_formats()
  if (is.na(type)) {
    Find(function(format) shows(format, "mark"), formats)
  } else {
    Find(function(format) shows(format, "loose_mark"), formats[check_dvh_format(type)])
  }
}

text_dvhs <- function(file, type, settings) {
  text <- with_units_in_labels(read_text(file, settings$encoding, all_lines = FALSE))
  if (length(text$lines) == 0) text_fault(text, NULL, "it is empty.")
  format <- dvh_format_of(text, type)
  if (is.null(format) && is.na(type)) {
    text_fault(
      text, NULL, "it is in none of the known formats.",
      hint = "A plain table needs a header, as in \"Dose (Gy), Cord (cc)\": see ?read.DVH."
    )
  }
  if (is.null(format)) {
    text_fault(text, NULL, "it is not of type ", quoted(type), ".", hint = "Leave `type` out.")
  }
  if (!identical(format$parse, parse_eclipse)) text <- with_all_lines(text)
  curves_to_dvhs(text, format$parse(text), settings)
}
