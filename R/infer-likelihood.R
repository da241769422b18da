#' The log-likelihood of a fit
#'
#' Takes `fn` to be a negative log-likelihood, or a log-likelihood if you
#' maximised it. With this method, [AIC()] works on a fit.
#'
#' [BIC()] and [nobs()] also need the number of observations. Give it as `nobs`
#' to [lcoptim()], or set `fit$nobs <- n` afterwards. Without it `nobs()` is an
#' error, and `BIC()` is `NA` with a warning, both of class `lcoptim_no_nobs`.
#'
#' The degrees of freedom are the number of parameters, less the number of
#' independent equalities. Equal bounds count as equalities, and so do
#' inequalities that leave no room between them. Other inequalities do not
#' count, even if they bind.
#'
#' @param object A result of [lcoptim()].
#' @param nobs Number or `NULL`: the number of observations.
#' @param ... For `BIC()`, more fits. Otherwise ignored.
#' @return `logLik()` returns an object of class `logLik`.
#' @examples
#' eyes <- margin.table(HairEyeColor, "Eye")
#' nll <- function(p) -dmultinom(eyes, prob = p, log = TRUE)
#' fit <- lcoptim(rep(0.25, 4), nll,
#'   constraints = lc_constraints(sum(par) == 1, par >= 0), nobs = sum(eyes)
#' )
#' logLik(fit)
#' c(AIC(fit), BIC(fit))
#' @importFrom stats logLik
#' @export
logLik.lcoptim <- function(object, nobs = object[["nobs"]], ...) {
  fit <- flat_fit(object)
  warn_unless_optimal(object, "log-likelihood")
  structure(log_likelihood(fit),
    df = free_dimensions(fit), nobs = nobs, class = "logLik"
  )
}

log_likelihood <- function(fit) {
  -sign(fit$problem$fnscale) * fit$value
}

#' @rdname logLik.lcoptim
#' @importFrom stats BIC
#' @export
BIC.lcoptim <- function(object, ...) {
  lacks_nobs <- function(fit) inherits(fit, "lcoptim") && is.null(fit[["nobs"]])
  if (any(vapply(list(object, ...), lacks_nobs, NA))) {
    warn("lcoptim_no_nobs", no_nobs_message)
  }
  NextMethod()
}

#' @rdname logLik.lcoptim
#' @importFrom stats nobs
#' @export
nobs.lcoptim <- function(object, ...) {
  if (is.null(object[["nobs"]]) && !isTRUE(list(...)[["use.fallback"]])) {
    abort("lcoptim_no_nobs", no_nobs_message)
  }
  NextMethod()
}

no_nobs_message <- paste(
  "The fit does not know its number of observations. Give `nobs = n` to",
  "lcoptim(), or set `fit$nobs <- n`."
)

free_dimensions <- function(fit) {
  held <- true_equalities(fit)
  free <- !(held$lower | held$upper)
  held[c("lower", "upper")] <- list(FALSE, FALSE)
  if (!any(held$A, held$Aeq)) {
    return(sum(free))
  }
  check_dense_size(sum(held$A, held$Aeq), length(free))
  sum(free) - row_rank(normals(fit$problem, held)[, free, drop = FALSE])
}

check_dense_size <- function(rows, n) {
  if (as.double(rows) * n > size_limits[["hessian"]]^2) {
    abort(
      "lcoptim_too_large", "Counting degrees of freedom is limited to ",
      big_number(size_limits[["hessian"]]^2), " constraints times parameters, ",
      "and this fit has ", big_number(rows), " times ", big_number(n), "."
    )
  }
}

# Rows and columns are brought to unit length first, so units do not matter.
row_rank <- function(rows) {
  rows <- rows[rowSums(rows != 0) > 0L, colSums(rows != 0) > 0L, drop = FALSE]
  if (length(rows) == 0L) {
    return(0L)
  }
  for (pass in 1:4) {
    rows <- t(rows / sqrt(rowSums(rows^2)))
  }
  sum(abs(diag(qr(rows, LAPACK = TRUE)$qr)) > rank_tolerance)
}

# The equalities, as a list like `binding`, with the inequalities that no
# feasible point can leave. A projection tries to leave all that remain at once.
true_equalities <- function(fit) {
  problem <- fit$problem
  held <- equalities(problem)
  doubtful <- Map(function(binds, equal) binds & !equal, fit$binding, held)
  rows <- all_rows(problem)
  sense <- c(problem$sense, integer(length(problem$beq)))
  size <- typical_sizes(problem, fit$par, NULL)
  span <- row_sizes(rows, size)
  rows$v <- rows$v * size[rows$j] / span[rows$i]
  binds <- c(fit$binding$A, held$Aeq)
  cone <- list(
    A = rows, b = ifelse(binds, 0, sense * Inf), sense = sense,
    lower = ifelse(fit$binding$lower, 0, -Inf),
    upper = ifelse(fit$binding$upper, 0, Inf)
  )
  while (any(binds) && any(unlist(doubtful))) {
    inward <- -sense * c(doubtful$A, doubtful$Aeq)
    cone$par <- matrix_times(
      transposed(rows), inward
    ) + doubtful$lower - doubtful$upper
    move <- unname(project_problem(cone, "auto")$par)
    leaves <- list(
      A = abs(matrix_times(rows, move))[seq_along(held$A)], Aeq = 0,
      lower = move, upper = -move
    )
    left <- Map(
      function(doubt, by) doubt & by <= entry_tolerance, doubtful, leaves
    )
    if (identical(left, doubtful)) {
      return(Map(`|`, held, doubtful))
    }
    doubtful <- left
  }
  held
}
