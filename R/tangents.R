# In a result, each nonlinear constraint is a last row of A: its tangent at the
# answer. So the methods for linear constraints serve for it too.

# `rows` is a table as from join_parts().
add_rows <- function(problem, rows) {
  size <- c(length(rows$rhs), length(problem$par))
  problem[c("A", "b", "sense")] <- list(
    append_rows(problem[["A"]], triplets(rows$i, rows$j, rows$v, size)),
    c(problem$b, rows$rhs), c(problem$sense, rows$sense)
  )
  problem
}

add_tangent_rows <- function(problem, rows) {
  written <- problem$written
  problem$written$entries <-
    c(written$entries, entry_numbers(written$templates, rows))
  problem$tangents <- sum(problem$tangents, length(rows$rhs))
  add_rows(problem, rows)
}

# `solved` is a list of `raw` and its `problem`. `found` has the table of `rows`,
# and their `multipliers`, `slack` and `binding`.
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
  sizes <- lengths(lapply(blocks, `[[`, "rhs"))
  each <- function(field) rep(field_of(blocks, field), sizes)
  solved$problem$written <- with_templates(
    solved$problem$written, field_of(blocks, "block"),
    lapply(blocks, `[[`, "template")
  )
  sign <- each("sign")
  sense <- as.integer(sign * each("sense"))
  i <- rep.int(seq_along(sign), diff(curves$start))
  slope <- affine(sign, i, curves$index + 1L, sign[i] * curves$value)
  slope$constant <- curves$slack * ifelse(sense == 0L, sign, sense)
  solved$raw$curves$rows <- length(solved$problem$b) + seq_along(sign)
  solved$raw$curves$sign <- sign
  add_tangents(solved, list(
    rows = list(
      i = i, j = slope$j, v = slope$v, sense = sense, block = each("block"),
      rhs = affine_value(slope, solved$raw$par), offset = sequence(sizes)
    ),
    multipliers = sign * curves$multipliers + 0,
    slack = curves$slack * ifelse(sense == 0L, sign, 1) + 0,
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

# Gives some comparisons new shapes, and numbers the entries afresh.
with_templates <- function(written, blocks, templates) {
  before <- unname(lengths(written$templates))
  written$templates[blocks] <- templates
  growth <- cumsum(unname(lengths(written$templates)) - before)
  shift <- rep(c(0L, growth[-length(growth)]), before)
  if (any(shift != 0L)) {
    written$entries <- written$entries + shift[written$entries]
    written$limits$entry <- written$limits$entry + shift[written$limits$entry]
  }
  written
}
