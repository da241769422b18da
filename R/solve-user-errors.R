# Errors that the user's functions raise.

# The name of the function that signalled the condition which a handler has.
# `warning(e)` and `message(e)` signal an error without raising it.
signaller <- function() {
  known <- c("stop", ".handleSimpleError", "warning", "message")
  calls <- unlist(lapply(rev(seq_len(sys.nframe())), function(frame) {
    Find(
      function(name) identical(sys.function(frame), baseenv()[[name]]),
      c(known, "signalCondition")
    )
  }))
  # message() itself signals through signalCondition().
  by_message <- identical(calls[1:2], c("signalCondition", "message"))
  c(calls, "stop")[1L + by_message]
}

# Passes on an error that is only being logged as the plain warning or message
# that it is meant to be, so that no handler of errors takes it.
pass_if_logged <- function(e) {
  switch(signaller(),
    warning = {
      warning(simpleWarning(conditionMessage(e), conditionCall(e)))
      invokeRestart("muffleWarning")
    },
    message = {
      message(conditionMessage(e))
      invokeRestart("muffleMessage")
    }
  )
}

# The handler of a run. Handlers further out get the error with the best point.
# If none of them takes it, it goes on as it was raised.
offer_error <- function(e, best, problem, hint) {
  pass_if_logged(e)
  signalCondition(with_best(e, best, problem))
  if (hint && !is.na(best[1L]) && !inherits(e, "lcoptim_error") &&
    signaller() != "signalCondition") {
    message(
      "lcoptim: if this error only means that a step went too far, use ",
      "`control = list(on_error = \"step_back\")`."
    )
  }
}

# `best` holds the best value and then its point. C keeps it up to date.
with_best <- function(condition, best, problem) {
  if (!is.na(best[1L])) {
    par <- visible_par(problem)
    par <- to_shape(filled(par, best[1L + seq_along(par)]), problem$shape)
    condition$lcoptim_best <- list(par = par, value = best[1L])
  }
  condition
}

value_or_error <- function(code) {
  tryCatch(withCallingHandlers(code, error = pass_if_logged), error = identity)
}

# Called from C for points that are far from any that the user had in mind.
attempt <- function(code) {
  value <- suppressWarnings(value_or_error(code))
  if (inherits(value, "error")) NaN else value
}

# For `on_error = "step_back"`: `guard()` evaluates a call of the user's, and
# `take()` accepts what a worker made of one.
new_error_log <- function() {
  log <- list(count = 0L, last = NULL)
  take <- function(value) {
    if (!inherits(value, "error")) {
      return(value)
    }
    log <<- list(count = log$count + 1L, last = value)
    NaN
  }
  list(
    guard = function(code) take(value_or_error(code)), take = take,
    read = function() log
  )
}
