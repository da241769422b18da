# The benchmark: every solver in one run, with each answer checked.
#
#   Rscript inst/bench/run.R [output folder] [thesis] [dense] [sparse] [huge]
#
# It needs lcoptim, nloptr and Rsolnp, and uses Ipopt if pkg-config finds it.
# All four parts take 10 to 15 minutes, nearly all of it in the peers.

script <- grep("^--file=", commandArgs(), value = TRUE)
folder <- dirname(sub("^--file=", "", script))
for (file in c("scalable.R", "solvers.R", "measure.R", "report.R")) {
  source(file.path(folder, file))
}

bench_thesis <- function() {
  known <- lcoptim::lc_problems()
  lapply(seq_len(nrow(known)), function(k) {
    p <- prepare_problem(lcoptim::lc_problem(k), dense = TRUE)
    p$interior <- tryCatch(interior_start(p), lcoptim_error = function(e) p$par)
    chosen <- solvers[c("lcoptim", "SLSQP", "Rsolnp", "constrOptim", ipopt)]
    optima <- c(known$value[k], known$other_value[k])
    compare(chosen, p, "thesis", known$name[k], optima)
  })
}

bench_families <- function(set, sizes, peers) {
  problems <- unlist(lapply(sizes, scalable_problems), recursive = FALSE)
  lapply(problems, function(p) {
    bounds_only <- p$name == "obstacle"
    chosen <- solvers[c("lcoptim", peers, if (bounds_only) "L-BFGS-B")]
    compare(chosen, prepare_problem(p, set == "dense"), set, p$name)
  })
}

bench_huge <- function() {
  lapply(scalable_problems(1e5), function(p) {
    fit <- do.call(lcoptim::lcoptim, p[names(p) != "name"])
    row <- compare(
      solvers["lcoptim"], prepare_problem(p, FALSE), "huge", p$name
    )
    row$error <- signif(kkt_error(p, fit), 2L)
    row$solved <- fit$convergence == 0L && row$error <= 1e-4
    row$megabytes <- peak_megabytes(folder, p$name, 1e5)
    row
  })
}

parts <- list(
  thesis = bench_thesis,
  dense = function() bench_families("dense", c(200, 500), "SLSQP"),
  sparse = function() bench_families("sparse", c(2500, 10000), ipopt),
  huge = bench_huge
)

arguments <- commandArgs(trailingOnly = TRUE)
output <- setdiff(arguments, names(parts))
wanted <- intersect(names(parts), arguments)
ipopt <- if (load_ipopt(folder)) "Ipopt"
if (is.null(ipopt)) {
  message(
    "Ipopt was not found, and is skipped. Debian has coinor-libipopt-dev."
  )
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
  utils::write.csv(results, file.path(output, "results.csv"), row.names = FALSE)
  writeLines(describe_machine(), file.path(output, "machine.txt"))
}
