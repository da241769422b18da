# Factors C C' with Matrix's CHOLMOD, for matrices C within one pattern, whose
# ordering is found once. Called from C, which gives the slots of a dgCMatrix.
sparse_cholesky <- function(pattern) {
  if (!requireNamespace("Matrix", quietly = TRUE)) {
    abort(
      "lcoptim_too_large",
      "A problem with this many rows needs the Matrix package. Install it."
    )
  }
  empty <- methods::new(
    methods::getClass("dgCMatrix", where = asNamespace("Matrix"))
  )
  as_sparse <- function(slots) {
    for (name in names(slots)) {
      methods::slot(empty, name, check = FALSE) <- slots[[name]]
    }
    empty
  }
  pattern$x[] <- 1
  cholesky <- NULL
  # Each update starts from the whole pattern, so that no column has to grow.
  full <- Matrix::Cholesky(
    Matrix::tcrossprod(as_sparse(pattern)),
    perm = TRUE, LDL = FALSE, super = NA, Imult = 1
  )
  list(
    # CHOLMOD signals a matrix that is not positive definite by a warning, an
    # error or both, in words that differ between versions.
    factor = function(slots) {
      failed <- FALSE
      cholesky <<- NULL
      cholesky <<- withCallingHandlers(
        tryCatch(
          Matrix::.updateCHMfactor(full, as_sparse(slots), 0),
          error = function(e) if (failed) NULL else stop(e)
        ),
        warning = function(w) {
          failed <<- TRUE
          invokeRestart("muffleWarning")
        }
      )
      !failed
    },
    solve = function(v) as.numeric(Matrix::solve(cholesky, v, system = "A"))
  )
}
