# The covariance on the face of the binding constraints. It is worked out in the
# nearly conjugate directions along which the curvature was measured, so that
# correlated parameters cost no digits.

# Those directions have curvatures near 1. Below this, a curvature is zero.
flat_tolerance <- 0.02

# An entry below this share of its terms is rounding.
entry_tolerance <- 1e-10

# The chosen constraints, a list like `binding`, as rows of a dense matrix. One
# that binds at a kink also holds the pieces that tie there.
normals <- function(problem, chosen) {
  at <- which(chosen$lower | chosen$upper)
  axes <- matrix(0, length(at), length(problem$par))
  axes[cbind(seq_along(at), at)] <- 1
  rows <- function(kind) {
    if (any(chosen[[kind]])) {
      as_dense(keep_rows(problem[[kind]], chosen[[kind]]))
    }
  }
  ties <- if (any(chosen$A[problem$ties$of], na.rm = TRUE)) problem$ties$rows
  rbind(axes, rows("A"), rows("Aeq"), as_dense(ties))
}

equalities <- function(problem) {
  fixed <- problem$lower == problem$upper
  list(
    A = problem$sense == 0L, Aeq = rep(TRUE, length(problem$beq)),
    lower = fixed, upper = fixed
  )
}

# Orthonormal combinations of the directions that keep the chosen constraints.
keeping <- function(fit, chosen) {
  curvature <- fit$problem$curvature
  directions <- t(curvature$directions)
  rows <- normals(fit$problem, chosen)
  lengths <- apply(abs(directions) / curvature$extent, 2L, max)
  terms <- outer(drop(abs(rows) %*% curvature$extent), lengths)
  rates <- rows %*% directions
  rates[abs(rates) <= entry_tolerance * terms] <- 0
  orthonormal_null(rates, sqrt(.Machine$double.eps))
}

# An orthonormal basis of what the rows take to zero. At unit length, a row with
# no more than `tolerance` outside the others adds nothing.
orthonormal_null <- function(rows, tolerance) {
  rows <- rows[rowSums(rows != 0) > 0L, , drop = FALSE]
  basis <- diag(ncol(rows))
  if (nrow(rows) == 0L) {
    return(basis)
  }
  decomposed <- qr(t(rows / sqrt(rowSums(rows^2))), LAPACK = TRUE)
  rank <- sum(abs(diag(decomposed$qr)) > tolerance)
  qr.qy(decomposed, basis[, -seq_len(rank), drop = FALSE])
}

# A list of the `covariance` on the face of the chosen constraints, and of the
# `flat` directions there, as columns. NULL if fn curves the wrong way.
inverse_on_face <- function(fit, chosen) {
  curvature <- fit$problem$curvature
  none <- matrix(0, length(fit$par), 0L)
  if (!is.null(fit$problem$hessian_error)) {
    return(inverse_of_stated(fit, chosen))
  }
  if (is.null(curvature)) {
    covariance <- inverse_from_hessian(fit, chosen)
    return(if (!is.null(covariance)) list(covariance = covariance, flat = none))
  }
  basis <- if (length(curvature$coupling) > 0L) keeping(fit, chosen)
  if (length(basis) == 0L) {
    return(list(covariance = tcrossprod(none), flat = none))
  }
  spectrum <- eigen(
    crossprod(basis, curvature$coupling %*% basis),
    symmetric = TRUE
  )
  if (min(spectrum$values) < -flat_tolerance) {
    return(NULL)
  }
  axes <- crossprod(curvature$directions, basis %*% spectrum$vectors)
  inverse_from_axes(axes, spectrum$values, curvature$extent)
}

# The same list, from conjugate directions and the curvature along each.
inverse_from_axes <- function(axes, curvatures, extent) {
  curved <- curvatures > flat_tolerance
  root <- t(t(axes[, curved, drop = FALSE]) / sqrt(curvatures[curved]))
  flat <- axes[, !curved, drop = FALSE]
  if (ncol(flat) > 0L) {
    flat <- extent * separate_flat(flat / extent, root / extent)
  }
  list(covariance = tcrossprod(root), flat = flat)
}

# Recombines flat directions so that each moves few parameters. They are far
# longer than the curved ones in `root`, which leak into them: an entry that the
# leak could explain is zero.
separate_flat <- function(flat, root) {
  span <- qr.Q(qr(flat, LAPACK = TRUE))
  leak <- sqrt(rowSums((root - span %*% crossprod(span, root))^2))
  reach <- sqrt(rowSums(flat^2))
  moved <- reach > flat_tolerance * leak & rowSums(span^2) > entry_tolerance^2
  span[!moved & rowSums(span^2) < 0.5 / nrow(span), ] <- 0
  leading <- sort(qr(t(span), LAPACK = TRUE)$pivot[seq_len(ncol(span))])
  flat <- span %*% solve(span[leading, , drop = FALSE])
  flat[abs(flat) < sqrt(entry_tolerance) * apply(abs(flat), 1L, max)] <- 0
  flat
}

is_definite <- function(fit, chosen) {
  inverse <- inverse_on_face(fit, chosen)
  !is.null(inverse) && ncol(inverse$flat) == 0L
}

# The same on the face of the binding constraints, with NA for each parameter
# that a flat direction moves.
face_covariance <- function(fit) {
  n <- length(fit$par)
  face <- inverse_on_face(fit, fit$binding)
  covariance <- matrix(if (is.null(face)) NA_real_ else face$covariance, n, n)
  if (!is.null(face)) {
    unknown <- rowSums(face$flat != 0) > 0L
    covariance[unknown, ] <- NA_real_
  }
  if (!is.null(names(fit$par))) {
    dimnames(covariance) <- list(names(fit$par), names(fit$par))
  }
  list(covariance = (covariance + t(covariance)) / 2, flat = face$flat)
}

# A binding constraint with no multiplier could be left at no cost, so the
# curvature must be positive off it too.
second_order_holds <- function(fit) {
  held <- Map(
    function(binding, u, equal) equal | (binding & (is.na(u) | u != 0)),
    fit$binding, fit$multipliers, equalities(fit$problem)
  )
  is_definite(fit, held)
}
