#' Select DVHs by structure, patient or dose constraint
#'
#' Keeps the DVHs of a list that meet the given criteria. Their order does not change.
#'
#' @param x A [DVH.list-class].
#' @param structure,patient Names or regular expressions. A DVH needs to match only one of them.
#' @param ID Patient IDs, which must match exactly.
#' @param constraint A [query][queries], a comparison and a value with its unit, such as
#'   `"V20Gy < 50(%)"`. If you give several, each is a separate criterion. A constraint whose query
#'   gives `NA` is not met.
#' @param ignore.case Whether case is ignored in `structure` and `patient`.
#' @param select Whether a DVH must meet `"all"` of the criteria, `"any"` or `"none"`.
#' @param ... Not used.
#' @return A [DVH.list-class].
#' @concept filter DVHs
#' @family DVH functions
#' @inherit fromRadOnc source
#' @examples
#' rt <- read.DICOM.RT(system.file("extdata", "phantom", package = "planimeter"))
#' subset(calculate.DVH(rt), constraint = c("Dmean < 15(Gy)", "volume > 10(cc)"))
#' @export
subset.DVH.list <- function(x, structure = NULL, patient = NULL, ID = NULL, constraint = NULL,
                            ignore.case = TRUE, select = c("all", "any", "none"), ...) {
  check_flag(ignore.case)
  if (!is.null(ID) && !is.atomic(ID)) refuse(ID, "ID", "patients' identifiers")
  each <- function(name) vapply(lapply(elements_of(x), check_object), slot, "", name)
  like <- function(patterns, texts, arg) {
    if (!identical(patterns, character())) check_strings(patterns, arg = arg)
    matches <- unlist(lapply(patterns, check_pattern, texts, ignore.case = ignore.case))
    texts %in% patterns | seq_along(texts) %in% matches
  }
  meets <- function(text) {
    rule <- parse_comparison(text)
    query <- paste0(rule$measure, if (nzchar(rule$unit)) paste0("(", rule$unit, ")"))
    value <- function(dvh) suppressWarnings(as.numeric(dvh[query]), "simpleWarning")
    match.fun(rule$comparison)(vapply(x@structures, value, 0), rule$limit) %in% TRUE
  }
  criteria <- c(
    if (!is.null(structure)) list(like(structure, names(x), "structure")),
    if (!is.null(patient)) list(like(patient, each("patient"), "patient")),
    if (!is.null(ID)) list(each("ID") %in% ID),
    lapply(constraint, meets)
  )
  met <- Reduce(`+`, criteria, numeric(length(x)))
  x[switch(check_choice(select, c("all", "any", "none")),
    all = met == length(criteria),
    any = met > 0,
    none = met == 0
  )]
}
