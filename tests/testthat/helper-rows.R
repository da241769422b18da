# What some constraints say, as left side less right: `rows %*% par - rhs`.
rows_written <- function(par, constraints) {
  none <- as_problem(par, NULL, NULL, "<=", NULL, NULL, -Inf, Inf)
  x <- read_constraints(none, constraints)$linear[[1]]
  rows <- matrix(0, length(x$constant), length(none$par))
  rows[cbind(x$i, x$j)] <- x$v
  list(rows = rows, constant = x$constant)
}
