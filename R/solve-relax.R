# Closes a conflict among the rows that is no more than the rounding of their
# data.

# A start says that a parameter is large only up to this size, since it may just
# be far away. A start of zero says nothing, and stands for the largest size of
# any parameter, held between the other two numbers.
start_size_cap <- 1e4
zero_start_size <- c(1e-6, 1)

# A shift of this share of a row's size costs as much as a move of one size.
# Each pass leaves the square of it in the shifts that could be avoided.
shift_cost <- 1e-4
relax_passes <- 4L

found_no_point <- function(raw) {
  raw$outcome == "infeasible" ||
    (raw$outcome == "projection_failed" && is.na(raw$value))
}

# The rows of A and Aeq as one set of triplets.
all_rows <- function(problem) {
  none <- triplets(NULL, NULL, NULL, c(0L, length(problem$par)))
  append_rows(problem[["A"]], append_rows(problem$Aeq, none))
}

# sum |a_ij| size_j. A row of zeros is sized as a parameter at zero would be.
row_sizes <- function(rows, size) {
  rows$v <- abs(rows$v)
  sizes <- matrix_times(rows, size)
  replace(sizes, sizes == 0, zero_start_size[1L])
}

# The parameters' typical sizes, given a point `x` that nearly meets the rows.
typical_sizes <- function(problem, x, parscale) {
  if (!is.null(parscale)) {
    return(pmax(parscale, abs(x)))
  }
  stated <- pmin(abs(problem$par), start_size_cap)
  guess <- min(max(stated, abs(x), zero_start_size[1L]), zero_start_size[2L])
  pmax(replace(stated, stated == 0, guess), abs(x))
}

# The size of the conflict that a certificate `y` proves: as a `gap` in the sum
# of its constraints, and as a `share` of the size of their terms.
conflict_size <- function(problem, y, parscale = NULL) {
  weight <- c(y$A, y$Aeq, -y$lower, y$upper)
  limits <- c(problem$b, problem$beq, problem$lower, problem$upper)
  terms <- (weight * limits)[weight != 0]
  size <- typical_sizes(problem, 0, parscale)
  span <- sum(abs(c(y$A, y$Aeq)) * row_sizes(all_rows(problem), size))
  gap <- max(-sum(terms), 0)
  list(gap = gap, share = gap / max(span, sum(abs(terms)) / 2))
}

# NULL, or a list of the `problem` with the least `shift` of its right-hand
# sides.
relax_rows <- function(problem, raw, settings) {
  if (settings$relax == 0) {
    return(NULL)
  }
  if (raw$outcome == "infeasible") {
    # Without a point the sizes are a guess, so this allows some latitude.
    share <- conflict_size(problem, raw$multipliers, settings$parscale)$share
    if (!isTRUE(share <= settings$relax / zero_start_size[1L])) {
      return(NULL)
    }
  }
  rows <- all_rows(problem)
  rhs <- c(problem$b, problem$beq)
  sense <- c(problem$sense, integer(length(problem$beq)))
  x <- pmin(pmax(0, problem$lower), problem$upper)
  for (pass in seq_len(relax_passes)) {
    size <- typical_sizes(problem, x, settings$parscale)
    x <- nearly_feasible(problem, rows, rhs, sense, x, size, settings)
    if (is.null(x)) {
      return(NULL)
    }
  }
  shift <- matrix_times(rows, x) - rhs
  shift[sense * shift < 0] <- 0
  size <- typical_sizes(problem, x, settings$parscale)
  if (any(abs(shift) > settings$relax * row_sizes(rows, size))) {
    return(NULL)
  }
  in_a <- seq_along(rhs) <= length(problem$b)
  before <- problem
  problem$b[] <- problem$b + shift[in_a]
  problem$beq[] <- problem$beq + shift[!in_a]
  moved <- function(now, was) replace(now - was, now == was, 0)
  list(problem = problem, shift = list(
    A = moved(problem$b, before$b), Aeq = moved(problem$beq, before$beq)
  ))
}

# Projects x onto rows that each have a variable of their own to shift them.
nearly_feasible <- function(problem, rows, rhs, sense, x, size, settings) {
  n <- length(x)
  m <- length(rhs)
  span <- row_sizes(rows, size)
  elastic <- list(
    par = c(x / size, numeric(m)),
    A = triplets(
      c(rows$i, seq_len(m)), c(rows$j, n + seq_len(m)),
      c(rows$v * size[rows$j] / span[rows$i], rep(-shift_cost, m)), c(m, n + m)
    ),
    b = rhs / span, sense = sense, Aeq = NULL, beq = numeric(),
    lower = c(problem$lower / size, rep(-Inf, m)),
    upper = c(problem$upper / size, rep(Inf, m))
  )
  raw <- project_problem(elastic, "auto", settings$max_time)
  if (raw$outcome == "optimal") {
    pmin(pmax(raw$par[seq_len(n)] * size, problem$lower), problem$upper)
  }
}

relaxed_message <- function(shift) {
  paste0(
    "The rows conflicted slightly, so their right-hand sides were moved by up ",
    "to ", format(max(abs(unlist(shift))), digits = 2L), ": see `relaxed`."
  )
}
