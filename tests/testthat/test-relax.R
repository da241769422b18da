margins <- function(seed, digits, unit = 1) {
  set.seed(seed)
  table <- unit * proportions(matrix(stats::runif(12)^3, 3))
  list(
    par = rep(unit / 12, 12), fn = function(x) sum(x * log(x)), lower = 0,
    Aeq = rbind(
      do.call(cbind, rep(list(diag(3)), 4)), diag(4) %x% t(rep(1, 3))
    ),
    beq = signif(c(rowSums(table), colSums(table)), digits),
    answer = c(outer(rowSums(table), colSums(table))) / unit
  )
}

test_both_paths("margins printed to ten digits are met by the least shift", {
  for (seed in 1:5) {
    for (unit in c(1e-6, 1, 1e9)) {
      p <- margins(seed, 10, unit)
      fit <- solve_list(p, control = control)
      expect_identical(fit$status, "optimal")
      expect_equal(fit$par / unit, p$answer / unit, tolerance = 1e-5)
      shift <- c(fit$relaxed$Aeq, 0)[seq_along(p$beq)]
      shift[is.na(shift)] <- 0
      conflict <- abs(sum(p$beq[1:3]) - sum(p$beq[4:7]))
      expect_lte(abs(sum(abs(shift)) - conflict), 1e-12 * unit)
      expect_lte(max(abs(p$Aeq %*% fit$par - p$beq - shift)), 1e-11 * unit)
    }
  }
})

test_that("a right-hand side of -2e-16 stands for zero", {
  fit <- lcoptim(
    c(0, 0), sum, Aeq = c(1, 1), beq = -2.2e-16, lower = 0, upper = 0
  )
  expect_solves(fit, 0)
  expect_identical(fit$relaxed$Aeq, 2.2e-16)
  expect_match(fit$message, "moved by up to 2.2e-16")
  fit <- lcoptim(1, function(x) x^2, A = 1, b = 0.3 - 0.1 * 3, lower = 0)
  expect_identical(fit$par, 0)
})

test_that("only the inequalities that just cross are relaxed", {
  p <- distance_to(c(1, 2),
    par = c(1, 1), A = rbind(c(1, 1), c(-1, -1), c(1, 0)),
    b = c(0.3333333333, -1 / 3, 5)
  )
  fit <- solve_list(p)
  expect_equal(fit$par, c(-1, 2) / 3)
  expect_identical(fit$relaxed$A > 0, c(TRUE, TRUE, FALSE))
  expect_equal(c(lc_project(c(1, 2), p$A, p$b)), fit$par)
  expect_error(
    lc_project(c(1, 2), p$A, p$b, relax = 0),
    class = "lcoptim_infeasible"
  )
})

test_that("a larger conflict is infeasible, with its size and remedy", {
  p <- margins(1, 5)
  conflict <- abs(sum(p$beq[1:3]) - sum(p$beq[4:7]))
  fit <- suppressWarnings(solve_list(p))
  expect_identical(fit$status, "infeasible")
  expect_match(fit$message, format(conflict, digits = 3), fixed = TRUE)
  advised <- as.numeric(sub(".*`relax = (.*?)`.*", "\\1", fit$message))
  expect_identical(
    solve_list(p, control = list(relax = advised))$convergence, 0L
  )

  expect_warning(
    lcoptim(
      c(0, 0), sum, A = rbind(demand = c(1, 1)), b = 5, dir = ">=", upper = 2
    ),
    "demand must give way by 1\\.$"
  )
})

test_that("a far start does not make a real conflict look small", {
  expect_warning(
    lcoptim(c(1e8, 1e8), sum, A = rbind(c(1, -1), c(-1, 1)), b = c(0, -1e-3)),
    class = "lcoptim_infeasible"
  )
})
