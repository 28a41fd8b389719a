# The DVHs that a case stores with its structures must not outlive its dose or its plan.

#' @export
revise.RTdata <- function(x, values) {
  revised <- set_slots(x, values)
  if (!identical(revised@dose, x@dose)) {
    with_stored_dvhs(revised, recalculated_dvhs)
  } else if (!identical(planned(revised), planned(x))) {
    with_stored_dvhs(revised, replanned_dvhs)
  } else if ("structures" %in% names(values)) {
    without_foreign_dvhs(revised)
  } else {
    revised
  }
}

# A structure remembers which dose its DVH was stored for, and which DVH that was, so that one from
# another case is found out, and one that the user has set is left alone.
dvh_stamp <- function(structure, checksum) c(dose = checksum, dvh = structure@DVH@dose.mean)

# A weighted sum of a sample of the nodes, and of the coordinates, is enough to tell plans apart.
dose_checksum <- function(dose) {
  values <- dose[unique(round(seq(1, length(dose), length.out = min(length(dose), 20011))))]
  sum(values * seq_along(values), unlist(grid_coordinates(dose)), na.rm = TRUE)
}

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
  if (!is.numeric(case@dose) || length(case@dose) == 0) {
    return(case)
  }
  checksum <- dose_checksum(case@dose)
  is_foreign <- function(one) {
    same <- attr(one, "dvh.source") == dvh_stamp(one, checksum)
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
    set_slots(structure@DVH, list(dose.rx = prescription, dose.fx = plan$fractions))
  })
}
