#' Test a restriction by the likelihood ratio
#'
#' Compares fits of the same likelihood under nested constraints. Each fit is
#' tested against the next less restricted one, in whatever order you give them.
#'
#' If the fits differ only in equalities, the statistic has the usual chi-square
#' distribution. If they differ in inequalities, it has a mixture of chi-square
#' distributions, called chi-bar-square. Two such tests are covered:
#' * equalities against inequalities, such as equal means against rising means,
#'   or a variance of zero against a positive one;
#' * inequalities against no such limits, such as rising means against any
#'   means. The p-value is then for the least favourable case, in which they all
#'   bind.
#'
#' The weights of the mixture are exact for up to three independent
#' inequalities. Otherwise they come from 10,000 simulated points, which gives
#' about two decimals, and leaves your random numbers alone. With two or more
#' inequalities they need the Hessian of the larger fit. If it has none, its
#' call is evaluated again, as in [confint.lcoptim()].
#'
#' An inequality that both fits share, and that binds in both, is taken as an
#' equality. Fits with different parameters get the plain chi-square test. That
#' cannot check that they are nested, and it is refused if an inequality binds.
#'
#' @section Nonlinear constraints:
#' A limit with `abs()` or `max()` is tested as the linear rows that it stands
#' for. Any other nonlinear constraint is replaced by its tangent at the
#' estimate of the smaller fit, so the nesting is checked only near there. One
#' of either kind is ignored if it is more than five standard errors from
#' binding at that estimate.
#'
#' The test is refused if that estimate lies on a kink of a nonlinear term, or
#' on more than ten kinks of one sum. A constraint must have a slope where it
#' binds, which is not checked. So write `x == 0`, not `sum(x^2) <= 0`.
#'
#' @param object,... Two or more results of [lcoptim()]. As for [glm()], you may
#'   add `test = "Chisq"` or `test = "LRT"`, which change nothing.
#' @return A data frame of class `anova`, with a row for each fit: its free
#'   parameters `npar`, `logLik` and `AIC`, the statistic `Chisq`, its greatest
#'   degrees of freedom `Df`, and the p-value. The attribute `weights` is a list
#'   of the weights of each test, named by their degrees of freedom.
#' @examples
#' # Do plants grow more under each treatment in turn?
#' group <- factor(PlantGrowth$group, c("trt1", "ctrl", "trt2"))
#' nll <- function(p) {
#'   -sum(dnorm(PlantGrowth$weight, p$mu[group], p$sd, log = TRUE))
#' }
#' start <- list(mu = c(5, 5, 5), sd = 1)
#' equal <- lcoptim(start, nll,
#'   constraints = lc_constraints(diff(mu) == 0, sd >= 0)
#' )
#' rising <- lcoptim(start, nll,
#'   constraints = lc_constraints(diff(mu) >= 0, sd >= 0)
#' )
#' anova(equal, rising)
#' @importFrom stats anova
#' @export
anova.lcoptim <- function(object, ...) {
  fits <- list(object, ...)
  labels <- vapply(as.list(substitute(list(object, ...)))[-1L], function(x) {
    if (is.language(x)) expression_text(x) else "fit"
  }, "")
  is_fit <- vapply(fits, inherits, NA, "lcoptim")
  is_test <- c("", names_of_dots(...)) == "test" & !is_fit
  for (test in fits[is_test]) {
    if (!is.null(test)) match_choice(test, c("Chisq", "LRT"), "test")
  }
  if (sum(is_fit) < 2L || !all(is_fit | is_test)) {
    stop_input(
      "anova() needs two or more results of lcoptim(), and nothing else."
    )
  }
  fits <- fits[is_fit]
  labels <- labels[is_fit]
  if (length(unique(field_of(fits, "nobs"))) > 1L) {
    stop_not_nested("The fits have different numbers of observations.")
  }
  likelihoods <- lapply(fits, logLik)
  models <- lapply(lapply(fits, flat_fit), as_model)
  df <- vapply(likelihoods, function(x) as.double(attr(x, "df")), 0)
  inside <- vapply(models, function(one) {
    sum(vapply(models, seems_wider, NA, inner = one))
  }, 0)
  sorted <- order(df, -inside)
  caller <- parent.frame()
  weights <- Map(function(null, wider) {
    mixture_weights(
      models[[null]], models[[wider]], df[wider] - df[null], caller
    )
  }, sorted[-length(sorted)], sorted[-1L])
  anova_table(unlist(likelihoods)[sorted], df[sorted], weights, labels[sorted])
}

# Twice a difference of log-likelihoods that is only the solver's tolerance.
no_gain <- function(likelihood) {
  1e-7 + 1e-10 * abs(likelihood)
}

anova_table <- function(likelihood, df, weights, labels) {
  statistic <- 2 * diff(likelihood)
  zero <- no_gain(likelihood[-1L])
  is_same_model <- vapply(weights, function(w) all(names(w) == "0"), NA)
  if (any(statistic < -100 * zero | (is_same_model & statistic > 100 * zero))) {
    warn("lcoptim_not_nested", paste(
      "The constraints do not explain the difference in likelihood. Either the",
      "fits are of different functions, or one is only a local optimum."
    ))
  }
  statistic[statistic < zero] <- 0
  p <- mapply(function(x, w) {
    tail <- stats::pchisq(x, as.numeric(names(w)), lower.tail = FALSE)
    if (x == 0) 1 else sum(w * tail)
  }, statistic, weights)
  p[is_same_model] <- ifelse(statistic > 100 * zero, NA, 1)[is_same_model]
  table <- data.frame(
    npar = df, logLik = likelihood, AIC = 2 * (df - likelihood),
    Chisq = c(NA, statistic),
    Df = c(NA, vapply(weights, function(w) max(as.numeric(names(w))), 0)),
    "Pr(>Chisq)" = c(NA, p), row.names = make.unique(labels),
    check.names = FALSE
  )
  notes <- unlist(Map(function(w, label) {
    if (length(w) > 1L) {
      strwrap(paste0(
        "For ", label, " the distribution is chi-bar-square, with weights ",
        listing(format(round(w, 3L)), 20L), " on ", listing(names(w), 20L),
        " degrees of freedom."
      ))
    }
  }, weights, labels[-1L]))
  structure(table,
    heading = c("Likelihood-ratio tests", notes, ""), weights = weights,
    class = c("anova", "data.frame")
  )
}
