#' Use constraints inside mle(), bbmle, lme4 and glmmTMB
#'
#' Returns an optimiser that carries your constraints into another package, the
#' *host*. `vignette("inference", package = "lcoptim")` has worked fits.
#'
#' | Host | How to pass it | Names of the parameters |
#' |---|---|---|
#' | stats4 | `mle(optim = )` | The arguments of the likelihood |
#' | bbmle | `mle2(optimizer = "user", optimfun = )` | The same |
#' | lme4 | `lmerControl(optimizer = )`, `glmerControl(optimizer = )` | `theta`,
#' and for `glmer()` the fixed effects too |
#' | glmmTMB | `glmmTMBControl(optimizer = )` | `beta`, `theta` and so on, and
#' the fixed effects |
#'
#' A fixed effect has its name in the model matrix, such as `period2` or
#' `` `(Intercept)` ``. In glmmTMB, those for zero-inflation and dispersion are
#' like `` `zi~x` `` and `` `disp~x` ``. Fixed effects cannot be constrained in
#' `lmer()`, in `glmer()` with `nAGQ = 0`, or in glmmTMB with `REML = TRUE`,
#' since these hide them from the optimiser.
#'
#' The host's own bounds also apply, and its controls override `control`. The
#' methods and tuning of [optim()] are ignored. With `mle()` and `mle2()`, a
#' parameter that is `fixed`, or is being profiled, keeps its place in the
#' constraints.
#'
#' @section What the hosts do not know:
#' A host does not know about your constraints after the fit. Use the whole
#' result of [lcoptim()], which `mle()` and `mle2()` keep as
#' `fit@details$lcoptim`, and glmmTMB as `fit$fit$lcoptim`. That result keeps
#' the likelihood, so [vcov.lcoptim()] and `confint(method = "profile")` work
#' on it.
#' * No host takes equalities off its degrees of freedom, so its AIC is too high
#'   by 2 for each. `AIC()` of the lcoptim result is right.
#' * The standard errors of `mle()` respect the constraints. They agree with
#'   [vcov.lcoptim()], unless a parameter is held on a limit. `mle()` needs a
#'   positive standard error for its profile, so it is then given the one that
#'   ignores the inequalities.
#' * bbmle, lme4 and glmmTMB take differences around the estimate, and so call
#'   the likelihood outside the constraints. Their standard errors and
#'   convergence checks ignore the constraints. To skip most of those calls, use
#'   `calc.derivs = FALSE` in lme4 or `se = FALSE` in `glmmTMB()`. For bbmle you
#'   get a warning, and `vcov()` of the lcoptim result is right.
#' * lme4's `anova()` refits a REML model without the constraints, so you get a
#'   warning if they bind. Fit with `REML = FALSE` to compare models.
#' * lme4's profile and `glmmTMBControl(profile = TRUE)` change the parameters,
#'   so they are refused if there are constraints. lme4's
#'   `confint(method = "boot")` keeps the constraints.
#' * glmmTMB's own `confint()` ignores the constraints, whatever its method.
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
#' close <- lc_optimizer(constraints = lc_constraints(mu2 - mu1 <= 1, sd >= 0))
#' stats4::coef(stats4::mle(nll, optim = close))
#' stats4::coef(stats4::mle(nll, optim = close, fixed = list(mu1 = 0)))
#' @export
lc_optimizer <- function(A = NULL, b = NULL, dir = "<=", Aeq = NULL, beq = NULL,
                         lower = -Inf, upper = Inf,
                         method = c("accelerated", "conjugate", "basic"),
                         control = list(), constraints = NULL) {
  check_rbind(match.call(), parent.frame())
  carried <- list(
    A = A, b = b, dir = dir, Aeq = Aeq, beq = beq, lower = lower, upper = upper
  )
  carried$constraints <- as_constraints(constraints)
  new_optimizer(
    carried, match_choice(method, method_names, "method"), as_control(control)
  )
}

new_optimizer <- function(carried, own_method, own_control) {
  own <- list(carried = carried, method = own_method, control = own_control)
  optimizer <- function(par, fn, gr = NULL, ..., lower = -Inf, upper = Inf,
                        method = NULL, control = list(), hessian = FALSE) {
    run_optimizer(own, list(
      par = par, fn = fn, gr = gr, lower = lower, upper = upper,
      method = method, control = control, hessian = hessian,
      call_at = function(f, x) f(x, ...)
    ))
  }
  structure(optimizer, class = c("lc_optimizer", "function"))
}

# lme4 prints, compares and indexes its optimiser as if it were always a name.
# glmer() wants one for each of its two stages, and would otherwise make a list
# that its bootstrap cannot use.

#' @export
length.lc_optimizer <- function(x) {
  1L + identical(topenv(parent.frame()), .getNamespace("lme4"))
}

#' @export
`[.lc_optimizer` <- function(x, ...) {
  x
}

#' @export
`[[.lc_optimizer` <- `[.lc_optimizer`

#' @export
as.character.lc_optimizer <- function(x, ...) {
  "lc_optimizer"
}

#' @export
`==.lc_optimizer` <- function(e1, e2) {
  as.character(e1) == as.character(e2)
}

#' @export
print.lc_optimizer <- function(x, ...) {
  cat("<lc_optimizer>\n")
  invisible(x)
}

# Optimisers that users have stored call the functions below by name, and those
# of host-packages.R. Their arguments and results must stay as they are.

# `own` is what lc_optimizer() was given, and `asked` what the host has given.
run_optimizer <- function(own, asked) {
  par <- as_numbers(asked$par, "par")
  host <- find_host(asked$fn, par)
  whole <- with_fixed(stats::setNames(par, host$names), host$state)
  carried <- carried_into(host, own$carried)
  problem <- hosted_problem(
    carried, whole, par, host_lower(host, par, asked$lower), asked$upper
  )
  control <- without_optim_controls(asked$control)
  if (!is.null(control[["parscale"]])) {
    scale <- as_by_parameter(control$parscale, par, "parscale", 1)
    control$parscale <- replace(rep(1, length(whole$par)), whole$free, scale)
  }
  control <- c(own$control, control)
  is_whole <- length(par) == length(whole$par)
  settings <- as_settings(
    control, translate_method(asked$method, own$method),
    if (host$name == "bbmle" && is_whole) TRUE else asked$hessian, problem
  )
  fn <- on_free(as_hosted(asked$fn, names(par), asked$call_at), whole$free)
  gr <- if (!is.null(asked$gr)) {
    on_free(as_hosted(asked$gr, names(par), asked$call_at), whole$free, TRUE)
  }
  fit <- with_arguments(
    solve_problem(problem, settings, objective()(fn, gr)),
    fn = fn, gr = gr, control = control, constraints = carried$constraints
  )
  fit$problem$aliases <- host$aliases
  fit$nobs <- host$nobs
  result <- hosted_result(fit, whole$free)
  names(result$par) <- names(par)
  tell_host(host, result, asked$fn, has_constraints(own$carried) && is_whole)
  result
}

# mle() and mle2() hide the fixed parameters from the optimiser, but keep them
# in the frame that encloses fn. Returns all the parameters in the likelihood's
# order, and the places of the free ones.
with_fixed <- function(par, frame) {
  in_host <- function(name) {
    if (is.environment(frame)) get0(name, frame, inherits = FALSE)
  }
  fixed <- if (is.function(in_host("minuslogl"))) in_host("fixed")
  if (is.numeric(fixed) && sum(!in_host("isfixed")) == length(par)) {
    whole <- replace(in_host("l2v")(in_host("fullcoef")), TRUE, fixed)
    free <- unname(which(!in_host("isfixed")))
    names(whole)[free] <- if (is.null(names(par))) {
      names(whole)[free]
    } else {
      names(par)
    }
    return(list(par = replace(whole, free, par), free = free))
  }
  fixed <- unlist(lapply(fixed, unname))
  fixed <- fixed[!is.na(fixed)]
  if (length(fixed) == 0L) {
    return(list(par = par, free = seq_along(par)))
  }
  whole <- c(par, fixed)
  place <- order(match(names(whole), names(in_host("fullcoef"))))
  list(par = whole[place], free = match(seq_along(par), place))
}

# f as the host would call it, with its own names and arguments.
as_hosted <- function(f, names, call_at) {
  list(f, names, call_at) # Forced now, to hold no caller's frame.
  function(x) call_at(f, stats::setNames(x, names))
}

on_free <- function(f, free, is_gradient = FALSE) {
  list(f, free, is_gradient) # Forced now, to hold no caller's frame.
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
  matrices <- carried[names(carried) != "constraints"]
  problem <- do.call(as_problem, c(list(whole$par), matrices))
  problem <- add_constraints(problem, carried$constraints)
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
  announce(present(fit))
  result <- list(
    par = fit$par[free], value = fit$value, counts = fit$counts,
    convergence = fit$convergence,
    message = if (fit$convergence != 0L) fit$message,
    fval = fit$value, feval = fit$counts[["function"]], lcoptim = present(fit)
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
  if (!"on a limit" %in% held_notes(fit) || !is_definite(fit, held)) {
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
  hessian <- hessian + sign(fit$problem$fnscale) * stiffness * crossprod(rows)
  if (rcond(hessian) < 100 * .Machine$double.eps) {
    class(hessian) <- c("lcoptim_hessian", class(hessian))
  }
  hessian
}

# solve() refuses a matrix whose entries differ greatly in size, even if that is
# only a matter of units. Such a Hessian is scaled to a unit diagonal first.

#' @export
solve.lcoptim_hessian <- function(a, b, ...) {
  a <- unclass(a)
  unit <- tcrossprod(sqrt(abs(diag(a))))
  inverse <- solve(a / replace(unit, unit == 0, 1)) / unit
  if (missing(b)) inverse else inverse %*% b
}
