# What is shown, and what the callback sees, while a run goes on.

# NULL if there is nothing to do. Otherwise C calls `observe` at each iterate,
# from `delay` seconds on, and stops if it returns TRUE. Within long work it
# calls `tick`, which returns the seconds after which to call it again.
new_monitor <- function(settings) {
  delay <- progress_delay()
  if (settings$trace > 0) {
    monitor(settings, delay = 0, line_delay = Inf)
  } else if (!is.null(settings$callback)) {
    monitor(settings, delay = 0, line_delay = delay)
  } else if (delay < Inf) {
    monitor(settings, delay, line_delay = 0)
  }
}

# The seconds before a progress line appears.
progress_delay <- function() {
  delay <- getOption("lcoptim.progress")
  if (is.numeric(delay)) delay else if (interactive()) 3 else Inf
}

monitor <- function(settings, delay, line_delay) {
  trace <- settings$trace
  line <- new_progress_line(line_delay)
  started <- proc.time()[[3L]]
  last <- NULL
  show <- function() line$show(progress_text(last, started))
  list(
    delay = delay,
    tick = if (line_delay < Inf) {
      function() {
        if (proc.time()[[3L]] - started > progress_interval) show()
        progress_interval
      }
    },
    observe = function(state) {
      if (trace > 0 && state$iteration %% trace == 0) print_trace(state)
      last <<- state
      show()
      state$gradient <- state$gradient * settings$fnscale
      !is.null(settings$callback) && isTRUE(settings$callback(state))
    },
    finish = line$clear
  )
}

progress_text <- function(state, started) {
  paste0(
    if (is.null(state)) {
      "working"
    } else {
      paste0(
        "iteration ", state$iteration, ", value ",
        format(state$value, digits = 8L), ", residual ",
        format(state$stationarity, digits = 2L)
      )
    },
    ", ", round(proc.time()[[3L]] - started), " s"
  )
}

callback_in_shape <- function(callback, shape) {
  if (is.null(callback) || is.null(shape)) {
    return(callback)
  }
  function(state) {
    shaped <- c("par", "gradient")
    callback(replace(state, shaped, lapply(state[shaped], to_shape, shape)))
  }
}

print_trace <- function(state) {
  if (state$iteration == 0L) {
    cat(sprintf("%6s %18s %10s %8s\n", "iter", "value", "residual", "binding"))
  }
  cat(sprintf(
    "%6d %18.10g %10.2e %8d%s\n", state$iteration, state$value,
    state$stationarity, state$binding, if (state$restart) "  restart" else ""
  ))
}

# The least seconds between changes of the line.
progress_interval <- 0.25

# One line of the console. `text` is not evaluated unless it is shown.
new_progress_line <- function(delay) {
  due <- if (delay > 0) proc.time()[[3L]] + delay else 0
  width <- 0L
  rewrite <- function(text, end = "") {
    message("\r", formatC(text, width = -width), end, appendLF = FALSE)
    width <<- nchar(text)
  }
  list(
    show = function(text) {
      now <- proc.time()[[3L]]
      if (now >= due) {
        due <<- now + progress_interval
        rewrite(paste("lcoptim:", text))
      }
    },
    clear = function() if (width > 0L) rewrite("", end = "\r")
  )
}
