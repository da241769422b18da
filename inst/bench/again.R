# The benchmark of solving again. With a folder, it records its tables there.
#
#   Rscript inst/bench/again.R [folder]

library(lcoptim)
script <- grep("^--file=", commandArgs(), value = TRUE)
source(file.path(dirname(sub("^--file=", "", script)), "measure.R"))

normal_matrix <- function(rows, n) matrix(stats::rnorm(rows * n), rows)

least_squares <- function(n, changed, ...) {
  X <- normal_matrix(4 * n, n)
  y <- changed(drop(X %*% stats::rnorm(n)) + stats::rnorm(4 * n))
  list(
    fn = function(b) sum((y - X %*% b)^2),
    gr = function(b) -2 * drop(crossprod(X, y - X %*% b)), ...
  )
}

variance_of <- function(S) {
  list(fn = function(w) sum(w * S %*% w), gr = function(w) 2 * drop(S %*% w))
}

one_factor <- function(n) normal_matrix(3 * n, n) + 0.7 * stats::rnorm(3 * n)

# Each passes its data through `changed`.
families <- list(
  "nonnegative least squares" = function(n, changed) {
    least_squares(n, changed, lower = 0)
  },
  "least squares with a sum" = function(n, changed) {
    least_squares(n, changed, Aeq = rep(1, n), beq = 1)
  },
  "signed logistic" = function(n, changed) {
    X <- normal_matrix(10 * n, n)
    y <- stats::rbinom(10 * n, 1, stats::plogis(X %*% stats::rnorm(n) / n^0.5))
    X <- changed(X)
    list(
      fn = function(b) sum(log1p(exp(X %*% b)) - y * X %*% b),
      gr = function(b) drop(crossprod(X, stats::plogis(X %*% b) - y)),
      lower = rep_len(c(0, -Inf), n)
    )
  },
  portfolio = function(n, changed) {
    earns <- stats::runif(n, 0.02, 0.2)
    c(variance_of(stats::cov(changed(one_factor(n))) / 25), list(
      A = earns, b = 0.14, dir = ">=", Aeq = rep(1, n), beq = 1, lower = 0
    ))
  }
)

warm_row <- function(name, n) {
  solve <- function(start, share) {
    set.seed(1)
    changed <- function(x) x * (1 + share * stats::rnorm(length(x)))
    fit <- do.call(lcoptim, c(list(start), families[[name]](n, changed)))
    stopifnot(fit$convergence == 0L)
    fit
  }
  last <- solve(numeric(n), 0)
  calls <- vapply(list(numeric(n), last$par, last), function(start) {
    sum(solve(start, 1e-3)$counts)
  }, 0)
  data.frame(
    problem = name, n = n, "calls from zeros" = calls[1L],
    "from the vector" = round(calls[2L] / calls[1L], 2L),
    "from the result" = round(calls[3L] / calls[1L], 2L), check.names = FALSE
  )
}

covariances <- list(
  "one factor" = function(n) stats::cov(one_factor(n)) / 25,
  "five factors" = function(n) {
    tcrossprod(normal_matrix(n, 5)) / 100 + diag(stats::runif(n, 0.01, 0.05))
  },
  independent = function(n) stats::cov(normal_matrix(250, n)) / 25
)

frontier_row <- function(name, earnings, n = 100L) {
  set.seed(1)
  earns <- stats::runif(n, 0.02, 0.2)
  S <- covariances[[name]](n)
  p <- variance_of(S)
  levels <- sort(seq(0.11, 0.195, length.out = 50L), earnings == "falling")
  fit <- lcoptim(rep(1 / n, n), p$fn, p$gr, constraints = lc_constraints(
    sum(par) == 1, par >= 0,
    level = sum(earns * par) >= levels[1L]
  ))
  rows <- cbind(1, earns, diag(n))
  runs <- list(
    function() lc_sweep(fit, level = levels)$value,
    function() {
      vapply(levels, function(level) {
        limits <- c(1, level, numeric(n))
        quadprog::solve.QP(2 * S, numeric(n), rows, limits, 1L)$value
      }, 0)
    }
  )
  seconds <- apply(replicate(5L, vapply(runs, time_per_call, 0, 0.2)), 1L, min)
  data.frame(
    covariance = name, earnings = earnings, ms = round(1e3 * seconds[1L]),
    "times faster" = signif(seconds[2L] / seconds[1L], 2L),
    "values differ by" = signif(max(abs(runs[[1L]]() / runs[[2L]]() - 1)), 1L),
    check.names = FALSE
  )
}

over <- function(row, first, second) {
  grid <- expand.grid(second, first, stringsAsFactors = FALSE)
  do.call(rbind, unname(Map(row, grid[[2L]], grid[[1L]])))
}

tables <- list(
  warm = over(warm_row, names(families), c(10L, 30L, 100L, 200L)),
  frontier = over(frontier_row, names(covariances), c("rising", "falling"))
)
for (name in names(tables)) {
  print(tables[[name]], row.names = FALSE)
  for (folder in commandArgs(trailingOnly = TRUE)) {
    file <- file.path(folder, paste0(name, ".csv"))
    utils::write.csv(tables[[name]], file, row.names = FALSE)
  }
}
