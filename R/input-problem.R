# The start and the constraints, in the one form that the C core reads.

as_problem <- function(par, A, b, dir, Aeq, beq, lower, upper) {
  plain <- .Call(ffi_plain_problem, par, A, b, dir, Aeq, beq, lower, upper)
  if (!is.null(plain)) {
    return(plain)
  }
  if (inherits(par, "lcoptim")) {
    problem <- as_problem(start_of(par), A, b, dir, Aeq, beq, lower, upper)
    return(c(problem, list(start_hints = hints_of(par))))
  }
  shape <- as_shape(par)
  par <- if (is.null(shape)) par else flat_start(shape)
  par <- check_finite(as_numbers(par, "par"), "par")
  lower <- from_shape(lower, shape, "lower", -Inf)
  upper <- from_shape(upper, shape, "upper", Inf)
  if (length(par) == 0L) {
    stop_input("`par` is empty. Give a starting value for each parameter.")
  }
  rows <- as_rows(A, b, par, "A", "b")
  equalities <- as_rows(Aeq, beq, par, "Aeq", "beq")
  problem <- list(
    par = par,
    A = rows$matrix,
    b = rows$rhs,
    sense = if (!is.null(rows)) as_sense(dir, rows$rhs),
    Aeq = equalities$matrix,
    beq = if (!is.null(equalities)) check_finite(equalities$rhs, "beq"),
    lower = as_by_parameter(lower, par, "lower", -Inf),
    upper = as_by_parameter(upper, par, "upper", Inf)
  )
  problem$shape <- shape
  check_bounds(problem$lower, problem$upper, names(par))
  problem
}

# The problem with more rows after those of its A.
with_rows <- function(problem, A, b, sense) {
  problem[c("A", "b", "sense")] <- list(
    append_rows(problem[["A"]], A), c(problem$b, b), c(problem$sense, sense)
  )
  problem
}

check_bounds <- function(lower, upper, names) {
  empty <- lower > upper | lower == Inf | upper == -Inf
  if (any(empty)) {
    at <- which(empty)[1L]
    stop_input(
      entry_of("lower", names, at), " is ", format(lower[at], digits = 17L),
      " and ", entry_of("upper", names, at), " is ",
      format(upper[at], digits = 17L), ", which leaves no finite value. ",
      "Correct one of them, or swap them."
    )
  }
}

# The dense solvers and the Hessian need memory in the square of these sizes.
size_limits <- c(active_set = 3000, lemke = 3000, hessian = 3000)

check_limits <- function(problem, control) {
  n <- length(problem$par)
  lemke_size <- 2 * n + length(problem$b) + length(problem$beq)
  if (lemke_size <= min(size_limits)) {
    return(invisible())
  }
  solver <- control$projection
  if (solver == "auto") {
    solver <- switch(control$method,
      basic = "lemke",
      conjugate = "active_set",
      "auto"
    )
  }
  remedy <- "Use the default `method` and `projection`, which have no limit."
  if (solver == "lemke" && lemke_size > size_limits[["lemke"]]) {
    stop_too_large(
      "Lemke's pivoting, which `method = \"basic\"` uses,", "lemke",
      "rows and bounds (two for each parameter)", lemke_size, remedy
    )
  }
  if (solver == "active_set" && n > size_limits[["active_set"]]) {
    stop_too_large("The dense projection", solver, "parameters", n, remedy)
  }
  if (control$hessian && n > size_limits[["hessian"]]) {
    stop_too_large(
      "`hessian = TRUE`", "hessian", "parameters", n, "Use `hessian = FALSE`."
    )
  }
}

stop_too_large <- function(what, limit, unit, size, remedy) {
  abort(
    "lcoptim_too_large",
    what, " is limited to ", big_number(size_limits[[limit]]), " ", unit,
    ", and this problem has ", big_number(size), ". ", remedy
  )
}
