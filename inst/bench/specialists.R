# The benchmark against specialist packages. lcoptim gets only the textbook
# formula. With a folder, it records its table there.
#
#   Rscript inst/bench/specialists.R [folder]

library(lcoptim)
script <- grep("^--file=", commandArgs(), value = TRUE)
source(file.path(dirname(sub("^--file=", "", script)), "measure.R"))

# The two take turns. Each has the mean over a round, so that it pays for its
# own garbage, and keeps its best round.
race <- function(problem, peer, ours, theirs, agrees) {
  fit <- ours()
  seconds <- replicate(3L, vapply(list(ours, theirs), time_per_call, 0, 1))
  seconds <- apply(seconds, 1L, min)
  data.frame(
    problem,
    peer = paste(peer, utils::packageVersion(peer)),
    verified = fit$convergence == 0L, agrees = agrees(fit$par, theirs()),
    seconds = signif(seconds[1L], 2L), "peer seconds" = signif(seconds[2L], 2L),
    "times as long" = signif(seconds[1L] / seconds[2L], 2L), check.names = FALSE
  )
}

# The penalty is a twentieth of the one that leaves no coefficient.
race_lasso <- function(rows, columns, correlation) {
  set.seed(1)
  X <- sqrt(1 - correlation) * matrix(stats::rnorm(rows * columns), rows) +
    sqrt(correlation) * stats::rnorm(rows)
  y <- drop(X[, 1:20] %*% stats::rnorm(20)) + stats::rnorm(rows)
  lambda <- max(abs(crossprod(X, y))) / rows / 20
  fn <- function(b) sum((y - X %*% b)^2) / (2 * rows) + lambda * sum(abs(b))
  race(
    sprintf("lasso, %d by %d, correlation %g", rows, columns, correlation),
    "glmnet", function() lcoptim(numeric(columns), fn),
    function() {
      suppressWarnings(glmnet::glmnet(X, y,
        lambda = lambda, intercept = FALSE, standardize = FALSE, thresh = 1e-12
      ))
    },
    function(b, peer) all((b == 0) == (as.vector(peer$beta) == 0))
  )
}

race_quantile <- function(tau, rows = 20000L) {
  set.seed(1)
  X <- cbind(1, matrix(stats::rnorm(9 * rows), rows))
  y <- drop(X %*% 1:10) + stats::rt(rows, 3)
  fn <- function(b) {
    e <- y - X %*% b
    sum(e * (tau - (e < 0)))
  }
  race(
    sprintf("quantile %g, %d by 10", tau, rows), "quantreg",
    function() lcoptim(numeric(10L), fn),
    function() quantreg::rq(y ~ X - 1, tau, method = "fn"),
    function(b, peer) max(abs(b - stats::coef(peer))) < 1e-6
  )
}

table <- do.call(rbind, c(
  Map(
    race_lasso, c(400, 400, 2000, 2000, 100), c(200, 200, 1000, 1000, 2000),
    c(0, 0.5, 0, 0.5, 0)
  ),
  lapply(c(0.25, 0.5, 0.9), race_quantile)
))
print(table, row.names = FALSE)
for (folder in commandArgs(trailingOnly = TRUE)) {
  file <- file.path(folder, "specialists.csv")
  utils::write.csv(table, file, row.names = FALSE)
}
