# The one way from a checked problem to the C core and back.

# objective(...)(fn, gr) is an environment in which to call fn(x, ...) and
# gr(x, ...). Taking two steps leaves every name free for use in `...`.
objective <- function(...) {
  function(fn, gr, shape = NULL) {
    # Both are forced now, in case the environment travels.
    fn <- if (is.null(shape)) fn else on_flat(fn, shape, "attribute")
    gr <- if (is.null(shape)) gr else on_flat(gr, shape, "value")
    environment()
  }
}

# objective() of the `...` in a frame, and of its arguments that are `named`.
objective_in <- function(frame, named) {
  more <- if (length(named) > 0L) sapply(named, as.name, simplify = FALSE)
  eval(as.call(c(objective, quote(...), more)), frame)
}

# Returns body(settings), where those settings hold a solver that is prepared
# for the problem's rows. Until then they serve for any limits and start. With
# `goes_on`, each solve takes its hints from the last one that was verified.
with_solver <- function(problem, settings, goes_on, body) {
  if (!is.null(problem$nonlinear$pieces)) {
    problem <- add_hidden(problem)
    check_limits(problem, settings)
  }
  .Call(ffi_with_solver, problem, settings, function(handle) {
    settings$prepared <- list(handle = handle, goes_on = goes_on)
    body(settings)
  })
}

solve_problem <- function(problem, settings, frame) {
  solved <- if (is.null(problem$nonlinear)) {
    solve_rows(problem, settings, frame)
  } else {
    solve_nonlinear(problem, settings, frame)
  }
  new_result(solved$raw, solved$problem, settings, frame)
}

# A list of the `raw` answer and its `problem`, whose rows may have been
# relaxed.
solve_rows <- function(problem, settings, frame, curves = NULL) {
  log <- if (settings$on_error == "step_back") new_error_log()
  if (!is.null(problem$start_hints)) {
    problem$start_hints <- fitting_hints(problem)
  }
  recording <- useful_recording(problem, settings, frame)
  of_curves <- function() if (!is.null(curves)) curves$recordings()
  recordings <- function() c(recording, of_curves())
  on.exit(release(recordings()))
  run <- function(problem, settings, recording, prepare) {
    call_solver(problem, settings, frame, log, prepare, recording)
  }
  solve <- function(problem, settings) {
    raw <- run(problem, settings, recording, curves$prepare)
    if (!meets_kinks(raw, recordings(), settings)) {
      return(raw)
    }
    if (is.null(recording)) {
      recording <<- fn_recording(frame, settings)
    }
    each <- c(list(recording), of_curves())
    across_kinks(raw, problem, settings, frame, each, curves$prepare, run)
  }
  raw <- solve_until_confirmed(problem, settings, recordings, solve)
  relaxed <- if (!raw$is_ordinary && found_no_point(raw)) {
    relax_rows(problem, raw, settings)
  }
  if (!is.null(relaxed)) {
    settings$max_time <- max(settings$max_time - raw$statistics$seconds, 0)
    again <- solve_until_confirmed(relaxed$problem, settings, recordings, solve)
    if (!found_no_point(again)) {
      raw <- with_remark(again, "relaxed", relaxed$shift)
      problem <- relaxed$problem
    }
  }
  if (raw$derivatives == "differences") {
    raw <- with_remark(raw, "not_recorded", recording_reasons(recordings()))
  }
  if (!is.null(log)) {
    raw <- with_remark(raw, "errors", log$read())
  }
  list(raw = raw, problem = problem)
}

with_remark <- function(raw, name, value) {
  replace(raw, c(name, "is_ordinary"), list(value, FALSE))
}

call_solver <- function(problem, settings, frame, log, curves, recording) {
  hooks <- list(
    frame = frame, curves = curves, guard = log$guard, tuned = blas$is_tuned,
    recording = if (!is.null(recording)) if_alive(recording)
  )
  monitor <- new_monitor(settings)
  if (!is.null(monitor)) {
    on.exit(monitor$finish())
    hooks <- c(hooks, monitor)
  }
  if (!is.null(names(problem$par))) {
    hooks$names <- names(visible_par(problem))
  }
  if (!is.null(settings$cl)) {
    hooks$batch <- cluster_evaluator(settings$cl, frame, log)
  }
  frame$hessian <- settings[["stated"]]
  best <- rep.int(NaN, length(problem$par) + 1L)
  withCallingHandlers(
    .Call(ffi_solve, problem, settings, hooks, best),
    error = function(e) offer_error(e, best, problem, is.null(log)),
    interrupt = function(e) signalCondition(with_best(e, best, problem))
  )
}

# fn as a function of the parameters alone.
bound_fn <- function(frame) {
  extra <- eval(quote(if (...length() > 0L) attempt(list(...))), frame, frame)
  bind_arguments(frame$fn, if (is.list(extra)) extra)
}
