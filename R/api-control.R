#' Controls for the solver
#'
#' The defaults are meant for every problem, in any units. Pass the result, or a
#' plain list of the same names, as `control` to [lcoptim()].
#'
#' @param maxit Number: the most iterations. With 0 the start is only tested,
#'   and is `"optimal"` if it passes.
#' @param tol Number between 0 and 1: the relative accuracy of the parameters.
#'   The relative accuracy of `fn` is its square. See [lcoptim-status] for the
#'   test.
#' @param fnscale Nonzero number: `fn / fnscale` is minimised, so a negative
#'   value maximises. Its size matters only to `method = "basic"`.
#' @param parscale Numeric vector or `NULL`: a first guess at the typical size
#'   of each parameter. `NULL` takes it from the start and the constraints.
#' @param trace Number or logical: print every `trace`-th iteration. With 0, an
#'   interactive run shows a progress line after 3 seconds. Set
#'   `options(lcoptim.progress = )` to another number of seconds, or to `Inf`.
#' @param max_calls Number: the most calls of `fn` and `gr` together, apart from
#'   those for `hessian = TRUE`.
#' @param max_time Number: the most seconds of elapsed time, those for
#'   `hessian = TRUE` included. It is checked before each call of your
#'   functions, and within long projections.
#' @param callback Function or `NULL`. At each iterate it gets a list of
#'   `iteration`, `par`, `value`, `gradient`, `stationarity`, `binding` (a count
#'   of inequalities and bounds) and `restart`. Returning `TRUE` stops the run.
#' @param check_gradient Logical: compare every entry of `gr` with `fn` before
#'   the run, for about two calls each (in groups, beyond 500 entries). A cheap
#'   check at the end always runs.
#' @param projection String: the solver that finds the nearest feasible point at
#'   each step. Leave it at `"auto"` unless you are comparing methods.
#'   `"active_set"` uses dense matrices, `"dual_newton"` uses sparse ones, and
#'   `"lemke"` is the pivoting of the original method.
#'
#'   `"auto"` takes `"lemke"` for `method = "basic"`. It takes `"active_set"`
#'   for `"conjugate"`, for up to 120 parameters, and for up to 1,000 with at
#'   least
#'   \eqn{n^2 / 8} nonzeros in the rows. It also turns to `"active_set"`, within
#'   the dense limit of [lcoptim()], if the parameters prove strongly
#'   correlated. Only `"accelerated"` can use `"dual_newton"`, and it cannot use
#'   `"lemke"`. With up to 120 parameters, the steps that follow a check of the
#'   answer are dense whatever you choose.
#' @param cl A cluster from [parallel::makeCluster()], or `NULL`. If `fn` is
#'   differenced, the calls for each gradient are shared among its workers. Pass
#'   data to `fn` through `...`, or export it to the workers.
#' @param alpha,beta,sigma Numbers, for `method = "basic"`: the multiple of the
#'   gradient that is projected, the factor that shortens a failed step, and the
#'   share of the promised decrease that a step must deliver.
#' @param epsilon Number, for `method = "basic"`: the step at which Mukai's rule
#'   measures the curvature.
#' @param restart_tol,stop_tol Numbers, for `method = "basic"`: the lengths of
#'   the direction at which it restarts and stops.
#' @param on_error String: what an error in `fn`, `gr` or `hessian` means.
#'   `"stop"` ends the run. `"step_back"` takes it for a step that went too far,
#'   as when `chol()` fails. The result's `errors` then holds their `count` and
#'   the `last` one.
#' @param relax Number: the largest conflict among the rows that is put down to
#'   rounded data, as a share of each row's size at the typical values of the
#'   parameters. Such a conflict is closed by the least shift of the right-hand
#'   sides, which the result reports as `relaxed`. Bounds never move. Use 0 to
#'   keep every row as it is.
#' @param derivatives String: where the derivatives come from that you do not
#'   give. `"auto"` records your function for exact ones, and takes differences
#'   if it cannot. `"exact"` makes that an error, and `"differences"` never
#'   records. See [lcoptim-derivatives].
#' @param maximize Logical: `TRUE` maximises `fn`, whatever the sign of
#'   `fnscale`.
#' @param ... Must be empty. An unknown name is an error that suggests the
#'   nearest one.
#' @return A list of class `lc_control`.
#' @examples
#' # Maximise, and watch the iterations.
#' lcoptim(c(1, 1), function(x) sum(log(x)),
#'   A = c(1, 2), b = 4, lower = 0,
#'   control = lc_control(maximize = TRUE, trace = 1)
#' )
#' @export
lc_control <- function(maxit = 10000, tol = 1e-6, fnscale = 1, parscale = NULL,
                       trace = 0, max_calls = Inf, max_time = Inf,
                       callback = NULL, check_gradient = FALSE,
                       projection = c(
                         "auto", "active_set", "dual_newton", "lemke"
                       ),
                       cl = NULL, alpha = 0.25, beta = 0.5, sigma = 1 / 3,
                       epsilon = 1e-3, restart_tol = 1e-4, stop_tol = 1e-5,
                       on_error = c("stop", "step_back"), relax = 1e-9, ...,
                       derivatives = c("auto", "exact", "differences"),
                       maximize = FALSE) {
  check_control_names(names_of_dots(...))
  given <- mget(names(control_checks))
  structure(
    Map(
      function(check, x, name) check(x, name), control_checks, given,
      names(given)
    ),
    class = "lc_control"
  )
}

as_positive <- function(x, arg) {
  as_number(x, arg, "a positive number", function(x) x > 0 && is.finite(x))
}

as_fraction <- function(x, arg) {
  as_number(x, arg, "a number between 0 and 1", function(x) x > 0 && x < 1)
}

as_cluster <- function(x, arg) {
  if (!is.null(x) && !inherits(x, "cluster")) {
    stop_input(
      code(arg), " must come from `parallel::makeCluster()`, not be ",
      describe(x), "."
    )
  }
  x
}

projections <- c("auto", "active_set", "dual_newton", "lemke")

# A list or matrix is checked once the shape of `par` is known.
as_parscale <- function(x, arg) {
  if (is.null(x) || has_shape(x)) {
    return(x)
  }
  x <- check_finite(as_numbers(x, arg), arg)
  if (any(x == 0)) {
    stop_input("`parscale` has a zero. Give each parameter's typical size.")
  }
  abs(x)
}

control_checks <- list(
  maxit = function(x, arg) as_count(x, arg),
  tol = as_fraction,
  fnscale = function(x, arg) {
    as_number(x, arg, "a nonzero number", function(x) x != 0 && is.finite(x))
  },
  parscale = as_parscale,
  trace = function(x, arg) as_count(x, arg),
  max_calls = function(x, arg) as_count(x, arg, least = 1),
  max_time = function(x, arg) {
    as_number(x, arg, "a number of seconds", function(x) x >= 0)
  },
  callback = function(x, arg) {
    if (!is.null(x) && !is.function(x)) {
      stop_input("`callback` must be a function, not ", describe(x), ".")
    }
    x
  },
  check_gradient = function(x, arg) as_flag(x, arg),
  projection = function(x, arg) match_choice(x, projections, arg),
  cl = as_cluster,
  alpha = as_positive,
  beta = as_fraction,
  sigma = as_fraction,
  epsilon = as_fraction,
  restart_tol = as_positive,
  stop_tol = as_positive,
  on_error = function(x, arg) match_choice(x, c("stop", "step_back"), arg),
  relax = function(x, arg) {
    as_number(x, arg, "a number from 0 to below 1", function(x) x >= 0 && x < 1)
  },
  derivatives = function(x, arg) {
    match_choice(x, c("auto", "exact", "differences"), arg)
  },
  maximize = function(x, arg) as_flag(x, arg)
)

default_control <- lapply(formals(lc_control)[names(control_checks)], eval)
default_control[c("projection", "on_error", "derivatives")] <-
  list("auto", "stop", "auto")
default_settings <- c(default_control, method = "accelerated", hessian = FALSE)

check_control_names <- function(names) {
  unknown <- names[!names %in% names(control_checks)]
  if (length(unknown) == 0L) {
    return(invisible())
  }
  if (!nzchar(unknown[1L])) {
    stop_input("Every entry of `control` needs a name, as in `maxit = 100`.")
  }
  meant <- if (grepl("tol|factr", unknown[1L]) && !grepl("_", unknown[1L])) {
    "tol"
  } else if (unknown[1L] %in% c(maximum_names, "max")) {
    "maximize"
  } else {
    nearest_name(unknown[1L], names(control_checks))
  }
  stop_input(
    code(unknown[1L]), " is not a control. Did you mean ", code(meant),
    "? See `?lc_control`."
  )
}

# The defaults, overridden by the checked entries of a list.
as_control <- function(control) {
  complete <- default_control
  if (length(control) == 0L) {
    return(complete)
  }
  if (!is.list(control) && is.null(names(control))) {
    stop_input("`control` must be a list, not ", describe(control), ".")
  }
  names <- names(control)
  check_control_names(if (is.null(names)) "" else names)
  for (k in seq_along(control)) {
    if (!is.null(control[[k]])) {
      complete[[names[k]]] <- control_checks[[names[k]]](control[[k]], names[k])
    }
  }
  complete
}

# Everything that the C core needs beside the problem.
as_settings <- function(control, method, hessian, problem) {
  if (length(control) == 0L && method == "accelerated" && isFALSE(hessian)) {
    return(default_settings)
  }
  shape <- problem$shape
  settings <- as_control(control)
  settings["callback"] <- list(callback_in_shape(settings$callback, shape))
  settings$method <- method
  if (settings$maximize) {
    settings$fnscale <- -abs(settings$fnscale)
  }
  settings$hessian <- !is.function(hessian) && as_hessian_flag(hessian)
  settings$stated <- if (is.function(hessian)) on_flat(hessian, shape)
  if (!is.null(settings$parscale)) {
    scale <- from_shape(settings$parscale, shape, "parscale", 1)
    scale <- as_parscale(as_numbers(scale, "parscale"), "parscale")
    settings$parscale <- as_by_parameter(scale, problem$par, "parscale", 1)
  }
  check_method(settings)
  check_limits(problem, settings)
  settings
}

check_method <- function(settings) {
  unfit <- if (settings$method == "accelerated") "lemke" else "dual_newton"
  if (settings$projection == unfit) {
    stop_input(
      "`method = \"", settings$method, "\"` cannot use `projection = \"", unfit,
      "\"`. Use \"auto\" or \"active_set\"."
    )
  }
}
