# Confidence limits from the profile likelihood.

# A limit is found to this share of its distance from the estimate.
profile_accuracy <- 1e-7

# The search doubles its step this often before it takes a limit to be infinite.
most_doublings <- 40L

# A matrix of limits for the parameters at the places `at` of a flat fit.
profile_limits <- function(fit, at, level, solver) {
  cutoff <- sqrt(stats::qchisq(level, 1L))
  error <- if (has_covariance(fit)) {
    sqrt(diag(face_covariance(fit)$covariance))
  }
  doubts <- NULL
  limits <- vapply(at, function(j) {
    steps <- c(cutoff * error[j], abs(fit$par[[j]]) / 10, 0.1)
    vapply(c(-1, 1), function(side) {
      bound <- (if (side < 0) fit$problem$lower else fit$problem$upper)[j]
      with_solver(solver$problem, solver$settings, TRUE, function(settings) {
        profile <- new_profile(fit, j, solver$problem, settings, solver$frame)
        on.exit(doubts <<- c(doubts, profile$doubts()))
        profile_limit(
          profile$root, fit$par[[j]], side * steps[which(steps > 0)[1L]], bound,
          cutoff
        )
      })
    }, 0)
  }, numeric(2L))
  if (length(doubts) > 0L) {
    warn("lcoptim_profile", paste(unique(doubts), collapse = " "))
  }
  t(limits)
}

# `root(value)` is the square root of the deviance with parameter j held at that
# value, or Inf if no point is left.
new_profile <- function(fit, j, problem, settings, frame) {
  doubts <- NULL
  inside <- fit$par
  label <- parameter_labels(fit$par, j)
  root <- function(value) {
    problem$par <- inside
    problem$lower[j] <- problem$upper[j] <- value
    held <- tryCatch(
      suppressWarnings(solve_problem(problem, settings, frame)),
      lcoptim_undefined_start = function(e) list(value = NA)
    )
    if (is.na(held$value) || !is.null(held[["violation"]])) {
      return(Inf)
    }
    deviance <- 2 * sign(problem$fnscale) * (held$value - fit$value)
    if (deviance < -1e-4) {
      doubts <<- c(
        doubts, paste("The profile of", label, "found a better fit.")
      )
    }
    if (deviance < 10) {
      inside <<- held$par
      if (held$convergence != 0L) {
        doubts <<- c(
          doubts, paste("A fit in the profile of", label, "was not verified.")
        )
      }
    }
    sqrt(max(deviance, 0))
  }
  list(root = root, doubts = function() doubts)
}

profile_limit <- function(root, estimate, step, bound, cutoff) {
  excess <- function(value) min(root(value), 10 * cutoff) - cutoff
  near <- list(value = estimate, excess = -cutoff)
  for (k in seq_len(most_doublings)) {
    if (near$value == bound) {
      return(bound)
    }
    value <- near$value + step * 2^(k - 1L)
    value <- if ((value - bound) * step > 0) bound else value
    far <- list(value = value, excess = excess(value))
    if (far$excess > 0) {
      # As a share of the way, so that the tolerance is relative.
      share <- stats::uniroot(
        function(t) excess(near$value + t * (value - near$value)), 0:1,
        f.lower = near$excess, f.upper = far$excess, tol = profile_accuracy
      )$root
      return(near$value + share * (value - near$value))
    }
    near <- far
  }
  bound
}
