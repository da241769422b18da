# Solving problems that are given as lists, and checking the answers.

solve_list <- function(p, ..., fn = p$fn, gr = p$gr,
                       constraints = p[["constraints"]]) {
  lcoptim(p$par, fn, gr,
    A = p[["A"]], b = p[["b"]], Aeq = p$Aeq, beq = p$beq,
    lower = if (is.null(p$lower)) -Inf else p$lower,
    upper = if (is.null(p$upper)) Inf else p$upper,
    constraints = constraints, ...
  )
}

# Bounds must hold exactly, and rows to 1e-11 of the size of their terms, in
# which a variable counts as at least 1e-2 of its unit.
is_feasible <- function(p, x) {
  size <- pmax(abs(x), 1e-2 * if (is.null(p$unit)) 1 else p$unit)
  excess <- function(rows, rhs) {
    if (length(rhs) == 0) {
      return(0)
    }
    terms <- as.vector(abs(rows) %*% size) + .Machine$double.xmin
    (as.vector(rows %*% x) - rhs) / terms
  }
  all(x >= p$lower, x <= p$upper) && all(excess(p[["A"]], p[["b"]]) <= 1e-11) &&
    all(abs(excess(p$Aeq, p$beq)) <= 1e-11)
}

# `f`, but raising an error at any point outside the region.
guard <- function(p, f) {
  if (is.null(f)) {
    return(NULL)
  }
  function(x) {
    if (!is_feasible(p, x)) {
      stop(
        errorCondition("called outside the region", class = "outside_region")
      )
    }
    f(x)
  }
}

solve_guarded <- function(p, ..., gr = p$gr) {
  solve_list(p, ..., fn = guard(p, p$fn), gr = guard(p, gr))
}

# The dense path and the large one, which must keep the same promises.
paths <- list(
  dense = list(projection = "active_set"),
  large = list(projection = "dual_newton")
)

differenced <- list(derivatives = "differences")

# t(A) u$A + t(Aeq) u$Aeq - u$lower + u$upper
combine_normals <- function(p, u) {
  part <- function(rows, u) if (length(u) > 0) as.vector(u %*% rows) else 0
  unname(part(p[["A"]], u$A) + part(p$Aeq, u$Aeq) - u$lower + u$upper)
}

relative_error <- function(value, targets) {
  min(abs(value - targets) / pmax(1, abs(targets)), na.rm = TRUE)
}

# Runs the same test on each path, with `control` set for it.
test_both_paths <- function(description, code) {
  code <- substitute(code)
  for (path in names(paths)) {
    scope <- list2env(list(control = paths[[path]]), parent = parent.frame())
    title <- paste0(description, " (", path, " path)")
    eval(bquote(test_that(.(title), .(code))), scope)
  }
}

expect_solves <- function(fit, value, tolerance = 1e-6, label = "the error") {
  testthat::expect_identical(
    fit$status, "optimal",
    label = paste(label, "status")
  )
  testthat::expect_lte(
    relative_error(fit$value, value), tolerance,
    label = label
  )
}

rosenbrock <- list(
  par = c(-1.2, 1),
  fn = function(x) 100 * (x[2] - x[1]^2)^2 + (1 - x[1])^2,
  gr = function(x) {
    200 * (x[2] - x[1]^2) * c(-2 * x[1], 1) + c(2 * (x[1] - 1), 0)
  }
)

# The squared distance to `target`, with any constraints.
distance_to <- function(target, par = 0 * target, ...) {
  list(
    par = par, fn = function(x) sum((x - target)^2),
    gr = function(x) 2 * (x - target), ...
  )
}

# The lines that a script prints in a new R process.
run_script <- function(code) {
  script <- tempfile(fileext = ".R")
  on.exit(unlink(script))
  writeLines(deparse(bquote({
    .libPaths(.(.libPaths()))
    .(code)
  })), script)
  system2(file.path(R.home("bin"), "Rscript"), shQuote(script),
    stdout = TRUE, stderr = TRUE, env = "R_TESTS="
  )
}
