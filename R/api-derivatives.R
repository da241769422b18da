#' Exact derivatives of your own functions
#'
#' If you give no `gr`, the solver runs `fn` once on special numbers that record
#' its arithmetic. It then replays the record in compiled code, for the value
#' and the exact gradient. Nonlinear constraints are treated in the same way.
#' You need not change your function. If it cannot be recorded, the solver takes
#' differences instead.
#'
#' The printed result says which happened, and so do its fields `derivatives`
#' and `not_recorded`. To insist on one or the other, set `derivatives` in
#' [lc_control()]. A replay counts as a call in `counts` and for `max_calls`.
#'
#' @section What is recorded:
#' * Arithmetic, powers, logs, trigonometric functions, `gamma()` and its
#'   relatives, `besselI()` and `besselK()`.
#' * `abs()`, `max()`, `min()`, `pmax()`, `pmin()`, `ifelse()`, `sort()`,
#'   `order()`, `median()` and `quantile()`.
#' * Sums, means, products and variances, and `cumsum()`, `cumprod()`, `diff()`,
#'   `rowsum()`, `dist()`, `approx()`, `spline()` and `filter()`.
#' * The `d`, `p` and `q` functions of the normal, lognormal, logistic, Cauchy,
#'   uniform, exponential, Weibull, gamma, chi-squared, beta and t
#'   distributions. The `d` and `p` functions of the F, Poisson, binomial,
#'   geometric and negative binomial, and `dmultinom()`. None may be noncentral.
#' * Matrix products, also with data of a Matrix class, and `solve()`, `chol()`,
#'   `backsolve()`, `det()`, `determinant()`, `qr()`, `lm.fit()` and `eigen()`
#'   of a symmetric matrix.
#' * Indexing, assignment, lists, data frames, `with()`, `outer()`, `sweep()`,
#'   the `apply` family, and the links of a `glm()` family.
#' * `if`, `for`, `while`, `tryCatch()` and `eval()`.
#' * Your own functions, and those of packages, if they are made of the above.
#'
#' @section What is not:
#' * Side effects: printing, messages, random numbers, and `<<-` to a variable
#'   outside the function. Such a function is called with plain numbers at every
#'   evaluation. The attempt to record it prints nothing and changes nothing.
#' * Compiled code, and solvers such as `integrate()`, `uniroot()` and `ode()`.
#' * Steps in the parameters, such as `round()`, `floor()` and `rank()`.
#' * A function whose record would take more than 1 GB.
#'
#' @section What else the record shows:
#' * **Convex kinks** are rewritten exactly, so the answer is verified and its
#'   zeros are exact. They are `abs()`, `max()` and `pmax()` where these add to
#'   `fn`, and `min()` and `pmin()` where they subtract. The quantile loss may
#'   also be written as `e * (tau - (e < 0))`, or with `ifelse()`. The terms may
#'   be nonlinear. The rewriting needs extra variables, which you never see.
#' * **A convex quadratic or linear `fn`** is solved as one programme.
#' * **A sum of squares** in up to 120 parameters takes Gauss-Newton steps.
#' * **The exact Hessian** guides the steps once that is cheaper, and gives the
#'   standard errors. Even with `gr`, a costly run records `fn` for this.
#'
#' @section Why the answer is safe:
#' A record holds only while each `if` goes the same way, and your data stay the
#' same. Otherwise the function is recorded again. Wherever the record meets
#' `NaN` or gives an infinite value, your function itself is called, so its
#' warnings, errors and penalties mean what they always do.
#'
#' The record is compared with your function when it is made, and at the answer.
#' If they differ, the run is repeated with differences. The run also goes on by
#' differences if the answer lies on a branch or on a kink that is not convex,
#' or if a branch turns at almost every point. With up to 120 parameters it does
#' so too if it stalls, or ends where a slope is infinite.
#'
#' @section How to help:
#' * Watch a run with `trace` or `callback` in [lc_control()], not with `cat()`
#'   or a counter in `fn`.
#' * Draw random numbers once, outside `fn`.
#' * Use `ifelse()` or `pmax()` where a test on the parameters differs from one
#'   observation to the next. An `if`, or an index such as `e[e > 0]`, needs a
#'   new record each time that its outcome changes.
#' * Work on whole vectors. To record a long loop over single numbers costs
#'   about 100 calls. With up to three parameters, differences can then be twice
#'   as fast.
#'
#' @section Differences:
#' These cost one or two calls for each parameter at each step. Checking the
#' answer costs about \eqn{k^2 / 2} more calls, for \eqn{k} parameters that are
#' free to move. Beyond a few hundred parameters that is slow, so give `gr`.
#'
#' `fn` is never called where a linear equality fails, so differences cannot
#' measure its slope in those directions. Their multipliers are then `NA`, and
#' `gradient` holds only the part that keeps the equalities. The same is true of
#' an equality that two opposed inequalities imply.
#'
#' @examples
#' nll <- function(p) -sum(dweibull(precip, p[1], p[2], log = TRUE))
#' lcoptim(c(shape = 1, scale = 10), nll, lower = 0)
#'
#' # A counter is a side effect, so this one is differenced.
#' calls <- 0
#' counting <- function(p) {
#'   calls <<- calls + 1
#'   nll(p)
#' }
#' lcoptim(c(shape = 1, scale = 10), counting, lower = 0)$not_recorded
#' @name lcoptim-derivatives
NULL
