# A result keeps its call, and not the user's functions or data. As for
# update(), those are found by evaluating the call again. The result of an
# adapter has no call, and keeps the `arguments` themselves in its problem.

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

with_arguments <- function(fit, ...) {
  fit$problem$arguments <- list(...)
  fit
}

# The names in a fit's call that did not go to `fn`.
solver_arguments <- function(fit) {
  setdiff(
    names(formals(if (is.null(fit$starts)) lcoptim else lc_multistart)),
    c(
      if (is.null(fit$problem$written)) "constraints",
      if (is.null(fit$problem$took_nobs)) "nobs"
    )
  )
}

typed_value <- function(fit, name, caller) {
  kept <- fit$problem[["arguments"]]
  if (is.null(kept)) eval(fit$call[[name]], caller) else kept[[name]]
}

# The arguments of a fit's call, but for those that are `unwanted`. `given`
# replaces some of them.
call_values <- function(fit, caller, given, unwanted) {
  typed <- c(as.list(fit$call)[-1L], fit$problem[["arguments"]])
  if (length(typed) == 0L && is.null(given[["fn"]])) {
    stop_recall("The result has no record of its call.")
  }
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
  used <- c("fn", "gr", "control")
  ours <- setdiff(solver_arguments(fit), used)
  fixed <- intersect(names(given), setdiff(ours, "constraints"))
  if (length(fixed) > 0L) {
    stop_input(
      listing(code(fixed)), " cannot be changed here. Fit the model again."
    )
  }
  is_ours <- names(given) %in% ours
  values <- call_values(fit, caller, given[!is_ours], ours)
  extra <- setdiff(names(given)[!is_ours], used)
  if (length(extra) > 0L && is.function(values[["fn"]])) {
    check_extra_arguments(values[["fn"]], "fn", extra)
  }
  frame <- frame_of(values, used, fit$problem$shape)
  check_same_values(fit, bound_fn(frame))
  settings <- as_settings(
    values[["control"]], method_names[1L], FALSE, fit$problem
  )
  settings[c("fnscale", "trace", "callback", "relax")] <-
    list(fit$problem$fnscale, 0, NULL, 0)
  problem <- recall_problem(fit, caller, given[is_ours][["constraints"]])
  list(problem = problem, settings = settings, frame = frame)
}

# A function that has not changed repeats its values to this share.
recall_tolerance <- 1e-7

# An exact fit is 0 whatever its weights, so the first iterate is tried too.
check_same_values <- function(fit, fn) {
  is_same <- function(x, value) {
    again <- attempt(as.vector(fn(filled(fit$par, x))))
    isTRUE(all.equal(again, value, tolerance = recall_tolerance))
  }
  if (NROW(fit$path) > 0L && !is_same(fit$path[1L, ], fit$history$value[1L]) ||
    !is_same(fit$par, fit$value)) {
    stop_recall(
      "`fn` no longer gives the same values, so it or its data changed."
    )
  }
}

# The fit solved again from its answer, for the Hessian.
with_hessian <- function(fit, solver) {
  solver$settings$hessian <- TRUE
  solver$problem$par <- fit$par
  check_limits(solver$problem, solver$settings)
  solve_problem(solver$problem, solver$settings, solver$frame)
}

stop_recall <- function(reason) {
  abort(
    "lcoptim_no_function", "This needs the function that was minimised. ",
    reason, " Call it where the fit's `fn` and data can be seen, or give them ",
    "to confint() or lc_sweep() by name, as in `fn = nll`."
  )
}
