# The benchmark: every solver in one run, with each answer checked.
#
#   Rscript inst/bench/run.R [output folder] [parts] [data=folder]
#
# The parts are applied, programmes, thesis, dense, sparse, huge, nonlinear and
# chains, and by default all. Each replaces its own rows in the output. `data`
# is the folder that programmes.R reads. A peer that is not installed is skipped
# with a note. The whole takes about half an hour, most of it in the peers.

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

# PIQP has no time limit, and these need a factor too large for Clarabel's.
beyond_piqp <- c("BOYD2", "CVXQP1_L", "CVXQP2_L", "CVXQP3_L")

bench_programmes <- function() {
  if (length(data_folder) == 0L) {
    message("The programmes are skipped: give their folder as data=.")
    return(list())
  }
  lapply(programme_problems(data_folder), function(p) {
    p <- c(prepare_problem(p, dense = FALSE), seconds = 15)
    p$clarabel <- as_clarabel(p)
    chosen <- among(
      "lcoptim, fn alone", "lcoptim + Hessian", "Clarabel",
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
    chosen <- among("lcoptim", "SLSQP", "Rsolnp", "constrOptim", "Ipopt")
    optima <- c(known$value[k], known$other_value[k])
    compare(chosen, p, "thesis", known$name[k], optima)
  })
}

bench_families <- function(set, sizes, peers) {
  problems <- unlist(lapply(sizes, scalable_problems), recursive = FALSE)
  lapply(problems, function(p) {
    bounds_only <- p$name == "obstacle"
    chosen <- among("lcoptim", peers, if (bounds_only) "L-BFGS-B")
    compare(chosen, prepare_problem(p, set == "dense"), set, p$name)
  })
}

bench_huge <- function() {
  hard <- list(convex_fit_problem(1e5), positive_spline_problem(5000))
  lapply(c(scalable_problems(1e5), hard), function(p) {
    fit <- do.call(lcoptim::lcoptim, p[names(p) != "name"])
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
      chosen, prepare_nonlinear(p, TRUE), "nonlinear", p$name, optima,
      least = 1e6 * p$tol
    )
  })
}

bench_chains <- function() {
  problems <- unlist(lapply(c(1000, 10000), nonlinear_scalable), FALSE)
  lapply(problems, function(p) {
    chosen <- among("lcoptim", "Ipopt")
    if (!is.null(chosen$Ipopt)) {
      # At 1e-6 it stops short of six digits.
      chosen$Ipopt <- function(p) solve_ipopt(p, 1e-9)
    }
    known <- if (!is.na(p$value)) p$value
    compare(
      chosen, prepare_nonlinear(p, FALSE), "chains", p$name,
      known,
      rounds = 2L
    )
  })
}

parts <- list(
  applied = bench_applied,
  programmes = bench_programmes,
  thesis = bench_thesis,
  dense = function() bench_families("dense", c(200, 500), "SLSQP"),
  sparse = function() bench_families("sparse", c(2500, 10000), "Ipopt"),
  huge = bench_huge,
  nonlinear = bench_nonlinear,
  chains = bench_chains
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
  kept <- earlier[!earlier$set %in% results$set, ]
  utils::write.csv(rbind(kept, results), file, row.names = FALSE)
  # Some peers need a current R, so each version of R has its own description.
  version <- sub("\\.\\d+$", "", format(getRversion()))
  file <- file.path(output, paste0("machine-", version, ".txt"))
  writeLines(describe_machine(), file)
}
