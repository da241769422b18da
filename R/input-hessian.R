# The Hessian that the user states: by a function, or as an attribute.

as_hessian_flag <- function(hessian) {
  if (length(hessian) > 1L) {
    stop_input(
      "`hessian` must be TRUE, FALSE or a function, not ", describe(hessian),
      ". For a constant matrix `H`, use `function(x, ...) H`."
    )
  }
  as_flag(hessian, "hessian")
}

# Called from C with whatever is not a square matrix of doubles, nor plain
# compressed columns. Returns such a matrix, triplets, or NULL to go without.
as_returned_hessian <- function(details) {
  value <- details[[1L]]
  n <- details[[3L]]
  if (is.data.frame(value)) {
    value <- as.matrix(value)
  }
  if (is.atomic(value) && is_failure(value)) {
    return(triplets(NULL, NULL, NULL, c(n, n)))
  }
  matrix <- if (is_matrix_object(value)) {
    as_matrix(value, "hessian", FALSE)
  } else if (is_numbers(value)) {
    # deriv() gives an array of 1 by n by n, and nlm() takes a plain vector.
    sides <- dim(value)[dim(value) != 1L]
    if (length(value) == n^2 && all(sides == n)) matrix(as.double(value), n)
  }
  if (!identical(as.integer(matrix_dim(matrix)), c(n, n))) {
    return(refuse_hessian(value, details[[2L]], n))
  }
  matrix
}

is_matrix_object <- function(x) {
  inherits(x, "simple_triplet_matrix") ||
    (isS4(x) && methods::is(x, "Matrix"))
}

# An attribute is "stray" if the gradient does not come with it. It is then
# likely to have been left on the value by an inner function.
refuse_hessian <- function(value, source, n) {
  shaped <- !is.null(dim(value)) && (is_numbers(value) || !is.atomic(value))
  message <- paste0(
    if (source == "hessian") {
      "`hessian`"
    } else {
      "The \"hessian\" attribute from `fn`"
    },
    " must give a numeric matrix of ", big_number(n), " by ", big_number(n),
    ", with a row and a column for each parameter, but gave ",
    if (shaped) {
      paste("one of", paste(big_number(dim(value)), collapse = " by "))
    } else {
      describe(value)
    },
    ".",
    if (is_numbers(value) && length(value) == n) {
      " For a diagonal Hessian, use `diag()` or `Matrix::Diagonal()`."
    }
  )
  if (source != "stray") {
    abort("lcoptim_bad_return", message)
  }
  warn("lcoptim_bad_return", paste(message, "It is ignored."))
  NULL
}

# A base matrix with both triangles. As in the solver, the lower one counts,
# unless it is empty.
as_dense_hessian <- function(value, par) {
  n <- length(par)
  dense <- as_dense(as_returned_hessian(list(value, "hessian", n)))
  turned <- t(dense)
  if (!identical(dense, turned)) {
    lower <- lower.tri(dense)
    copied <- if (any(dense[lower] != 0, na.rm = TRUE)) t(lower) else lower
    dense[copied] <- turned[copied]
  }
  if (!is.null(names(par))) {
    dimnames(dense) <- list(names(par), names(par))
  }
  dense
}

# What a result holds: a sparse matrix as it came, else a base matrix.
as_held_hessian <- function(value, par) {
  sparse <- inherits(value, c("sparseMatrix", "simple_triplet_matrix"))
  if (sparse) value else as_dense_hessian(value, par)
}
