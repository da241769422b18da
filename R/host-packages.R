# What each package that calls an optimiser needs to be served correctly. None
# of them has an interface for this, so it is read from their frames.

# The `name` of the host, the `names` of its parameters and its `state`. It may
# also have `nobs`, `aliases` for some places in par, and `hidden` names.
find_host <- function(fn, par) {
  frame <- environment(fn)
  has <- function(...) {
    is.environment(frame) && all(
      vapply(c(...), exists, NA, frame, inherits = FALSE)
    )
  }
  name <- if (has("last.par.best", "value.best")) {
    "TMB"
  } else if (has("minuslogl", "skip.hessian")) {
    "bbmle"
  } else if (is.null(host_frame("lme4", "optwrap"))) {
    "other"
  } else if (is.null(host_frame("lme4", "profile.merMod"))) {
    "lme4"
  } else {
    "lme4 profile"
  }
  host <- list(name = name, names = names(par), state = frame)
  if (name == "lme4" && has("pp")) {
    names <- c(rep("theta", length(frame$pp$theta)), colnames(frame$pp$X))
    host$names <- names[seq_along(par)]
    host$hidden <- setdiff(names, host$names)
  } else if (name == "TMB") {
    host <- c(host, glmmtmb_names(frame, names(par)))
    host$nobs <- if (!is.null(frame$data$yobs)) length(frame$data$yobs)
  } else if (has("minuslogl", "nobs")) {
    host$nobs <- attempt(as_positive(frame$nobs, "nobs"))
    host$nobs <- if (!is.nan(host$nobs)) host$nobs
  }
  host
}

# The frame of a running function of a package, or NULL.
host_frame <- function(package, name) {
  wanted <- if (isNamespaceLoaded(package)) get0(name, asNamespace(package))
  for (k in rev(seq_len(if (is.null(wanted)) 0L else sys.nframe()))) {
    if (identical(sys.function(k), wanted)) {
      return(sys.frame(k))
    }
  }
}

no_constraints <- list(
  A = NULL, b = NULL, dir = "<=", Aeq = NULL, beq = NULL, lower = -Inf,
  upper = Inf
)

has_constraints <- function(carried) {
  length(c(carried$b, carried$beq, carried$constraints$comparisons)) > 0L ||
    any(is.finite(unlist(carried[c("lower", "upper")])))
}

# The constraints that apply to this call of the optimiser.
carried_into <- function(host, carried) {
  if (!has_constraints(carried)) {
    return(no_constraints)
  }
  if (host$name == "lme4 profile") {
    refuse_host(
      "lme4's profile uses other parameters than its fit, so the constraints ",
      "cannot follow. Use `confint(method = \"boot\")`, or refit with the ",
      "parameter held by a constraint and compare the likelihoods."
    )
  }
  if (host$name == "TMB" && !is.null(host$state$profile)) {
    refuse_host(
      "`glmmTMBControl(profile = TRUE)` hides the coefficients from the ",
      "optimiser, and ends with steps that ignore the constraints. Use ",
      "`profile = FALSE`."
    )
  }
  # The first of glmer()'s two stages has no fixed effects, and only finds a
  # start.
  only_start <- host$name == "lme4" && !isTRUE(host$state$nAGQ > 0L) &&
    isTRUE(host_frame("lme4", "glmer")$nAGQ > 0L)
  if (only_start) {
    return(no_constraints)
  }
  if (!is.null(carried$constraints) && host$name %in% c("lme4", "TMB")) {
    carried$constraints$comparisons <- lapply(
      carried$constraints$comparisons, in_host_names, carried$constraints, host
    )
  }
  carried
}

# lme4 swallows errors in its profile, so the reason is also given as a warning.
refuse_host <- function(...) {
  if (!is.null(host_frame("lme4", "profile.merMod"))) {
    warn("lcoptim_host", paste0(...))
  }
  abort(c("lcoptim_host", "lcoptim_bad_input"), ...)
}

# In lme4's profile, one call at a residual deviation of zero leaves the
# deviance NaN for good. That parameter is last, and is kept to this share of
# its start.
least_deviation <- 1e-3

host_lower <- function(host, par, lower) {
  if (host$name != "lme4 profile" || !is.function(get0("dd", host$state))) {
    return(lower)
  }
  names <- names(attr(get("dd", host$state), "optimum"))
  held <- get0("w", parent.env(host$state), inherits = FALSE)
  is_last <- names[length(par) + 1L] %in% c(".sigma", "sigma")
  if (is_last && isTRUE(held <= length(par))) {
    lower[length(par)] <- max(
      lower[length(par)], least_deviation * par[length(par)]
    )
  }
  lower
}

# Leaves the host's state at the answer, and warns of what it will get wrong.
tell_host <- function(host, result, fn, is_constrained) {
  if (host$name == "TMB") {
    # TMB reports the lowest point that it has seen, even an infeasible start.
    assign("value.best", Inf, host$state)
    fn(result$par)
  }
  fit <- flat_fit(result$lcoptim)
  binds <- c(unlist(fit$multipliers) != 0, fit$binding$A, fit$binding$Aeq)
  if (!is_constrained || !any(binds, na.rm = TRUE)) {
    return(invisible())
  }
  if (host$name == "lme4" && isTRUE(try(host$state$resp$REML > 0L, TRUE))) {
    warn("lcoptim_host", paste(
      "lme4's anova() and refitML() would refit this REML model without its",
      "constraints. To compare models, fit with `REML = FALSE`."
    ))
  }
  if (host$name == "bbmle") {
    warn("lcoptim_host", paste(
      "bbmle's standard errors and AIC ignore the constraints. Use vcov() and",
      "AIC() of `fit@details$lcoptim`."
    ))
  }
}
