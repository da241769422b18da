#' Minimise a function under constraints
#'
#' Finds the parameters that make `fn` smallest, among those that meet your
#' constraints. Write the constraints as expressions with [lc_constraints()], or
#' give them as matrices and bounds: `A %*% par <= b`, `Aeq %*% par == beq` and
#' `lower <= par <= upper`. You can mix the two forms. The start need not meet
#' the constraints.
#'
#' A point that meets the constraints is called *feasible*. Your functions are
#' called only where the bounds hold exactly, and the linear constraints hold to
#' rounding error. Nonlinear constraints may be broken on the way to the answer.
#' If linear constraints conflict by less than `relax` in [lc_control()], they
#' are first shifted to agree, and the result says so.
#'
#' If `fn` returns `NA`, `NaN`, an infinite value or a large constant such as
#' `1e10`, the solver tries a shorter step. To treat an error in the same way,
#' use `control = list(on_error = "step_back")`.
#'
#' The result is a local minimum. If there may be several, use
#' [lc_multistart()]. To maximise, use `control = list(maximize = TRUE)`.
#'
#' @section Shapes:
#' `par` may be a vector, a matrix, an array or a named list of these. `fn` and
#' `gr` receive that shape, `gr` may return it, and the result has it. Bounds
#' may have it too, and `lower = list(sd = 0)` bounds one element of a list. The
#' columns of `A`, `Aeq` and the Hessian follow the order of `unlist(par)`. A
#' matrix with one row or one column is taken as a vector.
#'
#' @section Names:
#' If `par` has names, then `fn` and `gr` see them, and named columns and bounds
#' are matched to them. `lower = c(sigma = 0)` bounds only `sigma`, and a
#' parameter that has no column has coefficients of zero. Named `b`, `beq` and
#' `dir` are matched to the row names in the same way.
#'
#' Names that only resemble those of `par`, such as `soy (ha)` for `soy`, are
#' matched by likeness, and unrelated names by position. You get a warning of
#' class `lcoptim_names`, unless likeness and position agree. It is an error if
#' only some of the names match.
#'
#' `rbind()` keeps only the names of its first row. Give rows that name
#' different parameters as a list: `A = list(c(a = 1, b = -1), c(b = 1, c =
#' -1))`.
#'
#' @section Without a gradient:
#' The solver records the arithmetic of `fn`, and works out the exact gradient.
#' If it cannot, it takes differences, and the result says why. See
#' [lcoptim-derivatives].
#'
#' @section With a Hessian:
#' A Hessian saves most of the steps when the parameters are many and strongly
#' correlated. The solver works it out if `fn` can be recorded. Otherwise give a
#' function as `hessian`, as in [nlminb()], or attach a `"hessian"` attribute to
#' the value of `fn`, as in [nlm()]. It may be a base matrix or of any Matrix
#' class, and need not be positive definite. Its lower triangle is read, or the
#' upper one if the lower is empty.
#'
#' It is called only at feasible points, and only when the last one no longer
#' predicts the gradient. The check of the answer never uses it. So a rough or
#' wrong Hessian can cost time, but cannot give a false `"optimal"`. Only the
#' default method uses it for its steps. Under nonlinear constraints it is
#' called at every step, and gives `fn`'s part of the curvature. The result's
#' Hessian is then the Lagrangian's. For a function it is measured, within the
#' dense limit, as for `hessian = TRUE`.
#'
#' @section Solving again:
#' After a small change in the data or the limits, give the earlier result as
#' `par`. The run starts from its answer, scales, binding constraints and
#' multipliers, and for up to 120 parameters from the curvature that it
#' measured. That curvature adds at most 115 kB to a result. All of these are
#' only hints, and the new answer is verified on the new function. Under
#' nonlinear constraints, only the answer and the scales are used. To solve for
#' many values of one limit or argument, use [lc_sweep()].
#'
#' @section Limits:
#' Large problems need `gr`, or an `fn` that can be recorded. The default method
#' has no limit on size. It needs memory in proportion to the parameters, to the
#' nonzero entries of the constraints and of any Hessian, and to a sparse factor
#' of them.
#'
#' Whatever needs a square matrix has a *dense limit* of 3,000 parameters, and a
#' larger request is refused at once. This applies to `hessian = TRUE`,
#' `vcov()`, `method = "conjugate"` and `projection = "active_set"`. For `method
#' = "basic"` and `projection = "lemke"` the limit counts the rows and two
#' bounds for each parameter. Within the limit, the default method keeps up to a
#' dozen square matrices if the parameters are few or strongly correlated.
#'
#' An interrupt or `max_time` must wait for a dense factorisation to end. That
#' takes over a second only beyond about 1,000 parameters.
#'
#' @param par Numeric vector, matrix, array or named list of these: the start.
#'   Or an earlier result, to start from.
#' @param fn Function of the parameters that returns one number. If `gr` is
#'   `NULL` and that number has a `"gradient"` attribute, the attribute is used.
#' @param gr Function that returns the gradient, or `NULL`.
#' @param ... Further arguments for `fn`, `gr` and `hessian`.
#' @param constraints The result of [lc_constraints()], a list of those, or
#'   `NULL`.
#' @param A,Aeq Matrices with a row for each constraint: base matrices, data
#'   frames, any Matrix class, slam triplets or a list of rows. A vector is one
#'   row. Sparse matrices are never made dense.
#' @param b,beq Numeric vectors: a right-hand side for each row, or one for all.
#'   An infinite entry of `b` switches its row off.
#' @param dir Character vector of `"<="`, `">="` or `"=="`, recycled over the
#'   rows of `A`. `"<"`, `">"` and `"="` mean the same.
#' @param lower,upper Numeric vectors of bounds: one value, one for each
#'   parameter, or named values. They may also have the shape of `par`.
#' @param method String. Use the default, `"accelerated"`. The other two are the
#'   simpler methods from which it grew: see
#'   `vignette("method", package = "lcoptim")`.
#' @param control A list, or the result of [lc_control()].
#' @param hessian Logical, or a function of the parameters that returns the
#'   Hessian. `TRUE` measures the Hessian at the answer, for [vcov.lcoptim()].
#'   Curvature in directions that break an equality cannot be measured, and is
#'   reported as 0. Standard errors do not need it.
#' @param nobs Number or `NULL`: the number of observations, for [BIC()] and
#'   [nobs()]. If your functions take an argument of that name, or `...`, they
#'   get it too.
#' @return A list of class `lcoptim`:
#' \describe{
#'   \item{`par`, `value`}{The best feasible point found, and `fn` there.}
#'   \item{`counts`}{The evaluations of `fn`, with those for differences, and
#'     of its gradient.}
#'   \item{`derivatives`}{`"differences"` if `fn` or any constraint was
#'     differenced, else `"exact"` if any was recorded, else `"supplied"`. It is
#'     `"none"` if the run ended before it needed any.}
#'   \item{`not_recorded`}{For `fn` and each constraint that could not be
#'     recorded, the reason.}
#'   \item{`convergence`, `status`, `message`}{The verdict as a code, a word and
#'     a sentence. Only 0, `"optimal"`, is success: see [lcoptim-status].}
#'   \item{`multipliers`}{A list `u` of `A`, `Aeq`, `lower` and `upper`, and of
#'     `constraints` if you wrote any. Raising a right-hand side by one changes
#'     `value` by about minus its multiplier. So when you minimise, `"<="` has a
#'     positive multiplier and `">="` a negative one. Those of `lower` and
#'     `upper` are both positive, and without `constraints` the sum `gradient +
#'     t(A) %*% u$A + t(Aeq) %*% u$Aeq - u$lower + u$upper` is zero.}
#'   \item{`gradient`}{The gradient at `par`.}
#'   \item{`slack`, `binding`}{Lists like `multipliers`: how far `par` is inside
#'     each constraint, and whether it is right on the limit.}
#'   \item{`kkt`}{The largest errors in the three conditions for a minimum, in
#'     the problem's own units. `stationarity` is the part of the gradient that
#'     the multipliers do not explain. `feasibility` is how far a constraint is
#'     broken. `complementarity` is a multiplier times its slack.}
#'   \item{`history`}{A data frame with a row for each iteration. It has the
#'     `value` and `stationarity`, the count of `binding` inequalities and
#'     bounds, and the calls so far. `step`, `distance`, `halvings`, `pivots`
#'     and `restart` describe the move, in the terms of
#'     `vignette("method", package = "lcoptim")`. `step` is `NA` for a move that
#'     came from checking the answer.}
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
#'   \item{`noise`, `conflict`, `certificate`, `violation`, `ray`, `runaway`,
#'     `gradient_check`}{The evidence for a failure, if there is any: see
#'     [lcoptim-status].}
#'   \item{`nobs`}{The number of observations, if you gave it.}
#'   \item{`call`}{The call, for [update()] and [confint.lcoptim()].}
#'   \item{`problem`}{Private: what the methods need, in a versioned format. For
#'     two parameters it includes `fn`, for [plot.lcoptim()]. It also has any
#'     small data that nonlinear constraints use, for [confint.lcoptim()].}
#' }
#' @seealso [lc_constraints()], [summary.lcoptim()], [confint.lcoptim()],
#'   [plot.lcoptim()], [lc_sweep()]
#' @examples
#' # The die with a mean of 4.5 that has the greatest entropy.
#' fit <- lcoptim(rep(1 / 6, 6), function(p) sum(p * log(p)),
#'   constraints = lc_constraints(
#'     total = sum(par) == 1, mean = sum(1:6 * par) == 4.5, par >= 0
#'   )
#' )
#' summary(fit)
#'
#' # The same with matrices.
#' lcoptim(rep(1 / 6, 6), function(p) sum(p * log(p)),
#'   Aeq = rbind(total = 1, mean = 1:6), beq = c(1, 4.5), lower = 0
#' )
#' @export
lcoptim <- function(par, fn, gr = NULL, ..., A = NULL, b = NULL, dir = "<=",
                    Aeq = NULL, beq = NULL, lower = -Inf, upper = Inf,
                    method = c("accelerated", "conjugate", "basic"),
                    control = list(), hessian = FALSE, constraints = NULL,
                    nobs = NULL) {
  if (missing(par) || missing(fn)) {
    stop_missing(if (missing(par)) "par" else "fn")
  }
  call <- match.call()
  check_functions(
    fn, gr, hessian, if (...length() > 0L) names_of_dots(...),
    typed_names(sys.call(), parent.frame())
  )
  passed_on <- arguments_for_fn(call, constraints, nobs, fn, gr, hessian)
  if (!is.null(dimnames(A)) || !is.null(dimnames(Aeq))) {
    check_rbind(call, parent.frame())
  }
  problem <- as_problem(par, A, b, dir, Aeq, beq, lower, upper)
  if (!is.null(constraints) && !"constraints" %in% passed_on) {
    problem <- add_constraints(problem, constraints)
  }
  method <- if (missing(method)) {
    method_names[1L]
  } else {
    match_choice(method, method_names, "method")
  }
  settings <- as_settings(control, method, hessian, problem)
  bind <- objective_in(environment(), passed_on)
  fit <- solve_problem(problem, settings, bind(fn, gr, problem$shape))
  if (!missing(nobs)) {
    fit <- with_nobs(fit, nobs, passed_on)
  }
  announce(present(fit, kept_call(call, quote(lcoptim))))
}

method_names <- c("accelerated", "conjugate", "basic")

stop_missing <- function(arg) {
  stop_input(
    code(arg), " is missing. Give the start as `par` and the function to ",
    "minimise as `fn`."
  )
}
