#' An optimiser that carries constraints into model-fitting packages
#'
#' Returns a function for `stats4::mle(optim = )`,
#' `bbmle::mle2(optimizer = "user", optimfun = )`,
#' `lme4::lmerControl(optimizer = )` and
#' `glmmTMB::glmmTMBControl(optimizer = )`.
#'
#' Columns and bounds are matched to the host's parameters by name, or else by
#' position, as in [lcoptim()]. lme4 does not name its parameters and glmmTMB
#' repeats names, so use positions there. The host's own bounds also apply, and
#' its controls override `control`; the methods and tuning of [optim()] are
#' ignored.
#'
#' With `mle()` and `mle2()`, parameters held by `fixed` or by profiling keep
#' their place in the constraints. If they leave no feasible point the error has
#' class `lcoptim_infeasible`, which ends that side of a profile.
#'
#' `mle()` inverts the Hessian that it is given, so that Hessian is made very
#' stiff across the equalities: the standard errors then respect them. It is
#' made stiff across binding inequalities only if it could not be inverted
#' otherwise.
#'
#' @section Calls outside the region:
#' After the fit, bbmle, lme4 and glmmTMB difference around the optimum with no
#' regard for the constraints, so their standard errors and convergence checks
#' ignore them too. To prevent that, use `skip.hessian = TRUE` in `mle2()`,
#' `calc.derivs = FALSE` in `lmerControl()` and `se = FALSE` in `glmmTMB()`.
#'
#' @inheritParams lcoptim
#' @return A function of `par`, `fn`, `gr`, `lower`, `upper`, `method`,
#'   `control` and `hessian`. It returns the fields of [optim()], with `fval`
#'   and `feval` for lme4 and the whole result as `lcoptim`.
#' @examples
#' # Two normal means that may differ by at most 1.
#' nll <- function(mu1 = 0, mu2 = 0, sd = 1) {
#'   -sum(dnorm(sleep$extra, c(mu1, mu2)[sleep$group], sd, log = TRUE))
#' }
#' close <- lc_optimizer(A = c(mu2 = 1, mu1 = -1), b = 1, lower = c(sd = 0))
#' stats4::coef(stats4::mle(nll, optim = close))
#' stats4::coef(stats4::mle(nll, optim = close, fixed = list(mu1 = 0)))
#' @export
lc_optimizer <- function(A = NULL, b = NULL, dir = "<=", Aeq = NULL, beq = NULL,
                         lower = -Inf, upper = Inf,
                         method = c("accelerated", "conjugate", "basic"),
                         control = list()) {
  carried <- list(
    A = A, b = b, dir = dir, Aeq = Aeq, beq = beq, lower = lower, upper = upper
  )
  own_method <- match_choice(method, method_names, "method")
  own_control <- as_control(control)
  function(par, fn, gr = NULL, ..., lower = -Inf, upper = Inf, method = NULL,
           control = list(), hessian = FALSE) {
    par <- as_numbers(par, "par")
    whole <- with_fixed(par, environment(fn))
    problem <- hosted_problem(carried, whole, par, lower, upper)
    control <- without_optim_controls(control)
    if (!is.null(control[["parscale"]])) {
      scale <- as_by_parameter(control$parscale, par, "parscale", 1)
      control$parscale <- replace(rep(1, length(whole$par)), whole$free, scale)
    }
    settings <- as_settings(
      c(own_control, control), translate_method(method, own_method), hessian,
      problem
    )
    frame <- objective(...)(
      on_free(fn, whole$free), if (!is.null(gr)) on_free(gr, whole$free, TRUE)
    )
    hosted_result(solve_problem(problem, settings, frame), whole$free)
  }
}

# mle() and mle2() hide the fixed parameters from the optimiser, but keep them
# in the frame that encloses fn. Returns all the parameters in the likelihood's
# order, and the places of the free ones.
with_fixed <- function(par, frame) {
  in_host <- function(name) {
    if (is.environment(frame)) get0(name, frame, inherits = FALSE)
  }
  fixed <- if (is.function(in_host("minuslogl"))) in_host("fixed")
  order <- names(if (is.list(fixed)) in_host("fullcoef") else fixed)
  fixed <- unlist(lapply(fixed, unname))
  fixed <- fixed[!is.na(fixed)]
  if (length(fixed) == 0L) {
    return(list(par = par, free = seq_along(par)))
  }
  whole <- c(par, fixed)
  place <- order(match(names(whole), order))
  list(par = whole[place], free = match(seq_along(par), place))
}

on_free <- function(f, free, is_gradient = FALSE) {
  force(f)
  function(x, ...) {
    value <- f(x[free], ...)
    if (length(free) == length(x)) {
      return(value)
    }
    if (!is_gradient) {
      return(as.vector(value))
    }
    value <- as_returned(list(value, "gr", length(free)))
    replace(numeric(length(x)), free, value)
  }
}

# A fixed parameter gets equal bounds.
hosted_problem <- function(carried, whole, par, lower, upper) {
  problem <- do.call(as_problem, c(list(whole$par), carried))
  host_bound <- function(bound, arg, default) {
    if (length(bound) == 1L) bound <- unname(bound)
    bound <- as_by_parameter(unlist(bound), par, arg, default)
    unname(replace(whole$par, whole$free, bound))
  }
  problem$lower <- pmax(problem$lower, host_bound(lower, "lower", -Inf))
  problem$upper <- pmin(problem$upper, host_bound(upper, "upper", Inf))
  crossed <- which(problem$lower > problem$upper)
  if (length(crossed) > 0L) {
    abort(
      "lcoptim_infeasible",
      "The bounds given to lc_optimizer() exclude what the model allows for ",
      listing(parameter_labels(whole$par, crossed)), "."
    )
  }
  problem
}

hosted_result <- function(fit, free) {
  if (is.na(fit$value)) {
    abort(paste0("lcoptim_", fit$status), fit$message,
      data = list(conflict = fit$conflict, certificate = fit$certificate)
    )
  }
  announce(fit)
  result <- list(
    par = fit$par[free], value = fit$value, counts = fit$counts,
    convergence = fit$convergence,
    message = if (fit$convergence != 0L) fit$message,
    fval = fit$value, feval = fit$counts[["function"]], lcoptim = fit
  )
  if (has_covariance(fit)) {
    result$hessian <- invertible_hessian(fit, free)
  }
  result
}

# H + k N'N, whose inverse tends to the covariance on the face N x = const as k
# grows. This k leaves errors of 1e-8 from the limit and from rounding alike.
invertible_hessian <- function(fit, free, stiffness = 1e8) {
  held <- equalities(fit$problem)
  if (!is_definite(fit, held)) {
    held <- fit$binding
  }
  hessian <- dense_hessian(fit)[free, free, drop = FALSE]
  if (anyNA(hessian)) {
    return(hessian)
  }
  rows <- normals(fit$problem, held)[, free, drop = FALSE]
  curvature <- abs(diag(hessian))
  # A parameter that the equalities pin down has no curvature of its own.
  flat <- !(curvature > max(curvature) / stiffness^2)
  curvature[flat] <- if (all(flat)) 1 else min(curvature[!flat])
  size <- sqrt(drop(rows^2 %*% (1 / curvature)))
  rows <- rows[size > 0, , drop = FALSE] / size[size > 0]
  hessian + sign(fit$problem$fnscale) * stiffness * crossprod(rows)
}
