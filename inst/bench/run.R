# The benchmark: every solver in one run, with each answer checked.
#
#   Rscript inst/bench/run.R [output folder] [parts] [data=folder]
#
# The parts are applied, programmes, thesis, sparse, huge and nonlinear, and by
# default all. Each replaces its own rows in the output. `data` is the folder
# that programmes.R reads. A peer that is not installed is skipped with a note.

script <- grep("^--file=", commandArgs(), value = TRUE)
folder <- dirname(sub("^--file=", "", script))
scripts <- c("run.R", "again.R", "curved.R", "recorded.R", "specialists.R")
for (file in setdiff(list.files(folder, "\\.R$"), scripts)) {
  source(file.path(folder, file))
}

# The solvers of these names that can run here.
among <- function(...) {
  solvers[setdiff(c(...), absent)]
}

bench_applied <- function() {
  runs <- expand.grid(seed = 1:3, size = c(1, 4))
  unlist(recursive = FALSE, Map(function(size, seed) {
    lapply(applied_problems(size, seed), function(p) {
      p <- prepare_problem(p, dense = FALSE)
      p$lower_hessian <- lower_hessian(p)
      p$quadprog <- if (p$name == "least_variance") as_quadprog(p)
      chosen <- among(
        "lcoptim, fn alone", "lcoptim + Hessian", "Ipopt + Hessian",
        switch(p$name,
          least_variance = "quadprog",
          mixture = "mixsqp"
        )
      )
      name <- paste(p$name, size, seed)
      compare(chosen, p, "applied", name, least = 0, rounds = 1L)
    })
  }, runs$size, runs$seed))
}

# PIQP has no time limit, and these need a very large factor.
beyond_piqp <- c("BOYD2", "CVXQP1_L", "CVXQP2_L", "CVXQP3_L")

bench_programmes <- function() {
  if (length(data_folder) == 0L) {
    message("The programmes are skipped: give their folder as data=.")
    return(list())
  }
  lapply(programme_problems(data_folder), function(p) {
    p <- c(prepare_problem(p, dense = FALSE), seconds = 15)
    chosen <- among(
      "lcoptim, fn alone", "lcoptim + Hessian",
      if (!p$name %in% beyond_piqp) "PIQP"
    )
    compare(chosen, p, "programmes", p$name, p$value, rounds = 1L)
  })
}

bench_thesis <- function() {
  known <- lcoptim::lc_problems()
  lapply(seq_len(nrow(known)), function(k) {
    p <- prepare_problem(lcoptim::lc_problem(k), dense = TRUE)
    p$interior <- tryCatch(interior_start(p), lcoptim_error = function(e) p$par)
    chosen <- among("lcoptim", "SLSQP", "constrOptim")
    optima <- c(known$value[k], known$other_value[k])
    compare(chosen, p, "thesis", known$name[k], optima)
  })
}

# The portfolio's Hessian is dense, so Ipopt learns it from the gradients.
bench_sparse <- function() {
  lapply(scalable_problems(1e4), function(p) {
    p <- prepare_problem(p, dense = FALSE)
    p$lower_hessian <- if (!is.null(p$he)) lower_hessian(p)
    chosen <- among(
      "lcoptim", if (is.null(p$he)) "Ipopt" else "Ipopt + Hessian",
      if (p$name == "obstacle") "L-BFGS-B"
    )
    compare(chosen, p, "sparse", p$name)
  })
}

bench_huge <- function() {
  hard <- list(convex_fit_problem(1e5), positive_spline_problem(5000))
  lapply(c(scalable_problems(1e5), hard), function(p) {
    fit <- do.call(lcoptim::lcoptim, p[!names(p) %in% c("name", "he")])
    row <- compare(
      solvers["lcoptim"], prepare_problem(p, FALSE), "huge", p$name
    )
    row$error <- signif(kkt_error(p, fit), 2L)
    row$solved <- fit$convergence == 0L && row$error <= 1e-4
    row$megabytes <- peak_megabytes(folder, p$name, length(p$par))
    row
  })
}

# The problem that has no feasible point is left to the tests.
bench_nonlinear <- function() {
  feasible <- Filter(function(p) p$expect == "optimal", nonlinear_problems())
  lapply(feasible, function(p) {
    chosen <- among("lcoptim", "lcoptim, differences", "SLSQP")
    optima <- c(p$value, p$other_values)
    compare(
      chosen, prepare_nonlinear(p), "nonlinear", p$name, optima,
      least = 1e6 * p$tol
    )
  })
}

parts <- list(
  applied = bench_applied,
  programmes = bench_programmes,
  thesis = bench_thesis,
  sparse = bench_sparse,
  huge = bench_huge,
  nonlinear = bench_nonlinear
)

arguments <- commandArgs(trailingOnly = TRUE)
is_data <- startsWith(arguments, "data=")
data_folder <- sub("^data=", "", arguments[is_data])
output <- setdiff(arguments[!is_data], names(parts))
wanted <- intersect(names(parts), arguments)
absent <- c(
  names(which(!vapply(peer_packages, requireNamespace, NA, quietly = TRUE))),
  if (!load_ipopt(folder)) c("Ipopt", "Ipopt + Hessian")
)
if (length(absent) > 0L) {
  message("Not installed, and so skipped: ", toString(absent), ".")
}
rows <- lapply(
  parts[if (length(wanted) > 0L) wanted else TRUE],
  function(part) {
    do.call(rbind, part())
  }
)
results <- do.call(rbind, c(unname(rows), make.row.names = FALSE))

options(width = 120L)
for (table in benchmark_tables(results)) {
  print(table, row.names = FALSE)
  cat("\n")
}
if (length(output) > 0L) {
  file <- file.path(output, "results.csv")
  earlier <- if (file.exists(file)) utils::read.csv(file)
  kept <- earlier[earlier$set %in% setdiff(names(parts), results$set), ]
  utils::write.csv(rbind(kept, results), file, row.names = FALSE)
  writeLines(describe_machine(), file.path(output, "machine.txt"))
}
