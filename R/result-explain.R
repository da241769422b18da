# Says what went wrong in a run, in the user's terms.

# Adds the message, and the evidence, for any outcome but "optimal".
explain <- function(result, raw, settings) {
  if (raw$outcome == "unmet") {
    result$value <- NA_real_
  }
  if (is.na(result$value)) {
    result$multipliers <- lapply(result$multipliers, `*`, NA_real_)
  }
  culprit <- if (is.null(raw$curves)) "`fn`" else "`fn` or a constraint"
  found <- switch(if (has_run_away(raw)) "runaway" else raw$outcome,
    runaway = list(message = runaway_message(raw, settings)),
    infeasible = explain_infeasible(raw, result$problem, settings$parscale),
    unmet = explain_unmet(raw, result$problem),
    unbounded = explain_unbounded(raw$ray, settings$fnscale),
    bad_gradient = explain_gradient(raw, result$problem),
    stalled = list(message = stalled_message(result, !is.null(raw$curves))),
    noise = explain_noise(raw, result$problem),
    on_kink = list(message = paste(
      "`par` lies on a kink of", paste0(culprit, ","), "such as abs() or max()",
      "makes, so it cannot be verified. It is probably the answer, since a",
      "search across the kink found nothing better.", kink_remedy
    )),
    near_kink = list(message = paste(
      "A kink of", paste0(culprit, ","), "such as abs() or max() makes,",
      "stopped the run, perhaps short of the answer.", kink_remedy
    )),
    rounding = list(message = rounding_message(raw$rounding, result$par)),
    pole = list(message = pole_message(result)),
    projection_failed = list(message = projection_message),
    stopped = list(message = "The callback stopped the run."),
    list(message = paste0(
      "Reached ", limit_phrase(raw$outcome, settings),
      " before converging. Raise it in `control`, or go on from `par`."
    ))
  )
  if (raw$outcome != "unmet" && any(raw$curves$broken)) {
    found$violation <- violations(raw, result$problem)
    found$message <- paste0(
      found$message, " No point has yet met the constraints: `par` breaks ",
      violation_listing(found$violation), "."
    )
  }
  result[names(found)] <- found
  result
}

kink_remedy <- paste(
  "To get a verified answer, rewrite the kink as a constraint if it is convex,",
  "as `vignette(\"difficult\", package = \"lcoptim\")` shows."
)

explain_noise <- function(raw, problem) {
  noise <- raw$noise
  culprit <- "`fn`"
  effect <- raw$curves$noise * abs(c(raw$curves$multipliers, numeric()))
  if (any(effect > 0)) {
    noise <- raw$curves$noise[which.max(effect)]
    row <- raw$curves$rows[which.max(effect)]
    culprit <- paste("The constraint", row_labels(problem, row))
  }
  list(noise = noise, message = paste0(
    culprit, " is noisy: calls at the same point differ, with a standard ",
    "deviation of ", format(noise, digits = 2L), ". `par` is near the ",
    "optimum, but cannot be verified. If it simulates, fix its random ",
    "numbers: draw them once outside it, or call set.seed() inside it."
  ))
}

flat_message <- function(result) {
  labels <- result[["flat"]]
  start <- paste0(
    "`fn` does not respond to ",
    if (!is.null(result$problem$flat_is_joint)) "a combination of ",
    listing(labels), " at this point"
  )
  arbitrary <- paste(
    if (length(labels) == 1L) "its value is" else "their values are",
    "arbitrary"
  )
  if (!is.null(result$problem$is_programme)) {
    return(paste0(start, ". So ", arbitrary, ", but no point is better."))
  }
  paste0(
    start, ", and a wide search of other values found nothing better. So ",
    arbitrary, ", and a better point may exist. ",
    if (is.null(result[["runaway"]])) {
      paste(
        "Look for a penalty, a step, an underflow, or a parameter that another",
        "has switched off."
      )
    } else {
      paste0(
        "The run carried ", listing(result$runaway), " far from the start, so ",
        "the optimum may lie at infinity. ", runaway_remedy
      )
    }
  )
}

# On a plateau it is the remark on flatness that names the runaways.
has_run_away <- function(raw) {
  any(raw$runaway) && is.null(raw$flat)
}

runaway_message <- function(raw, settings) {
  labels <- parameter_labels(raw$par, which(raw$runaway))
  paste0(
    if (outcome_status[[raw$outcome]] == "limit") {
      paste0("Reached ", limit_phrase(raw$outcome, settings), ". ")
    },
    "The run is following a valley in which ", listing(labels),
    if (length(labels) == 1L) " runs" else " run",
    " away towards infinity, so `fn` may have no optimum that way. ",
    runaway_remedy
  )
}

runaway_remedy <- "Start somewhere else, add bounds, or simplify the model."

limit_phrase <- function(limit, settings) {
  code(paste(limit, "=", format(settings[[limit]])))
}

projection_message <- paste(
  "The constraints could not be met to within rounding. Look for rows that",
  "are nearly, but not exactly, combinations of others."
)

# `terms` holds the size of what each parameter adds to fn, before cancelling.
rounding_message <- function(terms, par) {
  involved <- which(terms >= max(terms) / 100)
  paste0(
    "Rounding hides the optimum, because the terms in ",
    listing(parameter_labels(par, involved)), " are far larger than their ",
    "joint effect on `fn`. Centre or rescale these parameters, or the data ",
    "that they multiply."
  )
}

# Only a bound at which fn is not finite is approached to this share of a size
# and then not reached.
singular_bounds <- function(result, share) {
  gap <- pmin(result$slack$lower, result$slack$upper)
  which(gap > 0 & gap < share * pmax(abs(result$problem$par), abs(result$par)))
}

pole_message <- function(result, at = singular_bounds(result, 1e-10)) {
  paste0(
    "`fn` keeps improving as ",
    if (length(at) > 0L) listing(parameter_labels(result$par, at)) else "`par`",
    " nears a ", if (length(at) > 0L) "bound" else "constraint",
    " where it is not finite. It may have no optimum: move that limit inward."
  )
}

stalled_message <- function(result, is_curved) {
  singular <- singular_bounds(result, 1e-30)
  if (length(singular) > 0L) {
    return(pole_message(result, singular))
  }
  paste0(
    "No step improves `fn`, but the point does not pass the Kuhn-Tucker test.",
    " Is `fn` smooth and defined all around `par`?",
    if (is_curved) {
      paste(
        " Are the nonlinear constraints? They also cannot be verified where",
        "they meet in a cusp, or only touch each other."
      )
    },
    if (result$counts[["gradient"]] == 0L) " Supplying `gr` may help.",
    if (result$method == "basic") " The default `method` is more robust."
  )
}

explain_unbounded <- function(ray, fnscale) {
  ray <- ray / max(abs(ray))
  moving <- order(-abs(ray))[seq_len(sum(abs(ray) > 1e-6))]
  list(ray = ray, message = paste0(
    "`fn` ", if (fnscale > 0) "falls" else "rises", " without limit along ",
    "`ray`, which moves ", listing(parameter_labels(ray, moving)),
    ". Is a constraint missing, or a sign wrong?"
  ))
}

explain_gradient <- function(raw, problem) {
  faults <- raw$faults
  wrong <- which(faults$error != 0)
  par <- replace(raw$par, TRUE, faults$par)
  curve <- raw$curves$faulty[raw$curves$faulty > 0L]
  sign <- c(raw$curves$sign[curve], 1)[1L]
  entries <- data.frame(
    index = wrong,
    parameter = parameter_labels(par, wrong),
    given = sign * faults$given[wrong],
    measured = sign * (faults$given[wrong] - faults$error[wrong])
  )
  check <- list(par = par, entries = entries)
  words <- c("`gr` disagrees with `fn`", "`gr`")
  if (length(curve) > 0L) {
    check$constraint <- row_labels(problem, raw$curves$rows[curve])
    words <- c(paste(
      "The \"gradient\" attribute in the constraint", check$constraint,
      "disagrees with its values"
    ), "the attribute")
  }
  list(gradient_check = check, message = paste0(
    words[1L], " in ", listing(entries$parameter), ". For ",
    entries$parameter[1L], " it gives ", format(entries$given[1L], digits = 3L),
    " where differences give ", format(entries$measured[1L], digits = 3L),
    ". Correct ", words[2L], ", or leave it out."
  ))
}

stop_undefined_start <- function(raw) {
  # If there was nothing to step back to, the user's own error says more.
  if (!is.null(raw$errors$last)) {
    stop(raw$errors$last)
  }
  abort(
    "lcoptim_undefined_start",
    if (!is.null(raw$undefined)) {
      paste("The constraint", code(raw$undefined))
    } else if (is.na(raw$value)) {
      "`fn`"
    } else {
      "The gradient"
    },
    " is not finite at the ",
    "feasible point nearest to `par`, (",
    listing(format(raw$par, trim = TRUE)),
    "), nor just inside the region from there. Start where it is finite, or ",
    "add constraints that describe where that is.",
    data = list(par = raw$par)
  )
}
