#' Estimates and their covariance
#'
#' `coef()` gives the parameters as one vector, and `vcov()` gives their
#' covariance. It takes `fn` to be a negative log-likelihood, or a
#' log-likelihood if you maximised it.
#'
#' The covariance is the inverse of the Hessian in the directions that keep the
#' binding constraints binding. If the columns of \eqn{Z} span those directions,
#' it is \eqn{Z (Z'HZ)^{-1} Z'}. Use `vcov()` rather than inverting `hessian`
#' yourself: it stays accurate when the data are collinear or not centred.
#'
#' With nonlinear constraints, \eqn{Z} follows their tangents, and \eqn{H} adds
#' their curvature times their multipliers. The same is true of `hessian`.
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
#' @section An answer on a kink:
#' A lasso or a quantile regression has no Hessian at its answer. Every entry is
#' then `NA`, with a warning of class `lcoptim_no_hessian`. Use the bootstrap.
#'
#' @section A parameter on its bound:
#' Every binding inequality is treated as an equality that was known in advance.
#' A parameter on its bound therefore has a variance of 0, which understates the
#' doubt about it. Use `confint(fit, method = "profile")` for its interval.
#'
#' A sum of squares or a deviance is not a negative log-likelihood. Rescale it
#' before you use its standard errors.
#'
#' @param object A result of [lcoptim()]. `vcov()` needs its Hessian, and has
#'   the dense limit that is stated there. For a result from [lc_optimizer()]
#'   or ROI, it measures one.
#' @param ... Ignored.
#' @return `coef()` returns a vector, and `vcov()` a matrix. If `par` is a list
#'   or a matrix, their names are like `mu[2]` and `P[1,3]`.
#' @seealso [confint.lcoptim()], [anova.lcoptim()], [logLik.lcoptim()]
#' @examples
#' # Multinomial shares of eye colour.
#' eyes <- margin.table(HairEyeColor, "Eye")
#' fit <- lcoptim(
#'   setNames(rep(0.25, 4), names(eyes)), function(p) -sum(eyes * log(p)),
#'   constraints = lc_constraints(sum(par) == 1, par >= 0), hessian = TRUE
#' )
#' coef(fit)
#' vcov(fit)
#'
#' # Only the sum of a and b is identified, and c keeps its standard error.
#' nll <- function(p) (p[["a"]] + p[["b"]] - 1)^2 + (p[["c"]] - 2)^2
#' fit <- lcoptim(c(a = 0, b = 0, c = 0), nll, hessian = TRUE)
#' summary(fit)
#' @importFrom stats vcov
#' @export
vcov.lcoptim <- function(object, ...) {
  object <- with_own_hessian(object)
  fit <- flat_fit(object)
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
  if (!has_covariance(fit)) {
    stop_too_large(
      "The covariance", "hessian", "parameters", length(fit$par),
      "The Hessian itself is in `hessian`."
    )
  }
  warn_of_hessian(object)
  warn_unless_optimal(object, "covariance")
  face <- face_covariance(fit)
  if (length(face$flat) > 0L) {
    warn(
      "lcoptim_not_definite", unidentified_message(face$flat, fit$par),
      directions = face$flat
    )
  } else if (isTRUE(object$problem$kinks > 0L)) {
    warn("lcoptim_no_hessian", kink_hessian_message)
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

# The user of an adapter cannot ask for a Hessian, so it is measured on demand.
with_own_hessian <- function(object) {
  is_wanted <- !is.null(object$problem[["arguments"]]) &&
    is.null(object[["hessian"]]) && !is.na(object$value)
  if (!is_wanted) {
    return(object)
  }
  fit <- flat_fit(object)
  solver <- recall(fit, globalenv())
  if (fit$convergence != 0L) {
    solver$settings$maxit <- 0
  }
  present(with_hessian(fit, solver))
}

kink_hessian_message <- paste(
  "The answer lies on a kink, such as abs() or max() makes, where there is no",
  "Hessian. So the covariance is NA. For standard errors, use the bootstrap."
)

warn_unless_optimal <- function(fit, what) {
  if (fit$convergence != 0L) {
    warn(paste0("lcoptim_", fit$status), paste0(
      "The status is ", quoted(fit$status), ", so this ", what, " is not that ",
      "of a verified optimum."
    ), result = fit)
  }
}

# For each parameter: "" if it can move along the binding constraints, "fixed"
# if the equalities alone hold it, and else "on a limit".
held_notes <- function(fit) {
  pinned <- function(chosen) {
    if (has_covariance(fit) && any(chosen$A, chosen$Aeq)) {
      return(rowSums(null_basis(normals(fit$problem, chosen)) != 0) == 0L)
    }
    unname(chosen$lower | chosen$upper)
  }
  notes <- ifelse(pinned(fit$binding), "on a limit", "")
  replace(notes, pinned(equalities(fit$problem)), "fixed")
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
  flat_fit(object)$par
}
