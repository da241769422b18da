# Where a run gets its derivatives. C asks a recording for a tape when it first
# needs a derivative that the user has not given, and again after a branch has
# gone the other way.

# `run` takes the recorded parameters. The `reason` is set once the recording is
# given up.
new_recording <- function(run, label, settings) {
  if (settings$derivatives != "differences") {
    list2env(parent = emptyenv(), list(
      run = run, label = label, is_required = settings$derivatives == "exact"
    ))
  }
}

# Calls fn as the frame does. Its other arguments stay lazy.
fn_recording <- function(frame, settings) {
  new_recording(label = "fn", settings = settings, function(x) {
    extra <- eval(quote(names_of_dots(...)), frame)
    arguments <- lapply(seq_along(extra), function(k) {
      as.call(list(stand_in, as.name(paste0("..", k))))
    })
    names(arguments) <- extra
    as_side(eval(as.call(c(stand_in(frame$fn), list(x), arguments)), frame))
  })
}

release <- function(recordings) {
  for (recording in recordings) {
    if (!is.null(recording$tape)) .Call(ffi_free_tape, recording$tape)
  }
}

# The next three are called from C.

record_at <- function(recording, x) {
  if (is.null(recording$tape)) {
    recording$tape <- .Call(ffi_new_tape)
  }
  made <- record(recording$tape, recording$run, x)
  if (!is.null(made$error)) {
    set_reason(recording, reason_for(made$error))
    return(NULL)
  }
  recording$read <- made$read
  recording$tape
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
    left <- settings
    left$maxit <- max(settings$maxit - raw$statistics$iterations, 0)
    left$max_calls <- max(settings$max_calls - sum(raw$counts), 1)
    left$max_time <- max(settings$max_time - raw$statistics$seconds, 0)
    raw <- after_run(raw, solve(problem, left))
  }
  raw
}

after_run <- function(first, raw) {
  done <- seq_len(first$statistics$iterations)
  later <- raw$history
  later$iteration <- later$iteration + length(done)
  later$fn_calls <- later$fn_calls + first$counts[["function"]]
  later$gr_calls <- later$gr_calls + first$counts[["gradient"]]
  raw$history <- rbind(first$history[done, ], later, make.row.names = FALSE)
  if (!is.null(raw$path)) {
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
