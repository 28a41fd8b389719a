# The DVHs that a case stores with its structures must not outlive its dose or its plan.

#' @export
revise.RTdata <- function(x, values) {
  revised <- set_slots(x, values)
  if (!identical(revised@dose, x@dose)) {
    with_stored_dvhs(revised, recalculated_dvhs)
  } else if (!identical(plan_facts(revised), plan_facts(x))) {
    with_stored_dvhs(without_foreign_dvhs(revised), replanned_dvhs)
  } else if ("structures" %in% names(values)) {
    without_foreign_dvhs(revised)
  } else {
    revised
  }
}

# R runs none of our code for `x@dose <- value`, so the DVHs are also checked when they are read.
#' @export
field_value.RTdata <- function(x, name) {
  if (name == "structures") without_foreign_dvhs(x)@structures else NextMethod()
}

plan_facts <- function(case) c(planned(case), plan_name_slots(case))

# A structure remembers which dose its DVH was stored for, and which DVH that was. So a DVH of
# another dose can be recognised, and one that the user has set is left alone.
dvh_stamp <- function(structure, checksum) c(dose = checksum, dvh = structure@DVH@dose.mean)

stamped <- function(case) {
  if (length(case@dose) == 0) {
    return(case)
  }
  has_dvh <- function(one) length(one@DVH@doses) > 0
  checksum <- if (any(vapply(case@structures@structures, has_dvh, NA))) dose_checksum(case@dose)
  case@structures@structures <- lapply(case@structures@structures, function(one) {
    attr(one, "dvh.source") <- if (has_dvh(one)) dvh_stamp(one, checksum)
    one
  })
  case
}

without_foreign_dvhs <- function(case) {
  is_stamped <- function(one) !is.null(attr(one, "dvh.source"))
  has_dose <- is.numeric(case@dose) && length(case@dose) > 0
  if (!has_dose || is.null(Find(is_stamped, attr(case@structures, "structures")))) {
    return(case)
  }
  checksum <- dose_checksum(case@dose)
  is_foreign <- function(one) {
    stamp <- dvh_stamp(one, checksum)
    # Machines round a long sum in different ways.
    same <- abs(attr(one, "dvh.source") - stamp) <= 1e-11 * abs(stamp)
    identical(unname(same), c(FALSE, TRUE))
  }
  with_stored_dvhs(case, recalculated_dvhs, is_foreign)
}

# `renew` takes the case with only the structures whose DVH is stale, and gives their new DVHs.
with_stored_dvhs <- function(case, renew, is_stale = function(structure) TRUE) {
  structures <- case@structures@structures
  storing <- which(vapply(structures, function(one) length(one@DVH@doses) > 0 && is_stale(one), NA))
  if (length(storing) == 0) {
    return(case)
  }
  part <- case
  part@structures@structures <- structures[storing]
  store <- function(structure, dvh) {
    slot(structure, "DVH", check = FALSE) <- dvh
    structure
  }
  part@structures@structures <- Map(store, structures[storing], renew(part))
  case@structures@structures[storing] <- stamped(part)@structures@structures
  case
}

# Setting a dose should neither fail nor warn, so a DVH that would do either is dropped.
recalculated_dvhs <- function(case) {
  before <- lapply(case@structures@structures, slot, "DVH")
  none <- assemble("DVH", list())
  method <- if (inherits(before[[1]], "zDVH")) "axial"
  calculate <- function() {
    require_one_frame(case@structures@structures, case@dose)
    as.list(suppressWarnings(calculate.DVH(case, method = method), "planimeter_warning"))
  }
  after <- tryCatch(calculate(), planimeter_error = function(error) list(none))
  if_covered <- function(old, new) {
    if (isTRUE(new@covered >= min(old@covered, 1, na.rm = TRUE) - 1e-9)) new else none
  }
  Map(if_covered, before, after)
}

replanned_dvhs <- function(case) {
  plan <- planned(case)
  lapply(case@structures@structures, function(structure) {
    prescription <- unname(plan$prescription / gray[structure@DVH@dose.units])
    slots <- list(dose.rx = prescription, dose.fx = plan$fractions)
    set_slots(structure@DVH, c(slots, plan_name_slots(case)))
  })
}
