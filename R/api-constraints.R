#' Write constraints as expressions
#'
#' Write each constraint as you would in R, and pass the result as `constraints`
#' to [lcoptim()], [lc_multistart()], [lc_project()] or [lc_optimizer()]. They
#' apply together with any `A`, `Aeq`, `lower` and `upper`.
#'
#' @section What a name means:
#' A name stands for the element of the list `par`, or the entry of the vector
#' `par`, that has that name. The name `par` stands for all the parameters. Any
#' other name is your own data or function, with the value that it has when you
#' call `lc_constraints()`. A function of yours still reads its own global
#' variables when it runs. If a name is both a parameter and your data, the
#' parameter is used, with a warning of class `lcoptim_names`.
#'
#' @section What you can write:
#' Compare two sides with `<=`, `>=` or `==`. `<` and `>` mean the same as `<=`
#' and `>=`. For limits on both sides, write `between(x, low, high)`. A
#' comparison of vectors or matrices applies to every entry.
#'
#' Join comparisons with `&` or `all()`, or choose one with `if`. `NULL` is no
#' constraint. To combine whole sets, use `c()` or a list.
#'
#' Each side may be any R code, and may call your own functions. The solver
#' records its arithmetic, as [lcoptim-derivatives] describes. The constraint is
#' *linear* if that only adds and subtracts the parameters, and multiplies or
#' divides them by data. So `tapply(w, sector, sum) <= 0.3` is linear. Code that
#' compares the parameters, or that cannot be recorded, is taken as nonlinear.
#' The printed result says which kind each constraint became.
#'
#' Your functions are called only where the linear constraints hold. One of them
#' may have up to 50 million nonzero coefficients.
#'
#' @section abs(), max() and min():
#' `abs()`, `max()` and `pmax()` of linear terms on the smaller side of an
#' inequality count as linear, and so do `min()` and `pmin()` on the larger
#' side. An example is `sum(abs(w - held)) <= 0.2`. They are rewritten exactly,
#' with extra variables that neither `fn` nor the result sees. This is also done
#' where they are added to a nonlinear term. A maximum of nonlinear terms on the
#' smaller side becomes one constraint for each term, if it can be recorded.
#'
#' On the other side, or in an equality, they are nonlinear constraints with
#' kinks. An answer on such a kink may not be verified.
#'
#' @section Nonlinear constraints:
#' Any other expression that gives numbers is a nonlinear constraint. It may
#' give a vector or a matrix. It should be smooth. If `par` is a list, `g(par)`
#' passes that list to `g`.
#'
#' A value that is infinite on the permitted side meets its constraint. An
#' inequality with a single limit may change its length, as
#' `Mod(polyroot(c(1, -a))) >= 1.05` does.
#'
#' A nonlinear constraint may be broken on the way to the answer, so `fn` is
#' also called where it fails. If `fn` or the constraint gives `NaN` there, the
#' solver tries a shorter step. At the answer the constraint is met to about
#' 1e-10 of the size of its terms, or 1e-8 if its values are inexact. Its units
#' do not matter. Only the default `method` takes nonlinear constraints.
#'
#' A constraint that cannot be recorded is differenced. Parameters that share
#' none of its values are moved together, so a sparse one needs few calls. Any
#' other is slow beyond about a hundred parameters. To avoid differences, write
#' a function whose value has a `"gradient"` attribute, as [deriv()] does. This
#' is a dense or sparse matrix with a row for each value, and a column for each
#' entry of the arguments that hold parameters. Named columns are matched to the
#' arguments, or else to the parameters. It is checked as `gr` is.
#'
#' The attribute is used if the constraint is linear in such calls, as
#' `2 * g(w) <= cap` is. In `sqrt(g(w)) <= cap` it is ignored.
#'
#' @section In the result:
#' `multipliers`, `slack` and `binding` each gain a list `constraints`. It has
#' an element for each constraint, under your name or else the expression, and
#' in the shape of the comparison. Raising a right-hand side by one changes
#' `value` by about minus the multiplier. For `between()` that applies to
#' whichever limit binds, and the slack is the distance to the nearer limit.
#'
#' A limit on a single parameter, such as `sd >= 0`, becomes a bound. It then
#' holds exactly, and also appears under `lower` or `upper`.
#'
#' @param ... Comparisons, each with an optional name. They are expressions, not
#'   text. For `c()`, sets of constraints.
#' @return An object of class `lc_constraints`.
#' @examples
#' # Mean weights of chicks on four diets, required to rise from diet 1 to 4.
#' last <- subset(ChickWeight, Time == 21)
#' fit <- lcoptim(
#'   list(mu = rep(200, 4), sd = 50),
#'   function(p) -sum(dnorm(last$weight, p$mu[last$Diet], p$sd, log = TRUE)),
#'   constraints = lc_constraints(rising = diff(mu) >= 0, between(sd, 1, 500))
#' )
#' fit$par
#' fit$binding$constraints
#'
#' # The cheapest can that holds a litre.
#' can <- lcoptim(c(r = 1, h = 1), function(x) 2 * pi * x[1] * sum(x),
#'   constraints = lc_constraints(volume = pi * r^2 * h == 1000, par >= 0)
#' )
#' can$par
#'
#' # Sets that are made in a loop each keep their own `k`.
#' caps <- lapply(1:3, function(k) lc_constraints(sum(par[1:k]) <= k^2))
#' lc_project(c(5, 5, 5), constraints = caps)
#'
#' # Quoted comparisons work too, and keep their names.
#' quoted <- list(low = quote(par[1] >= 1), high = bquote(par[2] <= .(2 + 2)))
#' lc_project(c(0, 9), constraints = do.call(lc_constraints, quoted))
#'
#' # A constraint with its own derivatives.
#' size <- function(x) structure(sum(x^2), gradient = 2 * x)
#' lcoptim(c(1, 0), sum, constraints = lc_constraints(size(par) <= 2))$par
#' @export
lc_constraints <- function(...) {
  given <- eval(substitute(alist(...)))
  given[vapply(given, is_empty, NA)] <- list(NULL)
  labels <- names_of_dots(...)
  callers <- argument_callers(sys.nframe())
  sets <- list()
  for (caller in unique(callers)) {
    at <- which(vapply(callers, identical, NA, caller))
    data <- data_now(as.call(c(quote(c), given[at])), caller)
    for (k in at) {
      comparisons <- as_comparisons(given[[k]], labels[k], caller)
      sets[[k]] <- list(comparisons = comparisons, data = data)
    }
  }
  joined(sets)
}

#' @rdname lc_constraints
#' @export
c.lc_constraints <- function(...) {
  as_constraints(list(...))
}

#' @export
print.lc_constraints <- function(x, ...) {
  texts <- vapply(x$comparisons, `[[`, "", "text")
  named <- names(texts) != texts
  texts[named] <- paste0(names(texts), ": ", texts)[named]
  writeLines(c("<lc_constraints>", sprintf("  %s", texts)))
  invisible(x)
}
