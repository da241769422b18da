# Solves 72 linear and quadratic programmes from CUTEst on both paths. The data
# belong to others and are not part of this project.
#
#   Rscript tools/cutest.R <folder with cutest.R and its two .rds files>

library(lcoptim)
source(file.path("tests", "testthat", "helper-solve.R"))
folder <- commandArgs(trailingOnly = TRUE)
source(file.path(folder, "cutest.R"))

passed <- vapply(names(paths), function(path) {
  problems <- cutest_problems(
    file.path(folder, "cutest-qp.rds"), path == "large"
  )
  fits <- lapply(problems, function(p) {
    # The guard needs the size of the variables, which reach millions in AGG.
    p$unit <- min(max(abs(as.double(p[["b"]])), 1), 1e4)
    solve_guarded(p, control = paths[[path]])
  })
  converged <- vapply(fits, `[[`, 0L, "convergence") == 0L
  convex <- vapply(problems, `[[`, NA, "convex")
  best <- mapply(function(fit, p) {
    relative_error(
      fit$value,
      p$value
    ) <= 1e-6 || (!p$convex && fit$value < p$value)
  }, fits, problems)
  cat(sprintf(
    "%s path: %d of %d converged; best on %d of %d convex, %d of %d others\n",
    path, sum(converged), length(fits), sum(best & convex), sum(convex),
    sum(best & !convex), sum(!convex)
  ))
  cat("  short of it:", names(problems)[!best], "\n")
  all(converged) && all(best[convex]) && sum(best & !convex) >= 15L
}, logical(1L))

# A nearly linear programme on which a diagonal curvature stops too soon.
p <- cutest_problem(
  readRDS(file.path(folder, "maros-meszaros.rds"))$QSHARE1B, TRUE
)
fit <- solve_list(p, control = paths$dense)
error <- relative_error(fit$value, p$value)
cat("QSHARE1B:", fit$status, "with an error of", format(error), "\n")
quit(status = as.integer(!all(passed, fit$convergence == 0L, error <= 1e-7)))
