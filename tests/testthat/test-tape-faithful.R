# Recording must never change what a function means, nor leave a trace.

bowl <- function(x) sum((x - 1:2)^2) + 1

expect_exact <- function(fit, par = 1:2) {
  expect_identical(c(fit$status, fit$derivatives), c("optimal", "exact"))
  expect_equal(unname(fit$par), par, tolerance = 1e-6)
}

# The run must be the very one that differences make.
expect_differenced <- function(fn, reason, par = c(0, 0), ...) {
  fit <- lcoptim(par, fn, ...)
  plain <- lcoptim(par, fn, ..., control = differenced)
  expect_identical(fit$derivatives, "differences")
  expect_match(fit$not_recorded[["fn"]], reason, fixed = TRUE)
  expect_identical(fit[c("par", "counts")], plain[c("par", "counts")])
  expect_error(
    lcoptim(par, fn, ..., control = list(derivatives = "exact")), reason,
    fixed = TRUE, class = "lcoptim_not_recorded"
  )
}

test_that("the result says where its derivatives came from", {
  fit <- lcoptim(c(0, 0), bowl)
  expect_exact(fit)
  expect_gt(fit$counts[["gradient"]], 0L)
  expect_output(print(fit), "slopes: +exact")
  fit <- lcoptim(c(0, 0), bowl, control = differenced)
  expect_identical(fit$counts[["gradient"]], 0L)
  expect_null(fit$not_recorded)
  expect_output(print(fit), "slopes: +by differences")
  fit <- lcoptim(c(0, 0), bowl, function(x) 2 * (x - 1:2))
  expect_identical(fit$derivatives, "supplied")
  fit <- lcoptim(c(0, 0), function(x) bowl(x) + 0 * besselJ(x[1]^2, 1))
  expect_output(print(fit), "besselJ")
})

test_that("every entry point records", {
  expect_exact(lc_multistart(c(0, 0), bowl, lower = -5, upper = 5))
  fit <- constr_optim(c(0, 0), bowl, NULL, ui = -diag(2), ci = c(-9, -9))
  expect_gt(fit$counts[["gradient"]], 0L)
  fit <- lcoptim(list(a = 0, b = 0), function(p, to) sum((unlist(p) - to)^2),
    to = 1:2, control = list(derivatives = "exact")
  )
  expect_equal(fit$par, list(a = 1, b = 2))
  fit <- nearest_under(lc_constraints(u^2 + v^2 <= 1))
  expect_exact(fit, c(0.6, 0.8))
  fit <- nearest_under(lc_constraints(u^2 + v^2 <= 1), exact = TRUE)
  expect_exact(fit, c(0.6, 0.8))
})

test_that("a replay counts as a call", {
  expect_warning(
    fit <- solve_list(rosenbrock, gr = NULL, control = list(max_calls = 20)),
    class = "lcoptim_limit"
  )
  expect_identical(fit$derivatives, "exact")
  expect_true(sum(fit$counts) %in% 19:20)
})

test_that("a side effect happens at every call, with plain numbers", {
  calls <- 0L
  seen <- function(x) {
    stopifnot(!anyNA(x))
    calls <<- calls + 1L
  }
  effects <- alist(
    calls <<- calls + 1L, seen(x), sapply(1, function(k) seen(x)),
    try(seen(x), silent = TRUE), tryCatch(1, finally = seen(x)),
    on.exit(seen(x)), assign("calls", calls + 1L, envir = home),
    home$calls <- home$calls + 1L, eval(quote(calls <- calls + 1L), home),
    list2env(list(calls = calls + 1L), home), do.call("seen", list(x)),
    {
      scope <- environment(seen)
      scope$calls <- scope$calls + 1L
    },
    {
      scope <- parent.env(environment())
      scope[["calls"]] <- calls + 1L
    },
    ticking, held$seen(x), outer(1, 1, function(a, b) seen(x))
  )
  home <- environment()
  held <- list(seen = seen)
  makeActiveBinding("ticking", function() seen(0), home)
  for (effect in effects) {
    calls <- 0L
    fn <- with_body(bowl, call("{", effect, quote(bowl(x))))
    fit <- lcoptim(c(0, 0), fn)
    expect_identical(calls, fit$counts[["function"]], label = deparse1(effect))
  }
})

test_that("an attempt to record prints, warns and draws nothing", {
  chatty <- list(
    function(x) cat("at", x, "\n"), function(x) print(x),
    function(x) message("at ", x[1]), function(x) warning("at ", x[1]),
    function(x) stats::runif(1), function(x) sample(3),
    function(x) set.seed(4), function(x) writeLines("called")
  )
  for (effect in chatty) {
    traces <- lapply(list(list(), differenced), function(control) {
      set.seed(1)
      said <- evaluate_promise(lcoptim(c(0, 0), function(x) {
        effect(x)
        bowl(x)
      }, control = control)$counts)
      c(said, list(.Random.seed))
    })
    expect_identical(traces[[1L]], traces[[2L]])
  }
})

test_that("a name means what it does in R", {
  exp <- function(x) base::exp(x) - 2 * x
  expect_exact(lcoptim(0, function(x) exp(x)), base::log(2))
  log <- function(x) base::log(x) - x / 3
  expect_exact(lcoptim(1, function(x) -log(x), lower = 0.1), 3)
  sum <- 5
  expect_exact(lcoptim(c(0, 0), function(x) sum(sum * (x - 1:2)^2)))
  `^` <- function(a, b) base::`^`(a - 1, b)
  expect_exact(lcoptim(c(0, 0), function(x) x[1]^2 + (x[2] - 1)^2))
  loss <- function(model, x) UseMethod("loss")
  loss.shifted <- function(model, x) bowl(x - model$by) # nolint
  model <- structure(list(by = 1), class = "shifted")
  expect_exact(lcoptim(c(0, 0), function(x) loss(model, x)), 2:3)
  `[.doubled` <- function(x, i) 2 * unclass(x)[i] # nolint
  doubled <- function(x) bowl(structure(x, class = "doubled")[1:2])
  expect_equal(lcoptim(c(0, 0), doubled)$par, c(0.5, 1))
})

test_that("what cannot be recorded is differenced, and named", {
  expect_differenced(function(x) {
    bowl(x) + stats::integrate(function(t) t * x[1], 0, 1)$value
  }, "`integrate()`")
  expect_differenced(function(x) {
    stats::uniroot(function(t) t - bowl(x), c(0, 1e6), tol = 1e-14)$root
  }, "uniroot")
  expect_differenced(function(x) {
    bowl(x) + tryCatch(besselJ(x[1]^2, 0), error = function(e) 1e10)
  }, "`besselJ()`")
  expect_differenced(function(x) {
    bowl(x) + stats::quantile(c(x, 5)^2, 0.1, type = 6)
  }, "`quantile()`")
})

test_that("an assignment by reference is never run on recorded numbers", {
  fn <- function(x) table[, `:=`(fitted, x)]
  expect_match(tape_of(fn, 1)$reason, "`:=`")
})

test_that("a record that would pass its bound is given up", {
  wide <- function(x) sum(matrix(x[1], 1e4) %*% matrix(x[2], 1, 1e4))
  expect_match(tape_of(wide, c(1, 2))$reason, "would take more than")
})

test_that("a handler of the user's sees what it would without a tape", {
  # The answers lie beyond where each function turns to its penalty.
  guarded <- list(
    function(x) tryCatch(x - 2 * log(x), warning = function(w) 1e10),
    function(x) tryCatch(x - 4 * log(chol(x)[1]), error = function(e) 1e10),
    function(x) {
      if (x <= 0) stop("not positive")
      x - 2 * log(x)
    }
  )
  for (fn in guarded) {
    fit <- lcoptim(50, fn, control = list(on_error = "step_back"))
    expect_exact(fit, 2)
  }
  failing <- function(x) if (x < 9) stop("low") else x^2
  expect_error(lcoptim(50, failing), "^low$")
})

test_that("0 * log(0) is NaN, unless the function says otherwise", {
  entropy <- list(
    function(x) sum(x * log(x)), function(x) sum(ifelse(x > 0, x * log(x), 0)),
    function(x) sum(x * log(x), na.rm = TRUE),
    function(x) sum((x * log(x))[x > 0])
  )
  for (fn in entropy) {
    fit <- lcoptim(c(1, 0, 0), fn, Aeq = c(1, 1, 1), beq = 1, lower = 0)
    expect_identical(fit$status, "optimal")
    expect_equal(fit$par, rep(1 / 3, 3), tolerance = 1e-6)
  }
})

test_that("a tie or a pole at the start is not taken for a minimum", {
  falling <- list(
    function(x) x^2 - 2 * abs(x), function(x) x^2 - 2 * pmax(0, x),
    function(x) x^2 - 2 * sqrt(x^2), function(x) x^2 - 2 * x * (x > 0),
    function(x) if (x > 0) x^2 - 2 * x else x^2,
    function(x) if (x == 0) 0 else x^2 - 2 * x,
    function(x) x^2 - 2 * sort(c(0, x))[2], function(x) x^2 - 2 * sqrt(x)^2
  )
  for (fn in falling) {
    for (lower in c(0, -Inf)) {
      expect_solves(suppressWarnings(lcoptim(0, fn, lower = lower)), -1)
    }
  }
})

test_that("a slope that is infinite on a bound is not taken for a large one", {
  output <- function(x) x[1]^0.25 * x[2]^0.25
  for (start in list(c(0, 0), c(0, 1), c(1, 1))) {
    solve <- function(fn, ...) lcoptim(start, fn, lower = 0, ...)
    expect_solves(solve(function(x) sum(x) - 4 * output(x)), -2)
    expect_solves(solve(sum, constraints = lc_constraints(output(par) >= 2)), 8)
    expect_identical(solve(function(x) sum(sqrt(x) + x) + 1)$par, c(0, 0))
    expect_solves(solve(function(x) sum(x * sqrt(x) + x) + 1), 1)
  }
  for (seed in c(859, 1236, 1878)) {
    expect_identical(planted_outcome(planted_problem(seed)), "solved")
  }
})

test_that("slopes at a tie on a bound are their limits", {
  product <- function(x) if (any(x < 0)) NaN else prod(x)
  fit <- lcoptim(c(0, 0), bowl,
    lower = 0, constraints = lc_constraints(product(par) <= 0)
  )
  expect_solves(fit, c(2, 5))
})

test_that("data that a callback changes are not frozen", {
  target <- c(5, 5)
  store <- list2env(list(target = target))
  move <- function(state) {
    if (state$iteration == 1L) target <<- store$target <- c(1, 2)
    FALSE
  }
  for (fn in list(
    function(x) sum(cosh(x - target)), function(x) sum(cosh(x - store$target))
  )) {
    target <- store$target <- c(1.5, 2.5)
    expect_exact(lcoptim(c(9, 9), fn, control = list(callback = move)))
  }
})

test_that("a record that differs from the function is abandoned", {
  # R's own method for a class is out of the recorder's sight.
  `[.floored` <- function(x, i) { # nolint
    x <- unclass(x)[i]
    if (isTRUE(x < 3)) 3 + (x - 3) / 2 else x
  }
  fn <- function(x) (structure(x, class = "floored")[1] - 2)^2
  for (start in c(0, 10)) {
    fit <- lcoptim(start, fn)
    expect_equal(fit$par, 1, tolerance = 1e-6)
    expect_match(fit$not_recorded, "same value")
  }
})

test_that("a branch that always turns is differenced", {
  y <- sin(1:500)
  fit <- lcoptim(c(3, 3), function(p) {
    e <- y - p[1]
    sum(e[e > 0]^2) + 5 * sum(e[e <= 0]^2) + cosh(p[2] - p[1])
  })
  expect_identical(fit$status, "optimal")
  expect_equal(fit$par[1], fit$par[2], tolerance = 1e-6)
})

test_that("a gradient attribute is used ahead of a record", {
  fit <- nearest_under(lc_constraints(squared_norm(par) <= 1), exact = TRUE)
  expect_identical(fit$derivatives, "supplied")
})

test_that("a function that checks its constraints keeps its record", {
  for (control in paths) {
    p <- dull_problem(410)
    p$par <- numeric(6)
    fit <- solve_guarded(p, gr = NULL, control = control)
    expect_solves(fit, p$fn(p$solution))
    expect_identical(fit$derivatives, "exact")
  }
})

test_that("a lower branch within rounding of the answer is found", {
  fn <- function(x) {
    sum((x - c(1, 3))^2) + if (x[1] > 1) 2 * (x[1] - 1) - 5 else 0
  }
  for (start in list(c(0, 0), c(-2, 1), c(1, 1), c(-1, 2), c(-2, -2))) {
    fit <- suppressWarnings(lcoptim(start, fn))
    expect_true(fit$convergence != 0 || fit$value < -4.999)
  }
})

test_that("a look across a branch survives an error there", {
  fn <- function(x) if (x > 1 + 1e-7) stop("too far") else (x - 1)^2
  expect_solves(lcoptim(-1, fn), 0)
})
