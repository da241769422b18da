#' Tidy a result
#'
#' Methods for `tidy()` and `glance()` from the generics and broom packages,
#' with the columns that broom gives for [optim()].
#'
#' @param x A result of [lcoptim()].
#' @param conf.int Logical: add the columns `conf.low` and `conf.high`.
#' @param conf.level Number: their confidence level.
#' @param conf.method String: the `method` of [confint.lcoptim()].
#' @param ... Ignored.
#' @return A data frame. From `tidy()`: `parameter`, `value` and, if the
#'   result has a Hessian, `std.error`. From `glance()`, in one row: `value`,
#'   `function.count`, `gradient.count`, `convergence`, `status` and
#'   `iterations`.
#' @examples
#' fit <- do.call(lcoptim, lc_problem("p01"))
#' if (requireNamespace("generics", quietly = TRUE)) {
#'   print(generics::tidy(fit))
#'   print(generics::glance(fit))
#' }
#' @exportS3Method generics::tidy
tidy.lcoptim <- function(x, conf.int = FALSE, conf.level = 0.95,
                         conf.method = c("wald", "profile"), ...) {
  x <- flat_fit(x)
  parameter <- names(x$par)
  if (is.null(parameter)) {
    parameter <- paste0("parameter", seq_along(x$par))
  }
  table <- data.frame(parameter = parameter, value = unname(x$par))
  if (has_covariance(x)) {
    table[["std.error"]] <- unname(sqrt(diag(vcov(x))))
  }
  if (as_flag(conf.int, "conf.int")) {
    method <- match_choice(conf.method, c("wald", "profile"), "conf.method")
    limits <- unname(intervals(x, NULL, conf.level, method, parent.frame()))
    table[c("conf.low", "conf.high")] <- list(limits[, 1L], limits[, 2L])
  }
  table
}

#' @rdname tidy.lcoptim
#' @exportS3Method generics::glance
glance.lcoptim <- function(x, ...) {
  data.frame(
    value = x$value,
    function.count = x$counts[["function"]],
    gradient.count = x$counts[["gradient"]],
    convergence = x$convergence,
    status = x$status,
    iterations = x$statistics$iterations
  )
}
