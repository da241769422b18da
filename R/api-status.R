#' What each status means, and what to do
#'
#' Every result of [lcoptim()] has a `status`, a matching `convergence` code and
#' a `message`. `par` is the best feasible point seen, if there is one. If it
#' breaks a nonlinear constraint, the message and the field `violation` say so.
#' Any status but `"optimal"` and `"stopped"` also raises a warning of classes
#' `lcoptim_<status>` and `lcoptim_warning`, whose field `result` is the result.
#'
#' @section "optimal" (0):
#' No small feasible move from `par` lowers `fn` by more than a tiny amount.
#' Such a point is called a Kuhn-Tucker point. The rest of this section is for
#' readers who want the exact test.
#'
#' The multipliers must have the right signs. The solver also measures the
#' Hessian \eqn{H} along the binding constraints, and asks that
#'
#' \deqn{\frac{1}{2} g' H^{-1} g + u's \le
#'   \frac{\mathrm{tol}^2}{10} \min(|f|, f_0 - f) + \mathrm{noise}.}{
#'   g' H^-1 g / 2 + u's <= tol^2 min(|f|, f0 - f) / 10 + noise.}
#'
#' Here \eqn{g} is the gradient along those constraints, \eqn{u} and \eqn{s} are
#' the multipliers and slacks, \eqn{f_0}{f0} is the value at the start, and the
#' noise is the rounding error of `fn`. The left side is the fall that Newton's
#' method predicts. It stays the same if you rescale, shift or mix the
#' parameters, so strongly correlated ones cannot fool it. An exact fit, whose
#' minimum is zero, goes on until only rounding error is left.
#'
#' A recorded convex quadratic needs no such measurement. Its multipliers give a
#' bound on how far `fn` can still fall, and that must be negligible.
#'
#' When no step helps any more, 1,000 times the first term on the right and 10
#' times the noise are accepted. The same holds beside a bound with differences,
#' and at the second attempt with more than 120 parameters. `method = "basic"`
#' is held to 300 times `tol`. An exact fit that no step helps is accepted once
#' `fn` has fallen by a factor of `(1e4 / tol)^2`, and is no more than a change
#' in the parameters of `tol / 1e4` times their size would make it. So is one
#' that a long run has stopped improving.
#'
#' The start and `parscale` are only first guesses at the sizes of the
#' parameters. If `fn` shows them to be far too small or too large, the solver
#' corrects them and goes on. An answer of size 1e-20, 1 or 1e20 is found from a
#' start of any of those sizes.
#'
#' With more than 120 parameters, \eqn{H} is measured only in the directions
#' that the gradient leads to, and a few random ones. The test then allows for
#' the others being 1e8 times flatter than their parameters are singly, or more
#' if it has met a very flat one.
#'
#' With nonlinear constraints the test is applied to the Lagrangian, which is
#' `fn` plus each constraint times its multiplier, along their tangents. The
#' constraints must also be met, as [lc_constraints()] states. With more than
#' 120 parameters, a recorded Lagrangian that has no branch is tested on its
#' exact Hessian where it can be.
#'
#' If the measurement shows a saddle point, the solver moves on. The result is
#' still only a local minimum: if the problem is not convex, use
#' [lc_multistart()].
#'
#' If `fn` does not respond at all to some parameters at `par`, and a wide
#' search of their values finds nothing better, the status is still `"optimal"`.
#' A warning of class `lcoptim_flat` then names them, in its field `parameters`
#' and in the result's `flat`. The same holds for a combination of parameters
#' along which `fn` is level in one stretch and not in another. A whole line of
#' equally good answers gets no warning. If the run carried the parameters far
#' from the start, the result's `runaway` names them too, and the optimum may
#' lie at infinity. A logistic regression on separated data ends this way.
#'
#' @section "limit" (1):
#' `maxit`, `max_calls` or `max_time` ran out. Raise it, or start again from
#' the result. If some parameters were still running away, more steps will not
#' help. The message then says so, and `runaway` names them.
#'
#' @section "stalled" (2):
#' No step lowers `fn`, yet the point cannot be verified. The `message` gives
#' the cause. `vignette("difficult", package = "lcoptim")` has examples.
#'
#' If it says that the run is following a valley, the parameters in `runaway`
#' grew far beyond their start, and nothing stopped them. The model may have no
#' optimum, or the start may have led the wrong way. Start somewhere else, add
#' bounds, or simplify the model.
#'
#' If it says that `fn` keeps improving towards a bound or a constraint, it has
#' a pole there, as `log(x)` has at 0. Move that limit inward. A pole on a row
#' of `A` can go unnoticed, and the status is then wrongly `"optimal"`.
#'
#' If it says that `fn` is noisy, calls at the same point differed by more than
#' 1e-10 of their value. `par` is near the optimum, `value` is a mean of 20
#' calls, and `noise` is their standard deviation. Fix the random numbers. If
#' it names a constraint, `noise` is the standard deviation of that.
#'
#' If it says that `par` lies on a kink, such as `abs()` or `max()` makes, it
#' also says whether that is probably the answer. Convex kinks are verified if
#' `fn` can be recorded. Others are only searched across, and only with up to
#' 300 parameters.
#'
#' If it says that rounding hides the optimum, it names parameters whose terms
#' are so large that `fn` has fewer correct digits than `tol` asks for. A
#' quadratic in timestamps a few hours apart does this. Centre or rescale those
#' parameters, or the data that they multiply. If the terms cancel in more than
#' about 11 digits this can go unnoticed, because a direction that rounding has
#' erased looks like one that the model does not identify. It can also go
#' unnoticed if `fn` changes its shape within the last four digits of a
#' parameter, as `(x - 1e12)^8` does.
#'
#' Otherwise the usual causes are a region where `fn` is undefined that no
#' constraint describes, or nearly dependent rows. State the limits of `fn` as
#' constraints, or supply `gr`. Nonlinear constraints that meet in a cusp, or
#' have no slope where they bind, have no multipliers to verify. Write `x == 3`,
#' not `(x - 3)^2 == 0`.
#'
#' @section "stopped" (3):
#' Your `callback` returned `TRUE`.
#'
#' @section "infeasible" (4):
#' No point meets the constraints, and `fn` was not called. `par` is the start.
#' `conflict` names a few constraints that cannot hold together: correct or
#' loosen one. The message says by how much. A conflict that comes from rounded
#' data can be closed by `relax` in [lc_control()]. `certificate` is the proof,
#' a list `y` like `multipliers` for which `t(A) %*% y$A + t(Aeq) %*% y$Aeq -
#' y$lower + y$upper` is zero, while the same combination of `b`, `beq`, `lower`
#' and `upper` is negative.
#'
#' For nonlinear constraints there is no proof. The solver has then searched
#' widely and tried other starts. `par` is the point of least violation that it
#' found, and `violation` says by how much that breaks each one. A feasible
#' point may still exist elsewhere, so try [lc_multistart()].
#'
#' @section "unbounded" (5):
#' `fn` falls from `par` along the feasible direction `ray`, without levelling
#' off. The solver called it there at ever greater distances, until the
#' parameters passed 1e100, `fn` overflowed, or the rounding of `ray` outweighed
#' the fall. Look for a missing constraint or a wrong sign; to maximise, set
#' `maximize = TRUE` in `control`. A fall along a curve has no ray, and is
#' reported as a valley.
#'
#' @section "bad_gradient" (6):
#' `gr` is not the gradient of `fn`. `gradient_check` is a list of the point
#' `par` where they were compared and a data frame `entries` of those that
#' disagree. Correct them, or drop `gr`. An error that lies wholly across the
#' equalities cannot be seen, and changes only their multipliers. If the fault
#' is in the `"gradient"` attribute of a constraint, `gradient_check$constraint`
#' names it.
#'
#' @section Errors:
#' The package's errors have class `lcoptim_error` and one of:
#' * `lcoptim_bad_input`: an argument is wrong. Nothing was run.
#' * `lcoptim_too_large`: the request is beyond a limit in [lcoptim()].
#' * `lcoptim_bad_return`: `fn`, `gr`, `hessian` or a constraint returned the
#'   wrong type or size. A faulty `"hessian"` attribute gives only a warning of
#'   this class, and is ignored, unless the gradient is an attribute too.
#' * `lcoptim_undefined_start`: `fn`, `gr` or a constraint is not finite at the
#'   feasible point nearest the start, nor a little inside the region from
#'   there.
#' * `lcoptim_not_recorded`: you asked for `derivatives = "exact"`, and `fn` or
#'   a constraint cannot be recorded.
#' * `lcoptim_infeasible`, `lcoptim_stalled`: [lc_project()] or an optimiser
#'   from [lc_optimizer()] found no feasible point.
#' * `lcoptim_no_hessian`: [vcov.lcoptim()] needs a Hessian. A warning of this
#'   class says that `max_time` ran out while one was being measured.
#' * `lcoptim_no_function`: a profile, test or sweep cannot find the fit's `fn`
#'   or its nonlinear constraints, or finds that they have changed.
#' * `lcoptim_no_nobs`: [nobs()] or [BIC()] needs the number of observations.
#' * `lcoptim_not_nested`: [anova.lcoptim()] cannot compare these fits.
#' * `lcoptim_host`: another package asked [lc_optimizer()] for something that
#'   cannot be done correctly.
#'
#' An error raised inside one of your functions keeps its own class and
#' message. It, or an interrupt, gains the field `lcoptim_best`: a list of the
#' best `par` and `value` so far. To carry on past such errors, use
#' `control = list(on_error = "step_back")`.
#' @examples
#' fit <- suppressWarnings(lcoptim(
#'   c(x = 0, y = 0), function(p) sum(p^2),
#'   A = rbind(demand = c(1, 1)), b = 5, dir = ">=", upper = 2
#' ))
#' fit$conflict
#'
#' fragile <- function(x) if (x < 2) (x - 3)^2 else stop("out of range")
#' tryCatch(lcoptim(1, fragile), error = function(e) e$lcoptim_best)
#' @name lcoptim-status
NULL

status_codes <- c(
  optimal = 0L, limit = 1L, stalled = 2L, stopped = 3L, infeasible = 4L,
  unbounded = 5L, bad_gradient = 6L
)

# The C core tells apart some outcomes that share a status.
outcome_status <- c(
  optimal = "optimal", maxit = "limit", max_calls = "limit",
  max_time = "limit", stalled = "stalled", projection_failed = "stalled",
  noise = "stalled", on_kink = "stalled", near_kink = "stalled",
  rounding = "stalled", pole = "stalled", stopped = "stopped",
  infeasible = "infeasible", unmet = "infeasible", unbounded = "unbounded",
  bad_gradient = "bad_gradient"
)

announce <- function(result) {
  fit <- unclass(result)
  if (fit$convergence != 0L && fit$status != "stopped") {
    warn(paste0("lcoptim_", fit$status), fit$message, result = result)
  } else if (!is.null(fit$problem$hessian_is_late)) {
    warn("lcoptim_no_hessian", late_hessian_message, result = result)
  }
  if (!is.null(fit[["flat"]])) {
    warn("lcoptim_flat", flat_message(fit),
      parameters = result$flat, result = result
    )
  }
  result
}

late_hessian_message <- paste(
  "Reached `max_time` before the Hessian was measured, so it is NA. Raise",
  "`max_time` in `control`, and solve again from `par`."
)
