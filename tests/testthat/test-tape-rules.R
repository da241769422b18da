# Each expression is recorded at one point, and replayed at another.
point <- c(0.31, 0.74, 1.43, 2.29, 0.57, 1.86)

expect_rules <- function(...) {
  for (expr in eval(substitute(alist(...)))) {
    f <- with_body(function(p) NULL, expr, parent.frame())
    expect_recorded(f, point, point * (1 + 0.01 * cos(1:6)))
    expect_same_shape(f, point)
  }
}

expect_same_shape <- function(f, x) {
  shape <- NULL
  record(.Call(ffi_new_tape), function(x) {
    shape <<- attributes(stand_in(f)(x))
    0
  }, x)
  real <- suppressWarnings(f(x))
  wanted <- attributes(if (isS4(real)) as.matrix(real) else real)
  shape$call <- wanted$call
  wanted$dimnames <- if (length(unlist(wanted$dimnames))) wanted$dimnames
  expect(
    setequal(names(shape), names(wanted)) &&
      all(mapply(identical, shape, wanted[names(shape)])),
    paste(deparse1(body(f)), "has the wrong attributes")
  )
}

test_that("functions of each entry are recorded", {
  expect_rules(
    p + 1, 2 - p, -p, +p, p * rev(p), p / rev(p), p^2, p^p[2], 2^p, p^-0.5,
    p^0, p^1, (-p)^3, p * c(0, 1), p + c(NA, Inf), c(0, 1) / p, c(0, 2)^p,
    p * 1:2, p * c(TRUE, FALSE), sqrt(p), exp(p), expm1(p), log(p), log(p, 3),
    log(5, p[3]), logb(p, 2), log2(p), log10(p), log1p(p), sin(p), cos(p),
    tan(p / 3), asin(p / 3), acos(p / 3), atan(p), sinh(p), cosh(p), tanh(p),
    asinh(p), acosh(p + 1), atanh(p / 3), sinpi(p), cospi(p), atan2(p, -p[2]),
    gamma(p), lgamma(p), digamma(p), trigamma(p), psigamma(p + 1, 2),
    beta(p, p[3]), lbeta(p, 2), factorial(p), lfactorial(p), choose(p + 4, 2),
    lchoose(p + 4, 3), abs(p - 1), sign(p - 1) * p, pmax(p, 1), pmin(1, p, p^2),
    pmax(c(NA, p), 1, na.rm = TRUE), pmax(matrix(p, 2), 1),
    ifelse(p > 1, p^2, -p), ifelse(p > 0.5 & !(p >= 2) | p == 9, log(p), 0),
    ifelse(c(a = TRUE, b = FALSE), p[1], p[2]), (p < 1) * p,
    ifelse(p > 1, sqrt(p - 1), 0), p[is.finite(p) & !is.na(p) & !is.nan(p)],
    matrix(p, 2, dimnames = list(1:2, NULL)) * 1:2, ts(p, 2000)^2,
    as.matrix((data.frame(a = 1:3, b = 3:1) - p[1:3])^2), table(1:6) * p
  )
})

test_that("sums, orders and filters are recorded", {
  group <- c("b", "a", "b", "c", "a", "b")
  gaps <- c(0, NA, 1, 2, 0, 1)
  expect_rules(
    sum(p, 2, p^2), sum(p * gaps, na.rm = TRUE), sum(p * gaps), prod(p, 2),
    max(p, 1), min(p), range(p), mean(p^2), mean(p, 0.2),
    mean(p + gaps, na.rm = TRUE), weighted.mean(p, rev(p)), var(p), sd(p),
    var(matrix(p, 3)), cov(p, p^2), cor(p, 1:6), cor(matrix(p, 3)),
    rowSums(matrix(p, 2)), colSums(matrix(p, 2, dimnames = list(NULL, 1:3))),
    rowMeans(array(p, 1:3), dims = 2), colMeans(matrix(p + gaps, 2), TRUE),
    rowsum(p, group), rowsum(cbind(p, p^2), group, FALSE), cumsum(p^2),
    cumsum(c(a = 1, p)), cumprod(p), cummax(p), cummin(rev(p)), diff(p^2),
    diff(p, 2, 2), diff(matrix(p, 3)), diff(ts(p)), sort(p), sort(p, TRUE),
    sort(setNames(p, letters[1:6])), p[order(-p)], p[which.max(p)],
    p[which.min(p)], median(p), quantile(p, c(0.1, 0.8)),
    seq(p[1], p[2], length.out = 4), tapply(p, group, sum),
    tapply(p, group, "mean"), ave(p, group), apply(matrix(p, 2), 1, max),
    sweep(matrix(p, 2), 2, p[1:3]), sweep(matrix(p, 2), 1, p[1:2], "/"),
    c(scale(matrix(p, 3))), outer(p, p), outer(p, 1:2, "-"),
    outer(1:2, p, dpois), kronecker(diag(2), matrix(p, 2)), p[1:2] %o% p,
    Reduce(`*`, p, accumulate = TRUE), Reduce("+", p), sapply(p, "exp"),
    vapply(p, function(x) x^2, 0), mapply(dnorm, 1:6, p), unlist(Map(log, p)),
    do.call("sum", as.list(p)), prop.table(p), marginSums(matrix(p, 2), 1),
    Vectorize(function(a, b) a * b)(p, 2), eval(quote(p * tanh(p))),
    eval(quote(a * exp(b)), list(a = p[1], b = p[2])),
    with(list(a = p), sum(a^2)), stats::filter(p, c(0.2, 0.3, 0.5)),
    stats::filter(1:6, p[1:2], sides = 1, circular = TRUE),
    stats::filter(p, c(0.5, 0.1), "recursive", init = 1:2),
    stats::filter(p, p[1:2], "rec", init = p[3:4])
  )
})

test_that("products and factorisations are recorded", {
  skip_if_not_installed("Matrix")
  X <- matrix(sin(1:18), 3, dimnames = list(letters[1:3], NULL))
  S <- Matrix::Matrix(X * (X > 0), sparse = TRUE)
  square <- function(p) matrix(c(p, p[1:3]^2), 3) + diag(c(3, 1, -4))
  spd <- function(p) crossprod(square(p)) / 10 + diag(3)
  expect_rules(
    X %*% p, p %*% t(X), p %*% p, p %*% t(p), p[1] %*% 1:3, crossprod(p),
    crossprod(X, p[1:3]), crossprod(p[1:3], X), tcrossprod(p),
    tcrossprod(p, X), tcrossprod(matrix(p, 2)), square(p) %*% spd(p),
    S %*% p, p[1:3] %*% S, S %*% cbind(p, p^2), Matrix::crossprod(S, p[1:3]),
    (S %*% p)@x, solve(square(p)), solve(square(p), p[1:3]),
    solve(X[, 1:3] + diag(3), p[1:3]), solve(spd(p), X), det(square(p)),
    determinant(square(p))$modulus, chol(spd(p)), chol2inv(chol(spd(p))),
    backsolve(square(p), p[1:3]), forwardsolve(square(p), X),
    backsolve(chol(spd(p)), 1:3, transpose = TRUE), eigen(spd(p))$values,
    eigen(spd(p), TRUE)$vectors^2, norm(square(p)), norm(square(p), "F"),
    norm(square(p), "2"), cov2cor(spd(p)), mahalanobis(t(X), p[1:3], spd(p)),
    diag(p), diag(square(p)), toeplitz(p)
  )
})

test_that("least squares and the tools of models are recorded", {
  x <- sin(1:9)
  y <- cos(1:9)
  d <- data.frame(x, g = gl(3, 3))
  design <- function(p) cbind(a = 1, b = exp(p[1] * x), c = p[2] * x^2)
  fixed <- qr(design(1:2))
  family <- stats::binomial()
  expect_rules(
    qr(design(p))$qr, qr.Q(qr(design(p))), qr.R(qr(design(p))),
    qr.coef(qr(design(p)), y), qr.resid(fixed, y * p[1]),
    qr.fitted(qr(design(p)), cbind(y, x)), qr.qty(fixed, exp(x * p[1])),
    qr.solve(matrix(p[1:4], 2)), solve(qr(design(p)), y),
    lm.fit(design(p), y)$residuals, family$linkinv(c(p, 40 * p[3], -40 * p[3])),
    family$linkfun(p / 3), family$mu.eta(p), poisson()$linkinv(p),
    family$dev.resids(c(0, 1, 0.5), p[1:3] / 2, 2), besselI(p, 0),
    besselI(p, 1.5, TRUE), besselK(p, 2.5), dist(matrix(p, 3)),
    as.matrix(dist(matrix(p, 3), "manhattan")), approx(1:6, p, 2.5 + x)$y,
    spline(1:6, p, 9)$y, c(xtabs(x * p[1] ~ g, d)), combn(p, 2, prod),
    model.matrix(~g, d) %*% p[1:3], mad(x - p[1] * y), IQR(p),
    aggregate(x * p[1], d["g"], sum)$x, p * seq(along = p),
    c(na.omit(c(p, NA))),
    {
      list2env(list(u = p[1]), environment())
      assign("v", p[2])
      u * get("v")
    }
  )
})

test_that("densities are recorded, inside and outside their support", {
  x <- c(-1, 0, 0.2, 0.9, 3)
  k <- c(-1, 0, 1, 4, 12)
  for (l in c(FALSE, TRUE)) {
    expect_rules(
      dnorm(p[1] * x, p[2], p[3], l), dlnorm(x, p[2], p[3], l),
      dlnorm(p, 0, 2, l), dexp(x, p[3], l), dgamma(x, p[4], p[3], log = l),
      dgamma(p, 0.5, scale = p[2], log = l), dchisq(x, p[4], log = l),
      dweibull(x, p[3], p[4], l), dbeta(x, p[3], p[4], log = l),
      dbeta(p[1], p[2], 1, log = l), dt(x * p[1], p[4], log = l),
      df(x, p[4], p[3], log = l), dlogis(x, p[1], p[2], l),
      dcauchy(x, p[1], p[2], l), dunif(x, -p[1], p[3], l), dpois(k, p[4], l),
      dbinom(k, 4, p[1], l), dgeom(k, p[1], l), dnbinom(k, p[4], p[1], log = l),
      dnbinom(k, p[4], mu = p[3], log = l), dmultinom(0:5, prob = p, log = l)
    )
  }
})

test_that("probabilities and quantiles are recorded, in both tails", {
  x <- c(-1, 0, 0.2, 0.9, 3, 25)
  k <- c(-1, 0, 1, 4, 12)
  for (l in c(FALSE, TRUE)) {
    for (low in c(FALSE, TRUE)) {
      u <- function(p) if (l) log(p / 3) else p / 3
      expect_rules(
        pnorm(x, p[1], p[3], low, l), plnorm(x, p[1], p[3], low, l),
        plogis(x, p[1], p[3], low, l), plogis(p, lower.tail = low, log.p = l),
        pcauchy(x, p[1], p[3], low, l), punif(x, -p[1], p[3], low, l),
        pexp(x, p[3], low, l), pweibull(x, p[3], p[4], low, l),
        pgamma(x, p[4], p[3], lower.tail = low, log.p = l),
        pgamma(40 * p, 30 * p[3], lower.tail = low, log.p = l),
        pgamma(3 * p, 2 + p[1] - p[1], lower.tail = low, log.p = l),
        pchisq(x, p[4], lower.tail = low, log.p = l),
        pbeta(x, p[2], p[4], lower.tail = low, log.p = l),
        pbeta(p / 3, 20 * p[2], 9 * p[4], lower.tail = low, log.p = l),
        pt(x * p[1], p[4], lower.tail = low, log.p = l),
        pf(x[-1], p[4], p[3], lower.tail = low, log.p = l),
        ppois(k, p[4], low, l), pbinom(k, 6, p[1], low, l),
        pgeom(k, p[1], low, l),
        pnbinom(k, p[4], mu = p[3], lower.tail = low, log.p = l),
        qnorm(u(p), p[1], p[3], low, l), qlnorm(u(p), p[1], p[3], low, l),
        qlogis(u(p), p[1], p[3], low, l), qcauchy(u(p), p[1], p[3], low, l),
        qunif(u(p), p[1], p[3], low, l), qexp(u(p), p[3], low, l),
        qweibull(u(p), p[3], p[4], low, l),
        qgamma(u(p), p[4], p[3], lower.tail = low, log.p = l),
        qchisq(u(p), p[4], lower.tail = low, log.p = l),
        qbeta(u(p), p[3], p[4], lower.tail = low, log.p = l),
        qt(u(p), p[4], lower.tail = low, log.p = l)
      )
    }
  }
})
