#' Solve a fit again for many values
#'
#' Varies the limit of one constraint, or one argument of `fn`, and solves the
#' problem at each value. Use it for an efficient frontier, a penalty path or a
#' series of data sets. Each solve starts from the last answer and its
#' curvature, so it needs far fewer calls than a loop over [lcoptim()]. Each
#' answer is still verified.
#'
#' As with [update()], the fit's call is evaluated again where you call
#' `lc_sweep()`. So its functions and data must be visible there.
#'
#' The values are solved in the order given, and are quickest when sorted. If
#' the problem has several minima, the sweep follows the one that it starts
#' near.
#'
#' With `control = list(cl = cluster)`, the workers of a
#' [parallel::makeCluster()] each take a run of values. They need lcoptim. Pass
#' data to `fn` as arguments, or export it to them. A long sweep shows its
#' progress, as set by the option `lcoptim.progress` in [lc_control()].
#'
#' @param fit A result of [lcoptim()] or [lc_multistart()].
#' @param ... First `name = values`. If `name` is that of a constraint in
#'   [lc_constraints()], or of a row of `A` or `Aeq`, the values are a numeric
#'   vector, and each replaces its limit. A constraint must then have a side
#'   with no parameter in it, and all its entries get the same limit. Otherwise
#'   `name` is an argument of `fn`, and the values are a vector or a list. Any
#'   further arguments replace those of the call, as in [update()].
#' @return A data frame of class `lcoptim_sweep`, with a row for each value. Its
#'   columns are the swept value, `value`, `status`, one for each parameter and,
#'   for a constraint, its `price`: the rate at which `value` changes as the
#'   limit rises. For a list, the first column holds its names or positions.
#'
#'   A value that leaves no feasible point has the status `"infeasible"`, and
#'   `NA` for the rest. One at which an error was raised has `"error"`. Any
#'   status but `"optimal"` and `"infeasible"` gives one warning, of class
#'   `lcoptim_sweep_warning`. If every value raises an error, the first is
#'   raised.
#' @seealso [lcoptim()], whose `par` may be an earlier result.
#' @examples
#' # The least risk for each level of earnings.
#' earns <- c(bonds = 0.03, property = 0.06, shares = 0.1)
#' covariance <- diag(c(0.05, 0.12, 0.2)^2) + 0.001
#' fit <- lcoptim(0 * earns, function(w) sum(w * covariance %*% w),
#'   constraints = lc_constraints(
#'     sum(par) == 1, par >= 0,
#'     earnings = sum(earns * par) >= 0.05
#'   )
#' )
#' frontier <- lc_sweep(fit, earnings = seq(0.03, 0.11, by = 0.01))
#' frontier
#' plot(frontier)
#' @export
lc_sweep <- function(fit, ...) {
  if (missing(fit) || !inherits(fit, "lcoptim")) {
    stop_input(
      "`fit` must be a result of `lcoptim()`. To sweep an argument whose name ",
      "starts like it, such as `f`, write `fit =` in full."
    )
  }
  given <- list(...)
  at <- swept_argument(fit, given)
  sweep <- pose_sweep(fit, names(given)[at], given[-at], parent.frame())
  values <- as_swept_values(given[[at]], sweep)
  cl <- sweep$settings$cl
  sweep$settings["cl"] <- list(NULL)
  sweep$values$control <- NULL
  line <- new_progress_line(progress_delay())
  on.exit(line$clear())
  rows <- share_jobs(
    unname(as.list(values)), longest_run, cl, line, "values", run_sweep, sweep
  )
  sweep_table(rows, values, sweep)
}

# The most values that a worker takes at once. Each run starts from the fit.
longest_run <- 50L

# A list for each value, or its error.
run_sweep <- function(values, done, sweep) {
  problem <- sweep$problem
  with_solver(problem, sweep$settings, TRUE, function(settings) {
    lapply(values, function(value) {
      on.exit(done())
      fit <- tryCatch(
        solve_swept(sweep, problem, settings, value),
        error = identity
      )
      if (inherits(fit, "error")) {
        return(fit)
      }
      fit <- unclass(fit)
      if (fit$status == "optimal") {
        problem$par <<- fit$par
        problem$start_hints <<- NULL
      }
      c(fit[c("value", "status", "par")], price = swept_price(sweep, fit))
    })
  })
}

sweep_table <- function(rows, values, sweep) {
  failed <- vapply(rows, inherits, NA, "error")
  if (all(failed)) {
    stop(rows[[1L]])
  }
  status <- rep("error", length(rows))
  status[!failed] <- vapply(rows[!failed], `[[`, "", "status")
  found <- !status %in% c("error", "infeasible")
  column <- function(field, size = 1L) {
    x <- matrix(NA_real_, size, length(rows))
    x[, found] <- vapply(rows[found], `[[`, numeric(size), field)
    lapply(seq_len(size), function(j) x[j, ])
  }
  par <- sweep$problem$par
  is_limit <- sweep$kind != "argument"
  columns <- c(
    list(swept_labels(values)), column("value"), list(status),
    column("par", length(par)), if (is_limit) column("price")
  )
  own <- c("value", "status", "price")
  names <- make.unique(c(own, sweep$name, parameter_labels(par)))[-(1:3)]
  names(columns) <- c(names[1L], own[1:2], names[-1L], own[3L][is_limit])
  table <- structure(columns,
    row.names = seq_along(rows), class = c("lcoptim_sweep", "data.frame")
  )
  warn_of_failures(table, rows[failed])
  table
}

swept_labels <- function(values) {
  if (!is.list(values)) {
    return(unname(values))
  }
  if (is.null(names(values))) seq_along(values) else names(values)
}

warn_of_failures <- function(table, errors) {
  failed <- !table$status %in% c("optimal", "infeasible")
  if (any(failed)) {
    warn("lcoptim_sweep_warning", paste0(
      "The answer was not verified for ", sum(failed), " of ",
      counted(length(failed), "value"), ": see `status`.",
      if (length(errors) > 0L) {
        paste(" The first error was:", conditionMessage(errors[[1L]]))
      }
    ), result = table)
  }
}
