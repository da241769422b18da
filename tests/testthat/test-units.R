# The problem in the variables x * unit, with f and the rows rescaled too.
in_units <- function(p, f_unit = 1, unit = 1, row_unit = 1, constant = 0) {
  unit <- rep_len(unit, length(p$par))
  scaled <- list(
    par = p$par * unit, lower = p$lower * unit, upper = p$upper * unit,
    fn = function(x) f_unit * p$fn(x / unit) + constant,
    gr = function(x) f_unit * p$gr(x / unit) / unit, unit = unit
  )
  for (kind in list(c("A", "b"), c("Aeq", "beq"))) {
    if (is.null(p[[kind[1]]])) next
    by <- rep_len(row_unit, length(p[[kind[2]]]))
    scaled[kind] <- list(
      by * sweep(p[[kind[1]]], 2, unit, "/"), by * p[[kind[2]]]
    )
  }
  scaled
}

changes <- list(
  list(f_unit = 1e-10), list(f_unit = 1e12), list(row_unit = c(1e-6, 1e6, 1)),
  list(unit = c(1e6, 1, 1, 1)), list(unit = c(1, 1e-4, 1)),
  list(constant = 1e6),
  list(f_unit = 1e-10, unit = c(1e-4, 1e6, 30), row_unit = c(1e6, 1e-6))
)

test_both_paths("units change neither the verdict nor the answer", {
  known <- lc_problems()
  for (k in c(1, 2, 5, 7, 8, 10:12, 15:17, 19, 20, 23:25, 27, 28)) {
    p <- lc_problem(k)
    for (change in changes) {
      scaled <- do.call(in_units, c(list(p), change))
      for (gr in list(scaled$gr, NULL)) {
        fit <- solve_guarded(scaled, gr = gr, control = control)
        fit$value <- p$fn(fit$par / scaled$unit)
        expect_solves(fit, known$value[k], label = paste(k, toString(change)))
      }
    }
  }
})

test_both_paths("neither vast slopes nor a plateau at the start fool the test",
{
  steep <- list(par = c(50, -50), fn = function(x) sum(cosh(x)), gr = sinh)
  flat <- list(
    par = c(6, 5), fn = function(x) -exp(-sum(x^2)),
    gr = function(x) 2 * x * exp(-sum(x^2))
  )
  expect_solves(solve_list(steep, control = control), 2)
  expect_solves(solve_list(flat, control = control), -1)
})

test_both_paths("a start at zero need not reveal the units", {
  for (unit in list(c(1e-4, 1e6), c(1e6, 1e6), c(1e12, 1), c(1e-9, 1e-9))) {
    p <- in_units(distance_to(c(1, 2), lower = -Inf, upper = Inf), unit = unit)
    for (gr in list(p$gr, NULL)) {
      fit <- solve_list(p, gr = gr, control = control)
      expect_equal(fit$par / unit, c(1, 2), tolerance = 1e-5)
    }
  }
})

test_both_paths("a far start neither loosens the rows nor the answer", {
  for (lower in c(0, -Inf)) {
    p <- distance_to(c(1, 1, 0), c(1e12, -1e10, 3),
      Aeq = rbind(c(1, 1, 1)), beq = 1, lower = lower
    )
    fit <- solve_guarded(p, control = control)
    expect_solves(fit, if (lower == 0) 1 / 2 else 1 / 3)
  }
})

test_both_paths("a large, sharply determined parameter hides no other", {
  y <- 1e6 + stats::qnorm(stats::ppoints(50)) / 100
  fit <- lcoptim(c(1e6 - 1, 1),
    function(p) -sum(stats::dnorm(y, p[1], p[2], log = TRUE)),
    function(p) {
      c(sum(p[1] - y) / p[2]^2, 50 / p[2] - sum((y - p[1])^2) / p[2]^3)
    },
    lower = c(-Inf, 0), control = control
  )
  expect_equal(fit$par[2], sqrt(mean((y - mean(y))^2)), tolerance = 1e-4)
})
