# The covariance from the Hessian's entries alone. That is all there is when the
# user states the Hessian, and in results of format 1, which keep the covariance
# that they had when they were stored.

# Below this, a pivot of the equilibrated rows is rounding.
rank_tolerance <- 1e-10

# The least eigenvalue, at unit diagonal, that differences can tell from zero.
definite_tolerance <- 1e-7

# The same for a stated Hessian, whose only error is that of the point.
stated_tolerance <- 1e-12

# A basis of the null space, by eliminating variables. Unlike an orthogonal one
# it does not mix variables of different units needlessly.
null_basis <- function(rows) {
  n <- ncol(rows)
  used <- rowSums(rows != 0)
  free <- colSums(rows[used == 1L, , drop = FALSE] != 0) == 0L
  rows <- rows[, free, drop = FALSE]
  rows <- rows[rowSums(rows != 0) > 0L, , drop = FALSE]
  basis <- diag(n)[, free, drop = FALSE]
  if (nrow(rows) == 0L) {
    return(basis)
  }
  unit <- 1
  for (pass in 1:3) {
    rows <- rows / sqrt(rowSums(rows^2))
    size <- sqrt(colSums(rows^2))
    size[size == 0] <- 1
    rows <- sweep(rows, 2L, size, "/")
    unit <- unit / size
  }
  decomposed <- qr(rows, LAPACK = TRUE)
  triangle <- qr.R(decomposed)
  basic <- which(abs(diag(triangle)) > rank_tolerance)
  other <- setdiff(seq_len(ncol(rows)), basic)
  reduced <- rbind(
    -backsolve(triangle, triangle[basic, other, drop = FALSE], length(basic)),
    diag(length(other))
  )
  reduced[abs(reduced) < rank_tolerance] <- 0
  basis %*% (unit * reduced[order(decomposed$pivot), , drop = FALSE])
}

# The inverse of a symmetric matrix, or NULL unless it is positive definite.
definite_inverse <- function(x) {
  if (nrow(x) == 0L) {
    return(x)
  }
  if (!all(is.finite(x)) || any(diag(x) <= 0)) {
    return(NULL)
  }
  unit <- tcrossprod(sqrt(diag(x)))
  least <- min(eigen(x / unit, symmetric = TRUE, only.values = TRUE)$values)
  if (least > definite_tolerance) chol2inv(chol(x / unit)) / unit
}

# A `basis` Z of the chosen constraints' null space, and the `reduced` Hessian
# Z'H Z of the minimised function. Only the `moving` parameters enter, since the
# others' entries may be unknown. `diagonal` holds their own curvatures.
reduce_hessian <- function(fit, chosen) {
  basis <- null_basis(normals(fit$problem, chosen))
  moving <- rowSums(basis != 0) > 0L
  along <- basis[moving, , drop = FALSE]
  hessian <- sign(fit$problem$fnscale) *
    dense_hessian(fit)[moving, moving, drop = FALSE]
  list(
    basis = basis, moving = moving, diagonal = diag(hessian),
    reduced = crossprod(along, hessian %*% along)
  )
}

# Z (Z'H Z)^-1 Z', or NULL.
inverse_from_hessian <- function(fit, chosen) {
  face <- reduce_hessian(fit, chosen)
  inverse <- definite_inverse(face$reduced)
  if (!is.null(inverse)) face$basis %*% tcrossprod(inverse, face$basis)
}

dense_hessian <- function(fit) {
  if (is.matrix(fit$hessian)) {
    return(fit$hessian)
  }
  as_dense_hessian(fit$hessian, fit$par)
}

# As inverse_on_face().
inverse_of_stated <- function(fit, chosen) {
  face <- reduce_hessian(fit, chosen)
  basis <- face$basis
  moving <- face$moving
  if (ncol(basis) == 0L) {
    return(list(covariance = tcrossprod(basis), flat = basis))
  }
  if (!all(is.finite(face$reduced))) {
    return(NULL)
  }
  unit <- sqrt(colSums(basis[moving, , drop = FALSE]^2 * abs(face$diagonal)))
  unit[unit == 0] <- 1
  spectrum <- eigen(face$reduced / tcrossprod(unit), symmetric = TRUE)
  # Axes are scaled as measured ones are: to a curvature of 1, unless flat.
  least <- stated_tolerance * max(spectrum$values, 1) / flat_tolerance
  size <- pmax(abs(spectrum$values), least)
  if (min(spectrum$values / size) < -flat_tolerance) {
    return(NULL)
  }
  axes <- basis %*% t(t(spectrum$vectors / unit) / sqrt(size))
  extent <- drop(abs(basis) %*% (1 / unit))
  inverse_from_axes(axes, spectrum$values / size, replace(extent, !moving, 1))
}
