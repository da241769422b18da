# Solves the Maros-Meszaros programmes that take under a second, from fn alone
# and with their Hessians. The data belong to others and are not part of this
# project.
#
#   Rscript tools/programmes.R <folder with maros-meszaros.rds>

library(lcoptim)
source(file.path("tests", "testthat", "helper-solve.R"))
source(file.path("inst", "bench", "programmes.R"))
problems <- programme_problems(commandArgs(trailingOnly = TRUE))

# The benchmark says which are quick, so that the choice is the same everywhere.
recorded <- utils::read.csv(file.path("inst", "bench", "results.csv"))
recorded <- recorded[recorded$set == "programmes" & recorded$seconds < 1, ]

ways <- list(
  "lcoptim, fn alone" = function(p) solve_list(p, gr = NULL),
  "lcoptim + Hessian" = function(p) solve_list(p, hessian = p$he)
)
passed <- vapply(names(ways), function(solver) {
  quick <- problems[recorded$problem[recorded$solver %in% solver]]
  solved <- vapply(quick, function(p) {
    fit <- suppressWarnings(ways[[solver]](p))
    fit$convergence == 0L && relative_error(fit$value, p$value) <= 1e-6
  }, NA)
  cat(solver, "solved", sum(solved), "of", length(solved), "\n")
  if (!all(solved)) cat("  not", names(quick)[!solved], "\n")
  length(solved) >= 100L && all(solved)
}, NA)
quit(status = as.integer(!all(passed)))
