skip_if_not_installed("Matrix")

families <- new.env()
sys.source(system.file("bench", "scalable.R", package = "lcoptim"), families)

# Banded rows with random entries.
banded_rows <- function(m, n) {
  i <- rep(seq_len(m), each = 4)
  j <- pmin(pmax(round(i * n / m + stats::runif(4 * m, -20, 20)), 1), n)
  Matrix::sparseMatrix(i, j, x = stats::rnorm(4 * m), dims = c(m, n))
}

expect_kuhn_tucker <- function(p, fit) {
  expect_identical(fit$status, "optimal")
  expect_true(is_feasible(p, fit$par))
  expect_lte(
    max(abs(p$gr(fit$par) + combine_normals(p, fit$multipliers))), 1e-4
  )
  expect_gte(min(unlist(fit$multipliers[c("A", "lower", "upper")])), 0)
  expect_lte(fit$kkt[["complementarity"]], 1e-8)
}

test_that("the five families reach their known minima", {
  # As found by Ipopt 3.11.9 at a tolerance of 1e-10.
  known <- c(-478.418418, -1019.366919, 837.2157827, 34.21079943, 4.445851138)
  problems <- families$scalable_problems(1000)
  for (k in 1:5) {
    fit <- solve_guarded(problems[[k]])
    expect_solves(fit, known[k], label = problems[[k]]$name)
    expect_kuhn_tucker(problems[[k]], fit)
    expect_identical(fit$projection, "dual_newton")
  }
})

test_that("a dense matrix that is mostly zeros takes the same path", {
  p <- families$network_problem(500)
  dense <- modifyList(p, list(Aeq = as.matrix(p$Aeq)))
  expect_identical(solve_list(dense)$history, solve_list(p)$history)
})

test_that("the units of single variables do not matter", {
  set.seed(1)
  for (p in families$scalable_problems(1500)[c(1, 2, 4)]) {
    unit <- log_uniform(length(p$par), 1e-4, 1e6)
    rescale <- function(rows) {
      if (!is.null(rows)) rows %*% Matrix::Diagonal(x = 1 / unit)
    }
    fit <- lcoptim(p$par * unit, function(x) p$fn(x / unit),
      function(x) p$gr(x / unit) / unit,
      A = rescale(p[["A"]]), b = p[["b"]], Aeq = rescale(p$Aeq), beq = p$beq,
      lower = p$lower * unit, upper = p$upper * unit
    )
    expect_solves(fit, solve_list(p)$value, label = p$name)
  }
})

test_that("sparse linear programmes are solved from a cold start", {
  set.seed(2)
  n <- 1200
  cost <- stats::rnorm(n)
  inside <- stats::runif(n)
  A <- banded_rows(n / 2, n)
  Aeq <- banded_rows(n / 3, n)
  p <- list(
    par = numeric(n), fn = function(x) sum(cost * x), gr = function(x) cost,
    A = A, b = as.vector(A %*% inside) + 0.1, Aeq = Aeq,
    beq = as.vector(Aeq %*% inside), lower = 0, upper = 1
  )
  expect_kuhn_tucker(p, solve_guarded(p))
})

test_that("one dense column among sparse rows does not fill the factor", {
  # x_i - t <= c_i for 20,000 rows: a full factor would take 1.6 GB.
  m <- 20000
  A <- cbind(Matrix::Diagonal(m), -1)
  p <- distance_to(c(rep(1, m), 0), A = A, b = sin(1:m) / 10)
  before <- sum(gc(reset = TRUE)[, 2])
  fit <- solve_list(p)
  expect_lt(sum(gc()[, 6]) - before, 400)
  expect_kuhn_tucker(p, fit)
})

test_that("many rows on each variable stay on the sparse path", {
  # Each x_i is below most x_j of the next group: 19,000 rows, 2,000 unknowns.
  set.seed(3)
  group <- rep(1:200, each = 10)
  pairs <- which(outer(group + 1, group, "=="), arr.ind = TRUE)
  pairs <- pairs[sample(nrow(pairs), 19000), ]
  A <- Matrix::sparseMatrix(
    rep(1:19000, 2), c(pairs),
    x = rep(c(1, -1), each = 19000)
  )
  p <- distance_to(group / 50 + stats::rnorm(2000), A = A, b = numeric(19000))
  fit <- solve_guarded(p)
  expect_kuhn_tucker(p, fit)
  expect_identical(fit$projection, "dual_newton")
})

test_that("many dense columns among sparse rows are solved", {
  # Least absolute deviations, whose minimum fits 66 observations exactly.
  set.seed(4)
  m <- 1000
  X <- Matrix::Matrix(stats::rnorm(m * 66), m, sparse = TRUE)
  y <- stats::rnorm(m)
  cost <- rep(0:1, c(66, m))
  p <- list(
    par = numeric(m + 66), fn = function(x) sum(cost * x),
    gr = function(x) cost, b = c(y, -y),
    A = cbind(rbind(X, -X), -rbind(Matrix::Diagonal(m), Matrix::Diagonal(m)))
  )
  fit <- solve_list(p)
  expect_kuhn_tucker(p, fit)
  expect_identical(sum(fit$binding$A[1:m] & fit$binding$A[-(1:m)]), 66L)
})

test_that("a long chain of second differences is met", {
  set.seed(5)
  n <- 20000
  p <- distance_to(
    seq(-1, 1, length.out = n)^2 + stats::rnorm(n, sd = 0.2),
    A = -Matrix::diff(Matrix::Diagonal(n), differences = 2), b = numeric(n - 2)
  )
  expect_kuhn_tucker(p, solve_list(p))
})

test_that("a spline is held positive on a fine grid, in a sparse metric", {
  n <- 1010
  grid <- seq(0, 1, length.out = 5 * n)
  basis <- splines::bs(grid, df = n, intercept = TRUE)
  for (seed in 2:6) {
    set.seed(seed)
    p <- distance_to(
      sin(40 * seq_len(n) / n) + stats::rnorm(n, sd = 0.3),
      A = -Matrix::Matrix(basis[, ], sparse = TRUE), b = numeric(5 * n)
    )
    fit <- solve_list(p)
    expect_kuhn_tucker(p, fit)
    expect_identical(fit$projection, "dual_newton")
  }
})

test_that("variables on which fn is linear do not crawl", {
  # Each of 300 costs is held above a line in one of 300 curved variables.
  set.seed(8)
  k <- 300
  target <- stats::rnorm(k, sd = 100)
  same <- Matrix::Diagonal(k)
  p <- list(
    par = rep(0:1, each = k),
    fn = function(x) sum((x[1:k] - target)^2) / 2 + 30 * sum(x[-(1:k)]),
    gr = function(x) c(x[1:k] - target, rep(30, k)),
    A = rbind(cbind(same, -same), cbind(-same, -same)), b = numeric(2 * k)
  )
  fit <- solve_guarded(p)
  expect_equal(fit$par[1:k], sign(target) * pmax(abs(target) - 30, 0))
  expect_lte(fit$statistics$iterations, 15)
})

test_that("large problems get the same verdicts, with small conflicts", {
  p <- families$monotone_problem(3000)
  p$lower[1500] <- 1
  p$upper[1503] <- 0
  expect_identical(
    suppressWarnings(solve_list(p))$conflict,
    c("A[1500]", "A[1501]", "A[1502]", "lower[1500]", "upper[1503]")
  )
  p <- families$monotone_problem(3000)
  p[c("fn", "gr")] <- list(function(x) -x[3000], function(x) -(1:3000 == 3000))
  expect_identical(suppressWarnings(solve_list(p))$status, "unbounded")
})

test_that("a conflict with many parallel routes is cut down", {
  # Any route of 101 rows through these 5,000 needs more room than there is.
  set.seed(7)
  from <- sample(1480, 5000, TRUE)
  A <- Matrix::sparseMatrix(
    rep(1:5000, 2), c(from, from + sample(20, 5000, TRUE)),
    x = rep(c(1, -1), each = 5000), dims = c(5000, 1500)
  )
  p <- distance_to(
    numeric(1500), A = A, b = rep(-0.01, 5000), lower = 0, upper = 1
  )
  fit <- suppressWarnings(solve_list(p))
  expect_identical(fit$status, "infeasible")
  expect_lt(length(fit$conflict), 500)
})

test_that("what cannot fit is refused at once, with the limit and the remedy", {
  refused <- function(pattern, ...) {
    expect_error(
      lcoptim(numeric(1e5), function(x) stop("called"), ...), pattern,
      class = "lcoptim_too_large"
    )
  }
  refused(
    "limited to 3,000 rows and bounds.*default `method`",
    method = "basic"
  )
  refused("limited to 3,000 parameters", method = "conjugate")
  refused("has 100,000", control = paths$dense)
  refused("hessian = FALSE", hessian = TRUE)
})

test_that("Matrix is not loaded until a factor needs it", {
  skip_on_cran()
  output <- run_script(quote({
    n <- 5000
    fit <- lcoptim::lcoptim(numeric(n), function(x) sum((x - 1)^2),
      function(x) 2 * (x - 1),
      Aeq = rep(1, n), beq = 1, lower = 0
    )
    cat(fit$status, isNamespaceLoaded("Matrix"))
  }))
  expect_identical(output, "optimal FALSE")
})

test_that("many sparse nonlinear constraints stay sparse", {
  n <- 500
  m <- 4e4
  j <- rep_len(seq_len(n), m)
  weight <- 1 + seq_len(m) / m
  squares <- function(x) {
    slopes <- Matrix::sparseMatrix(seq_len(m), j, x = 2 * weight * x[j])
    structure(weight * x[j]^2, gradient = slopes)
  }
  fit <- solve_list(distance_to(rep(2, n), rep(0.1, n)),
    constraints = lc_constraints(squares(par) <= 1)
  )
  expect_identical(fit$projection, "dual_newton")
  expect_equal(fit$par, 1 / sqrt(utils::tail(weight, n)))
})

test_that("a Hessian under a nonlinear constraint keeps to the dense limit", {
  n <- 1e5
  fit <- solve_list(distance_to(rep(2, n)),
    hessian = function(x) Matrix::Diagonal(n, 2),
    constraints = lc_constraints(squared_norm(par) <= 1)
  )
  expect_solves(fit, (2 * sqrt(n) - 1)^2)
  expect_null(fit$hessian)
})
