# Starting points spread through a feasible region.

# A list of `count` points, of which the first is the user's. An empty region
# gets only that one, whose run will say what conflicts.
spread_starts <- function(problem, settings, count) {
  first <- project_problem(problem, "auto")
  relaxed <- if (found_no_point(first)) relax_rows(problem, first, settings)
  if (!is.null(relaxed)) {
    problem <- relaxed$problem
  }
  nearest <- function(par) {
    problem$par[] <- par
    project_problem(problem, "auto")
  }
  first <- nearest(problem$par)
  if (count == 1L || first$outcome != "optimal") {
    return(list(problem$par))
  }
  box <- implied_bounds(problem)
  cube <- latin_hypercube(count - 1L, length(problem$par))
  decades <- rep_len(start_decades, count - 1L)
  points <- lapply(seq_len(count - 1L), function(k) {
    nearest(
      place_in_box(cube[k, ], box, first$par, settings$parscale, decades[k])
    )$par
  })
  if (length(problem$b) + length(problem$beq) > 0L) {
    centre <- Reduce(`+`, points, first$par) / count
    points <- lapply(points, along_ray, centre, problem)
  }
  c(list(problem$par), points)
}

# Where a bound is missing, the starts take turns to reach this many orders of
# magnitude either side of a parameter's size.
start_decades <- c(0.5, 1, 2, 0.5, 3, 1, 4)

# A bound this large stands for none.
token_bound <- 1e15

# The bounds, tightened by what each row allows given the bounds of the others.
implied_bounds <- function(problem, rounds = 30L) {
  rows <- all_rows(problem)
  sense <- c(problem$sense, integer(length(problem$beq)))
  # Each row as one or two of the form a'x <= rhs.
  rhs <- c(problem$b, problem$beq)
  rhs <- c(rhs, -as.double(rhs))
  kept <- c(sense[rows$i] >= 0L, sense[rows$i] <= 0L) & rows$v != 0
  i <- c(rows$i, rows$i + rows$nrow)[kept]
  j <- rep(rows$j, 2L)[kept]
  a <- c(rows$v, -rows$v)[kept]
  box <- list(
    lower = replace(problem$lower, problem$lower < -token_bound, -Inf),
    upper = replace(problem$upper, problem$upper > token_bound, Inf)
  )
  for (round in seq_len(if (length(a) > 0L) rounds else 0L)) {
    least <- a * ifelse(a > 0, box$lower[j], box$upper[j])
    open <- is.infinite(least)
    least[open] <- 0
    totals <- rowsum(cbind(least, open), i, FALSE)[match(i, unique(i)), ,
      drop = FALSE
    ]
    limit <- (rhs[i] - totals[, 1L] + least) / a
    known <- totals[, 2L] == open & is.finite(limit)
    before <- box
    box$upper <- lowered(box$upper, j[known & a > 0], limit[known & a > 0])
    box$lower <- -lowered(-box$lower, j[known & a < 0], -limit[known & a < 0])
    if (identical(box, before)) break
  }
  box
}

# x, with x[at] no more than `limit`. A place may occur many times.
lowered <- function(x, at, limit) {
  falling <- order(limit, decreasing = TRUE)
  pmin(x, replace(x, at[falling], limit[falling]))
}

# Maps a point u of the unit cube: evenly between two bounds, and otherwise to a
# distance from the one bound, or from `par`, whose logarithm is even.
place_in_box <- function(u, box, par, parscale, decades) {
  side <- is.finite(box$lower) - is.finite(box$upper)
  from <- ifelse(side > 0, box$lower, ifelse(side < 0, box$upper, par))
  size <- ifelse(side == 0, abs(par), abs(par - from))
  size <- if (is.null(parscale)) replace(size, size == 0, 1) else parscale
  way <- ifelse(side == 0, sign(u - 0.5), side)
  share <- ifelse(side == 0, abs(2 * u - 1), u)
  distance <- size * 10^(decades * (2 * share - 1))
  if (decades < 1) {
    distance <- 3 * share * if (is.null(parscale)) pmax(size, 1) else size
  }
  closed <- is.finite(box$upper - box$lower)
  ifelse(closed, box$lower + u * (box$upper - box$lower), from + way * distance)
}

# The user's own starts, as a list of points after `par`.
as_own_starts <- function(starts, par) {
  count <- NROW(starts)
  rows <- as_rows(starts, numeric(count), par, "starts", "starts")$matrix
  given <- matrix_dimnames(as_matrix(starts, "starts", FALSE))[[2L]]
  rows <- as_dense(rows)
  # A parameter that has no column keeps its value in `par`.
  if (!is.null(given) && any(names(par) %in% given)) {
    absent <- !names(par) %in% given
    rows[, absent] <- rep(par[absent], each = count)
  }
  unique(c(list(par), lapply(seq_len(count), function(k) {
    replace(par, TRUE, rows[k, ])
  })))
}

latin_hypercube <- function(count, n) {
  strata <- vapply(seq_len(n), function(j) sample.int(count), integer(count))
  matrix(strata - stats::runif(count * n), count) / count
}

# Projection piles points on the boundary, and the box may miss much of the
# region. So take a random point on the ray from the centre through `point`.
# Past `furthest` times that far, the ray counts as open.
along_ray <- function(point, centre, problem, furthest = 1e4) {
  d <- point - centre
  room <- ((ifelse(d > 0, problem$upper, problem$lower) - centre) / d)[d != 0]
  if (length(problem$b) > 0L) {
    rate <- matrix_times(problem$A, d)
    slack <- problem$b - matrix_times(problem$A, centre)
    room <- c(room, (slack / rate)[problem$sense * rate > 0])
  }
  room <- max(min(room, Inf), 1)
  share <- stats::runif(1L)^(1 / min(length(d), 3L))
  centre + share * (if (room > furthest) 1 else room) * d
}
