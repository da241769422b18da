#' Minimise a function under linear constraints
#'
#' Minimises `fn(x)` subject to `A %*% x <= b`, `Aeq %*% x == beq` and
#' `lower <= x <= upper`. Any constraint may be absent, and the start need not
#' be feasible.
#'
#' `fn` and `gr` are called only at feasible points: bounds hold exactly, and
#' rows to rounding. If the rows conflict by less than `relax` in
#' [lc_control()], they are first shifted to agree, and the result says so.
#'
#' `NA`, `NaN`, an infinite value or a large constant such as `1e10` from `fn`
#' means that a step went too far. To treat an error in the same way, use
#' `control = list(on_error = "step_back")`. The result is a local minimum; for
#' a problem with several, see [lc_multistart()].
#'
#' @section Names:
#' If `par` has names, then `fn` and `gr` see them, and named columns and bounds
#' are matched to them. `lower = c(sigma = 0)` bounds only `sigma`, and a
#' parameter that has no column has zero coefficients. Names that are all
#' unrelated to those of `par` are ignored, and names that half match are an
#' error. Named `b`, `beq` and `dir` are matched to the row names in the same
#' way.
#'
#' @section Without a gradient:
#' Differences are taken along feasible directions, for one or two calls of `fn`
#' for each parameter. Verifying the answer costs about \eqn{k^2 / 2} more, for
#' \eqn{k} parameters that are free to move. Differences cannot see across an
#' equality, so the multipliers of equalities (those implied by opposed rows or
#' equal bounds too) are `NA`, and `gradient` holds only the part along them.
#'
#' @section With a Hessian:
#' A Hessian saves most of the steps when the parameters are many and strongly
#' correlated. Give a function as `hessian`, as in [nlminb()], or attach a
#' `"hessian"` attribute to the value of `fn`, as in [nlm()]. It may be a base
#' matrix or of any Matrix class, and need not be definite. Its lower triangle
#' is read, or the upper if the lower is empty.
#'
#' It is called only at feasible points, and only when the last one has stopped
#' describing the steps. The verdict never rests on it, so a rough or wrong one
#' can cost time, but cannot give a false `"optimal"`. Only the default method
#' uses it for its steps.
#'
#' @section Limits:
#' The default method needs memory in proportion to the parameters, the nonzeros
#' of the rows and of any Hessian, and a sparse factor of them. With up to 120
#' parameters, or up to 3,000 if they prove strongly correlated, it also keeps
#' the whole curvature, in up to a dozen square matrices. `hessian = TRUE`,
#' `method = "conjugate"` and `projection = "active_set"` take at most 3,000
#' parameters. Lemke's pivoting, and so `method = "basic"`, takes at most 3,000
#' rows and bounds, counting two bounds for each parameter. Larger requests are
#' refused at once. Large problems need `gr`. An interrupt or `max_time` has to
#' wait for a dense factorisation in LAPACK to end, which takes over a second
#' only beyond about 1,000 parameters.
#'
#' @param par Numeric vector: the start.
#' @param fn Function of the parameters that returns one number. If `gr` is
#'   `NULL` and that number has a `"gradient"` attribute, the attribute is used.
#' @param gr Function that returns the gradient, or `NULL`.
#' @param ... Further arguments for `fn`, `gr` and `hessian`.
#' @param A,Aeq Matrices with a row for each constraint: base matrices, data
#'   frames, any Matrix class or slam triplets. A vector is one row. Sparse
#'   matrices are never made dense.
#' @param b,beq Numeric vectors: a right-hand side for each row. An infinite
#'   entry of `b` switches its row off.
#' @param dir Character vector of `"<="`, `">="` or `"=="` (or `"="`), recycled
#'   over the rows of `A`.
#' @param lower,upper Numeric vectors of bounds: one value, one for each
#'   parameter, or named values.
#' @param method String. `"accelerated"` is the one to use. `"basic"` is the
#'   thesis's algorithm as printed, and `"conjugate"` mends its steps. See
#'   `vignette("method", package = "lcoptim")`.
#' @param control A list, or the result of [lc_control()].
#' @param hessian Logical, or a function of the parameters that returns the
#'   Hessian. `TRUE` differences the Hessian at the answer, at feasible points,
#'   for [vcov.lcoptim()]. Its part across the equalities is then unknown and
#'   set to 0.
#' @return A list of class `lcoptim`:
#' \describe{
#'   \item{`par`, `value`}{The best feasible point found, and `fn` there.}
#'   \item{`counts`}{The calls of `fn`, with differences, and of `gr`.}
#'   \item{`convergence`, `status`, `message`}{The verdict as a code, a word and
#'     a sentence. Only 0, `"optimal"`, is success: see [lcoptim-status].}
#'   \item{`multipliers`}{A list `u` of `A`, `Aeq`, `lower` and `upper`, with
#'     `gradient + t(A) %*% u$A + t(Aeq) %*% u$Aeq - u$lower + u$upper` zero.
#'     Raising a row's right-hand side by one changes `value` by about `-u`.
#'     When minimising, `">="` rows have negative multipliers, and `"<="` rows
#'     and bounds positive ones.}
#'   \item{`gradient`}{The gradient at `par`.}
#'   \item{`slack`, `binding`}{Lists like `multipliers`: how far `par` is inside
#'     each constraint, and whether it is on it.}
#'   \item{`kkt`}{The largest errors in `stationarity`, `feasibility` and
#'     `complementarity`, in the problem's own units.}
#'   \item{`history`}{A data frame with a row for each iterate: its `value` and
#'     `stationarity`; the `step` multiple, `distance` and `halvings` that led
#'     to it; the `pivots` of its projections; the count of `binding`
#'     inequalities and bounds; the calls so far; and whether the method made a
#'     `restart`. `step` is `NA` for a move found by measuring the curvature,
#'     such as the Newton steps that finish a run.}
#'   \item{`path`}{The iterates as rows, for up to 20 parameters.}
#'   \item{`statistics`}{A list of `iterations`, `restarts`, the fewest and most
#'     directions between restarts, halvings and pivots, the count of `binding`
#'     constraints, and `seconds`.}
#'   \item{`method`, `projection`}{The method and the projection solver used.}
#'   \item{`hessian`}{The Hessian at `par`, if you asked for it or gave it. A
#'     sparse one stays sparse.}
#'   \item{`flat`}{The names of any parameters to which `fn` does not respond.}
#'   \item{`relaxed`}{If the rows were shifted, a list of `A` and `Aeq`: the
#'     amounts that were added to `b` and `beq`.}
#'   \item{`errors`}{With `on_error = "step_back"`, a list of the `count` of
#'     errors and the `last` one.}
#'   \item{`noise`, `conflict`, `certificate`, `ray`, `gradient_check`}{The
#'     evidence for a failure, if there is any: see [lcoptim-status].}
#'   \item{`problem`}{Private: what the methods need, in a versioned format. For
#'     two parameters it includes `fn`, for [plot.lcoptim()].}
#' }
#' @seealso [summary.lcoptim()], [plot.lcoptim()], [lc_project()]
#' @examples
#' # The distribution on 1 to 6 with mean 4.5 and the greatest entropy.
#' fit <- lcoptim(
#'   rep(1 / 6, 6),
#'   fn = function(p) sum(p * log(p)),
#'   gr = function(p) log(p) + 1,
#'   Aeq = rbind(total = 1, mean = 1:6), beq = c(1, 4.5), lower = 0
#' )
#' fit
#' fit$multipliers$Aeq
#' @export
lcoptim <- function(par, fn, gr = NULL, ..., A = NULL, b = NULL, dir = "<=",
                    Aeq = NULL, beq = NULL, lower = -Inf, upper = Inf,
                    method = c("accelerated", "conjugate", "basic"),
                    control = list(), hessian = FALSE, constraints = NULL) {
  if (missing(par) || missing(fn)) {
    stop_missing(if (missing(par)) "par" else "fn")
  }
  call <- match.call()
  passed_on <- !missing(constraints) && is_for_fn(constraints, fn)
  check_functions(
    fn, gr, hessian, if (...length() > 0L) names_of_dots(...),
    typed_names(sys.call(), parent.frame())
  )
  if (is.call(call$A) || is.call(call$Aeq)) {
    check_rbind(call, parent.frame())
  }
  problem <- as_problem(par, A, b, dir, Aeq, beq, lower, upper)
  if (!is.null(constraints) && !passed_on) {
    problem <- add_constraints(problem, constraints)
  }
  method <- if (missing(method)) {
    method_names[1L]
  } else {
    match_choice(method, method_names, "method")
  }
  settings <- as_settings(control, method, hessian, problem)
  bind <- if (passed_on) objective(
    ..., constraints = constraints
  ) else objective(...)
  fit <- solve_problem(problem, settings, bind(fn, gr, problem$shape))
  announce(with_call(present(fit), call, quote(lcoptim)))
}

method_names <- c("accelerated", "conjugate", "basic")

stop_missing <- function(arg) {
  stop_input(
    code(arg), " is missing. Give the start as `par` and the function to ",
    "minimise as `fn`."
  )
}
