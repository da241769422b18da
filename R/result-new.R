# Completes the list that C returns into an object of class "lcoptim".

# The version of the layout of `problem` in a result. Methods must keep reading
# every earlier one, since users store results. Format 2 added `curvature`,
# `hessian_error`, `hessian_is_late`, `shape`, `written`, `flat`, `tangents`,
# `flat_is_joint`, `ties` and `nonlinear`. Format 3 added `hints`, `kinks`,
# `is_programme`, `arguments`, `aliases`, `took_nobs` and `written$kept`. Any of
# them may be absent.
result_format <- 3L

# What a solve adds to its problem.
solve_fields <- c(
  "format", "fnscale", "fn", "curvature", "hints", "kinks", "is_programme",
  "arguments"
)

verified <- list(
  convergence = 0L, message = "Converged to a verified Kuhn-Tucker point.",
  status = "optimal"
)

# Reading fields by name takes as long as a small solve. So the usual ones are
# taken by their places, and the rest only if C found something to say.
new_result <- function(raw, problem, settings, frame) {
  if (!is.null(problem$format) || !is.null(problem$start_hints)) {
    problem[c(solve_fields, "start_hints")] <- NULL
  }
  notes <- list(
    format = result_format, fnscale = settings$fnscale,
    fn = if (length(problem$par) == 2L) bound_fn(frame)
  )
  result <- c(raw[1:3], verified, raw[4:11], list(
    method = settings$method, projection = raw[[12L]],
    problem = c(problem, notes, raw[13:14]), derivatives = raw[[15L]]
  ))
  if (!raw$is_ordinary) {
    result <- add_outcome(result, raw, settings)
  }
  class(result) <- "lcoptim"
  result
}

add_outcome <- function(result, raw, settings) {
  if (raw$outcome == "undefined_start") {
    stop_undefined_start(raw)
  }
  result$status <- outcome_status[[raw$outcome]]
  result$convergence <- status_codes[[result$status]]
  result$hessian <- raw$hessian
  result$not_recorded <- raw$not_recorded
  if (!is.null(raw$stated)) {
    result$hessian <- as_held_hessian(raw$stated, raw$par)
    result$problem$hessian_error <- raw$hessian_error
  }
  result$problem$kinks <- raw$kinks
  if (raw$hessian_is_late) {
    result$problem$hessian_is_late <- TRUE
  }
  if (any(raw$runaway)) {
    result$runaway <- parameter_labels(raw$par, which(raw$runaway))
  }
  if (result$status != "optimal") {
    result <- explain(result, raw, settings)
  }
  if (!is.null(raw$flat) || !is.null(raw$relaxed) || !is.null(raw$errors)) {
    result <- add_remarks(result, raw)
  }
  result
}

# What the user should know, whatever the status.
add_remarks <- function(result, raw) {
  result$flat <- if (!is.null(raw$flat)) {
    parameter_labels(raw$par, which(raw$flat))
  }
  result$problem$flat_is_joint <- if (raw$flat_is_joint && sum(raw$flat) > 1L) {
    TRUE
  }
  result$problem$is_programme <- if (raw$is_programme) TRUE
  result$relaxed <- raw$relaxed
  result$errors <- raw$errors
  result$message <- paste(collapse = " ", c(
    result$message,
    if (!is.null(raw$flat)) flat_message(result),
    if (!is.null(raw$relaxed)) relaxed_message(raw$relaxed),
    if (isTRUE(raw$errors$count > 0L)) {
      paste0(
        "The run stepped back from ", counted(raw$errors$count, "error"),
        ": see `errors`."
      )
    }
  ))
  result
}

# A value that also went to fn may mean something else there, or be unused.
with_nobs <- function(fit, nobs, passed_on) {
  if (!"nobs" %in% passed_on) {
    fit$problem$took_nobs <- TRUE
  }
  nobs <- attempt(nobs)
  if (is.numeric(nobs) && length(nobs) == 1L && isTRUE(nobs > 0)) {
    fit$nobs <- as.vector(nobs)
  }
  fit
}

parameter_labels <- function(par, at = seq_along(par)) {
  entry_labels(names(par), at, "par")
}

# The names of the constraints at which a list like `binding` is TRUE.
constraint_labels <- function(chosen, problem) {
  written <- problem$written
  relabel <- function(labels, entries) {
    known <- !is.na(entries)
    replace(labels, known, written_labels(written, entries[known]))
  }
  bound_labels <- function(side) {
    at <- which(chosen[[side]])
    labels <- entry_labels(names(problem$par), at, side)
    named <- has_name(names(problem$par), at)
    labels <- replace(labels, named, sprintf("%s[%s]", side, labels[named]))
    relabel(labels, written$limits$entry[written$owners[[side]][at]])
  }
  rows <- which(chosen$A)
  c(
    relabel(
      entry_labels(names(problem$b), rows, "A"),
      if (!is.null(written)) c(rep(NA, written$own_rows), written$entries)[rows]
    ),
    entry_labels(names(problem$beq), which(chosen$Aeq), "Aeq"),
    bound_labels("lower"),
    bound_labels("upper")
  )
}

row_labels <- function(problem, rows) {
  chosen <- list(A = seq_along(problem$b) %in% rows)
  chosen[c("Aeq", "lower", "upper")] <- FALSE
  constraint_labels(chosen, problem)
}

# In a sentence, a row that is named by a number would read as a count.
spoken_labels <- function(labels) {
  sub("^([-+0-9.]+)$", "row \"\\1\"", labels)
}
