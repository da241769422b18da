# Formulas for the QR factorisation and least squares. The factors are stored as
# qr() stores them, so either they or the response may be plain numbers.

# Householder's method, for independent columns.
factorised <- function(x, tol = 1e-7, LAPACK = FALSE, ...) {
  x <- as.matrix(x)
  n <- nrow(x)
  steps <- seq_len(min(dim(x)))
  least <- tol^2 * colSums(x^2)
  heads <- numeric(ncol(x))
  for (k in steps) {
    rows <- k:n
    v <- x[rows, k]
    if (LAPACK || sum(v^2) <= least[[k]]) {
      refuse("its `qr()` exchanges columns")
    }
    size <- sqrt(sum(v^2))
    heads[k] <- size
    if (k == n) break
    size <- ifelse(v[[1L]] < 0, -size, size)
    v <- v / size + (rows == k)
    later <- seq_len(ncol(x)) > k
    x[rows, later] <- reflected(v, x[rows, later, drop = FALSE])
    x[rows, k] <- c(-size, v[-1L])
    heads[k] <- v[[1L]]
  }
  structure(class = "qr", list(
    qr = x, rank = length(steps), qraux = heads, pivot = seq_len(ncol(x))
  ))
}

reflected <- function(v, Y) {
  Y - v %*% (crossprod(v, Y) / v[[1L]])
}

# Q y, or t(Q) y.
times_q <- function(qr, y, is_turned) {
  stopifnot(is.null(attr(qr, "useLAPACK")))
  Y <- as.matrix(y)
  n <- nrow(Y)
  steps <- seq_len(min(qr$rank, n - 1L))
  for (k in if (is_turned) steps else rev(steps)) {
    v <- c(qr$qraux[k], qr$qr[(k + 1L):n, k])
    Y[k:n, ] <- reflected(v, Y[k:n, , drop = FALSE])
  }
  like(y, c(Y))
}

# The part of y in the span of the columns, or the rest.
projected <- function(qr, y, is_inside) {
  turned <- times_q(qr, y, TRUE)
  turned[(seq_len(NROW(y)) <= qr$rank) != is_inside] <- 0
  times_q(qr, turned, FALSE)
}

fitted_by_qr <- function(x, y, tol = 1e-7) {
  factors <- qr(x, tol)
  residuals <- qr.resid(factors, y)
  list(
    coefficients = qr.coef(factors, y), residuals = residuals,
    rank = factors$rank, fitted.values = y - residuals, qr = factors,
    df.residual = nrow(x) - factors$rank
  )
}

qr_rules <- list(
  qr = factorised,
  qr.qy = function(qr, y) times_q(qr, y, FALSE),
  qr.qty = function(qr, y) times_q(qr, y, TRUE),
  qr.resid = function(qr, y) projected(qr, y, FALSE),
  qr.fitted = function(qr, y) projected(qr, y, TRUE),
  qr.coef = function(qr, y) {
    stopifnot(qr$rank == ncol(qr$qr))
    out <- backsolve(qr$qr, as.matrix(qr.qty(qr, y)))
    labels <- list(colnames(qr$qr), colnames(y))
    dimnames(out) <- if (length(unlist(labels))) labels
    if (is.matrix(y)) out else out[, 1L]
  },
  qr.solve = function(a, b = NULL, tol = 1e-7) {
    a <- if (inherits(a, "qr")) a else qr(a, tol)
    qr.coef(a, if (is.null(b)) diag(1, nrow(a$qr)) else b)
  },
  qr.Q = function(qr) qr.qy(qr, diag(1, nrow(qr$qr), min(dim(qr$qr)))),
  qr.R = function(qr) {
    R <- qr$qr[seq_len(min(dim(qr$qr))), , drop = FALSE]
    replace(R, lower.tri(R), 0)
  },
  lm.fit = fitted_by_qr,
  .lm.fit = fitted_by_qr
)
