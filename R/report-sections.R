#' @rdname renderReport
#' @param test Structures to compare with the case's: a structure, labelmap or mesh, a list of them,
#'   another case, or a [selection][lists] from this case's own.
#' @param reference What `test` is compared with, in the same forms. By default the case's other
#'   structures, paired by name.
#' @param metrics For a case, as in [structureMetrics()]. For a table, the numeric columns to show;
#'   by default all.
#' @param constraints Rules for the case's own structures, as in [checkConstraints()].
#' @param dvh.metrics The columns of the table of doses, as in [dvhMetrics()].
#' @param prescription The prescribed dose in Gy; by default the plan's. For several plans, one for
#'   all or one for each.
#' @param slices How many of the worst pairs have their slices drawn. Pairs are ranked by DSC. If
#'   `metrics` leaves that out, they are ranked by its first overlap or distance.
#' @param by For a table, the columns that name its structures, as in [plotMetrics()].
#' @param identify Whether to name the patient, or a cohort's cases.
#' @param target For plans, the targets that get [planMetrics()]: their names, or their prescribed
#'   doses in Gy by name, as in `c(PTV70 = 70, PTV56 = 56)`. By default all the PTVs.
#' @param gamma For plans, whether to calculate gamma (3%/2 mm, global). Or a list of other
#'   arguments for [gammaIndex()], such as `list(dose.tolerance = 2, local = TRUE)`.
#' @inheritParams structureMetrics
#' @include report.R
#' @export
reportSections <- function(x, test = NULL, reference = NULL, pairs = NULL, metrics = NULL,
                           tolerance = 2, constraints = NULL, dvh.metrics = NULL,
                           prescription = NULL, slices = 4, by = NULL, identify = FALSE,
                           model = "slab", caps = "half", target = NULL, gamma = TRUE) {
  check_given(x)
  settings <- mget(names(formals())[-1])
  check_flag(identify)
  refuse_radonc(x, "x")
  used <- c("constraints", "dvh.metrics", "prescription")
  if (is(x, "RTdata")) {
    used <- setdiff(names(settings), c("by", "target", "gamma"))
    if (is.null(test)) used <- setdiff(used, c("metrics", "tolerance"))
    build <- case_sections
  } else if (is_plan_list(x)) {
    used <- c(used, "model", "caps", "target", "gamma")
    build <- plans_sections
  } else if (is_study(x) && is.null(by)) {
    used <- c("metrics", "slices")
    build <- study_sections
  } else if (is.data.frame(x)) {
    used <- c("metrics", "by")
    build <- table_sections
  } else if (is(x, "DVH") || is(x, "DVH.list")) {
    build <- dvh_list_sections
  } else {
    refuse(x, "x", "a case, plans, a table or DVHs", hint = "read.DICOM.RT() reads a case.")
  }
  given <- names(Filter(Negate(is.null), as.list(match.call())[-1]))
  unused <- setdiff(given, c("x", "identify", used))
  if (length(unused) > 0) warn("argument", "these arguments are not used: ", quoted(unused), ".")

  made <- build(x, settings)
  names <- c(
    "summary", "structures", "metrics", "slices", "dvhs", "constraints", "plan.metrics",
    "difference", "gamma", "distributions", "outliers", "failures", "matches", "warnings", "methods"
  )
  sections <- sapply(names, function(name) made[[name]] %||% section(NULL), simplify = FALSE)
  structure(sections, title = made$title, key = made$key)
}
