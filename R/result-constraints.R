# A result has only the tangents of its nonlinear constraints. To read them
# again it keeps their expressions and their small data, such as a limit that a
# loop may since have changed. Other data are found by evaluating its call.

kept_constraints <- function(constraints, kinds) {
  blocks <- which(kinds != "linear")
  comparisons <- lapply(constraints$comparisons[blocks], function(comparison) {
    comparison$data <- light_values(comparison$data)
    comparison
  })
  list(
    blocks = blocks, comparisons = comparisons,
    data = light_values(constraints$data)
  )
}

light_values <- function(data) {
  if (!is.null(data)) {
    values <- as.list.environment(data, all.names = TRUE)
    values[vapply(values, is_light, NA)]
  }
}

# The fit's problem, with its constraints in place of their tangents. `given` is
# NULL, or those constraints written again.
recall_problem <- function(fit, caller, given = NULL) {
  problem <- fit$problem
  if (is.null(problem$tangents)) {
    return(problem)
  }
  tryCatch(
    {
      nonlinear <- suppressWarnings(recall_nonlinear(fit, caller, given))
      problem <- without_tangents(problem, nonlinear)
      check_same_slack(fit, problem)
      problem
    },
    error = function(e) {
      abort(
        "lcoptim_no_function", "This needs the fit's nonlinear constraints. ",
        sub("([^.?])$", "\\1.", conditionMessage(e)), " Call it where their ",
        "data can be seen unchanged, or give them to confint() as ",
        "`constraints = lc_constraints(...)`."
      )
    }
  )
}

recall_nonlinear <- function(fit, caller, given) {
  problem <- fit$problem
  kept <- if (is.null(given)) problem$written$kept
  if (is.null(given) && !is.null(problem$nonlinear)) {
    return(problem$nonlinear)
  }
  again <- as_constraints(given)
  if (is.null(again)) {
    again <- attempt(as_constraints(typed_value(fit, "constraints", caller)))
  }
  is_same <- inherits(again, "lc_constraints") &&
    identical(names(again$comparisons), names(problem$written$templates))
  if (!is.null(kept)) {
    kept <- with_other_data(kept, if (is_same) again else list(data = caller))
    return(read_constraints(problem, kept, kept$blocks)$nonlinear)
  }
  if (!is_same) {
    stop("They are gone, or have other names or expressions.")
  }
  read_constraints(problem, again)$nonlinear
}

# The kept values come first, and then the data of the `other` constraints.
with_other_data <- function(kept, other) {
  kept$comparisons <- Map(function(comparison, block) {
    if (!is.null(comparison$data)) {
      rest <- scope_of(other$comparisons[[block]], other)$data
      comparison$data <- list2env(comparison$data, parent = rest)
    }
    comparison
  }, kept$comparisons, kept$blocks)
  kept$data <- list2env(kept$data, parent = other$data)
  kept
}

# A constraint may vary in length, so its values are compared in sorted order.
check_same_slack <- function(fit, problem) {
  now <- tangents_at(fit$par, problem, solve_nonlinear)$raw
  late <- function(x) x[seq_along(x) > length(problem$b)]
  size <- recall_tolerance * typical_sizes(problem, fit$par, NULL)
  before <- late(fit$slack$A)
  allowed <- late(row_sizes(as_triplets(fit$problem$A), size)) +
    recall_tolerance * abs(before)
  sorted <- Filter(function(i) is.finite(before[i]), order(before))
  after <- sort(Filter(is.finite, late(now$slack$A)))
  if (length(after) != length(sorted) || any(abs(now$par - fit$par) > size) ||
    any(abs(after - before[sorted]) > allowed[sorted])) {
    stop("They no longer have the same values at `par`.")
  }
}
