# The families of coupled.R, against Ipopt on lcoptim's own exact derivatives.
# With a folder, it records its table there. It compiles the package's tape, so
# it runs in the source, and needs pkg-config to find Ipopt 3.14. Idle threads
# would count as Ipopt's time, so it must have only one.
#
#   OMP_NUM_THREADS=1 Rscript inst/bench/curved.R [folder]

library(lcoptim)
for (file in c("measure.R", "report.R", "coupled.R")) {
  source(file.path("inst", "bench", file))
}

# Seconds after which a run is stopped.
time_limit <- 60

load_peer <- function() {
  stopifnot(Sys.getenv("OMP_NUM_THREADS") == "1")
  ask <- function(what) system2("pkg-config", c(what, "ipopt"), TRUE)
  file.copy(file.path("src", c("algebra", "tape", "tolerances.h")), tempdir(),
    recursive = TRUE
  )
  file.copy(file.path("inst", "bench", "ipopt_tape.c"), tempdir())
  sources <- Sys.glob(file.path(tempdir(), c("*.c", "*/*.c")))
  Sys.setenv(
    PKG_CPPFLAGS = paste0(ask("--cflags"), " -I", tempdir()),
    PKG_LIBS = paste(ask("--libs"), "$(LAPACK_LIBS) $(BLAS_LIBS)")
  )
  r <- file.path(R.home("bin"), "R")
  stopifnot(system2(r, c("CMD", "SHLIB", shQuote(sources)), FALSE) == 0L)
  dyn.load(sub("\\.c$", .Platform$dynlib.ext, sources[1L]))
  ask("--modversion")
}

# Records the functions, which is not timed, and returns the run.
prepare_ipopt <- function(p) {
  own <- asNamespace("lcoptim")
  functions <- Filter(Negate(is.null), p[c("fn", "ineq", "eq")])
  x <- pmin(pmax(p$par, p$lower), p$upper)
  n <- length(x)
  tape <- .Call(own$ffi_new_tape)
  own$record(tape, function(x) {
    unlist(lapply(functions, function(f) own$stand_in(f)(x)))
  }, x)
  rows <- rbind(Matrix::Matrix(0, 0L, n, sparse = TRUE), p$A, p$Aeq)
  rows <- Matrix::mat2triplet(methods::as(rows, "generalMatrix"))
  zeros <- lapply(p[c("ineq", "eq")], function(f) if (!is.null(f)) 0 * f(x))
  generic <- x * (1 + stats::runif(n) / 100) + stats::runif(n) / 100
  function() {
    .Call(
      "run_ipopt_on_tape", tape, as.double(p$par), generic, p$lower, p$upper,
      rows$i - 1L, rows$j - 1L, as.double(rows$x),
      c(zeros$ineq - Inf, zeros$eq, p$b - Inf, p$beq),
      c(zeros$ineq, zeros$eq, p$b, p$beq), 1e-8, time_limit
    )
  }
}

prepare_lcoptim <- function(p, ...) {
  function() {
    fit <- suppressWarnings(solve_coupled(p, max_time = time_limit, ...))
    structure(fit$par, claimed = fit$convergence == 0L)
  }
}

# Ipopt heeds its limit only between iterations, so each run has a process that
# can be ended.
timed_run <- function(run, p) {
  job <- parallel::mcparallel({
    started <- cpu_seconds()
    x <- run()
    seconds <- cpu_seconds() - started
    if (seconds < 2) seconds <- min(replicate(3L, time_per_call(run)))
    list(x = x, seconds = seconds)
  })
  found <- parallel::mccollect(job, FALSE, 2 * time_limit)[[1L]]
  if (is.null(found)) {
    tools::pskill(job$pid, tools::SIGKILL)
    return(c(value = NA, seconds = NA))
  }
  x <- as.vector(found$x)
  excess <- c(
    violation(p[c("A", "b", "Aeq", "beq", "lower", "upper")], x),
    if (!is.null(p$ineq)) p$ineq(x), if (!is.null(p$eq)) abs(p$eq(x))
  )
  is_answer <- max(excess) <= 1e-6 && !isFALSE(attr(found$x, "claimed"))
  c(value = if (is_answer) p$fn(x) else NA, seconds = found$seconds)
}

compare_on <- function(p, family, n) {
  runs <- c(
    lcoptim = prepare_lcoptim(p), Ipopt = prepare_ipopt(p),
    "lcoptim, differences" = if (n == 200) {
      prepare_lcoptim(p, derivatives = "differences")
    }
  )
  found <- vapply(runs, timed_run, c(value = 0, seconds = 0), p)
  least <- min(p$value, found["value", ], Inf, na.rm = TRUE)
  data.frame(
    family = family, n = n, solver = names(runs),
    solved = (found["value", ] - least <= 1e-6 * abs(least)) %in% TRUE,
    value = signif(found["value", ], 10L),
    seconds = signif(found["seconds", ], 3L), row.names = NULL
  )
}

version <- load_peer()
runs <- do.call(rbind, lapply(c(200, 2000, 20000), function(n) {
  problems <- coupled_curved_problems(n)
  do.call(rbind, unname(Map(compare_on, problems, names(problems), n)))
}))
runs$ipopt <- version
print(runs[!runs$solved, ], row.names = FALSE)
print(curved_table(runs), row.names = FALSE)
for (folder in commandArgs(trailingOnly = TRUE)) {
  utils::write.csv(runs, file.path(folder, "curved.csv"), row.names = FALSE)
}
