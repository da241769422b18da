# What a sweep varies. Its `kind` is a written "constraint", a "row" of A or
# Aeq, or an "argument" of fn.

swept_kind <- function(problem, name) {
  if (name %in% names(problem$written$templates)) {
    return("constraint")
  }
  if (name %in% names(c(problem$b, problem$beq))) "row" else "argument"
}

# The place among `given` of the first that can be swept.
swept_argument <- function(fit, given) {
  names <- names(given)
  if (length(names) == 0L || !all(nzchar(names))) {
    stop_input(
      "Say what to vary by name, as in `lc_sweep(fit, budget = c(10, 20))`."
    )
  }
  kinds <- vapply(names, swept_kind, "", problem = fit$problem)
  at <- which(kinds != "argument" | !names %in% solver_arguments(fit))
  if (length(at) == 0L) {
    stop_input(
      code(names[1L]), " cannot be swept. Write the limit as a named ",
      "constraint, as in `lc_constraints(cap = par <= 1)`, and sweep that."
    )
  }
  if (any(kinds[-at[1L]] != "argument" & seq_along(names)[-at[1L]] %in% at)) {
    stop_input(
      "Only one thing can be swept at a time, and it comes first. To change ",
      "another constraint, give new `constraints`."
    )
  }
  at[1L]
}

# The fit's call as a `problem`, `settings` and the `values` of its arguments.
pose_sweep <- function(fit, name, given, caller) {
  if (is.null(fit$call)) {
    stop_input(
      "`fit` has no call, so it cannot be swept. Make it with `lcoptim()`."
    )
  }
  ours <- solver_arguments(fit)
  is_argument <- swept_kind(fit$problem, name) == "argument"
  posed <- c("A", "b", "dir", "Aeq", "beq", "lower", "upper", "control")
  unwanted <- c(
    setdiff(ours, c(posed, "fn", "gr", "method", "hessian", "constraints")),
    if (is_argument) name
  )
  values <- call_values(fit, caller, given, unwanted)
  if (is_written(values[["constraints"]])) {
    ours <- c(ours, "constraints")
  }
  defaults <- c(lapply(formals(lcoptim)[posed], eval), list(par = fit))
  args <- c(values[names(values) %in% ours], defaults)
  problem <- do.call(as_problem, args[names(formals(as_problem))], quote = TRUE)
  sweep <- list(name = name, ours = ours, values = values)
  constraints <- as_constraints(args[["constraints"]])
  sweep$block <- match(name, names(constraints$comparisons), 0L)
  if (sweep$block > 0L) {
    sweep$side <- limit_side(constraints, name, problem)
    constraints <- with_zero_limit(constraints, name, sweep$side)
  }
  sweep$problem <- add_constraints(problem, constraints, sweep$block)
  sweep$kind <- swept_kind(sweep$problem, name)
  sweep$rows <- if (sweep$block > 0L) swept_rows(sweep, sweep$problem$written)
  sweep$is_equality <- name %in% names(problem$beq) || any(c(
    problem$sense[names(problem$b) == name],
    constraints$comparisons[[name]]$senses
  ) == 0L)
  check_swept_function(sweep, fit)
  method <- match_choice(
    c(args[["method"]], method_names)[1L], method_names, "method"
  )
  hessian <- if (is.function(args[["hessian"]])) args[["hessian"]] else FALSE
  sweep$settings <- as_settings(args$control, method, hessian, sweep$problem)
  sweep$frame <- frame_of(values, ours, problem$shape)
  sweep
}

check_swept_function <- function(sweep, fit) {
  values <- sweep$values
  extra <- names(values)[!names(values) %in% sweep$ours]
  if (sweep$kind == "argument" && is.function(values[["fn"]])) {
    problem <- sweep$problem
    known <- setdiff(c(
      names(problem$written$templates), names(c(problem$b, problem$beq)),
      names(formals(args(values[["fn"]])))[-1L], names(fit$call)
    ), c("", "...", sweep$ours))
    if (!sweep$name %in% known) {
      stop_input(
        code(sweep$name), " is not a named constraint, a named row or an ",
        "argument of `fn`.",
        if (length(known) > 0L) {
          paste0(" Did you mean ", code(nearest_name(sweep$name, known)), "?")
        }
      )
    }
    extra <- c(extra, sweep$name)
  }
  check_functions(values[["fn"]], values[["gr"]], FALSE, extra, NULL)
}

# 1 if the comparison's limit is on its right, and -1 if it is on its left.
limit_side <- function(constraints, name, problem) {
  comparison <- constraints$comparisons[[name]]
  scope <- new_scope(problem$par, problem$shape, constraints$data)
  sides <- c(comparison$limits, list(comparison$left))
  is_data <- !vapply(sides, has_parameters, NA, scope)
  if (length(sides) > 2L || !any(is_data)) {
    stop_input(
      "The constraint ", code(name), " has no single limit to vary. Write it ",
      "as one comparison, with the parameters on one side and a number on the ",
      "other."
    )
  }
  if (is_data[1L]) 1 else -1
}

with_zero_limit <- function(constraints, name, side) {
  comparison <- constraints$comparisons[[name]]
  if (side > 0) {
    comparison$limits[[1L]] <- 0
  } else {
    comparison$left <- 0
  }
  constraints$comparisons[[name]] <- comparison
  constraints
}

as_swept_values <- function(values, sweep) {
  if (length(values) == 0L || !(is.atomic(values) || is.list(values)) ||
    length(dim(values)) > 1L) {
    stop_input(
      code(sweep$name), " must be a vector or a list of one or more values, ",
      "not ", describe(values), "."
    )
  }
  if (sweep$kind == "argument") {
    return(values)
  }
  values <- as_numbers(values, sweep$name)
  if (anyNA(values) || sweep$is_equality) {
    check_finite(values, sweep$name)
  }
  values
}

# The rows of A that a written constraint has in a problem.
swept_rows <- function(sweep, written) {
  sizes <- lengths(written$templates, FALSE)
  last <- sum(sizes[seq_len(sweep$block)])
  entries <- written$entries
  written$own_rows +
    which(entries <= last & entries > last - sizes[sweep$block])
}

solve_swept <- function(sweep, problem, settings, value) {
  frame <- sweep$frame
  if (sweep$kind == "argument") {
    values <- replace(sweep$values, sweep$name, list(value))
    frame <- frame_of(values, sweep$ours, problem$shape)
  } else if (sweep$kind == "row") {
    for (rhs in c("b", "beq")) {
      at <- which(names(problem[[rhs]]) == sweep$name)
      if (length(at) > 0L) problem[[rhs]][at] <- value
    }
  } else {
    problem <- with_limit(problem, sweep, value)
  }
  solve_problem(problem, settings, frame)
}

# The problem was posed with a limit of zero.
with_limit <- function(problem, sweep, value) {
  shifted <- function(rhs, at) replace(rhs, at, rhs[at] + sweep$side * value)
  if (length(sweep$rows) > 0L) {
    problem$b <- shifted(problem$b, sweep$rows)
    return(problem)
  }
  nonlinear <- problem$nonlinear
  rows <- nonlinear$pieces$rows
  if (!is.null(rows)) {
    nonlinear$pieces$rows$rhs <- shifted(rows$rhs, rows$block == sweep$block)
  }
  term <- if (sweep$side > 0) 2L else 1L
  for (k in which(field_of(nonlinear$curves, "block") == sweep$block)) {
    curve <- nonlinear$curves[[k]]
    curve$terms[[term]] <- value
    if (!is.null(curve$split)) curve$split$smooth[[term]] <- value
    nonlinear$curves[[k]] <- curve
  }
  problem$nonlinear <- nonlinear
  problem
}

# NULL for an argument. The entries of a constraint all move, so theirs add up.
swept_price <- function(sweep, fit) {
  u <- fit$multipliers
  if (sweep$kind == "row") {
    u <- c(u$A, u$Aeq)
    0 - sum(u[names(u) == sweep$name])
  } else if (sweep$kind == "constraint") {
    is_linear <- length(sweep$rows) > 0L
    at <- if (is_linear) sweep$rows else swept_rows(sweep, fit$problem$written)
    0 - sweep$side * sum(u$A[at])
  }
}
