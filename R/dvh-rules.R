# Rules such as "D2cc[Gy] < 45" and "V20 < 35%", as people type them.

comparison_words <- c(
  "<=" = "at most|not? (more|greater) than|(must |should )?not (to )?exceed|less than or equal to",
  ">=" = "at least|not? less than|greater than or equal to",
  "<" = "less than|below|under", ">" = "(more|greater) than|above|over"
)

# What may follow a rule without changing it: a citation's number, or how strict it is.
rule_remark <- paste0(
  "\\s*(\\[[0-9, ]+\\]|\\((mandatory|optimal|optional|preferred|ideal|hard|soft|required|",
  "acceptable|per protocol)\\))$"
)

# A rule as "metric sign limit", whichever way round it was written.
plain_rule <- function(text) {
  plain <- sub(rule_remark, "", in_plain_gray(plain_notation(text)))
  for (sign in names(comparison_words)) {
    plain <- gsub(paste0("\\b(", comparison_words[[sign]], ")\\b"), sign, plain, perl = TRUE)
  }
  amount <- "([0-9.,]+ ?(?:c?gy|cc|%))"
  # RayStation words its clinical goals so.
  forms <- c(
    "^([<>]=) # volume at # dose$" = "v\\3 \\1 \\2",
    "^([<>]=) # dose at # volume$" = "d\\3 \\1 \\2",
    "^([<>]=) # average dose$" = "mean \\1 \\2",
    "^(v[0-9][^<>=!]*?) *= *(0 ?(?:cc|%)?)$" = "\\1 <= \\2",
    "^# *<(=?) *([a-z][^<>]*)$" = "\\3 >\\2 \\1", "^# *>(=?) *([a-z][^<>]*)$" = "\\3 <\\2 \\1"
  )
  for (form in names(forms)) {
    plain <- sub(gsub("#", amount, form, fixed = TRUE), forms[[form]], plain, perl = TRUE)
  }
  plain
}

has_comparison <- function(texts) grepl("[<>]", vapply(texts, plain_rule, "", USE.NAMES = FALSE))

# The rules of one text, which may join several by ";", "and" or a comma.
split_rules <- function(text) {
  pattern <- "\\s*([;\n&]|,(?=\\s*[A-Za-z])|\\s(?i:and)\\s)\\s*"
  parts <- strsplit(as_text(text), pattern, perl = TRUE)[[1]]
  if (length(parts) > 1 && all(has_comparison(parts))) parts else text
}

# The typed `metric`, `comparison`, `limit` and the limit's `unit`, NA if it has none.
rule_parts <- function(text) {
  pattern <- paste0(
    "^([^<>=!]*?[^<>=! :])\\s*(?::?\\s*(<=?|>=?)|[ :])\\s*([0-9]*[.,]?[0-9]+(?:e[-+]?[0-9]{1,2})?)",
    "\\s*[[(]?\\s*(c?gy|cc|%)?\\s*[])]?\\s*",
    "((?:of )?(?:the )?(?:rx|pd|prescription|prescribed|(?:total )?volume)(?: dose)?)?$"
  )
  parts <- captured(pattern, plain_rule(text))
  if (length(parts) == 0 || may_mark_thousands(parts[3])) {
    abort("argument", quoted(text), " is not a constraint: ", rule_fault(plain_rule(text)))
  }
  list(
    metric = parts[1], comparison = parts[2], limit = as.numeric(chartr(",", ".", parts[3])),
    unit = spelled(parts[4]), whole = parts[5], typed_limit = parts[3]
  )
}

rule_fault <- function(plain) {
  causes <- c(
    "[0-9][, ][0-9]{3}([^0-9]|$)" = "write its numbers without thousands separators.",
    "[<>].*[0-9%y] ?(-|to|/) ?[0-9]" = "its limit is a range. Choose one number.",
    "[<>].*[<>]" = "it has two comparisons. Write each as a rule of its own.",
    "^[^<>]*$" = "it must compare by <, <=, > or >=.",
    "." = "write a metric, a sign and one limit, like \"Dmax < 45 Gy\"."
  )
  causes[[c(which(vapply(names(causes), grepl, NA, plain)), length(causes))[1]]]
}

# A rule's `structure`, `metric`, `comparison`, and `limit` in `limit_unit`; its `text` as
# understood; and any `doubts` about that.
parse_rule <- function(structure, text) {
  parts <- rule_parts(text)
  metric <- read_metric(parts$metric) %||% refuse_metric(parts$metric)
  if (is.na(structure) || !nzchar(structure)) {
    abort("argument", "the constraint ", quoted(text), " is not named by a structure.")
  }
  metric$text <- text
  metric$quantity <- quantity_in(text)
  unit <- limit_unit(metric, parts, text)
  rule <- list(
    structure = as_text(structure), comparison = rule_comparison(metric, parts, text),
    metric = replace(metric, "unit", if (is.na(metric$unit)) unit else metric$unit),
    limit = parts$limit, limit_unit = unit, doubts = c(
      if (!is.null(metric$doubt)) bare_number_doubt(metric),
      thousands_doubt(text, parts$typed_limit, unit),
      if (is.na(metric$unit) && is.na(parts$unit) && unit == "Gy") {
        paste0("in ", quoted(text), ", the limit has no unit, and is read as Gy.")
      }
    )
  )
  c(rule, text = if (is_standard_rule(text, rule)) text else format_rule(rule))
}

# In much of Europe "1.500 cGy" is 1500 cGy. Doses in cGy and volumes in cc can be that large.
thousands_doubt <- function(text, limit, limit_unit) {
  typed <- c(plain_rule(text), tolower(paste(limit, limit_unit)))
  if (any(grepl("(^|[^0-9.])[1-9][0-9]?[.][0-9]{3} ?(cgy|cc)", typed))) {
    paste0("in ", quoted(text), ", the point is read as a decimal point, not as thousands.")
  }
}

# Without a sign, only a maximum and a minimum say which way they go.
rule_comparison <- function(metric, parts, text) {
  sign <- if (nzchar(parts$comparison)) parts$comparison else c(max = "<=", min = ">=")[metric$kind]
  if (is.na(sign)) abort("argument", quoted(text), " must compare by <, <=, > or >=.")
  unname(sign)
}

limit_unit <- function(metric, parts, text) {
  possible <- metric_kinds()[[metric$kind]]$to
  is_dose <- "Gy" %in% possible
  unit <- c(stats::na.omit(c(parts$unit, metric$unit)), NA)[1]
  # A dose of 95 may be in per cent, and one of 4500 in cGy. No volume is 0 in one unit alone.
  is_evident <- if (is_dose) parts$limit < 90 else parts$limit == 0 || length(possible) == 1
  if (is.na(unit) && !is_evident) {
    abort(
      "argument", "the limit of ", quoted(text), " has no unit: it may be in ",
      paste(possible, collapse = " or "), ".",
      hint = "Write the unit after the limit."
    )
  }
  of_other_whole <- nzchar(parts$whole) && (!unit %in% "%" || grepl("vol", parts$whole) == is_dose)
  if (!unit %in% c(NA, possible) || of_other_whole) {
    abort(
      "argument", "the limit of ", quoted(text), " must be a ", if (is_dose) "dose" else "volume",
      ", in ", paste(possible, collapse = " or "), "."
    )
  }
  if (is.na(unit)) possible[1] else unit
}

# A rule in TG-263's notation leaves nothing to understand, and is shown as it was typed.
is_standard_rule <- function(text, rule) {
  pattern <- "^[a-z]+([0-9.]+[a-z%]+)?\\[(c?gy|cc|%)\\](<=?|>=?|\u2264|\u2265)[0-9.,]"
  typed <- tolower(gsub("[[:space:]]", "", as_text(text)))
  grepl(pattern, typed) && is.null(rule$metric$quantity) && rule$limit_unit == rule$metric$unit
}

format_rule <- function(rule) {
  units <- c(rule$limit_unit, rule$metric$unit)
  limit <- if (all(units %in% names(gray))) {
    plain_number(rule$limit * gray[[units[1]]] / gray[[units[2]]])
  } else {
    paste0(plain_number(rule$limit), if (units[1] != units[2]) paste0(" ", units[1]))
  }
  paste(format_metric(rule$metric), rule$comparison, limit)
}

parse_rules <- function(structure, text) {
  lapply(split_rules(text), parse_rule, structure = structure)
}

# "Cord: Dmax < 45 Gy" names its own structure.
parse_named_rules <- function(text) {
  parts <- captured("^[\\s\"]*([^<>]+?)[\\s\"]*[:;,\t][\\s\"]*([A-Za-z].*?)\"?$", as_text(text))
  is_named <- length(parts) > 0 && is.null(read_metric(parts[1]))
  if (is_named) parse_rules(parts[1], gsub("\t", " ", parts[2])) else parse_rules("", text)
}
