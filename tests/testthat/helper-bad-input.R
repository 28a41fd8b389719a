# The means of test-bad-input.R: take a good call, and spoil one argument or one slot at a time.

# These mean nothing to most arguments, so they must be refused or make no difference.
senseless <- list(
  "NULL" = NULL, "NA" = NA, "NA string" = NA_character_, "NaN" = NaN, "Inf" = Inf, "-Inf" = -Inf,
  "no numbers" = numeric(), "no strings" = character(), "empty list" = list(), "function" = sum,
  environment = emptyenv(), complex = 1i, "nested list" = list(list(1), sum)
)

# These are right for some arguments, so any result will do, but no foreign condition.
doubtful <- list(
  negative = -1, zero = 0, huge = 1e300, pair = c(2, 1), text = "text", texts = c("a", NA),
  flag = TRUE, factor = factor("a"), raw = raw(1), table = data.frame(a = 1), matrix = diag(2)
)

# A good call. `accepts` is a pattern for the senseless arguments that do mean something to it,
# which are written as in "x = NA".
trial <- function(.fun, ..., accepts = "^$") {
  list(fun = .fun, arguments = list(...), accepts = accepts)
}

# The value of a call, or how it went wrong: `refused` as it should be, or with a `fault`.
outcome_of <- function(fun, arguments) {
  ours <- function(condition) {
    inherits(condition, c("planimeter_error", "planimeter_warning")) &&
      !inherits(condition, "planimeter_error_internal")
  }
  warned <- FALSE
  hush <- function(condition) {
    if (!ours(condition)) stop("R's own warning: ", conditionMessage(condition))
    warned <<- TRUE
    invokeRestart("muffleWarning")
  }
  judge <- function(error) {
    if (!ours(error)) {
      return(list(fault = conditionMessage(error)))
    }
    keep_refusal(error)
    list(refused = TRUE)
  }
  # A hang must end as a failure.
  setTimeLimit(elapsed = 60)
  on.exit(setTimeLimit())
  run <- function() suppressMessages(do.call(fun, arguments, quote = TRUE))
  tryCatch(list(value = withCallingHandlers(run(), warning = hush), warned = warned), error = judge)
}

# What a slip of the hand may leave in a slot, or in a part of a mesh or of a grid.
slips <- function(value) {
  first <- function(new) if (length(value) > 0) replace(value, 1, new)
  if (is.atomic(value) && !is.raw(value)) {
    wrong <- if (is.numeric(value)) list("Inf" = Inf, wrong = -1) else list(wrong = "text")
    edits <- lapply(c("NA" = NA, wrong), first)
  } else if (is.list(value)) {
    edits <- list(text = lapply(c(value, 1), function(one) "text"), "NULL" = first(list(NULL)))
  } else {
    edits <- list()
  }
  if (is.array(value)) {
    edits$empty <- array(value[0], integer(length(dim(value))))
    edits$reshaped <- array(value, c(1, length(value)))
  } else if (!isS4(value)) {
    edits$empty <- value[0]
    edits$doubled <- c(value, value)
  }
  Filter(Negate(is.null), edits)
}

# Copies of an object with one slip each. Of what it holds, only the first thing is edited.
edited <- function(x) {
  vary <- function(parts, put) {
    copies <- function(name) {
      part <- parts[[name]]
      inner <- if (name == "structures" && is.list(part)) {
        lapply(edited(part[[1]]), function(one) replace(part, 1, list(one)))
      }
      lapply(c(slips(part), inner), function(value) put(x, name, value))
    }
    unlist(sapply(names(parts), copies, simplify = FALSE), recursive = FALSE)
  }
  if (isS4(x)) {
    vary(attributes(x)[methods::slotNames(x)], `attr<-`)
  } else if (is.data.frame(x)) {
    list(empty = x[0, ], bare = x[0], "NA" = replace(x, TRUE, NA), text = replace(x, TRUE, "text"))
  } else if (inherits(x, "mesh3d")) {
    vary(unclass(x)[c("vb", "it", "name")], function(x, name, value) replace(x, name, list(value)))
  } else if (is.numeric(x) && length(dim(x)) == 3) {
    axis <- function(nodes) `dimnames<-`(x, replace(dimnames(x), 1, list(nodes)))
    c(
      slips(x), lapply(slips(dimnames(x)[[1]])[c("NA", "wrong", "empty")], axis),
      lapply(list(units = NULL, "NA units" = NA, "two units" = c("Gy", "cGy")), function(units) {
        structure(x, dose.units = units)
      })
    )
  }
}

# A line for each spoilt call that did not end as it must. `method` is what the trial reaches.
faults_of <- function(trial, method) {
  given <- trial$arguments
  good <- outcome_of(trial$fun, given)
  if (!"value" %in% names(good)) {
    return(paste("the good call fails:", good$fault))
  }
  judge <- function(arguments, label, strict = FALSE) {
    found <- outcome_of(trial$fun, arguments)
    # Nothing in, nothing out, is no fault.
    silent <- isFALSE(found$warned) && length(found$value) > 0 && !same(found$value, good$value)
    unexcused <- strict && silent && !grepl(trial$accepts, label)
    fault <- found$fault %||% if (unexcused) "it is taken as meaning something"
    if (!is.null(fault)) paste0(label, ": ", fault)
  }
  # An operator or a constructor is reached through a function of the test's, with fewer arguments.
  wrapped <- inherits(trial$fun, "wrapper")
  defaults <- if (!wrapped) formals(method)
  optional <- names(defaults)[nzchar(as.character(defaults))]
  spoil <- function(name) {
    each <- function(values, strict) {
      calls <- lapply(values, function(value) replace(given, name, list(value)))
      Map(function(call, label) judge(call, paste(name, "=", label), strict), calls, names(values))
    }
    # Another class of first argument would not reach a method.
    if (name == names(given)[1] && !identical(trial$fun, method)) {
      return(each(edited(given[[name]]), FALSE))
    }
    # NULL may stand for an argument's default.
    lenient <- names(senseless) == "NULL" & name %in% optional
    c(
      each(senseless[!lenient], TRUE), each(c(senseless[lenient], doubtful), FALSE),
      each(edited(given[[name]]), FALSE),
      if (!wrapped) judge(given[names(given) != name], paste("no", name))
    )
  }
  unlist(lapply(setdiff(c(names(given), names(defaults)), "..."), spoil), use.names = FALSE)
}

same <- function(a, b) identical(a, b, ignore.environment = TRUE)

via <- function(fun) structure(fun, class = "wrapper")
