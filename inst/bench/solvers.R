# Each solver as a function from a problem to a point. `prepare_problem()` does
# beforehand whatever conversion a solver's user would do once.

as_compressed <- function(x) {
  methods::as(methods::as(x, "CsparseMatrix"), "generalMatrix")
}

prepare_problem <- function(p, dense) {
  n <- length(p$par)
  if (dense) {
    for (kind in c("A", "Aeq")) {
      if (!is.null(p[[kind]])) p[[kind]] <- as.matrix(p[[kind]])
    }
  }
  p$lower <- rep_len(as.double(p$lower), n)
  p$upper <- rep_len(as.double(p$upper), n)
  p$inside <- pmin(pmax(p$par, p$lower), p$upper)
  rows <- rbind(Matrix::Matrix(0, 0L, n, sparse = TRUE), p[["A"]], p$Aeq)
  p$entries <- Matrix::mat2triplet(as_compressed(rows))
  p
}

prepare_nonlinear <- function(p) {
  p <- prepare_problem(p, dense = TRUE)
  p$constraints <- nonlinear_constraints(p)
  p$differenced <- nonlinear_constraints(p, FALSE)
  p
}

# The point carries the verdict, so that a false one can be counted, and the
# calls.
solve_lcoptim <- function(p, hessian = FALSE, control = NULL) {
  fit <- lcoptim::lcoptim(p$par, p$fn, p$gr,
    A = p[["A"]], b = p[["b"]], Aeq = p$Aeq, beq = p$beq,
    lower = p$lower, upper = p$upper, hessian = hessian,
    constraints = p[["constraints"]],
    control = c(control, if (!is.null(p$seconds)) list(max_time = p$seconds))
  )
  structure(fit$par, claimed = fit$convergence == 0L, calls = fit$counts)
}

solve_slsqp <- function(p) {
  joined <- function(rows, rhs, f, jacobian) {
    if (is.null(f) && length(rhs) > 0L) {
      function(x) list(constraints = drop(rows %*% x) - rhs, jacobian = rows)
    } else if (!is.null(f)) {
      function(x) {
        list(
          constraints = c(f(x), if (length(rhs) > 0L) rows %*% x - rhs),
          jacobian = rbind(jacobian(x), rows)
        )
      }
    }
  }
  nloptr::nloptr(p$inside, p$fn, p$gr,
    lb = p$lower, ub = p$upper,
    eval_g_ineq = joined(p[["A"]], p[["b"]], p[["ineq"]], p$ineq_jac),
    eval_g_eq = joined(p$Aeq, p$beq, p[["eq"]], p$eq_jac),
    opts = list(
      algorithm = "NLOPT_LD_SLSQP", xtol_rel = 1e-8, maxeval = 5000,
      maxtime = time_limit
    )
  )$solution
}

# constrOptim takes no equalities and needs a start strictly inside. It is given
# one, outside the timing, by `interior_start()`.
solve_constroptim <- function(p) {
  stopifnot(length(p$beq) == 0L)
  axes <- diag(length(p$par))
  ci <- c(-as.double(p[["b"]]), p$lower, -p$upper)
  ui <- rbind(if (length(p[["b"]]) > 0L) -p$A, axes, -axes)
  stats::constrOptim(p$interior, p$fn, p$gr,
    ui = ui[is.finite(ci), , drop = FALSE], ci = ci[is.finite(ci)]
  )$par
}

interior_start <- function(p, margin = 1e-3) {
  lcoptim::lc_project(p$par,
    A = p[["A"]], b = p[["b"]] - margin,
    lower = p$lower + margin, upper = p$upper - margin
  )
}

solve_lbfgsb <- function(p) {
  stopifnot(length(p[["b"]]) + length(p$beq) == 0L)
  stats::optim(p$inside, p$fn, p$gr,
    method = "L-BFGS-B", lower = p$lower, upper = p$upper,
    control = list(factr = 1e5, maxit = 1e5)
  )$par
}

solve_ipopt <- function(p, tol = 1e-6, hessian = NULL) {
  .Call("run_ipopt",
    as.double(p$par), p$fn, p$gr, p$lower, p$upper,
    p$entries$i, p$entries$j, as.double(p$entries$x),
    c(rep(-Inf, length(p[["b"]])), p$beq),
    as.double(c(p[["b"]], p$beq)), tol, time_limit, hessian,
    PACKAGE = "ipopt"
  )
}

# The Hessian as Ipopt takes it: a fixed pattern, and a function for its
# entries.
lower_hessian <- function(p) {
  first <- p$he(p$par)
  if (is.matrix(first)) {
    at <- which(lower.tri(first, diag = TRUE))
    return(list(row(first)[at], col(first)[at], function(x) p$he(x)[at]))
  }
  lower <- function(x) Matrix::tril(as_compressed(x))
  pattern <- Matrix::mat2triplet(lower(first))
  list(pattern$i, pattern$j, function(x) lower(p$he(x))@x)
}

# For a quadratic with no linear term, under dense rows and finite bounds.
as_quadprog <- function(p) {
  axes <- diag(length(p$par))
  hessian <- p$he(p$par)
  list(
    Dmat = hessian / mean(diag(hessian)), dvec = 0 * p$par,
    Amat = t(rbind(p$Aeq, -p$A, axes, -axes)),
    bvec = c(p$beq, -p$b, p$lower, -p$upper), meq = length(p$beq)
  )
}

solve_mixsqp <- function(p) {
  mixsqp::mixsqp(p$likelihood, control = list(verbose = FALSE))$x
}

# Compiles and loads the shim. FALSE if Ipopt is not installed.
load_ipopt <- function(folder) {
  ask <- function(what) {
    suppressWarnings(system2("pkg-config", c(what, "ipopt"), TRUE, FALSE))
  }
  if (!nzchar(Sys.which("pkg-config")) || length(ask("--libs")) == 0L) {
    return(FALSE)
  }
  source <- file.path(tempdir(), "ipopt.c")
  file.copy(file.path(folder, "ipopt.c"), source, overwrite = TRUE)
  Sys.setenv(PKG_CPPFLAGS = ask("--cflags"), PKG_LIBS = ask("--libs"))
  r <- file.path(R.home("bin"), "R")
  if (system2(r, c("CMD", "SHLIB", shQuote(source)), FALSE, FALSE) != 0L) {
    return(FALSE)
  }
  dyn.load(sub("\\.c$", .Platform$dynlib.ext, source))
  TRUE
}

# Seconds after which a peer is stopped.
time_limit <- 60

solvers <- list(
  lcoptim = solve_lcoptim, SLSQP = solve_slsqp, constrOptim = solve_constroptim,
  "L-BFGS-B" = solve_lbfgsb, Ipopt = solve_ipopt,
  "lcoptim + Hessian" = function(p) solve_lcoptim(p, p$he),
  "lcoptim, fn alone" = function(p) solve_lcoptim(replace(p, "gr", list(NULL))),
  "lcoptim, differences" = function(p) {
    p[c("gr", "constraints")] <- list(NULL, p$differenced)
    solve_lcoptim(p, control = list(derivatives = "differences"))
  },
  # At 1e-6, Ipopt stops short of six digits on several of the applied problems.
  "Ipopt + Hessian" = function(p) solve_ipopt(p, 1e-8, p$lower_hessian),
  quadprog = function(p) do.call(quadprog::solve.QP, p$quadprog)$solution,
  mixsqp = solve_mixsqp,
  PIQP = function(p) {
    piqp::solve_piqp(p$H, p[["c"]], p$Aeq, p$beq, p[["A"]],
      h_u = p[["b"]], x_l = p$lower, x_u = p$upper, backend = "sparse"
    )$x
  }
)

peer_packages <- c(
  SLSQP = "nloptr", quadprog = "quadprog", mixsqp = "mixsqp", PIQP = "piqp"
)
