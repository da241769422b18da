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

# glmmTMB's vectors of fixed effects, each with the prefix of its names. Its
# model matrix is named alike, with X for beta, and an S if it is sparse.
glmmtmb_prefixes <- c(
  beta = "", betazi = "zi~", betad = "disp~", betadisp = "disp~"
)

glmmtmb_names <- function(state, names) {
  places <- NULL
  for (vector in intersect(names(glmmtmb_prefixes), names(state$parameters))) {
    matrices <- state$data[paste0(sub("beta", "X", vector), c("", "S"))]
    labels <- unlist(lapply(matrices, colnames), use.names = FALSE)
    # A map numbers the free entries from 0, and has -1 for the fixed ones.
    map <- attr(state$parameters[[vector]], "map")
    entry <- if (is.null(map)) seq_along(labels) else map + 1L
    if (length(labels) > 0L && length(entry) == length(labels)) {
      at <- which(names == vector)[replace(entry, entry == 0L, NA)]
      names(at) <- paste0(glmmtmb_prefixes[[vector]], labels)
      places <- c(places, at)
    }
  }
  places <- places[!names(places) %in% c("par", names)]
  list(
    aliases = places[!is.na(places)],
    hidden = c(names(places)[is.na(places)], setdiff("beta", names))
  )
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

# A comparison whose sides first define the aliases that they use. Beside one of
# the host's own names, a name that is also data still means the data.
in_host_names <- function(comparison, constraints, host) {
  data <- scope_of(comparison, constraints)$data
  sides <- c(list(comparison$left), comparison$limits)
  all <- as.call(c(quote(c), sides))
  used <- free_names(all)
  is_data <- vapply(used, function(name) {
    !is.null(data[[name]]) && !is.function(data[[name]])
  }, NA)
  if (any(used %in% c("par", host$names))) {
    used <- used[!is_data]
  } else {
    warn_of_ambiguity(intersect(used[is_data], names(host$aliases)))
  }
  known <- c("par", host$names, names(host$aliases), host$hidden)
  for (name in setdiff(free_names(all, is_sure = TRUE), known)) {
    if (!exists(name, data)) stop_unknown_name(name, list(names = known))
  }
  hidden <- intersect(used, host$hidden)
  if (length(hidden) > 0L) {
    stop_hidden(hidden, host)
  }
  sides <- lapply(sides, function(side) {
    named <- intersect(intersect(free_names(side), used), names(host$aliases))
    definitions <- lapply(named, function(name) {
      call("<-", as.name(name), call("[[", quote(par), host$aliases[[name]]))
    })
    if (length(named) > 0L) as.call(c(quote(`{`), definitions, side)) else side
  })
  comparison[c("left", "limits")] <- list(sides[[1L]], sides[-1L])
  comparison
}

stop_hidden <- function(names, host) {
  refuse_host(
    "The constraints use ", listing(code(names)), ", which ",
    if (host$name == "lme4") {
      paste(
        "lmer(), and glmer() with `nAGQ = 0`, hide from the optimiser. Use",
        "glmmTMB, or glmer() with `nAGQ = 1`."
      )
    } else if ("beta" %in% host$hidden) {
      "REML hides from the optimiser. Fit with `REML = FALSE`."
    } else {
      "`map` has fixed. Take it out of `map`, or out of the constraints."
    }
  )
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
