# Sorts the results of many starts into distinct minima.

# Relative differences within which two runs count as having the same value,
# and the same point. Both are well above what the default `tol` leaves.
same_value <- 1e-8
same_point <- 1e-3

# A run is tested for a flat join with no more than this many others.
most_joins <- 4L

# Numbers the distinct minima, best first.
group_minima <- function(runs, verified, rank, jobs, joined) {
  group <- rep(NA_integer_, length(runs))
  starts <- do.call(rbind, lapply(jobs, `[[`, "par"))
  typical <- apply(abs(starts), 2L, stats::median) / 10
  for (k in intersect(order(rank), which(verified))) {
    par <- runs[[k]]$par
    known <- which(!is.na(group))
    size <- pmax(abs(par), typical, sqrt(.Machine$double.xmin))
    distance <- vapply(runs[known], function(run) {
      max(abs(run$par - par) / size)
    }, 0)
    at <- known[distance <= same_point][1L]
    if (is.na(at)) {
      level <- Filter(
        function(other) is_level(runs[[other]]$value, runs[[k]]),
        known[order(distance)]
      )
      tried <- utils::head(level[!duplicated(group[level])], most_joins)
      at <- Find(function(other) joined(runs[[k]], runs[[other]], size), tried)
    }
    group[k] <- if (is.null(at)) max(group[known], 0L) + 1L else group[at]
  }
  group
}

# A minimum of zero has no size, so the run's fall gives it one.
is_level <- function(value, fit) {
  fall <- abs(fit$history$value[1L] - fit$value)
  size <- max(abs(fit$value), same_value * fall)
  isTRUE(abs(value - fit$value) <= same_value * size)
}

# Whether fn has the same value at a point between two minima: on the line that
# joins them or, if the valley is curved, on a plane across that line. The share
# is irrational, so that the point is not just a third minimum of a periodic fn.
are_joined <- function(one, other, size, settings, frame) {
  share <- (sqrt(5) - 1) / 2
  problem <- one$problem
  way <- other$par - one$par
  problem$par <- pmin(pmax(one$par + share * way, problem$lower), problem$upper)
  if (length(problem$nonlinear$curves) == 0L &&
    is_level(as.vector(attempt(bound_fn(frame)(problem$par))), one)) {
    return(TRUE)
  }
  # A plane that slopes along a parameter which fn ignores would meet both.
  is_ignored <- parameter_labels(way) %in% intersect(one$flat, other$flat) &
    is.null(problem$flat_is_joint)
  at <- which(way != 0 & (!is_ignored | all(is_ignored[way != 0])))
  normal <- way[at] / pmax(size, abs(other$par))[at]^2
  problem$Aeq <- append_rows(
    problem$Aeq, triplets(rep(1L, length(at)), at, normal, c(1L, length(way)))
  )
  problem$beq <- c(unname(problem$beq), sum(normal * problem$par[at]))
  settings[c("hessian", "trace", "callback")] <- list(FALSE, 0, NULL)
  across <- attempt(solve_problem(problem, settings, frame))
  is.list(across) && is.null(across[["violation"]]) &&
    is_level(across$value, one)
}
