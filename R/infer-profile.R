# Confidence limits from the profile likelihood.

# A limit is found to this share of its distance from the estimate.
profile_accuracy <- 1e-7

# A limit is infinite if it is this many times further than the parameter's size
# and its standard error. Beyond that, rounding passes for a rise.
profile_horizon <- 1e12

# A step outward is this many times the last, at least and at most.
profile_growth <- c(2, 16)

# A jump past the cutoff may prove to be only a fit that failed. Each costs some
# two dozen fits, and may gain next to no ground.
most_false_jumps <- 20L

# With up to this many parameters, a Hessian costs less than a profile.
most_for_errors <- 300L

# A matrix of limits for the parameters at the places `at` of a flat fit.
profile_limits <- function(fit, at, level, solver) {
  cutoff <- sqrt(stats::qchisq(level, 1L))
  sizes <- typical_sizes(fit$problem, fit$par, solver$settings$parscale)
  steps <- cutoff * free_errors(fit, solver)
  steps <- ifelse((steps > 0) %in% TRUE, steps, sizes / 10)
  doubts <- NULL
  limits <- vapply(at, function(j) {
    vapply(c(-1, 1), function(side) {
      with_solver(solver$problem, solver$settings, TRUE, function(settings) {
        solver$settings <- settings
        profile <- new_profile(fit, j, side, cutoff, solver)
        on.exit(doubts <<- c(doubts, profile$doubts()))
        reach <- min(profile$room, profile_horizon * max(steps[j], sizes[j]))
        profile$value(profile_distance(profile$root, steps[j], reach, cutoff))
      })
    }, 0)
  }, numeric(2L))
  if (anyNA(limits)) {
    lost <- parameter_labels(fit$par, at[colSums(is.na(limits)) > 0L])
    doubts <- c(doubts, paste(
      "The fits kept failing in the profile of", listing(lost),
      "and a limit is NA."
    ))
  }
  if (length(doubts) > 0L) {
    warn("lcoptim_profile", paste(unique(doubts), collapse = " "))
  }
  t(limits)
}

# The standard errors, with NA for a parameter that is held or has none.
free_errors <- function(fit, solver) {
  if (!has_covariance(fit) && length(fit$par) <= most_for_errors) {
    fit <- attempt(with_hessian(fit, solver))
  }
  if (!inherits(fit, "lcoptim") || !has_covariance(fit)) {
    return(rep(NA_real_, length(solver$problem$par)))
  }
  errors <- sqrt(diag(face_covariance(fit)$covariance))
  replace(errors, nzchar(held_notes(fit)), NA)
}

# One side of parameter j, by the distance from its estimate. `value(distance)`
# stops at the bound, which is `room` away. `root(distance)` is the square root
# of the deviance with the parameter held there, or Inf if no point is left.
new_profile <- function(fit, j, side, cutoff, solver) {
  problem <- solver$problem
  problem$par <- fit$par
  bound <- (if (side < 0) problem$lower else problem$upper)[[j]]
  room <- abs(bound - fit$par[[j]])
  value <- function(distance) {
    if (isTRUE(distance >= room)) bound else fit$par[[j]] + side * distance
  }
  is_beaten <- is_doubtful <- FALSE
  trend <- 0 * fit$par
  root <- function(distance) {
    problem$lower[j] <- problem$upper[j] <- value(distance)
    move <- trend * (value(distance) - problem$par[[j]])
    held <- fit_held(problem, move, solver)
    deviance <- 2 * sign(problem$fnscale) * (held$value - fit$value)
    if (is.na(deviance) || !is.null(held[["violation"]])) {
      is_doubtful <<- identical(held$status, "limit")
      return(Inf)
    }
    # The last fit sets the limit. One well inside it needs no verifying.
    is_doubtful <<- held$convergence != 0L && deviance > 0.99 * cutoff^2
    is_beaten <<- is_beaten || deviance < -1e-4
    if (deviance <= cutoff^2 && held$par[j] != problem$par[j]) {
      trend <<- (held$par - problem$par) / (held$par[[j]] - problem$par[[j]])
      problem$par <<- held$par
    }
    sqrt(max(deviance, 0))
  }
  doubts <- function() {
    sprintf(c(
      "The profile of %s found a better fit.",
      "A fit in the profile of %s was not verified."
    )[c(is_beaten, is_doubtful)], parameter_labels(fit$par, j))
  }
  list(root = root, value = value, room = room, doubts = doubts)
}

# From the last fit or, if fn is undefined there, from where its trend leads.
fit_held <- function(problem, move, solver) {
  for (start in unique(list(problem$par, problem$par + move))) {
    problem$par <- start
    held <- tryCatch(
      suppressWarnings(solve_problem(problem, solver$settings, solver$frame)),
      lcoptim_undefined_start = function(e) NULL
    )
    if (!is.null(held)) {
      return(held)
    }
  }
  list(value = NA)
}

# The distance at which `root` first passes the cutoff, Inf if that is beyond
# `reach`, or NA if the fits keep failing on the way. The root of a quadratic
# likelihood is linear in the distance.
profile_distance <- function(root, step, reach, cutoff) {
  tried <- function(distance) list(distance = distance, root = root(distance))
  near <- list(distance = 0, root = 0)
  false_jumps <- 0L
  while (near$distance < reach && false_jumps < most_false_jumps) {
    far <- tried(min(step, reach))
    if (far$root > cutoff) {
      ends <- narrowed(near, far, tried, cutoff)
      # A jump may only mean that the fit beyond it started from too far away.
      far <- if (is.null(ends$crossing)) tried(ends$far$distance)
      if (is.null(far) || far$root > cutoff) {
        return(c(ends$crossing, ends$near$distance)[1L])
      }
      false_jumps <- false_jumps + 1L
    }
    near <- far
    growth <- max(cutoff / near$root, profile_growth[1L])
    step <- near$distance * min(growth, profile_growth[2L])
  }
  if (near$distance < reach) NA_real_ else Inf
}

# A list of the `crossing` of the cutoff, or else of the ends of a jump past it.
narrowed <- function(near, far, tried, cutoff) {
  crossing <- NULL
  excess <- function(point) {
    if (abs(point$root - cutoff) <= profile_accuracy * cutoff) {
      crossing <<- point$distance
      return(0)
    }
    if (point$root > cutoff) far <<- point else near <<- point
    if (point$root == Inf) cutoff else point$root - cutoff
  }
  # A limit that is nearer than this, where no point is left, is the estimate.
  least <- profile_accuracy^2 * far$distance
  is_open <- function() {
    far$distance - near$distance > 2 * profile_accuracy * far$distance &&
      far$distance > if (far$root == Inf) least else .Machine$double.xmin
  }
  while (is.null(crossing) && is_open()) {
    stats::uniroot(
      function(distance) excess(tried(distance)),
      c(near$distance, far$distance),
      f.lower = excess(near), f.upper = excess(far),
      tol = profile_accuracy * far$distance
    )
  }
  list(crossing = crossing, near = near, far = far)
}
