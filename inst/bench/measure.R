# Timing, and a check of each answer that trusts no solver.

cpu_seconds <- function() {
  sum(proc.time()[c("user.self", "sys.self")])
}

# Processor seconds for one call of `f`, over enough calls to fill `budget`.
time_per_call <- function(f, budget = 0.05) {
  calls <- 0
  started <- cpu_seconds()
  while (cpu_seconds() - started < budget) {
    batch <- max(calls, 1)
    for (k in seq_len(batch)) f()
    calls <- calls + batch
  }
  (cpu_seconds() - started) / calls
}

# The worst violation, relative to the size of its row's terms.
violation <- function(p, x) {
  excess <- function(rows, rhs) {
    if (length(rhs) == 0L) {
      return(0)
    }
    (as.vector(rows %*% x) - rhs) / pmax(as.vector(abs(rows) %*% abs(x)), 1)
  }
  curved <- function(f, jacobian) {
    if (is.null(f)) {
      return(0)
    }
    f(x) / pmax(as.vector(abs(jacobian(x)) %*% abs(x)), 1e-9)
  }
  max(
    p$lower - x, x - p$upper, excess(p[["A"]], p[["b"]]),
    abs(excess(p$Aeq, p$beq)), curved(p[["ineq"]], p$ineq_jac),
    abs(curved(p[["eq"]], p$eq_jac))
  )
}

# A run with its calls counted. `value` is NA unless the point is feasible.
# lcoptim counts its own, since a counter would keep it from recording fn.
first_run <- function(solver, name, p) {
  calls <- c(fn = 0, gr = 0)
  counted <- function(kind) {
    function(x) {
      calls[kind] <<- calls[kind] + 1
      p[[kind]](x)
    }
  }
  counting <- utils::modifyList(p, list(fn = counted("fn"), gr = counted("gr")))
  given <- if (startsWith(name, "lcoptim")) p else counting
  started <- cpu_seconds()
  x <- tryCatch(quietly(solver(given)), error = function(e) NULL)
  seconds <- cpu_seconds() - started
  if (!is.null(attr(x, "calls"))) {
    calls[] <- attr(x, "calls")
  }
  feasible <- !is.null(x) && isTRUE(violation(p, x) <= 1e-6)
  value <- if (feasible) p$fn(pmin(pmax(x, p$lower), p$upper)) else NA
  list(x = x, value = value, calls = calls, seconds = seconds)
}

quietly <- function(code) {
  utils::capture.output(result <- suppressWarnings(code))
  result
}

# The solvers take turns, and each keeps its best round, so that a busy moment
# on the machine favours none. A run of over `long` seconds is timed once.
time_solvers <- function(chosen, p, runs, rounds, long = 2) {
  seconds <- vapply(runs, `[[`, 0, "seconds")
  failed <- vapply(runs, function(run) is.null(run$x), NA)
  again <- seconds < long & !failed
  seconds[again] <- Inf
  seconds[failed] <- NA
  for (round in seq_len(rounds)) {
    for (name in names(chosen)[again]) {
      took <- quietly(time_per_call(function() chosen[[name]](p)))
      seconds[name] <- min(seconds[name], took)
    }
  }
  seconds
}

# One row for each solver. Without known `optima`, the reference is the lowest
# value at a feasible point, from any solver. Errors are relative to that, or to
# `least` if it is larger.
compare <- function(chosen, p, set, name, optima = NULL, least = 1,
                    rounds = 5L) {
  runs <- Map(first_run, chosen, names(chosen), list(p))
  value <- vapply(runs, function(run) as.double(run$value), 0)
  if (is.null(optima)) {
    optima <- min(value, na.rm = TRUE)
  }
  error <- vapply(value, function(v) {
    min(abs(v - optima) / pmax(abs(optima), least), Inf, na.rm = TRUE)
  }, 0)
  calls <- vapply(runs, `[[`, c(fn = 0, gr = 0), "calls")
  x <- as.vector(runs[[1L]]$x)
  per_call <- vapply(c("fn", "gr"), function(kind) {
    f <- p[[kind]]
    min(replicate(min(rounds, 3L), time_per_call(function() f(x))))
  }, 0)
  claimed <- vapply(runs, function(run) c(attr(run$x, "claimed"), NA)[1L], NA)
  data.frame(
    set = set, problem = name, n = length(p$par), solver = names(chosen),
    solved = error <= 1e-6 & !claimed %in% FALSE, claimed = claimed,
    error = signif(error, 2L), calls = colSums(calls),
    gradients = calls["gr", ],
    seconds = signif(time_solvers(chosen, p, runs, rounds), 3L),
    in_functions = signif(colSums(calls * per_call), 3L), megabytes = NA_real_
  )
}

# Where no peer can run, the Kuhn-Tucker conditions are checked from the user's
# gradient and the returned multipliers. The problems are convex.
kkt_error <- function(p, fit) {
  u <- fit$multipliers
  x <- fit$par
  g <- p$gr(x)
  pull <- function(rows, u) if (length(u) > 0L) as.vector(u %*% rows) else 0
  residual <- g + pull(p[["A"]], u$A) + pull(p$Aeq, u$Aeq) - u$lower + u$upper
  slack <- c(
    if (length(u$A) > 0L) p$b - as.vector(p$A %*% x), x - p$lower, p$upper - x
  )
  signed <- c(u$A, u$lower, u$upper)
  gap <- sum((signed * slack)[signed != 0])
  max(violation(p, x), -signed, abs(residual), gap / max(abs(fit$value), 1))
}

# The peak memory of a fresh R process that builds and solves one problem. NA
# where the system does not report it.
peak_megabytes <- function(folder, name, n) {
  if (!file.exists("/proc/self/status")) {
    return(NA_real_)
  }
  script <- tempfile(fileext = ".R")
  writeLines(deparse(bquote({
    source(.(file.path(folder, "scalable.R")))
    p <- .(as.name(paste0(name, "_problem")))(.(n))
    do.call(lcoptim::lcoptim, p[!names(p) %in% c("name", "he")])$value
    cat(grep("VmHWM", readLines("/proc/self/status"), value = TRUE))
  })), script)
  line <- system2(file.path(R.home("bin"), "Rscript"), shQuote(script), TRUE)
  round(as.numeric(gsub("\\D", "", line[length(line)])) / 1024)
}
