# Where a run gets its derivatives. C asks a recording for a tape when it first
# needs a derivative that the user has not given, and again after a branch has
# gone the other way.

# With gr, a problem of up to this many parameters is solved in less time than
# it takes to record fn for its curvature.
few_parameters <- 10L

# `run` takes the recorded parameters. Lower values are better if the `sign` is
# 1, and higher ones if it is -1. The `reason` is set once the recording is
# given up.
new_recording <- function(run, label, settings, sign) {
  if (settings$derivatives != "differences") {
    list2env(parent = emptyenv(), list(
      run = run, label = label, is_required = settings$derivatives == "exact",
      sign = sign, is_lifted = FALSE,
      may_lift = sign != 0 && settings$method == "accelerated"
    ))
  }
}

# The first recording of fn, or NULL if a run would have no use for it.
useful_recording <- function(problem, settings, frame) {
  is_small <- length(problem$par) <= few_parameters
  if (is.null(frame$gr) || settings$hessian || !is_small) {
    fn_recording(frame, settings)
  }
}

# Calls fn as the frame does. Its other arguments stay lazy.
fn_recording <- function(frame, settings) {
  if (!is.null(frame$gr) && settings$derivatives == "exact") {
    settings$derivatives <- "auto"
  }
  run <- function(x) {
    extra <- eval(quote(names_of_dots(...)), frame)
    arguments <- lapply(seq_along(extra), function(k) {
      as.call(list(stand_in, as.name(paste0("..", k))))
    })
    names(arguments) <- extra
    as_side(eval(as.call(c(stand_in(frame$fn), list(x), arguments)), frame))
  }
  new_recording(run, "fn", settings, sign(settings$fnscale))
}

release <- function(recordings) {
  for (recording in recordings) {
    if (!is.null(recording$tape)) .Call(ffi_free_tape, recording$tape)
  }
}

# The tape, or else NULL with the `error` set.
record_quietly <- function(recording, x, may_branch = TRUE) {
  if (is.null(recording$tape)) {
    recording$tape <- .Call(ffi_new_tape)
  }
  made <- record(recording$tape, recording$run, x, may_branch)
  recording$error <- made$error
  recording$read <- if (is.null(made$error)) made$read
  if (is.null(made$error)) recording$tape
}

# The next four are called from C.

record_at <- function(recording, x) {
  tape <- record_quietly(recording, x)
  if (is.null(tape)) {
    set_reason(recording, reason_for(recording$error))
  }
  tape
}

# At a point where the function may not be called. One that compares nothing
# cannot tell where it is.
record_unseen <- function(recording, x) {
  record_quietly(recording, x, may_branch = FALSE)
}

reads_same_data <- function(recording, unused) {
  is_current(recording$read)
}

# Whether to go on by differences.
give_up <- function(recording, cause) {
  if (cause == "costly" && recording$is_required) {
    return(FALSE)
  }
  recording$cause <- cause
  set_reason(recording, is_fatal = cause == "disagrees", switch(cause,
    costly = "it branches differently at almost every point",
    disagrees = "its record did not give the same value",
    kinks = "it has kinks",
    branches = "it took another branch",
    stuck = "the run got stuck with exact ones",
    edge = "it has a kink, a branch or a pole at the answer"
  ))
  TRUE
}

set_reason <- function(recording, reason, is_fatal = TRUE) {
  if (recording$is_required && is_fatal) {
    abort(
      "lcoptim_not_recorded", "There are no exact derivatives for ",
      code(recording$label), ", because ", reason, ". Use `derivatives = ",
      "\"auto\"`, or see `?lcoptim-derivatives`."
    )
  }
  recording$reason <- reason
}

# The recording, while it may still give a tape.
if_alive <- function(recording) {
  if (is.null(recording$reason)) recording
}

# Runs `solve(problem, settings)`, and again for as long as a tape is abandoned
# on the way. The work of all the runs is added up.
solve_until_confirmed <- function(problem, settings, recordings, solve) {
  raw <- solve(problem, settings)
  while (raw$is_abandoned) {
    # A tape that was wrong may have led anywhere.
    if (!"disagrees" %in% field_of(recordings(), "cause")) {
      problem$par[] <- raw$par
      problem$start_hints <- NULL
    }
    raw <- after_run(raw, solve(problem, left_after(raw, settings)))
  }
  raw
}

left_after <- function(raw, settings) {
  settings$maxit <- max(settings$maxit - raw$statistics$iterations, 0)
  settings$max_calls <- max(settings$max_calls - sum(raw$counts), 1)
  settings$max_time <- max(settings$max_time - raw$statistics$seconds, 0)
  settings
}

after_run <- function(first, raw) {
  done <- seq_len(first$statistics$iterations)
  later <- raw$history
  later$iteration <- later$iteration + length(done)
  later$fn_calls <- later$fn_calls + first$counts[["function"]]
  later$gr_calls <- later$gr_calls + first$counts[["gradient"]]
  raw$history <- if (length(done) == 0L) {
    later
  } else {
    rbind(first$history[done, ], later, make.row.names = FALSE)
  }
  if (!is.null(raw$path) && length(done) > 0L) {
    raw$path <- rbind(first$path[done, , drop = FALSE], raw$path)
  }
  raw$counts <- raw$counts + first$counts
  for (name in c("iterations", "restarts", "seconds")) {
    raw$statistics[[name]] <- raw$statistics[[name]] + first$statistics[[name]]
  }
  raw
}

# Why each function that had to be differenced was not recorded.
recording_reasons <- function(recordings) {
  refused <- Filter(function(x) !is.null(x$reason), recordings)
  reasons <- field_of(refused, "reason")
  names(reasons) <- field_of(refused, "label")
  reasons[!duplicated(names(reasons))]
}
