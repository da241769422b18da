# A result keeps its call, and not the user's functions or data. As for
# update(), those are found by evaluating the call again.

# do.call() puts values in a call. Those of more bytes than this are left out.
largest_kept <- 2e4

kept_call <- function(call, name) {
  if (is.function(call[[1L]])) {
    call[[1L]] <- name
  }
  for (k in .Call(ffi_values_in, call)) {
    if (!is_light(call[[k]])) {
      call[[k]] <- quote(.not_kept)
    }
  }
  call
}

# Whether a value is small, and holds no environment that would be stored with
# it.
is_light <- function(value) {
  if (is.atomic(value)) {
    return(8 * length(value) < largest_kept)
  }
  if (is.function(value)) {
    scope <- environment(value)
    return(is.null(scope) || identical(scope, topenv(scope)))
  }
  if (is.list(value)) {
    return(length(value) < 100L && all(vapply(value, is_light, NA)))
  }
  if (isS4(value)) {
    return(utils::object.size(value) < largest_kept)
  }
  !is.environment(value)
}

# The names in a fit's call that did not go to `fn`.
solver_arguments <- function(fit) {
  names <- names(formals(if (is.null(fit$starts)) lcoptim else lc_multistart))
  if (is.null(fit$problem$written)) setdiff(names, "constraints") else names
}

# The arguments of a fit's call, but for those that are `unwanted`. `given`
# replaces some of them.
call_values <- function(fit, caller, given, unwanted) {
  if (is.null(fit$call) && is.null(given$fn)) {
    stop_recall("The result has no record of its call.")
  }
  typed <- as.list(fit$call)[-1L]
  typed <- typed[!names(typed) %in% c(unwanted, names(given))]
  values <- tryCatch(lapply(typed, eval, caller), error = function(e) {
    stop_recall(
      paste0("Evaluating its call failed: ", conditionMessage(e), ".")
    )
  })
  c(values, given)
}

# The frame in which `fn` and `gr` get the values that are not `ours`.
frame_of <- function(values, ours, shape) {
  extra <- values[!names(values) %in% ours]
  if (is.null(extra[["constraints"]])) {
    extra[["constraints"]] <- NULL
  }
  do.call(objective, extra, quote = TRUE)(values[["fn"]], values[["gr"]], shape)
}

# The `problem`, `settings` and `frame` with which to solve a fit again. `given`
# replaces arguments of its call.
recall <- function(fit, caller, given = list()) {
  ours <- setdiff(solver_arguments(fit), c("fn", "gr", "control"))
  values <- call_values(fit, caller, given, ours)
  frame <- frame_of(values, c("fn", "gr", "control"), fit$problem$shape)
  again <- attempt(as.vector(bound_fn(frame)(fit$par)))
  if (!isTRUE(all.equal(again, fit$value, tolerance = 1e-7))) {
    stop_recall(
      "`fn` no longer gives `value` at `par`, so it or its data changed."
    )
  }
  settings <- as_settings(
    values[["control"]], method_names[1L], FALSE, fit$problem
  )
  settings[c("fnscale", "trace", "callback", "relax")] <-
    list(fit$problem$fnscale, 0, NULL, 0)
  problem <- recall_problem(fit$problem, fit$call[["constraints"]], caller)
  list(problem = problem, settings = settings, frame = frame)
}

# A result has only the tangents of its nonlinear constraints.
recall_problem <- function(problem, written, caller) {
  nonlinear <- problem$nonlinear
  if (!is.null(problem$tangents) && is.null(nonlinear)) {
    constraints <- attempt(as_constraints(eval(written, caller)))
    if (!inherits(constraints, "lc_constraints") || !identical(
      names(constraints$comparisons), names(problem$written$templates)
    )) {
      stop_recall("Its nonlinear constraints are gone, or have changed.")
    }
    nonlinear <- read_constraints(problem, constraints)$nonlinear
  }
  without_tangents(problem, nonlinear)
}

stop_recall <- function(reason) {
  abort(
    "lcoptim_no_function", "This needs the function that was minimised. ",
    reason, " Call it where the fit's `fn` and data can be seen, or give them ",
    "by name, as in `fn = nll`."
  )
}
