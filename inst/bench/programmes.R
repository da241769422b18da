# The quadratic programmes of I. Maros and Cs. Meszaros (1999), Optimization
# Methods and Software 11, 671-681. The data belong to others and are not part
# of this project. `maros-meszaros.rds` in `folder` must hold a named list of
#
#   minimise    constant + c'x + x'H x / 2
#   subject to  A x <= b,  Aeq x = beq,  lower <= x <= upper,
#
# each with its `name`, start `par` and optimal `value`. A matrix is NULL, or a
# list of `i`, `j`, `x` and `dims`.

programme_problems <- function(folder) {
  lapply(readRDS(file.path(folder, "maros-meszaros.rds")), as_programme)
}

as_programme <- function(data) {
  for (kind in c("H", "A", "Aeq")) {
    if (!is.null(data[[kind]])) {
      entries <- data[[kind]][c("i", "j", "x", "dims")]
      data[[kind]] <- do.call(Matrix::sparseMatrix, entries)
    }
  }
  hessian <- data[["H"]]
  linear <- data[["c"]]
  constant <- data[["constant"]]
  c(data, list(
    fn = function(x) {
      constant + sum(x * (linear + as.vector(hessian %*% x) / 2))
    },
    gr = function(x) linear + as.vector(hessian %*% x),
    he = function(x) hessian
  ))
}
