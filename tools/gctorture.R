# Takes each way through the bridge with a garbage collection at every
# allocation, or at every fifth in the longest runs, and compares with the same
# run without.

library(lcoptim)
invisible(compiler::enableJIT(0L))
fn <- function(x) sum((x - 1:3)^2)
gr <- function(x) 2 * (x - 1:3)
ball <- function(x) structure(sum(x^2), gradient = 2 * x)
start <- c(a = 0, b = 0, c = 0)
rows <- rbind(cap = c(1, 1, 1))

# Rows that couple distant variables need the sparse factor.
m <- 130L
scattered <- Matrix::sparseMatrix(
  rep(seq_len(m), 2L), c(seq_len(m), (seq_len(m) * 37L) %% (m + 1L) + 1L),
  x = 1, dims = c(m, m + 1L)
)

capped <- lcoptim(start, fn, gr, A = rows, b = 3)
runs <- alist(
  lcoptim(c(0, 0, 0), fn, gr, A = unname(rows), b = 3, lower = 0),
  lcoptim(start, fn, gr, A = rows, b = 3, hessian = TRUE, control = list(
    callback = function(state) FALSE
  )),
  lcoptim(start, function(x) structure(1L, gradient = integer(3L)),
    control = list(max_calls = 8)
  ),
  lcoptim(start, fn, gr, A = rows, b = -1, lower = 0),
  lcoptim(start, fn, gr, hessian = function(x) diag(2L, 3L)),
  lcoptim(start, function(x) {
    structure(fn(x), gradient = gr(x), hessian = as.vector(diag(2, 3L)))
  }),
  lcoptim(start, sum, function(x) c(1, 1, 1)),
  lcoptim(start, fn, function(x) -gr(x)),
  lcoptim(c(1, 0, 0), fn, gr, constraints = lc_constraints(ball(par) == 1)),
  lcoptim(c(a = 0), function(x) if (x < 1) 2 - x else (x - 2)^2, lower = 0),
  lcoptim(1, function(x) x^2 + abs(x)),
  lcoptim(capped, fn, gr, A = rows, b = 2),
  lc_sweep(capped, cap = 1:2),
  list(par = lc_project(numeric(m + 1L), Aeq = scattered, beq = rep(1, m)))
)

# These allocate ten times as often, nearly always in R code.
long_runs <- alist(
  lcoptim(1, function(x) x, function(x) 1,
    constraints = lc_constraints(2 * ball(par) + abs(par) <= 3, exp(par) <= 9)
  ),
  lcoptim(1, function(x) {
    S <- diag(2) + x^2
    sum(solve(chol(S), 1:2) %*% sort(eigen(S, TRUE)$values)) + det(S)
  }, control = list(maxit = 1))
)

torture <- function(run, every) {
  expected <- suppressWarnings(eval(run))
  gctorture2(every)
  tortured <- suppressWarnings(eval(run))
  gctorture2(0L)
  fields <- setdiff(names(expected), "statistics")
  stopifnot(identical(tortured[fields], expected[fields]))
}
for (run in runs) torture(run, 1L)
for (run in long_runs) torture(run, 5L)
cat("gctorture:", length(c(runs, long_runs)), "runs unchanged\n")
