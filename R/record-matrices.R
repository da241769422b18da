# Formulas for R's functions of matrices. A dense product or factorisation is
# one instruction.

# x %*% y, for matrices of which one may be sparse data.
matrix_product <- function(x, y) {
  if (ncol(x) != nrow(y)) {
    stop("non-conformable arguments")
  }
  out <- if (min(dim(x), dim(y)) == 0L) {
    0
  } else if (is_matrix_object(x)) {
    sparse_product(x, y, FALSE)
  } else if (is_matrix_object(y)) {
    t(matrix(sparse_product(y, t(x), TRUE), ncol(y)))
  } else {
    dense_step("product", c(dim(x), ncol(y)), x, y)
  }
  labels <- list(rownames(x), colnames(y))
  matrix(out, nrow(x), ncol(y), dimnames = if (length(unlist(labels))) labels)
}

# M %*% y, or t(M) %*% y, as sums.
sparse_product <- function(M, y, turned) {
  M <- as_triplets(as_matrix(M, "data", TRUE))
  M <- if (turned) transposed(M) else M
  at <- order(M$i)
  group_sums(y[M$j[at], ], rep(tabulate(M$i, M$nrow), ncol(y)), M$v[at])
}

# R reads a vector as a column, unless only a row would conform. Two vectors of
# one length give their inner product, except in tcrossprod().
product <- function(x, y, turn_x = FALSE, turn_y = FALSE) {
  is_vector <- c(length(dim(x)) < 2L, length(dim(y)) < 2L)
  oriented <- function(x, turn) {
    x <- if (length(dim(x)) < 2L) matrix(x) else x
    if (!turn) x else if (isS4(x)) Matrix::t(x) else t(x)
  }
  stopifnot(!is.data.frame(x), !is.data.frame(y))
  x <- oriented(x, turn_x || (is_vector[1L] && !turn_y))
  y <- oriented(y, turn_y)
  if (ncol(x) != nrow(y) && is_vector[2L] && ncol(x) == ncol(y)) {
    y <- t(y)
  }
  if (ncol(x) != nrow(y) && is_vector[1L]) {
    x <- t(x)
  }
  matrix_product(x, y)
}

# Constant matrices are inverted, so that the result is seen to be linear.
solution <- function(a, b, triangle) {
  if (!is_recorded(a)) {
    return(solve(a) %*% b)
  }
  form <- match(triangle, c("full", "upper", "lower")) - 1L
  matrix(dense_step("solve", c(nrow(a), NCOL(b), form), a, b), nrow(a))
}

triangular_solution <- function(r, x, k, upper.tri, transpose) {
  r <- unname(as.matrix(r))[seq_len(k), seq_len(k), drop = FALSE]
  r[if (upper.tri) lower.tri(r) else upper.tri(r)] <- 0
  out <- solution(
    if (transpose) t(r) else r,
    unname(as.matrix(x))[seq_len(k), , drop = FALSE],
    if (upper.tri != transpose) "upper" else "lower"
  )
  if (is.matrix(x)) out else c(out)
}

# The symmetric matrix with the upper triangle of x.
from_upper <- function(x) {
  replace(x, lower.tri(x), t(x)[lower.tri(x)])
}

matrix_rules <- list(
  `%*%` = function(x, y) product(x, y),
  crossprod = function(x, y = NULL, ...) {
    product(x, if (is.null(y)) x else y, turn_x = TRUE)
  },
  tcrossprod = function(x, y = NULL, ...) {
    product(x, if (is.null(y)) x else y, turn_y = TRUE)
  },
  solve = function(a, b, tol = 0) {
    stopifnot(tol <= .Machine$double.eps)
    if (inherits(a, "qr")) {
      return(qr.solve(a, if (!missing(b)) b))
    }
    a <- as.matrix(a)
    if (missing(b)) {
      b <- `colnames<-`(diag(1, nrow(a)), rownames(a))
    }
    out <- solution(a, if (isS4(b)) as.matrix(b) else b, "full")
    if (length(dim(b)) < 2L) {
      return(`names<-`(c(out), colnames(a)))
    }
    labels <- list(colnames(a), colnames(b))
    `dimnames<-`(out, if (length(unlist(labels))) labels)
  },
  backsolve = function(r, x, k = ncol(r), upper.tri = TRUE, transpose = FALSE) {
    triangular_solution(r, x, k, upper.tri, transpose)
  },
  forwardsolve = function(l, x, k = ncol(l), upper.tri = FALSE,
                          transpose = FALSE) {
    triangular_solution(l, x, k, upper.tri, transpose)
  }
)

factor_rules <- list(
  chol = function(x, pivot = FALSE) {
    stopifnot(!pivot)
    x <- as.matrix(x)
    out <- like(x, dense_step("cholesky", nrow(x), from_upper(x)))
    replace(out, lower.tri(out), 0)
  },
  chol2inv = function(x, size = NCOL(x)) {
    tcrossprod(backsolve(x, diag(1, size), size))
  },
  determinant = function(x, logarithm = TRUE, ...) {
    out <- dense_step("determinant", nrow(x), x)
    modulus <- if (logarithm) out[1L] else exp(out[1L])
    structure(class = "det", list(
      modulus = structure(modulus, logarithm = logarithm), sign = out[2L]
    ))
  },
  det = function(x, ...) {
    out <- determinant(x)
    c(out$sign * exp(out$modulus))
  },
  eigen = function(x, symmetric = isSymmetric(x), only.values = FALSE) {
    x <- unname(as.matrix(x))
    if (!symmetric) {
      refuse("it takes `eigen()` of a matrix that is not symmetric")
    }
    n <- nrow(x)
    out <- dense_step("eigen", n, from_upper(t(x)))
    structure(class = "eigen", list(
      values = out[n:1L],
      vectors = if (!only.values) matrix(out[-(1:n)], n)[, n:1L, drop = FALSE]
    ))
  },
  # Rounding may differ between the two triangles.
  isSymmetric = function(object, ...) {
    isSymmetric(value_of(object), ...) &&
      sum((object - t(object))^2) <= .Machine$double.eps * sum(object^2)
  },
  norm = function(x, type = "O") {
    switch(toupper(substr(type, 1L, 1L)),
      O = ,
      `1` = max(colSums(abs(x))),
      I = max(rowSums(abs(x))),
      E = ,
      `F` = sqrt(sum(x^2)),
      M = max(abs(x)),
      `2` = sqrt(eigen(crossprod(x), TRUE, TRUE)$values[1L])
    )
  },
  cov2cor = function(V) V / sqrt(outer(diag(V), diag(V)))
)
