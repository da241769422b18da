to_three <- function(x, to = 3) sum((x - to)^2)
slope_to_three <- function(x, to = 3) 2 * (x - to)

test_both_paths("a frontier has quadprog's values and prices", {
  set.seed(1)
  n <- 30
  S <- crossprod(matrix(stats::rnorm(3 * n * n), 3 * n)) / (75 * n)
  earns <- stats::runif(n, 0.02, 0.2)
  levels <- seq(0.1, 0.19, by = 0.005)
  calls <- 0
  gr <- function(w) {
    calls <<- calls + 1
    stopifnot(w >= 0, abs(sum(w) - 1) < 1e-11)
    2 * drop(S %*% w)
  }
  fit <- lcoptim(numeric(n), function(w) sum(w * S %*% w), gr,
    control = control, constraints = lc_constraints(
      sum(par) == 1, par >= 0,
      earnings = sum(earns * par) >= 0.1
    )
  )
  for (values in list(rev(levels), levels)) {
    calls <- 0
    swept <- lc_sweep(fit, earnings = values)
    exact <- lapply(values, function(level) {
      quadprog::solve.QP(
        2 * S, numeric(n), cbind(1, earns, diag(n)), c(1, level, numeric(n)), 1
      )
    })
    expect_identical(unique(swept$status), "optimal")
    expect_equal(swept$value, sapply(exact, `[[`, "value"), tolerance = 1e-10)
    expect_equal(swept$price, sapply(exact, function(x) x$Lagrangian[2]),
      tolerance = 1e-5
    )
    expect_equal(unname(t(swept[3 + seq_len(n)])),
      sapply(exact, `[[`, "solution"),
      tolerance = 1e-5
    )
  }
  if (control$projection == "active_set") {
    expect_lte(calls / length(levels), 0.5 * fit$counts[[2]])
  }
})

test_that("every way of writing a limit can be swept", {
  values <- c(1, 2, 8, 0.5)
  # At the answer a = b = x, and f = 2 (x - 3)^2.
  ways <- list(
    list(lc_constraints(cap = a + b <= 1), values / 2, 1 / 2),
    list(lc_constraints(cap = 1 >= a + b), values / 2, 1 / 2),
    list(lc_constraints(cap = a + b + 1 <= 5), (values - 1) / 2, 1 / 2),
    list(lc_constraints(cap = par <= 1), values, 1),
    list(lc_constraints(a >= -1, cap = max(par) <= 1), values, 1),
    list(lc_constraints(cap = 1 >= sum(abs(par))), values / 2, 1 / 2),
    list(
      lc_constraints(cap = a^2 + b^2 <= 1, b >= 0), sqrt(values / 2),
      1 / sqrt(8 * values)
    ),
    list(
      lc_constraints(a^2 <= 100, cap = 1 >= par^2), sqrt(values),
      1 / sqrt(4 * values)
    )
  )
  for (way in ways) {
    fit <- lcoptim(c(a = 0, b = 0), to_three, slope_to_three,
      constraints = way[[1]]
    )
    swept <- lc_sweep(fit, cap = values)
    x <- pmin(way[[2]], 3)
    expect_named(swept, c("cap", "value", "status", "a", "b", "price"))
    expect_equal(swept$a, x, tolerance = 1e-6)
    expect_equal(swept$value, 2 * (x - 3)^2, tolerance = 1e-6)
    expect_equal(swept$price, 4 * (x - 3) * way[[3]], tolerance = 1e-4)
  }
})

test_both_paths("a named row is swept, and an infeasible value is a row", {
  fit <- lcoptim(c(0, 0), to_three, slope_to_three,
    A = rbind(most = c(1, 1), least = c(-1, -1)), b = c(4, -2),
    Aeq = rbind(gap = c(1, -1)), beq = 0, control = control
  )
  # At 2 the two rows are one equality.
  swept <- expect_silent(lc_sweep(fit, most = c(4, 2, 1, 3, Inf, 2, 5)))
  expect_identical(swept$status == "infeasible", swept$most == 1)
  expect_equal(swept$value, c(2, 8, NA, 4.5, 0, 8, 0.5), tolerance = 1e-8)
  expect_equal(swept[["par[1]"]], c(2, 1, NA, 1.5, 3, 1, 2.5), tolerance = 1e-6)
  expect_equal(lc_sweep(fit, gap = 0:2)$price, 0:2, tolerance = 1e-6)
})

test_that("a limit that leaves a single point is solved as it is from cold", {
  for (square in 0:1) {
    fn <- function(x) square * x[1]^2 - 3 * x[1] - 2 * x[2]
    fit <- lcoptim(c(0, 0), fn,
      A = rbind(wood = c(1, 1), labour = c(1, 3)), b = c(4, 6), lower = 0
    )
    none <- update(fit, par = fit, b = c(0, 6))
    expect_identical(none$par, c(0, 0))
    expect_lte(none$counts[[1]], 100)
    expect_identical(lc_sweep(fit, wood = 2:0)$value[3], 0)
  }
})

test_that("a written bound gives way to the bounds of the call", {
  fit <- lcoptim(c(a = 0), to_three,
    lower = 0, upper = 2, constraints = lc_constraints(cap = a <= 1)
  )
  expect_equal(lc_sweep(fit, cap = c(-1, 0, 1.5, 5))$a, c(NA, 0, 1.5, 2))
})

test_that("a fit that a function made needs no value for the swept limit", {
  under <- function(limit) {
    lcoptim(c(a = 0), to_three, constraints = lc_constraints(cap = a <= limit))
  }
  expect_equal(lc_sweep(under(1), cap = 1:2)$a, 1:2)
})

test_that("an argument of fn takes a vector or a list", {
  fit <- lcoptim(c(a = 0, b = 0), to_three, upper = 2)
  swept <- lc_sweep(fit, to = 1:3)
  expect_named(swept, c("to", "value", "status", "a", "b"))
  expect_equal(swept$a, c(1, 2, 2), tolerance = 1e-6)
  swept <- lc_sweep(fit, to = list(near = c(0, 1), far = c(-5, 5)))
  expect_identical(swept$to, c("near", "far"))
  expect_equal(swept$b, c(1, 2), tolerance = 1e-6)
})

test_that("further arguments replace those of the call", {
  fit <- lcoptim(c(a = 0), to_three,
    to = 5, constraints = lc_constraints(cap = a <= 1)
  )
  swept <- lc_sweep(fit, cap = 3:4, to = 3.5)
  expect_equal(swept$a, c(3, 3.5), tolerance = 1e-6)
  expect_equal(lc_sweep(fit, upper = 3.2, cap = 3:4)$a, c(3, 3.2))
  gone <- local({
    hill <- function(x) -(x - 3)^2
    lcoptim(0, hill, A = rbind(cap = 1), b = 1, control = list(fnscale = -1))
  })
  expect_error(lc_sweep(gone, cap = 1:2), class = "lcoptim_no_function")
  swept <- lc_sweep(gone, cap = 1:2, fn = function(x) -(x - 3)^2)
  expect_equal(swept$value, c(-4, -1))
  expect_equal(swept$price, c(4, 2), tolerance = 1e-5)
})

test_that("shapes are flattened, and names never collide", {
  fn <- function(p, to) sum((unlist(p) - to)^2)
  fit <- lc_multistart(list(value = 0, w = c(0, 0)), fn, to = 1, starts = 2)
  expect_named(
    lc_sweep(fit, to = 1:2),
    c("to", "value", "status", "value.1", "w[1]", "w[2]")
  )
})

test_that("a failure at one value keeps the others", {
  fn <- function(x, to) if (to == 2) stop("no data") else (x - to)^2
  fit <- lcoptim(0, fn, to = 1)
  expect_warning(
    swept <- suppressMessages(lc_sweep(fit, to = 1:3)), "no data",
    class = "lcoptim_sweep_warning"
  )
  expect_identical(swept$status, c("optimal", "error", "optimal"))
  expect_error(lc_sweep(fit, to = 2), "no data")
})

test_that("what cannot be swept gets a clear error", {
  fit <- lcoptim(c(a = 0, b = 0), to_three, constraints = lc_constraints(
    budget = a + b <= 1, order = a <= b, band = between(a, 0, 1), tie = a == 0
  ))
  refuses <- function(code, text) {
    expect_error(code, text, class = "lcoptim_bad_input")
  }
  refuses(lc_sweep(fit, budgt = 1), "Did you mean `budget`")
  refuses(lc_sweep(fit, 1:3), "by name")
  refuses(lc_sweep(fit, order = 1), "no single limit")
  refuses(lc_sweep(fit, band = 1), "no single limit")
  refuses(lc_sweep(fit, lower = 1:2), "cannot be swept")
  refuses(lc_sweep(fit, to = 1, budget = 1), "one thing")
  refuses(lc_sweep(fit, budget = c(1, NA)), "budget")
  refuses(lc_sweep(fit, tie = Inf), "tie")
  refuses(lc_sweep(fit, budget = numeric()), "one or more")
  refuses(lc_sweep(list(), budget = 1), "result")
})

test_that("a sweep shows its progress", {
  fit <- lcoptim(0, to_three)
  old <- options(lcoptim.progress = 0)
  on.exit(options(old))
  expect_match(capture_messages(lc_sweep(fit, to = 1:3))[1], "0 of 3 values")
})

test_that("a cluster shares the values", {
  skip_on_cran()
  cl <- parallel::makeCluster(2)
  on.exit(parallel::stopCluster(cl))
  parallel::clusterCall(cl, eval, call(".libPaths", .libPaths()))
  fit <- lcoptim(c(a = 0, b = 0), to_three,
    constraints = lc_constraints(cap = a + b <= 1, par >= 0)
  )
  values <- seq(-1, 7, length.out = 111)
  expect_equal(
    lc_sweep(fit, cap = values, control = list(cl = cl)),
    lc_sweep(fit, cap = values),
    tolerance = 1e-5
  )
  here <- Sys.getpid()
  elsewhere <- function(x, to) (x - to * (Sys.getpid() != here))^2
  away <- lcoptim(0, elsewhere, to = 1)
  swept <- lc_sweep(away, to = 1:4, control = list(cl = cl))
  expect_equal(swept[[4]], 1:4, tolerance = 1e-6)
})

test_that("a sweep can be plotted", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  fit <- lcoptim(1:12, to_three, lower = 0, A = rbind(cap = rep(1, 12)), b = 1)
  swept <- lc_sweep(fit, cap = c(-1, 1, 10))
  expect_identical(plot(swept, main = "Caps"), swept)
  expect_silent(plot(swept[-1, ], "par", log = "x"))
  expect_silent(plot(lc_sweep(fit, to = list(one = 1, two = 2)), "value"))
  expect_error(plot(swept[1, ]), class = "lcoptim_bad_input")
})

test_that("a solver cannot be used once its memory has gone", {
  problem <- as_problem(0, NULL, NULL, "<=", NULL, NULL, -Inf, Inf)
  frame <- objective()(to_three, NULL)
  kept <- NULL
  expect_error(
    with_solver(problem, default_settings, TRUE, function(settings) {
      kept <<- settings
      stop("left early")
    }),
    "left early"
  )
  expect_error(solve_problem(problem, kept, frame), "not prepared")
})
