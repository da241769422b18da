#' Confidence intervals
#'
#' Both methods take `fn` to be a negative log-likelihood, or a log-likelihood
#' if you maximised it.
#'
#' A Wald interval is the estimate plus or minus a multiple of its standard
#' error, and needs a Hessian. It may reach outside the constraints. For a
#' parameter on its bound it has no width, and you get a warning of class
#' `lcoptim_on_limit`.
#'
#' A profile interval holds the values of a parameter that a likelihood-ratio
#' test would not reject, with the other parameters fitted again under all the
#' constraints. It stays inside them, and is the one to use on or near a bound.
#' It uses the chi-square cutoff, so at a bound it errs on the wide side. A
#' limit is infinite if the likelihood never falls far enough. A warning of
#' class `lcoptim_profile` says if a limit is in doubt.
#'
#' @section Where the profile finds your function:
#' A result does not store your data. Like [update()], the profile evaluates
#' `fn`, `gr`, `control` and the extra arguments of the original call again, in
#' the place from which you call `confint()`. If they cannot be found there,
#' give them by name in `...`. It is an error if `fn` no longer has the same
#' value at the estimate or, with up to 20 parameters, at the start.
#'
#' The constraints are always those of the fit, even if a loop has since changed
#' a limit. Only a nonlinear one that uses large data, or a function that was
#' defined inside another, needs those to be found again. It too must have the
#' same values at the estimate, and can be given as `constraints`.
#'
#' @param object A result of [lcoptim()].
#' @param parm Character or numeric vector: the parameters, by default all. The
#'   name of an element of a list `par` stands for all its entries.
#' @param level Number: the confidence level.
#' @param ... For `"profile"`, any of `fn`, `gr`, `control`, `constraints` and
#'   the extra arguments of `fn`, by name.
#' @param method String: `"wald"` or `"profile"`.
#' @return A matrix with a row for each parameter.
#' @examples
#' # No failures in 20 trials: the estimate is on its bound.
#' nll <- function(p) -dbinom(0, 20, p, log = TRUE)
#' fit <- lcoptim(c(p = 0.5), nll, lower = 0, upper = 1)
#' confint(fit, method = "profile")
#' @importFrom stats confint
#' @export
confint.lcoptim <- function(object, parm, level = 0.95, ...,
                            method = c("wald", "profile")) {
  method <- match_choice(tolower(method), c("wald", "profile"), "method")
  given <- list(...)
  check_interval_arguments(given, names_of_dots(...), method)
  intervals(
    object, if (!missing(parm)) parm, level, method, parent.frame(), given
  )
}

# An argument that was meant to choose the interval must not pass unnoticed.
check_interval_arguments <- function(given, names, method) {
  if (method == "profile" || length(given) == 0L) {
    return(invisible())
  }
  if ("profile" %in% tolower(unlist(Filter(is.character, given)))) {
    stop_input("For a profile interval, write `method = \"profile\"`.")
  }
  warn("lcoptim_unused", paste0(
    "These are Wald intervals at `level`, which make no use of ",
    listing(ifelse(nzchar(names), code(names), "an unnamed argument")), "."
  ))
}

intervals <- function(object, parm, level, method, caller, given = list()) {
  fit <- flat_fit(object)
  tail <- (1 - as_fraction(level, "level")) / 2
  probability <- c(tail, 1 - tail)
  labels <- parameter_labels(fit$par)
  aliases <- fit$problem[["aliases"]]
  at <- chosen_parameters(parm, labels, c(fit$problem$shape$places, aliases))
  labels[aliases] <- as.character(names(aliases))
  limits <- if (method == "profile") {
    warn_unless_optimal(object, "profile")
    profile_limits(fit, at, level, recall(fit, caller, given))
  } else {
    error <- sqrt(diag(vcov(object)))
    warn_on_limit(labels[at][held_notes(fit)[at] == "on a limit"])
    (fit$par + outer(error, stats::qnorm(probability)))[at, , drop = FALSE]
  }
  percent <- format(100 * probability, trim = TRUE, scientific = FALSE)
  dimnames(limits) <- list(labels[at], paste(percent, "%"))
  limits
}

chosen_parameters <- function(parm, labels, places) {
  at <- if (is.character(parm)) {
    unlist(lapply(parm, function(name) {
      if (name %in% names(places)) places[[name]] else match(name, labels)
    }))
  } else {
    seq_along(labels)[if (is.null(parm)) TRUE else parm]
  }
  if (anyNA(at)) {
    stop_input("`parm` must be among the parameters: ", listing(labels), ".")
  }
  as.integer(at)
}

warn_on_limit <- function(labels) {
  if (length(labels) > 0L) {
    warn("lcoptim_on_limit", paste0(
      "The constraints hold ", listing(labels), " on a limit, where a Wald ",
      "interval has no width. Use `confint(method = \"profile\")`."
    ), parameters = labels)
  }
}
