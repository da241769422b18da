# Inside the package a matrix is either a double matrix, or triplets: a plain
# list of i, j, v, nrow, ncol and dimnames that needs no other package.

triplets <- function(i, j, v, dim, dimnames = NULL) {
  list(
    i = as.integer(i), j = as.integer(j), v = as.double(v),
    nrow = dim[1L], ncol = dim[2L], dimnames = dimnames
  )
}

matrix_dim <- function(x) {
  if (is.list(x)) c(x$nrow, x$ncol) else dim(x)
}

matrix_dimnames <- function(x) {
  if (is.list(x)) x$dimnames else dimnames(x)
}

# Moves column k to place at[k] of n. The other columns are zero.
spread_columns <- function(x, at, n) {
  if (is.list(x)) {
    return(triplets(x$i, at[x$j], x$v, c(x$nrow, n)))
  }
  spread <- matrix(0, nrow(x), n)
  spread[, at] <- x
  spread
}

# Some of the rows, in the same form. `keep` is logical.
keep_rows <- function(x, keep) {
  if (!is.list(x)) {
    return(x[keep, , drop = FALSE])
  }
  kept <- keep[x$i]
  triplets(cumsum(keep)[x$i[kept]], x$j[kept], x$v[kept], c(sum(keep), x$ncol))
}

as_triplets <- function(x) {
  if (!is.matrix(x)) {
    return(x)
  }
  at <- which(x != 0 | is.na(x)) - 1L
  m <- dim(x)[1L]
  triplets(at %% m + 1L, at %/% m + 1L, x[at + 1L], dim(x), dimnames(x))
}

transposed <- function(x) {
  triplets(x$j, x$i, x$v, c(x$ncol, x$nrow), rev(x$dimnames))
}

# The rows of `top`, which may be NULL, and then those of `bottom`.
append_rows <- function(top, bottom) {
  top <- as_triplets(top)
  bottom <- as_triplets(bottom)
  above <- sum(top$nrow)
  triplets(
    c(top$i, bottom$i + above), c(top$j, bottom$j), c(top$v, bottom$v),
    c(above + bottom$nrow, bottom$ncol)
  )
}

as_dense <- function(x) {
  if (!is.list(x)) {
    return(x)
  }
  dense <- matrix(0, x$nrow, x$ncol)
  dense[cbind(x$i, x$j)] <- x$v
  dense
}

matrix_times <- function(x, vector) {
  if (!is.list(x)) {
    return(as.vector(x %*% vector))
  }
  terms <- c(x$v * vector[x$j], numeric(x$nrow))
  as.vector(rowsum(terms, c(x$i, seq_len(x$nrow))))
}
