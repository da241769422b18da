# The one way from a checked problem to the C core and back.

# objective(...)(fn, gr) is an environment in which to call fn(x, ...) and
# gr(x, ...). Taking two steps leaves every name free for use in `...`.
objective <- function(...) {
  function(fn, gr) {
    list(fn, gr) # Forced now, in case the environment travels.
    environment()
  }
}

solve_problem <- function(problem, settings, frame) {
  monitor <- new_monitor(settings)
  if (!is.null(monitor)) {
    on.exit(monitor$finish())
  }
  frame$hessian <- settings[["stated"]]
  hooks <- list(
    frame = frame,
    has_gr = !is.null(frame$gr),
    has_hessian = !is.null(frame$hessian),
    batch = if (!is.null(settings$cl)) cluster_evaluator(settings$cl, frame),
    observer = monitor$observe,
    ticker = monitor$tick,
    delay = monitor$delay
  )
  best <- rep.int(NaN, length(problem$par) + 1L)
  raw <- withCallingHandlers(
    .Call(ffi_solve, problem, settings, hooks, best),
    error = function(e) stop(with_best(e, best, problem$par)),
    interrupt = function(e) signalCondition(with_best(e, best, problem$par))
  )
  new_result(raw, problem, settings, frame)
}

# `best` holds the best value and then its point. C keeps it up to date.
with_best <- function(condition, best, par) {
  if (!is.na(best[1L])) {
    par[] <- best[-1L]
    condition$lcoptim_best <- list(par = par, value = best[1L])
  }
  condition
}

# fn as a function of the parameters alone.
bound_fn <- function(frame) {
  eval(quote(bind_arguments(.f = fn, ...)), frame, frame)
}
