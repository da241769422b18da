#' Estimates, covariance and confidence intervals
#'
#' These treat `fn` as a negative log-likelihood, or as a log-likelihood if it
#' was maximised. The covariance is the inverse of the Hessian on the face of
#' the binding constraints: \eqn{Z (Z'HZ)^{-1} Z'}, where the columns of \eqn{Z}
#' span the directions that keep them binding. The intervals are Wald's.
#'
#' The curvature is measured along nearly uncorrelated combinations of the
#' parameters, so collinear or uncentred data do not spoil the standard errors.
#' Use `vcov()` rather than inverting `hessian` yourself, which loses that.
#'
#' @section A Hessian of your own:
#' If you gave a Hessian, the covariance is computed from it. The run compares
#' it with the curvature that it measured at the answer. If they differ by more
#' than 5%, `vcov()` and `summary()` give a warning of class
#' `lcoptim_bad_hessian`, whose field `error` holds the share. Expect that with
#' Gauss-Newton or Fisher scoring. Beyond 120 parameters the comparison may use
#' one direction only, and can miss an error in a few entries.
#'
#' @section Models that are not identified:
#' If `fn` has no curvature along some combination of the parameters, those
#' parameters get `NA`, and the others keep their standard errors. A warning of
#' class `lcoptim_not_definite` names the combination, and its field
#' `directions` has a column for each one. Every entry is `NA` if the point is
#' not a minimum, or if the result was stored by version 0.1.0 and its Hessian
#' is not clearly definite.
#'
#' @section What this does not cover:
#' Every binding inequality is taken as an equality that was known in advance. A
#' parameter on its bound so gets a standard error of 0, and the doubt about
#' which constraints bind is ignored. If the truth is on or near a boundary, the
#' estimates are not normal, and the intervals can be too short or can leave the
#' region. Profile the likelihood (see [lc_optimizer()]), or simulate. A sum of
#' squares or a deviance is not a negative log-likelihood until it is rescaled.
#'
#' @param object A result of [lcoptim()]. `vcov()` and `confint()` need
#'   its Hessian, and at most 3,000 parameters.
#' @param parm Character or numeric vector: the parameters, by default all.
#' @param level Number: the confidence level.
#' @param ... Ignored.
#' @return `coef()` returns `par`, `vcov()` a matrix, and `confint()` a matrix
#'   with a row for each parameter.
#' @examples
#' # Multinomial shares of eye colour.
#' eyes <- margin.table(HairEyeColor, "Eye")
#' fit <- lcoptim(
#'   setNames(rep(0.25, 4), names(eyes)), function(p) -sum(eyes * log(p)),
#'   Aeq = rep(1, 4), beq = 1, lower = 0, hessian = TRUE
#' )
#' coef(fit)
#' vcov(fit)
#' confint(fit)
#'
#' # Only the sum of a and b is identified, and c keeps its standard error.
#' nll <- function(p) (p[["a"]] + p[["b"]] - 1)^2 + (p[["c"]] - 2)^2
#' fit <- lcoptim(c(a = 0, b = 0, c = 0), nll, hessian = TRUE)
#' summary(fit)
#' @importFrom stats vcov
#' @export
vcov.lcoptim <- function(object, ...) {
  if (is.null(object$hessian)) {
    abort(
      "lcoptim_no_hessian",
      if (is.na(object$value)) {
        "The run found no feasible point, so there is no Hessian."
      } else {
        "The result has no Hessian. Solve again with `hessian = TRUE`."
      }
    )
  }
  if (!has_covariance(object)) {
    stop_too_large(
      "The covariance", "hessian", "parameters", length(object$par),
      "The Hessian itself is in `hessian`."
    )
  }
  warn_of_hessian(object)
  if (object$convergence != 0L) {
    warn(paste0("lcoptim_", object$status), paste0(
      "The status is ", quoted(object$status), ", so this covariance is not ",
      "that of a verified optimum."
    ), result = object)
  }
  face <- face_covariance(object)
  if (length(face$flat) > 0L) {
    warn(
      "lcoptim_not_definite", unidentified_message(face$flat, object$par),
      directions = face$flat
    )
  } else if (isTRUE(object$problem$hessian_is_late)) {
    warn("lcoptim_no_hessian", late_hessian_message)
  } else if (anyNA(face$covariance)) {
    warn("lcoptim_not_definite", paste(
      "The Hessian is not definite along the binding constraints, so there is",
      "no covariance. Are all the parameters identified?"
    ))
  }
  face$covariance
}

has_covariance <- function(fit) {
  !is.null(fit$hessian) && length(fit$par) <= size_limits[["hessian"]]
}

# The probes that verify an answer measure the curvature at least this well.
hessian_agreement <- 0.05

warn_of_hessian <- function(fit) {
  error <- fit$problem$hessian_error
  if (isTRUE(error > hessian_agreement)) {
    warn("lcoptim_bad_hessian", paste0(
      "The Hessian that you gave disagrees with ",
      if (fit$counts[["gradient"]] > 0L) "`gr`" else "`fn`", " by about ",
      format(100 * error, digits = 2L), "%, and the standard errors rest on ",
      "it. If it is not meant as an approximation, correct it, or solve ",
      "again with `hessian = TRUE`."
    ), error = error)
  }
}

unidentified_message <- function(flat, par) {
  moves <- apply(flat, 2L, function(move) {
    at <- which(move != 0)
    labels <- listing(parameter_labels(par, at))
    if (length(at) == 1L) {
      return(paste(labels, "changes"))
    }
    sizes <- vapply(utils::head(move[at] / move[at[1L]], 6L), format, "",
      digits = 3L
    )
    paste(
      labels, "change in the ratio",
      paste(c(sizes, if (length(at) > 6L) "..."), collapse = " : ")
    )
  })
  paste0(
    "The model is not identified: `fn` has no curvature when ",
    paste(utils::head(moves, 3L), collapse = ", or when "),
    if (length(moves) > 3L) {
      paste(", or in", counted(length(moves) - 3L, "other way"))
    },
    ". The standard errors of those parameters are NA. Fix one parameter of ",
    "each combination, or add a constraint."
  )
}

#' @rdname vcov.lcoptim
#' @importFrom stats coef
#' @export
coef.lcoptim <- function(object, ...) {
  object$par
}

#' @rdname vcov.lcoptim
#' @importFrom stats confint
#' @export
confint.lcoptim <- function(object, parm, level = 0.95, ...) {
  tail <- (1 - as_fraction(level, "level")) / 2
  probability <- c(tail, 1 - tail)
  labels <- parameter_labels(object$par)
  at <- seq_along(labels)
  if (!missing(parm)) {
    at <- if (is.character(parm)) match(parm, labels) else at[parm]
  }
  if (anyNA(at)) {
    stop_input("`parm` must be among the parameters: ", listing(labels), ".")
  }
  error <- sqrt(diag(vcov(object)))
  intervals <- object$par + outer(error, stats::qnorm(probability))
  percent <- format(100 * probability, trim = TRUE, scientific = FALSE)
  dimnames(intervals) <- list(labels, paste(percent, "%"))
  intervals[at, , drop = FALSE]
}
