# Adds constraints that were written as expressions to a problem. The linear
# ones join its rows and bounds, and `written` records where each of their
# entries went. The others are kept in `nonlinear`.

# The comparison numbered `varied` never becomes a bound, so that its limit can
# be changed afterwards.
add_constraints <- function(problem, constraints, varied = 0L) {
  constraints <- as_constraints(constraints)
  if (is.null(constraints)) {
    return(problem)
  }
  read <- read_constraints(problem, constraints)
  problem$written <- list(
    templates = read$templates, kinds = read$kinds,
    own_rows = length(problem$b), limits = no_limits
  )
  if (!is.null(read$nonlinear)) {
    problem$nonlinear <- read$nonlinear
    problem$written$kept <- kept_constraints(constraints, read$kinds)
  }
  if (length(read$linear) == 0L) {
    return(problem)
  }
  add_written_rows(problem, join_parts(read$linear), varied)
}

no_limits <- list(
  row = integer(), entry = integer(), j = integer(), a = numeric(),
  rhs = numeric(), sense = integer()
)

# One table of rows. Each is entry `offset` of comparison number `block`.
join_parts <- function(parts) {
  sizes <- vapply(parts, function(part) length(part$constant), 0L)
  terms <- vapply(parts, function(part) length(part$i), 0L)
  list(
    i = field_of(parts, "i") + rep(cumsum(sizes) - sizes, terms),
    j = as.integer(field_of(parts, "j")), v = as.double(field_of(parts, "v")),
    rhs = -as.double(field_of(parts, "constant")) + 0,
    sense = rep(field_of(parts, "sense"), sizes),
    block = rep(field_of(parts, "block"), sizes), offset = sequence(sizes)
  )
}

table_matrix <- function(rows, problem) {
  triplets(rows$i, rows$j, rows$v, c(length(rows$rhs), length(problem$par)))
}

# The entries of all the comparisons are numbered in turn.
entry_numbers <- function(templates, rows) {
  sizes <- lengths(templates, FALSE)
  (cumsum(sizes) - sizes)[rows$block] + rows$offset
}

add_written_rows <- function(problem, rows, varied) {
  m <- length(rows$rhs)
  rows$entry <- entry_numbers(problem$written$templates, rows)
  alone <- tabulate(rows$i, m)[rows$i] == 1L & rows$block[rows$i] != varied
  at <- rows$i[alone]
  limits <- list(
    row = at, entry = rows$entry[at], j = as.integer(rows$j[alone]),
    a = as.double(rows$v[alone]), rhs = rows$rhs[at], sense = rows$sense[at]
  )
  # Limits that leave a parameter no value stay rows, for the solver to report.
  bounds <- limited_bounds(problem, limits)
  empty <- bounds$lower > bounds$upper | bounds$lower == Inf |
    bounds$upper == -Inf
  if (any(empty)) {
    limits <- lapply(limits, `[`, !empty[limits$j])
    bounds <- limited_bounds(problem, limits)
  }
  problem[c("lower", "upper")] <- bounds[c("lower", "upper")]

  kept <- !seq_len(m) %in% limits$row
  problem$written[c("limits", "owners", "entries")] <-
    list(limits, bounds$owners, rows$entry[kept])
  if (any(kept)) {
    A <- keep_rows(table_matrix(rows, problem), kept)
    problem <- with_rows(problem, A, rows$rhs[kept], rows$sense[kept])
  }
  problem
}

# The tightest bounds, and the `owners`: the limit that sets each one, or NA.
limited_bounds <- function(problem, limits) {
  value <- limits$rhs / limits$a + 0
  side <- limits$sense * sign(limits$a)
  tightest <- function(bound, chosen, sign) {
    chosen <- which(
      chosen & sign * value <= sign * bound[limits$j] & sign * value < Inf
    )
    chosen <- chosen[order(-sign * value[chosen], -chosen)]
    owner <- replace(rep(NA_integer_, length(bound)), limits$j[chosen], chosen)
    list(bound = ifelse(is.na(owner), bound, value[owner]), owner = owner)
  }
  lower <- tightest(problem$lower, side <= 0, -1)
  upper <- tightest(problem$upper, side >= 0, 1)
  list(
    lower = lower$bound, upper = upper$bound,
    owners = list(lower = lower$owner, upper = upper$owner)
  )
}

# The labels of some entries of the written constraints.
written_labels <- function(written, entries) {
  sizes <- lengths(written$templates)
  before <- cumsum(sizes) - sizes
  block <- findInterval(entries - 1L, before)
  labels <- character(length(entries))
  for (k in unique(block)) {
    name <- valid_text(names(sizes)[k])
    if (sizes[k] > 1L && grepl("[<>=(]", name)) {
      name <- paste0("(", name, ")")
    }
    at <- entries[block == k] - before[k]
    labels[block == k] <- entry_names(name, written$templates[[k]], at)
  }
  labels
}
