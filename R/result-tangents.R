# In a result, each nonlinear constraint is a last row of A: its tangent at the
# answer. So the methods for linear constraints serve for it too.

# `rows` is a table as from join_parts().
add_rows <- function(problem, rows) {
  with_rows(problem, table_matrix(rows, problem), rows$rhs, rows$sense)
}

add_tangent_rows <- function(problem, rows) {
  written <- problem$written
  problem$written$entries <-
    c(written$entries, entry_numbers(written$templates, rows))
  problem$tangents <- sum(problem$tangents, length(rows$rhs))
  add_rows(problem, rows)
}

# `solved` is a list of `raw` and its `problem`. `found` has the table of
# `rows`, and their `multipliers`, `slack` and `binding`.
add_tangents <- function(solved, found) {
  raw <- solved$raw
  for (field in c("multipliers", "slack", "binding")) {
    raw[[field]]$A <- c(raw[[field]]$A, found[[field]])
  }
  list(raw = raw, problem = add_tangent_rows(solved$problem, found$rows))
}

# A result's problem, fit to be solved again with its `nonlinear` constraints.
without_tangents <- function(problem, nonlinear) {
  if (is.null(problem$tangents)) {
    return(problem)
  }
  kept <- seq_along(problem$b) <= length(problem$b) - problem$tangents
  problem[c("A", "b", "sense")] <- list(
    if (any(kept)) keep_rows(problem[["A"]], kept), problem$b[kept],
    problem$sense[kept]
  )
  problem$written$entries <-
    utils::head(problem$written$entries, -problem$tangents)
  problem[c("tangents", "ties")] <- NULL
  problem$nonlinear <- nonlinear
  problem
}

# `blocks` are as from lay_out_curves(), or NULL if no point was ever found.
add_curve_tangents <- function(solved, blocks) {
  curves <- solved$raw$curves
  if (is.null(curves)) {
    return(add_tangents(solved, untried_curves(solved$problem)))
  }
  written <- solved$problem$written
  sign <- sense <- block <- offset <- NULL
  for (one in blocks) {
    m <- length(one$rhs)
    sign <- c(sign, rep(one$sign, m))
    sense <- c(sense, rep(one$sign * one$sense, m))
    block <- c(block, rep(one$block, m))
    offset <- c(offset, seq_len(m))
    written <- with_template(written, one$block, one$template)
  }
  solved$problem$written <- written
  slack <- curves$slack * replace(sign, sense != 0L, 1L) + 0
  i <- rep.int(seq_along(sign), curves$lengths)
  solved$raw$curves$rows <- length(solved$problem$b) + seq_along(sign)
  solved$raw$curves$sign <- sign
  add_tangents(solved, list(
    rows = list(
      i = i, j = curves$index + 1L, v = sign[i] * curves$value, sense = sense,
      rhs = sign * curves$product + slack * (sense + (sense == 0L)),
      block = block, offset = offset
    ),
    multipliers = sign * curves$multipliers + 0, slack = slack,
    binding = curves$binding
  ))
}

# Rows that are switched off, and of which nothing is known.
untried_curves <- function(problem) {
  block <- field_of(problem$nonlinear$curves, "block")
  sizes <- lengths(problem$written$templates)[block]
  m <- sum(sizes)
  list(
    rows = list(
      rhs = rep(Inf, m), sense = rep(1L, m), block = rep(block, sizes),
      offset = sequence(sizes)
    ),
    multipliers = numeric(m), slack = rep(NA_real_, m), binding = logical(m)
  )
}

# Gives a comparison a new shape, and numbers the later entries afresh.
with_template <- function(written, block, template) {
  sizes <- lengths(written$templates)
  growth <- length(template) - sizes[[block]]
  written$templates[[block]] <- template
  if (growth != 0L && block < length(sizes)) {
    end <- sum(sizes[seq_len(block)])
    shifted <- function(entries) entries + growth * (entries > end)
    written$entries <- shifted(written$entries)
    written$limits$entry <- shifted(written$limits$entry)
  }
  written
}
