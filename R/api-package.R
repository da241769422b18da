#' lcoptim: minimise a smooth function under constraints
#'
#' [lcoptim()] is the solver. It calls your function only where the linear
#' constraints hold, and reports success only when it has checked the answer.
#' Start with `vignette("lcoptim")`, or `vignette("gallery", "lcoptim")`.
#'
#' @section Other ways in:
#' * [lc_constraints()] lets you write constraints as expressions.
#' * [constr_optim()] replaces [stats::constrOptim()].
#' * [lc_optimizer()] brings constraints to `mle()`, bbmle, lme4 and glmmTMB.
#' * [lc_sweep()] solves a fit again for many values, as for a frontier.
#' * [lc_multistart()] searches a nonconvex problem from many starts.
#' * [lcoptim-derivatives] says how a function without a gradient gets one.
#' * [lcoptim-roi] and [lcoptim-c-api] serve ROI and compiled code.
#'
#' @references Bouzaher, A. (1983). *Linearly Constrained Nonlinear
#'   Programming: A Conjugate Directions Approach*. PhD thesis, Georgia
#'   Institute of Technology.
#' @examples
#' lcoptim(c(0, 0), function(x) sum((x - 1:2)^2), A = c(1, 1), b = 1)
#' @importFrom stats approx as.ts cov dgamma dist dlogis dnorm model.frame
#' @importFrom stats plogis pnorm qbeta qexp qgamma qnorm quantile sd spline var
#' @useDynLib lcoptim, .registration = TRUE
#' @aliases lcoptim-package NULL
#' @keywords internal
"_PACKAGE"
