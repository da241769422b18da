# Models as people write them, each built around one way of not being smooth.

# The classes of the warnings that a solve raises are kept as `warned`.
solve_noting <- function(p, ...) {
  warned <- character()
  fit <- withCallingHandlers(solve_guarded(p, ...), warning = function(w) {
    warned <<- c(warned, class(w)[1L])
    invokeRestart("muffleWarning")
  })
  fit$warned <- warned
  fit
}

# An extreme value likelihood, which gives `outside` beyond its support.
extreme_value_model <- function(seed, par, outside) {
  set.seed(seed)
  y <- 30 - 40 * (stats::rexp(60)^0.2 - 1)
  upper <- c(Inf, Inf, 1)
  list(par = par, lower = c(-Inf, 0, -1), upper = upper, fn = function(x) {
    z <- 1 + x[3] * (y - x[1]) / x[2]
    if (x[2] <= 0 || any(z <= 0)) {
      return(outside)
    }
    sum(log(x[2]) + (1 + 1 / x[3]) * log(z) + z^(-1 / x[3]))
  })
}

# A lognormal above an unknown threshold, which must be below all the data.
threshold_model <- function(seed, par, outside) {
  set.seed(seed)
  y <- -500 + stats::rlnorm(200, 3, 0.5)
  list(par = par, lower = c(-Inf, -Inf, 0.01), fn = function(x) {
    if (x[1] >= min(y)) {
      return(outside)
    }
    -sum(stats::dlnorm(y - x[1], x[2], x[3], log = TRUE))
  })
}

# smooth(x) + sum max(up r, -down r) for r = M x - at. Its `value` comes from
# the exact rewriting, with a variable for each kink.
kinked_model <- function(par, M, at, up, down, smooth = function(x) 0,
                         slope = function(x) 0 * x, Aeq = NULL, beq = NULL,
                         lower = -Inf) {
  n <- length(par)
  k <- nrow(M)
  own <- seq_len(n)
  exact <- lcoptim(c(par, numeric(k)),
    function(z) smooth(z[own]) + sum(z[-own]),
    function(z) c(slope(z[own]), rep(1, k)),
    A = cbind(rbind(up * M, -down * M), -rbind(diag(k), diag(k))),
    b = c(up * at, -down * at), beq = beq,
    Aeq = if (!is.null(Aeq)) cbind(Aeq, matrix(0, 1, k)),
    lower = c(rep_len(lower, n), rep(-Inf, k))
  )
  list(
    par = par, Aeq = Aeq, beq = beq, lower = lower, value = exact$value,
    fn = function(x) {
      r <- M %*% x - at
      smooth(x) + sum(pmax(up * r, -down * r))
    },
    gr = function(x) {
      r <- M %*% x - at
      slope(x) + drop(crossprod(M, up * (r > 0) - down * (r < 0)))
    }
  )
}

kinked_models <- function(seed) {
  set.seed(seed)
  risk <- crossprod(matrix(stats::rnorm(160), 20)) / 200
  gain <- stats::runif(8, 0, 0.1)
  held <- proportions(stats::runif(8))
  y <- stats::runif(4) + 0.2
  X <- cbind(1, stats::runif(50), 100 * stats::runif(50))
  list(
    turnover = kinked_model(held, diag(8), held, 0.02, 0.03,
      function(x) sum(x * risk %*% x) - sum(gain * x),
      function(x) 2 * drop(risk %*% x) - gain,
      Aeq = matrix(1, 1, 8), beq = 1, lower = 0
    ),
    # At the start every slope along an axis points out of the region.
    fused = kinked_model(numeric(4), diff(diag(4)), numeric(3), 3, 3,
      function(x) sum((x - y)^2) / 2, function(x) x - y,
      lower = 0
    ),
    quantile = kinked_model(
      numeric(3), X, drop(X %*% c(1, 1, -0.01)) + stats::rnorm(50), 0.1, 0.9
    ),
    years = kinked_model(
      c(0, 0), cbind(1, 1971:2020), 0.3 * (1:50) + stats::rt(50, 3), 1, 1
    )
  )
}
