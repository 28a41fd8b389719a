#' Standard names of structures
#'
#' Turns the names that clinics and segmentation programs give to organs into those of AAPM Task
#' Group 263: `"lt parotid"`, `"Parotis li"` and `"parotid_gland_left"` all become `"Parotid_L"`.
#'
#' The rules know the usual organs of the brain, head and neck, thorax, abdomen and pelvis, with
#' vertebrae, ribs and the levels of neck nodes. They know TotalSegmentator's names for these, and
#' common German, French and Spanish words. Case, separators and the order of words do not matter,
#' and a long word may have one wrong letter.
#'
#' A name is `NA` if any part of it is not understood. So a planning risk volume, an optimisation
#' structure or a cropped structure (`Cord+5mm`, `Parotid_L_opt`, `Lung-PTV`) never gets its organ's
#' name. It keeps its own if that is already in TG-263's form, as `SpinalCord_PRV05` and `Lungs-GTV`
#' are. A paired organ without a side is `NA` too, unless TG-263 has a name for it.
#'
#' Many clinics call the eye the orbit, so `"left orbit"` is `"Eye_L"`; only `"Orbit_L"` itself
#' stays. Look through the results before you rely on them, and correct them with `synonyms`.
#'
#' @param names Structures' names, or a list of structures or DVHs, or a case.
#' @param synonyms Your own names, which come before the rules: `c("your name" = "standard name")`.
#'   Or a data frame or a CSV file with the columns `name` and `standard`, or with those two first.
#'   Your names are [matched][name-matching] as elsewhere. A standard name of `NA` leaves a name
#'   out.
#' @return A character vector as long as `names`, with `NA` where the name is not sure.
#' @inherit dvhMetrics references
#' @concept TG-263
#' @concept nomenclature
#' @concept structure names
#' @concept TotalSegmentator
#' @family study tools
#' @examples
#' standardNames(c("lt parotid", "Brain Stem", "lung_upper_lobe_right", "Cord+5mm"))
#' standardNames(c("OSD re", "cord"), synonyms = c("OSD re" = "Parotid_R"))
#' @export
standardNames <- function(names, synonyms = NULL) {
  check_given(names)
  if (is(names, "RTdata")) names <- check_object(names)@structures
  if (is(names, "planimeter.list")) names <- names(names)
  if (is.factor(names)) names <- as.character(names)
  if (!is.character(names)) refuse(names, "names", "structures' names")
  synonyms <- as_synonyms(synonyms)
  distinct <- unique(names[!is.na(names)])
  listed <- match_names(distinct, names(synonyms), "synonyms")
  standard <- unname(synonyms[listed])
  standard[is.na(listed)] <- vapply(as_text(distinct[is.na(listed)]), standard_name, "")
  standard[match(names, distinct)]
}

# The steps of the name matcher, followed by those of `synonyms`. TRUE is the rules alone.
synonym_keys <- function(synonyms) {
  if (is.null(synonyms) || isFALSE(synonyms)) {
    return(name_keys())
  }
  synonyms <- as_synonyms(if (!isTRUE(synonyms)) synonyms)
  renamed <- function(names) {
    listed <- match_names(names, names(synonyms), "synonyms")
    ifelse(is.na(listed), names, synonyms[listed])
  }
  c(name_keys(), list(
    synonym = function(names) replace(name_keys()$plain(renamed(names)), is.na(renamed(names)), NA),
    standard = function(names) standardNames(as.character(renamed(names)))
  ))
}

standard_name <- function(name) {
  index <- organ_index()
  name <- trimws(name)
  if (tolower(name) %in% names(special_names)) {
    return(special_names[[tolower(name)]])
  }
  if (is_derived_standard_name(name, index)) {
    return(name)
  }
  both <- index$both[match(tolower(name), tolower(index$both))]
  # A sign at either end, or a plus anywhere but between sides, marks a derived structure.
  is_marked <- grepl("^[-_+.]|[-+]$|[+](?! ?(l|r|lt|rt|left|right)\\b)", tolower(name), perl = TRUE)
  if (!is.na(both) || is_marked || nchar(name) > 100) {
    return(both)
  }
  tokens <- name_tokens(name)
  numbered_name(tokens, index$vocabulary) %||% organ_name(tokens, index) %||% NA_character_
}

is_derived_standard_name <- function(name, index) {
  organ <- sub("_PRV([0-9]{1,2})?(?=(_[LR])?$)|-[GCIP]TV$", "", name, perl = TRUE)
  paired <- index$name[index$is_paired]
  organs <- c(index$name[!index$is_paired], index$both, outer(paired, c("_L", "_R"), paste0))
  organ != name && organ %in% organs
}

organ_name <- function(tokens, index) {
  read <- name_words(tokens, index$vocabulary)
  words <- read$words
  if (length(words) == 0) {
    return(NULL)
  }
  # A lobe of the lung has its side within its name.
  organ <- index$bags[bag_of(words)]
  if (!is.na(organ) && !index$is_paired[organ]) {
    return(index$name[organ])
  }
  sides <- intersect(c("left", "right"), words)
  organ <- index$bags[bag_of(words[!words %in% c(sides, "both")])]
  if (is.na(organ)) {
    NULL
  } else if (!index$is_paired[organ]) {
    if (length(sides) == 0) index$name[organ]
  } else if (length(sides) == 1) {
    paste0(index$name[organ], side_suffix(sides))
  } else {
    means_both <- length(sides) == 2 || "both" %in% words || read$is_plural
    if (means_both || identical(index$both[organ], index$name[organ])) index$both[organ]
  }
}

side_suffix <- function(side) c(left = "_L", right = "_R")[[side]]

# Vertebrae, ribs and levels of nodes.
numbered_name <- function(tokens, vocabulary) {
  text <- paste(tokens, collapse = " ")
  vertebra <- captured("^(?:vb|vertebrae?|vertebral body) ([ctls]) 0?([1-9][0-9]?)$", text)
  if (length(vertebra) > 0) {
    return(vertebra_name(vertebra[1], as.integer(vertebra[2])))
  }
  is_side <- vocabulary$words[tokens] %in% c("left", "right")
  # In "LN_Ax_L1_R", the first L is the level's.
  is_side[tokens == "l" & c(tokens[-1], "") %in% 1:3 & "rib" != tokens[1]] <- FALSE
  if (sum(is_side) != 1) {
    return(NULL)
  }
  text <- paste(tokens[!is_side], collapse = " ")
  rib <- captured("^rib 0?([1-9]|1[0-2])$", text)
  axilla <- captured("^(?:ln )?ax(?:illa|illary)? (?:l|level) ([1-3])$", text)
  levels <- "i ?[ab]|ii ?[ab]?|iii|iv|v ?[abc]?|vi|vii"
  neck <- captured(paste0("^(?:ln neck|(?:ln |neck )?level) (", levels, ")$"), text)
  name <- c(
    sprintf("Rib%02d", as.integer(rib)), sprintf("LN_Ax_L%s", axilla),
    sprintf("LN_Neck_%s", toupper(sub(" ", "", neck)))
  )
  if (length(name) > 0) paste0(name, side_suffix(vocabulary$words[[tokens[is_side]]]))
}

vertebra_name <- function(region, number) {
  if (number <= c(c = 7, t = 12, l = 5, s = 5)[[region]]) {
    sprintf(if (region == "t") "VB_%s%02d" else "VB_%s%d", toupper(region), number)
  }
}
