# The rows of an expression, built a column at a time by R's own arithmetic.
by_hand <- function(par, expr) {
  flat <- unlist(par) * 0
  at <- function(x) as.matrix(eval(expr, to_shape(x, as_shape(par))))
  rows <- vapply(seq_along(flat), function(j) {
    as.vector(at(replace(flat, j, 1)) - at(flat))
  }, as.vector(at(flat)))
  list(rows = matrix(rows, ncol = length(flat)), constant = at(flat))
}

random_expression <- function(par, depth) {
  if (depth == 0) {
    return(as.name(sample(names(par), 1)))
  }
  x <- random_expression(par, depth - 1)
  value <- eval(x, par)
  size <- dim(as.matrix(value))
  some <- function(...) array(round(stats::rnorm(prod(...)), 1), c(...))
  picks <- sample(length(value), 3, replace = TRUE)
  forms <- list(
    bquote(-.(x)), bquote(2.5 * .(x) - 1), bquote(.(x) / 4),
    bquote(.(x) * .(c(some(length(value))))), bquote(.(x)[.(picks)]),
    bquote(.(x) + sum(.(random_expression(par, depth - 1)))),
    bquote(c(.(x), 3, .(random_expression(par, depth - 1)))),
    bquote(sum(.(x))), bquote(mean(.(x))), bquote(cumsum(.(x))),
    bquote(t(.(x))), bquote(rev(.(x))),
    bquote(.(some(2, size[1])) %*% .(x)),
    bquote(crossprod(.(x), .(some(size[1], 2)))),
    bquote(crossprod(.(some(size[1], 3)), .(x))),
    if (size[1] > 1) bquote(diff(.(x))),
    if (size[1] > 2) bquote(diff(.(x), differences = 2)),
    if (length(value) > 1) bquote(diag(.(x))),
    if (length(value) > 1) bquote(.(x)[-1])
  )
  if (is.matrix(value)) {
    forms <- c(
      forms, bquote(rowSums(.(x))), bquote(colSums(.(x))), bquote(.(x)[1, ]),
      bquote(colMeans(.(x))), bquote(.(x) %*% .(some(size[2], 2))),
      bquote(.(x) %*% .(c(some(size[2]))))
    )
  }
  sample(Filter(length, forms), 1)[[1]]
}

test_that("random expressions give the rows that R's arithmetic implies", {
  par <- list(P = matrix(0, 3, 4), mu = numeric(5), s = 0)
  set.seed(1)
  for (k in 1:300) {
    expr <- random_expression(par, sample(4, 1))
    ours <- rows_written(par, eval(bquote(lc_constraints(.(expr) <= 0))))
    hand <- by_hand(par, expr)
    expect_equal(ours$rows, hand$rows, label = deparse1(expr))
    expect_equal(
      unname(as.matrix(ours$constant)), unname(hand$constant),
      label = deparse1(expr)
    )
  }
})
