#' Search a nonconvex problem from many starts
#'
#' Runs [lcoptim()] from `par` and from starts spread through the feasible
#' region, and returns the best result with a table of the distinct minima. A
#' start that fails is recorded and skipped. No finite search proves that the
#' best minimum is global.
#'
#' The starts are a Latin hypercube in the bounds that you state or that the
#' rows imply. Where a bound is missing, they reach from 1e-4 to 1e4 times
#' `parscale`, or else the size of `par`. Each is projected onto the region, and
#' then moved at random along the line from their centre to its boundary. Only
#' bounds and plain linear constraints are used for this.
#'
#' Fits of equal value that a flat direction joins count as one minimum. The
#' limits in `control`, such as `max_time`, apply to each start separately.
#'
#' @inheritParams lcoptim
#' @param starts Number of starts, counting `par`. Or a matrix or data frame of
#'   your own, with a row for each, to run after `par`. Its columns are matched
#'   by name, and a parameter that has none starts from its value in `par`.
#' @param cl A cluster from [parallel::makeCluster()], or `NULL`. Its workers
#'   need lcoptim. Pass data to `fn` through `...`, or export it to them.
#' @param seed Number, or `NULL` to draw on R's random numbers. The same seed
#'   gives the same result with any cluster or none.
#' @param progress Logical: show the count of finished starts.
#' @return The best result of [lcoptim()], with two more data frames. `minima`
#'   has a row for each distinct verified minimum, best first: its `value`, the
#'   `count` of starts that reached it, and `par` as a matrix. `starts` has each
#'   start's `status` (`"error"` if it failed), `value`, `message`, row of
#'   `minima` as `minimum`, and `par`. If every start fails, the first error is
#'   raised.
#' @examples
#' # Three-fold ripples over a triangle.
#' ripples <- function(x) sum(sin(3 * x)) + sum(x) / 10
#' fit <- lc_multistart(c(1, 1), ripples,
#'   A = c(1, 1), b = 6, lower = 0, seed = 1
#' )
#' fit$minima
#' @export
lc_multistart <- function(par, fn, gr = NULL, ..., A = NULL, b = NULL,
                          dir = "<=", Aeq = NULL, beq = NULL, lower = -Inf,
                          upper = Inf,
                          method = c("accelerated", "conjugate", "basic"),
                          control = list(), hessian = FALSE, starts = 20,
                          cl = NULL, seed = NULL, progress = interactive(),
                          constraints = NULL, nobs = NULL) {
  if (missing(par) || missing(fn)) {
    stop_missing(if (missing(par)) "par" else "fn")
  }
  check_functions(
    fn, gr, hessian, names_of_dots(...),
    typed_names(sys.call(), parent.frame())
  )
  call <- match.call()
  check_rbind(call, parent.frame())
  passed_on <- arguments_for_fn(call, constraints, nobs, fn, gr, hessian)
  problem <- as_problem(par, A, b, dir, Aeq, beq, lower, upper)
  if (!"constraints" %in% passed_on) {
    problem <- add_constraints(problem, constraints)
  }
  method <- match_choice(method, method_names, "method")
  settings <- as_settings(control, method, hessian, problem)
  starts <- if (length(dim(starts)) == 2L) {
    as_own_starts(starts, problem$par)
  } else {
    as_number(
      starts, "starts", "a matrix, or a whole number from 1 to 1,000,000",
      function(x) x >= 1 && x <= 1e6 && x == floor(x)
    )
  }
  if (!is.null(as_cluster(cl, "cl"))) {
    settings["cl"] <- list(NULL)
  }
  if (!is.null(seed)) {
    seed <- as_number(seed, "seed", "a whole number", function(x) abs(x) < 2^31)
  }
  line <- new_progress_line(if (as_flag(progress, "progress")) 0 else Inf)
  on.exit(line$clear())

  list(...) # The workers need the values, not promises to find them.
  frame <- objective_in(environment(), passed_on)(fn, gr, problem$shape)
  jobs <- with_seed(seed, plan_starts(problem, settings, starts))
  runs <- share_jobs(
    jobs, 4L, cl, line, "starts", run_starts, problem, settings, frame
  )
  joined <- function(one, other, size) {
    one$problem <- without_tangents(one$problem, problem$nonlinear)
    with_seed(jobs[[1L]]$seed, are_joined(one, other, size, settings, frame))
  }
  best <- best_run(runs, jobs, settings, joined)
  if (!missing(nobs)) {
    best <- with_nobs(best, nobs, passed_on)
  }
  announce(present(best, kept_call(call, quote(lc_multistart))))
}

# Evaluates `code` from a seed, and leaves R's random numbers as they were.
with_seed <- function(seed, code) {
  if (is.null(seed)) {
    return(code)
  }
  state <- get0(".Random.seed", globalenv(), inherits = FALSE)
  on.exit(if (is.null(state)) {
    rm(".Random.seed", envir = globalenv())
  } else {
    assign(".Random.seed", state, globalenv())
  })
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  code
}

# Each start has its own seed, in case fn draws random numbers.
plan_starts <- function(problem, settings, starts) {
  points <- starts
  if (!is.list(starts)) {
    points <- spread_starts(problem, settings, starts)
  }
  seeds <- sample.int(.Machine$integer.max, length(points))
  Map(function(par, seed) list(par = par, seed = seed), points, seeds)
}

# Each start is solved from cold, so that no result depends on their order.
run_starts <- function(jobs, done, problem, settings, frame) {
  problem$start_hints <- NULL
  with_solver(problem, settings, FALSE, function(settings) {
    lapply(jobs, function(job) {
      on.exit(done())
      problem$par <- job$par
      tryCatch(
        with_seed(job$seed, solve_problem(problem, settings, frame)),
        error = identity
      )
    })
  })
}

best_run <- function(runs, jobs, settings, joined) {
  failed <- vapply(runs, inherits, logical(1L), "error")
  if (all(failed)) {
    stop(runs[[1L]])
  }
  field <- function(name, otherwise) {
    vapply(runs, function(run) {
      if (inherits(run, "error")) otherwise else run[[name]]
    }, otherwise)
  }
  starts <- data.frame(
    status = field("status", "error"), value = field("value", NA_real_),
    message = vapply(runs, function(run) paste(run$message, collapse = ""), "")
  )
  rank <- sign(settings$fnscale) * starts$value
  verified <- starts$status == "optimal"
  starts$minimum <- group_minima(runs, verified, rank, jobs, joined)
  starts$par <- do.call(rbind, lapply(jobs, `[[`, "par"))

  # A verified minimum wins, unless another run went clearly lower. A run that
  # breaks a nonlinear constraint comes after all that do not.
  missed <- vapply(runs, function(run) sum(run[["violation"]]), 0)
  merit <- rank - verified * same_value * abs(rank)
  best <- runs[[order(failed, missed, merit)[1L]]]
  by_rank <- order(rank)
  first <- by_rank[match(sort(unique(starts$minimum)), starts$minimum[by_rank])]
  best$minima <- data.frame(
    value = starts$value[first],
    count = tabulate(starts$minimum, length(first))
  )
  best$minima$par <- do.call(rbind, lapply(runs[first], `[[`, "par"))
  best$starts <- starts
  best
}
