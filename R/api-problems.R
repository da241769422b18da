#' Thirty classic test problems
#'
#' The problems of Bouzaher's thesis (1983), from which the method comes, with
#' misprints corrected as `vignette("method", package = "lcoptim")` describes.
#' Most come from Hock and Schittkowski (1981) or Himmelblau (1972).
#'
#' @param name String such as `"p17"`, or a number from 1 to 30.
#' @return `lc_problem()` returns a list of arguments for [lcoptim()]: `par`,
#'   `fn`, `gr`, `A`, `b`, `Aeq`, `beq`, `lower` and `upper`.
#'
#'   `lc_problems()` returns a data frame with each problem's `name`, `title`
#'   and `source`; its numbers of `parameters`, `inequalities` and `equalities`;
#'   the best known minimum `value`; an `other_value` at which a run from the
#'   start may rightly end; and, in the `thesis_` columns, what the thesis
#'   reports for its own run.
#' @references Hock, W. and Schittkowski, K. (1981). *Test Examples for
#'   Nonlinear Programming Codes*. Springer.
#'
#'   Himmelblau, D. M. (1972). *Applied Nonlinear Programming*. McGraw-Hill.
#' @examples
#' head(lc_problems()[, 1:7])
#' do.call(lcoptim, lc_problem("p17"))
#' @export
lc_problems <- function() {
  rows <- lapply(names(thesis_problems), function(name) {
    p <- thesis_problems[[name]]()
    reported <- as.list(p$reported)
    names(reported) <- paste0("thesis_", names(reported))
    data.frame(
      name = name, title = p$title, source = p$source,
      parameters = length(p$par), inequalities = length(p$b),
      equalities = length(p$beq), value = p$value,
      other_value = p$other_value, reported
    )
  })
  do.call(rbind, rows)
}

#' @rdname lc_problems
#' @export
lc_problem <- function(name) {
  known <- (is.character(name) || is.numeric(name)) && length(name) == 1L
  at <- if (known) match(sub("^p?0?", "", name), seq_along(thesis_problems))
  if (!known || is.na(at)) {
    stop_input("`name` must be one of \"p01\" to \"p30\". See `lc_problems()`.")
  }
  thesis_problems[[at]]()[
    c("par", "fn", "gr", "A", "b", "Aeq", "beq", "lower", "upper")
  ]
}
