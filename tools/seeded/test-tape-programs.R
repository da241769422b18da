# Random programs with branches and loops, and the edges of the rules' ranges.

random_expression <- function(depth) {
  pick <- function(choices) choices[[sample.int(length(choices), 1L)]]
  if (depth == 0L) {
    return(pick(c(alist(u, v, p, rev(p), p[2], w), sample(9, 1) / 4)))
  }
  form <- pick(alist(
    a + b, a - b, a * b, a / (2 + b^2), sin(a), tanh(a), sqrt(1 + a^2),
    log1p(a^2), exp(-a^2), stats::plogis(a), stats::pnorm(a, b), mean(a) + b,
    pmax(a, b + 0.01), abs(a - 0.013), ifelse(a + 0 * p > b + 0.01, a, b / 2),
    cumsum(a) / 3, sort(a + p), max(a + p), c(M %*% (a + p)), atan2(a, 1 + b^2),
    if (sum(a) > mean(b) + 0.01) a else -b, replace(a + p, 2, sum(b)),
    (a + p)[order(b - p / 7)], sapply(a, function(z) cos(z))
  ))
  parts <- lapply(c(a = 1, b = 2), function(k) random_expression(depth - 1L))
  do.call(substitute, list(form, parts))
}

random_statement <- function() {
  value <- function() call("tanh", random_expression(2L))
  switch(sample.int(4L, 1L),
    bquote(u[] <- .(value())),
    bquote(for (k in 1:3) v[k] <- mean(.(value())) + v[k] / 2),
    bquote(if (u[1] < v[2] + 0.003) u[] <- .(value()) else v[] <- .(value())),
    bquote(while (sum(v^2) > 0.2) v <- v / 2 + .(value()) / 50)
  )
}

random_program <- function(seed) {
  set.seed(seed)
  body <- as.call(c(
    quote(`{`), quote(u <- p^2), quote(v <- cos(p)),
    replicate(4L, random_statement()), quote(c(u, v, sum(u * v)))
  ))
  data <- list(w = c(0, 1, -2), M = matrix(stats::rnorm(9L), 3L))
  with_body(function(p) NULL, body, list2env(data))
}

test_that("random programs have R's values, and the right derivatives", {
  replayed <- 0L
  for (seed in 1:200) {
    f <- random_program(seed)
    x <- stats::rnorm(3L)
    expect_recorded(f, x, h = 1e-6)
    # Elsewhere the tape is either right, or knows that it is not.
    errors <- tape_errors(f, x + stats::rnorm(3L, sd = 0.3), x, h = 1e-6)
    replayed <- replayed + !errors[["guards"]]
    expect_true(errors[["guards"]] == 1 || max(errors) < 1e-7, label = seed)
  }
  expect_true(replayed > 20L && replayed < 180L)
})

edges <- c(-Inf, -2, -1, -1e-8, 0, 1e-8, 0.5, 1, 2, 40, 800, Inf)

# A finite value that the tape would give in place of R's must be R's.
expect_same_at_edges <- function(...) {
  grid <- as.matrix(expand.grid(edges, edges))
  for (expr in eval(substitute(alist(...)))) {
    real <- with_body(function(a, b) NULL, expr, parent.frame())
    tape <- tape_of(function(p) real(p[1], p[2]), c(0.3, 0.6))$tape
    is_wrong <- apply(grid, 1L, function(x) {
      got <- .Call(ffi_tape_derivatives, tape, x, 1, c(0, 0))
      wanted <- attempt(real(x[[1L]], x[[2L]]))
      got$holds && !got$has_nan && is.finite(got$value) &&
        !isTRUE(abs(got$value - wanted) <= 1e-9 * max(abs(got$value), 1))
    })
    expect(!any(is_wrong), paste(
      deparse1(expr), "is wrong at", toString(t(head(grid[is_wrong, ], 6L)))
    ))
  }
}

test_that("values at the edges are R's, or are left to the function", {
  expect_same_at_edges(
    a^b, a / b, a * log(b), log(a, b), atan2(a, b), pmax(a, b), min(a, b),
    abs(a) * sign(b), ifelse(a > 0, log(b), b), beta(a, b), lbeta(a, b),
    gamma(a), lgamma(a), digamma(a), factorial(a), choose(a, 2), lchoose(a, 3),
    prod(a, b), sum(a, b), sd(c(a, b)), median(c(a, b, 1)), besselI(a, 1),
    besselK(a, 0.5), det(matrix(c(a, b, b, 1), 2)), chol(diag(c(a, b)))[1],
    solve(matrix(c(a, b, b, 1), 2))[1], binomial()$linkinv(a)
  )
  for (x in c(0, 0.4, 1)) {
    expect_same_at_edges(
      dnorm(x, a, b), dlnorm(x, a, b), dexp(x, a), dgamma(x, a, b),
      dgamma(a, 2, b), dchisq(x, a), dweibull(x, a, b), dbeta(x, a, b),
      dt(x, a), df(x, a, b), dlogis(x, a, b), dcauchy(x, a, b), dunif(x, a, b),
      pnorm(x, a, b), plnorm(x, a, b), plogis(x, a, b), pcauchy(x, a, b),
      punif(x, a, b), pexp(x, a), pweibull(x, a, b), pgamma(x, a, b),
      pchisq(x, a), pbeta(x, a, b), pt(x, a), pf(x, a, b), qnorm(a, 0, b),
      qlnorm(a, 0, b), qlogis(a, 0, b), qcauchy(a, 0, b), qunif(a, 0, b),
      qexp(a, b), qweibull(x, a, b), qgamma(x, a, b), qbeta(x, a, b), qt(a, b)
    )
  }
  for (k in c(0, 1, 3)) {
    expect_same_at_edges(
      dpois(k, a), dbinom(k, 3, a), dgeom(k, a), dnbinom(k, a, b),
      dnbinom(k, a, mu = b), ppois(k, a), pbinom(k, 3, a), pgeom(k, a),
      pnbinom(k, a, b), dmultinom(c(k, 1), prob = c(a, b))
    )
  }
})

test_that("derivatives at zeros and ones agree with differences", {
  smooth <- alist(
    p^2, p^3, p * rev(p), prod(p), cumprod(p), (1 + p)^p, p^0, sum(0 * p),
    sqrt(1 + p), dnorm(0, p), pnorm(p), plogis(p), dt(p, 3), pt(p, 3),
    dpois(0, 1 + p), atan2(p, 1), tanh(p), dlogis(p), besselI(1 + p, 0),
    det(diag(p + 1)), solve(diag(p + 1)), sum(eigen(diag(p + 1))$values),
    var(p), crossprod(p)
  )
  for (expr in smooth) {
    f <- with_body(function(p) NULL, expr)
    for (x in list(c(0, 0, 0), c(1, 1, 1), c(0, 1, 2))) expect_recorded(f, x)
  }
})
