# Names the constraints that conflict.

explain_infeasible <- function(raw, problem, parscale = NULL) {
  certificate <- raw$multipliers
  if (raw$projection == "dual_newton") {
    certificate <- reduce_certificate(certificate, problem)
  }
  names(certificate$A) <- names(problem$b)
  names(certificate$Aeq) <- names(problem$beq)
  conflict <- constraint_labels(lapply(certificate, `!=`, 0), problem)
  list(conflict = conflict, certificate = certificate, message = paste0(
    "No point meets the constraints: ",
    listing(spoken_labels(conflict), most = 10L),
    if (length(conflict) == 1L) " can never hold" else " cannot hold together",
    ". ", conflict_advice(certificate, problem, parscale)
  ))
}

# The search for a point that meets the nonlinear constraints came to a dead
# end.
explain_unmet <- function(raw, problem) {
  violation <- violations(raw, problem)
  holding <- raw$binding
  holding$A[raw$curves$rows[raw$curves$broken]] <- FALSE
  holding <- constraint_labels(holding, problem)
  list(
    conflict = c(names(violation), holding), violation = violation,
    message = paste0(
      "No point was found that meets the constraints. The least violation ",
      "found is at `par`, which breaks ", violation_listing(violation), ".",
      if (length(holding) > 0L) {
        paste0(" There it is held by ", listing(spoken_labels(holding)), ".")
      },
      " This is local evidence, not proof: loosen a constraint, or try other ",
      "starts with lc_multistart()."
    )
  )
}

# By how much each broken nonlinear constraint is missed, in its own units.
violations <- function(raw, problem) {
  rows <- raw$curves$rows[raw$curves$broken]
  stats::setNames(abs(raw$slack$A[rows]), row_labels(problem, rows))
}

violation_listing <- function(violation) {
  shown <- utils::head(violation, 6L)
  listing(
    paste(names(shown), "by", vapply(shown, format, "", digits = 3L)),
    total = length(violation)
  )
}

# A conflict below this share of its rows' size may come from rounded data.
small_conflict <- 1e-3

conflict_advice <- function(certificate, problem, parscale) {
  size <- conflict_size(problem, certificate, parscale)
  rows <- certificate
  rows[c("lower", "upper")] <- list(0, 0)
  weight <- abs(c(rows$A, rows$Aeq))
  if (!is.finite(size$gap) || !any(weight > 0)) {
    return("Correct or loosen one of them.")
  }
  labels <- spoken_labels(constraint_labels(lapply(rows, `!=`, 0), problem))
  shifts <- size$gap / weight[weight > 0]
  shown <- utils::head(order(shifts), 2L)
  paste0(
    "To end this conflict, ",
    paste(
      labels[shown], c("must give way by", "by")[seq_along(shown)],
      vapply(shifts[shown], format, "", digits = 3L),
      collapse = ", or "
    ),
    ".",
    if (size$share < small_conflict) {
      paste0(
        " If that is only the rounding of your data, set `relax = ",
        format(10^ceiling(log10(max(size$share, 1e-9)) + 0.5)),
        "` in `control`."
      )
    }
  )
}

# The sparse solver's proof may mix many conflicts. Finer parts cost more
# projections, so they are tried only while the coarser ones have helped.
reduce_certificate <- function(certificate, problem) {
  for (parts in c(4L, 16L)) {
    smaller <- drop_parts(certificate, problem, parts)
    if (identical(smaller, certificate)) {
      break
    }
    certificate <- smaller
  }
  certificate
}

# Deals the rows of a proof into parts, lightest first, and drops a part
# whenever the others still conflict.
drop_parts <- function(certificate, problem, parts) {
  part <- 1L
  while (part <= parts) {
    weight <- abs(c(certificate$A, certificate$Aeq))
    keep <- weight > 0
    place <- rank(weight, ties.method = "first") - sum(!keep)
    dropped <- keep & ceiling(parts * place / sum(keep)) == part
    smaller <- if (any(dropped)) prove_empty(problem, keep & !dropped)
    if (is.null(smaller)) {
      part <- part + 1L
    } else {
      certificate <- smaller
      part <- 1L
    }
  }
  certificate
}

# A certificate that uses only the kept rows of A and Aeq, or NULL.
prove_empty <- function(problem, keep) {
  in_a <- seq_along(keep) <= length(problem$b)
  kept <- list(A = keep[in_a], Aeq = keep[!in_a])
  for (kind in names(kept)[lengths(kept) > 0L]) {
    problem[[kind]] <- keep_rows(problem[[kind]], kept[[kind]])
  }
  problem$b <- problem$b[kept$A]
  problem$sense <- problem$sense[kept$A]
  problem$beq <- problem$beq[kept$Aeq]
  raw <- project_problem(problem, "auto")
  if (raw$outcome != "infeasible") {
    return(NULL)
  }
  certificate <- raw$multipliers
  for (kind in names(kept)) {
    certificate[[kind]] <-
      replace(numeric(length(kept[[kind]])), kept[[kind]], certificate[[kind]])
  }
  certificate
}
