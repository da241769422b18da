# Runs a function once on recorded numbers, which leaves its arithmetic on a
# tape. Any error ends the attempt, since the stand-ins of tryCatch() and its
# kin catch nothing.

# The `tape` in use, and the variables that the function has `read`.
recorder <- new.env(parent = emptyenv())

# `run` takes the recorded x, and gives the numbers to keep as outputs. Returns
# a list of what was `read`, with that `value` and the number of `branches`, or
# else with the `error` that ended it.
record <- function(tape, run, x, may_branch = TRUE) {
  state <- list(
    tape = tape, read = list(), may_branch = may_branch, has_indicator = FALSE
  )
  outer <- mget(names(state), recorder, ifnotfound = NA)
  # Compiled code would not look up the operators.
  level <- compiler::enableJIT(0L)
  on.exit({
    compiler::enableJIT(level)
    list2env(outer, recorder)
  })
  list2env(state, recorder)
  first_frame <- sys.nframe()
  made <- tryCatch(
    withCallingHandlers(
      {
        value <- run(.Call(ffi_start_tape, tape, x))
        list(value = value, branches = .Call(ffi_finish_tape, tape, value))
      },
      error = function(e) blame_rule(e, first_frame),
      warning = function(w) tryInvokeRestart("muffleWarning"),
      message = function(m) tryInvokeRestart("muffleMessage")
    ),
    error = function(e) list(error = e)
  )
  c(made, list(read = recorder$read))
}

refuse <- function(...) {
  stop(errorCondition(paste0(...), class = "lcoptim_refusal"))
}

# A formula covers only some uses of its function, and raises an error at
# others.
blame_rule <- function(error, first_frame) {
  for (k in if (!is.null(conditionCall(error))) first_frame:sys.nframe()) {
    name <- attr(sys.function(k), "formula_for")
    if (!is.null(name)) {
      stop(errorCondition(paste(
        "it calls", code(paste0(name, "()")), "in a way that is not covered"
      )))
    }
  }
}

# A refusal has no call. For R's own errors the call says more than the message.
reason_for <- function(error) {
  call <- conditionCall(error)
  if (!is.call(call)) {
    return(conditionMessage(error))
  }
  paste0("it runs ", code(expression_text(call)), ", which cannot be recorded")
}

# Whether the variables that a recording read still have those values.
is_current <- function(read) {
  for (item in read) {
    if (!identical(get0(item$name, item$scope, item$mode), item$value)) {
      return(FALSE)
    }
  }
  TRUE
}

is_recorded <- function(x) {
  .Call(ffi_is_recorded, x)
}

# A plain NaN is not told from a recorded number.
are_plain <- function(x) {
  !is.na(x)
}

# The instructions, which the rules combine. See src/bridge/recording.h.

operate <- function(name, a, b = NULL, c = NULL) {
  out <- .Call(ffi_elementwise, recorder$tape, name, NULL, a, b, c)
  for (lender in list(a, b, c)) {
    if (length(lender) == length(out) && !is.null(attributes(lender))) {
      return(`attributes<-`(out, attributes(lender)))
    }
  }
  out
}

group_sums <- function(terms, sizes, weights = 1) {
  .Call(ffi_groups, recorder$tape, terms, as.integer(sizes), weights)
}

group_maxima <- function(terms, sizes) {
  .Call(ffi_groups, recorder$tape, terms, as.integer(sizes), NULL)
}

dense_step <- function(name, sizes, A, B = NULL) {
  .Call(ffi_dense, recorder$tape, name, as.integer(sizes), A, B)
}

# For each of the next instruction's results, the one `lag` before it. `before`
# holds those ahead of the first.
earlier_results <- function(count, before, lag = 1L) {
  results <- c(before, .Call(ffi_next_results, recorder$tape, count))
  results[seq_len(count) + length(before) - lag]
}

# The tape does not follow a choice that is made on these values, so a rule must
# also compare the numbers themselves.
value_of <- function(x) {
  .Call(ffi_value_of, recorder$tape, x)
}
