# A written constraint means what it does in R, and is linear whenever it is.

nearest_to_three <- function(constraints, par = c(a = 0, b = 0)) {
  fit <- lcoptim(par, function(p) sum((unlist(p) - 3)^2),
    constraints = constraints
  )
  unname(unlist(fit$par))
}

expect_nearest <- function(constraints, wanted, ...) {
  expect_equal(nearest_to_three(constraints, ...), wanted, tolerance = 1e-8)
}

two_pairs <- list(x = c(0, 0), y = c(0, 0))

test_that("data are found where the constraint was written", {
  cap <- 100
  wrap <- function(...) lc_constraints(...)
  twice <- function(label, ...) wrap(b >= -cap, ...)
  inner <- function(wrap) {
    cap <- 2
    wrap(a + b <= cap)
  }
  expect_nearest(inner(wrap), c(1, 1))
  expect_nearest(inner(function(...) twice("x", ...)), c(1, 1))
  sets <- list()
  for (cap in 1:2) sets[[cap]] <- lc_constraints(par[cap] <= cap)
  expect_nearest(sets, c(1, 2))
  expect_nearest(c(sets[[1]], NULL, sets[[2]]), c(1, 2))
})

test_that("arguments are matched by name, and functions by scope", {
  expect_nearest(lc_constraints(between(low = 0, x = a, high = 1)), c(1, 3))
  expect_nearest(lc_constraints(between(a, high = 1, low = 0)), c(1, 3))
  B <- cbind(c(1, 0))
  expect_nearest(lc_constraints(crossprod(y = par, x = B) <= 1), c(1, 3))
  mean <- function(x) stats::weighted.mean(x, c(1, 3))
  expect_nearest(lc_constraints(mean(par) <= 1), c(2.2, 0.6))
})

test_that("a list of parameters is indexed as a list", {
  expect_nearest(lc_constraints(unlist(par[2]) <= 1), c(3, 3, 1, 1), two_pairs)
  expect_nearest(lc_constraints(par[[1]] <= 1), c(1, 1, 3, 3), two_pairs)
  expect_nearest(
    lc_constraints(sum(unlist(par[-1])) <= 1), c(3, 3, 0.5, 0.5), two_pairs
  )
})

test_that("missing values and arrays are treated as R treats them", {
  N <- matrix(c(0, NA, 0, 0), 2)
  w <- c(1, NA)
  expect_nearest(
    lc_constraints(colMeans(par + N, na.rm = TRUE) <= 1),
    matrix(c(1, 3, 1, 1), 2), matrix(0, 2, 2)
  )
  expect_nearest(lc_constraints(sum(w * par, na.rm = TRUE) <= 1), c(1, 3))
  expect_nearest(lc_constraints(max(w * par, na.rm = TRUE) <= 1), c(1, 3))
  expect_nearest(lc_constraints(pmax(w * par, 0, na.rm = TRUE) <= 1), c(1, 3))
  cube <- array(1:8, c(2, 2, 2))
  fit <- lcoptim(cube, function(z) sum(z^2),
    constraints = lc_constraints(diff(par) >= 1)
  )
  expect_length(fit$slack$constraints[[1]], length(diff(cube)))
})

test_that("ordinary R is accepted", {
  d <- data.frame(cost = 1:2)
  expect_nearest(lc_constraints(a <= 1, ), c(1, 3)) # nolint
  expect_nearest(lc_constraints(all(par <= 1)), c(1, 1))
  expect_nearest(lc_constraints(with(d, sum(cost * par)) <= 3), c(1.8, 0.6))
  expect_nearest(lc_constraints(a <= 1, if (FALSE) b <= 1, NULL), c(1, 3))
  expect_nearest(NULL, c(3, 3))
  looped <- lc_constraints({
    z <- 0
    for (k in 1:2) z <- z + par[k]
    z <= 2
  })
  expect_nearest(looped, c(1, 1))
  block <- str2lang("{ z <- a + b; z } <= 2")
  expect_nearest(do.call(lc_constraints, list(block)), c(1, 1))
  expect_nearest(
    lc_constraints(stats::quantile(par, 1, type = 6) <= 1, a == b), c(1, 1)
  )
})

test_that("a sum or a conjunction may be long", {
  v <- paste0("x", 1:1000)
  joined <- function(terms, by, ending = "") {
    expr <- str2lang(paste(paste(terms, collapse = by), ending))
    do.call(lc_constraints, list(expr))
  }
  par <- stats::setNames(numeric(1000), v)
  expect_nearest(joined(v, "+", "<= 1"), rep(0.001, 1000), par)
  expect_nearest(joined(paste(v, "<= 1"), "&"), rep(1, 1000), par)
})

test_that("whatever is linear becomes rows", {
  g <- c(1, 1, 2, 2, 3, 3)
  w <- c(2, 1, 3, 1, 1, 4)
  B <- diag(6) + outer(w, g) / 10
  d <- data.frame(g, w)
  share <- function(v, of) sum(v[of]) - 0.3 * sum(v)
  forms <- alist(
    apply(M, 1, sum), apply(M, 2, mean), apply(M, 1, diff), apply(M, 2, rev),
    apply(M, 1, cumsum), sapply(1:3, function(k) sum(x[g == k])),
    vapply(split(x, g), mean, 0), unlist(lapply(split(x, g), diff)),
    mapply(function(u, v) u * v, x, w), Reduce(`+`, x, accumulate = TRUE),
    unlist(Map(`*`, x, w)), do.call(sum, as.list(x)), tapply(x, g, sum),
    tapply(x, list(g, w > 1), sum, default = 0), rowsum(x, g), ave(x, g),
    x - ave(x, g), xtabs(x ~ g), xtabs(I(w * x) ~ g), c(by(x, g, sum)),
    aggregate(x, list(g), sum)$x, outer(x, x, "-"), outer(w, x), w %o% x,
    weighted.mean(x, w), sweep(M, 2, 1:3, "*"), sweep(M, 1, rowMeans(M)),
    scale(M, scale = FALSE), scale(M, FALSE, 1:3), kronecker(diag(2), M),
    M %x% w, ifelse(w > 1, x, 0), ifelse(g == 2, -x, x), solve(B, x),
    backsolve(B, x), forwardsolve(B, x), solve(B) %*% x, qr.solve(B, x),
    qr.resid(qr(cbind(1, w)), x), as.matrix(x), as.double(M), as.numeric(M),
    array(x, 1:3), aperm(M), marginSums(M, 2), margin.table(M, 1),
    append(x, 0, 2), x / NROW(x), x * NCOL(M), matrix(nrow = 2, x),
    tail(n = 2, x), head(x, -1), rep(each = 2, x), rep_len(x, 8),
    replace(x, 2, 0), unname(x), setNames(x, letters[1:6]), x[order(w)],
    x[which(w > 1)], M[upper.tri(M)], M[row(M) == col(M)], diag(x), toeplitz(x),
    embed(x, 2), diff(x, 2), diff(x, differences = 2), diff(t(M)), cov(w, x),
    stats::filter(x, 0.5, "recursive"),
    stats::filter(x, c(1, 1), circular = TRUE),
    c(x[1], 0.1 * x[2] + 0.2 * x[2] - 0.3 * x[2]),
    sum(c(-6, -2, 8) / 10 * x[1]),
    approx(1:6, x, 2.5)$y, spline(1:6, x, 4)$y, with(d, sum(w * x)),
    model.matrix(~ factor(g)) %*% x[1:3], share(x, g == 1), x^1, prod(2, x[1]),
    seq(x[1], x[2], length.out = 4), rowSums(data.frame(x, w)), mean(x = x),
    switch("u", u = x, v = -x), if (length(x) > 2) x[1] else x[2], 0 * x^2 + x
  )
  par <- list(x = numeric(6), M = matrix(0, 2, 3))
  at <- list(x = sin(1:6), M = matrix(cos(1:6), 2))
  none <- as_problem(par, NULL, NULL, "<=", NULL, NULL, -Inf, Inf)
  for (form in forms) {
    read <- read_constraints(none, eval(bquote(lc_constraints(.(form) <= 0))))
    expect_identical(read$kinds, "linear", label = deparse1(form))
    expect_equal(
      affine_value(read$linear[[1]], unlist(at)), as.numeric(eval(form, at)),
      label = deparse1(form)
    )
  }
})

test_that("fn is called only where a constraint written with tapply() holds", {
  group <- c(1, 1, 2, 2)
  calls <- 0
  fit <- lcoptim(rep(1, 4), function(p) {
    calls <<- calls + 1
    stopifnot(abs(sum(p) - 1) < 1e-8)
    sum(p^2)
  }, constraints = lc_constraints(tapply(par, group, sum) == 0.5))
  expect_equal(fit$par, rep(0.25, 4))
})

test_that("what only looks linear at zero is not taken to be", {
  `[.capped` <- function(x, i) { # nolint
    x <- unclass(x)[i]
    if (isTRUE(x > 0.5)) 2 * x else x
  }
  forms <- alist(
    if (a > 1) 2 * a else a, a * (a < 2), ifelse(a > 1, 2 * a, a), sort(par)[1],
    par[which.max(par)], a * b, round(a), sum(par[par >= 0]), a + sign(b),
    structure(par, class = "capped")[1]
  )
  none <- as_problem(c(a = 0, b = 0), NULL, NULL, "<=", NULL, NULL, -Inf, Inf)
  for (form in forms) {
    read <- read_constraints(none, eval(bquote(lc_constraints(.(form) <= 1))))
    expect_identical(read$kinds, "nonlinear", label = deparse1(form))
  }
})

test_that("printing says which kind each constraint became", {
  fit <- nearest_under(lc_constraints(
    budget = u + v <= 9, near = abs(u) <= 2, disc = u^2 + v^2 <= 1
  ))
  expect_output(print(fit), "linear: +budget\npiecewise: near\nnonlinear: disc")
})
