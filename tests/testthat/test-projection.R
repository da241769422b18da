solvers <- c("active_set", "dual_newton", "lemke")

project_list <- function(p, projection) {
  lc_project(p$par, p$A, p$b,
    Aeq = p$Aeq, beq = p$beq, lower = p$lower, upper = p$upper,
    projection = projection
  )
}

# A region and a point whose projection onto it is `solution`.
planted_projection <- function(seed, degenerate) {
  set.seed(seed)
  p <- planted_region(sample(1:12, 1), "quadratic", plain = !degenerate)
  p$par <- p$solution - p$slope
  if (degenerate) add_redundancy(p) else p
}

test_that("the solvers find planted projections, degenerate ones too", {
  for (solver in solvers) {
    error <- vapply(1:400, function(seed) {
      p <- planted_projection(seed, degenerate = seed %% 2 == 0)
      x <- project_list(p, solver)
      if (is_feasible(p, x)) max(abs(x - p$solution)) else Inf
    }, numeric(1))
    expect_lte(max(error), 1e-8, label = solver)
  }
})

test_that("the solvers agree with quadprog and each other from random points", {
  skip_if_not_installed("quadprog")
  compared <- 0
  error <- vapply(1:300, function(seed) {
    p <- planted_projection(seed, degenerate = seed %% 2 == 0)
    n <- length(p$par)
    p$par <- 3 * stats::rnorm(n)
    rhs <- c(p$beq, -p$b, p$lower, -p$upper)
    rows <- rbind(p$Aeq, -p$A, diag(n), -diag(n))[is.finite(rhs), ,
      drop = FALSE
    ]
    # quadprog refuses some degenerate regions.
    peer <- tryCatch(
      quadprog::solve.QP(diag(n), p$par, t(rows), rhs[is.finite(rhs)],
        meq = length(p$beq)
      )$solution,
      error = function(e) NULL
    )
    compared <<- compared + !is.null(peer)
    points <- cbind(peer, do.call(cbind, lapply(solvers, project_list, p = p)))
    max(abs(points - points[, 1]))
  }, numeric(1))
  expect_gte(compared, 200)
  expect_lte(max(error), 1e-7)
})

test_that("a feasible point is its own projection, with its names", {
  for (solver in solvers) {
    x <- c(a = 0.25, b = 0.5)
    expect_identical(
      lc_project(x, c(1, 1), 1, lower = 0, projection = solver), x
    )
  }
})

test_that("many rows through one vertex cause no cycling", {
  angle <- seq(0.01, pi / 2 - 0.01, length.out = 60)
  for (solver in solvers) {
    x <- lc_project(c(3, 2), cbind(cos(angle), sin(angle)), numeric(60),
      projection = solver
    )
    expect_equal(x, c(0, 0))
  }
})

test_that("an empty region is an error that names the conflict", {
  for (solver in solvers) {
    error <- expect_error(
      lc_project(
        c(0, 0), rbind(cap = c(1, 1)), 1,
        lower = 1, projection = solver
      ),
      class = "lcoptim_infeasible"
    )
    expect_s3_class(error, "lcoptim_error")
    expect_identical(error$conflict, c("cap", "lower[1]", "lower[2]"))
  }
})
