# Starting points spread through a feasible region.

# A list of `count` points, of which the first is the user's. An empty region
# gets only that one, whose run will say what conflicts.
spread_starts <- function(problem, settings, count) {
  nearest <- function(par) {
    problem$par[] <- par
    project_problem(problem, "auto")
  }
  first <- nearest(problem$par)
  if (count == 1L || first$outcome != "optimal") {
    return(list(problem$par))
  }
  radius <- settings$parscale
  radius <- 3 * if (is.null(radius)) pmax(abs(first$par), 1) else radius
  low <- ifelse(is.finite(problem$lower), problem$lower, first$par - radius)
  high <- ifelse(is.finite(problem$upper), problem$upper, first$par + radius)
  cube <- latin_hypercube(count - 1L, length(low))
  points <- lapply(seq_len(count - 1L), function(k) {
    nearest(low + cube[k, ] * (high - low))$par
  })
  if (length(problem$b) + length(problem$beq) > 0L) {
    centre <- Reduce(`+`, points, first$par) / count
    points <- lapply(points, along_ray, centre, problem)
  }
  c(list(problem$par), points)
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
