# Simulates likelihood-ratio tests under their null hypotheses, with the
# installed package. Each must reject as often as its level says.
#
#   Rscript tools/sizes.R [count] [first seed]

source(file.path("tools", "seeds.R"))
level <- 0.1
variance <- c(1, 9, 0.25)

# The true means, and then the constraints of the smaller and the larger fit.
tests <- list(
  "equal against rising" = list(
    numeric(3), lc_constraints(diff(par) == 0), lc_constraints(diff(par) >= 0)
  ),
  "rising against free" = list(
    numeric(3), lc_constraints(diff(par) >= 0), NULL
  ),
  "a maximum" = list(numeric(3), lc_constraints(max(par) <= 0), NULL),
  "an edge of abs()" = list(
    c(40, 60, 0), lc_constraints(sum(abs(par)) <= 100), NULL
  ),
  "a ball" = list(c(60, 0, 80), lc_constraints(sum(par^2) <= 1e4), NULL),
  "a corner of curves" = list(
    c(60, 80, 0), lc_constraints(sum(par^2) <= 1e4, par[1] * par[2] <= 4800),
    NULL
  ),
  "on a sphere" = list(
    c(60, 0, 80), lc_constraints(sum(par^2) == 1e4, par[2] == 0),
    lc_constraints(sum(par^2) == 1e4)
  )
)

p_value <- function(seed, test) {
  set.seed(seed)
  y <- stats::rnorm(3, test[[1L]], sqrt(variance))
  fits <- lapply(test[-1L], function(constraints) {
    lcoptim(y, function(mu) sum((mu - y)^2 / variance) / 2,
      constraints = constraints, hessian = TRUE
    )
  })
  do.call(anova, fits)[["Pr(>Chisq)"]][2L]
}

seeds <- given_seeds(1000L)
rejected <- vapply(tests, function(test) {
  mean(unlist(over_seeds(seeds, function(seed) p_value(seed, test))) < level)
}, 0)
print(rejected)
error <- sqrt(level * (1 - level) / length(seeds))
quit(status = as.integer(!isTRUE(all(abs(rejected - level) < 3 * error))))
