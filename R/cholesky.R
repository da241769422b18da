# Factors C C' + ridge I with Matrix's CHOLMOD, for matrices C of one pattern.
# The ordering is found once. Called from C, with C's columns compressed and
# counted from 0.
sparse_cholesky <- function(start, index, order) {
  if (!requireNamespace("Matrix", quietly = TRUE)) {
    abort(
      "lcoptim_too_large",
      "A problem with this many rows needs the Matrix package. Install it."
    )
  }
  root <- methods::new(
    methods::getClass("dgCMatrix", where = asNamespace("Matrix")),
    p = start, i = index, x = rep.int(1, length(index)),
    Dim = c(order, length(start) - 1L)
  )
  cholesky <- Matrix::Cholesky(
    Matrix::tcrossprod(root),
    perm = TRUE, LDL = FALSE, super = FALSE, Imult = 1
  )
  list(
    # CHOLMOD signals a matrix that is not positive definite by a warning, an
    # error or both, in words that differ between versions.
    factor = function(values, ridge) {
      methods::slot(root, "x", check = FALSE) <- values
      failed <- FALSE
      updated <- withCallingHandlers(
        tryCatch(
          Matrix::.updateCHMfactor(cholesky, root, ridge),
          error = function(e) if (failed) NULL else stop(e)
        ),
        warning = function(w) {
          failed <<- TRUE
          invokeRestart("muffleWarning")
        }
      )
      if (!failed) cholesky <<- updated
      !failed
    },
    solve = function(v) as.numeric(Matrix::solve(cholesky, v, system = "A"))
  )
}
