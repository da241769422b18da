# Solves a problem whose recorded functions have convex kinks, by lifting them.
# The new variables follow the parameters, and come before any hidden ones.
#
# A minimum of the lifted problem at which each variable equals its maximum is a
# minimum of the problem itself. An ending that proves nothing about the
# problem leaves it to be solved as it was written.

# `first` is a run that has ended, and `recordings` has that of fn, or NULL, and
# then those of the curves. `solve(problem, settings, recording, prepare)` makes
# another run.
across_kinks <- function(first, problem, settings, frame, recordings, prepare,
                         solve) {
  is_thorough <- !forget_kinks(recordings)
  x <- first$par[seq_along(visible_par(problem))]
  raw <- first
  lifting <- NULL
  release_lifting <- function() release(c(lifting$recording, lifting$curved))
  on.exit(release_lifting())
  # Unless a variable is sure to be held down, its least value must pass too.
  for (round in seq_len(1L + is_thorough)) {
    release_lifting()
    lifting <- lift(recordings, x, is_thorough)
    found <- if (fits_limits(lifting, problem, settings)) {
      problem$par[] <- raw$par
      solve_lifted(
        lifting, problem, left_after(first, settings), frame, recordings,
        prepare, solve
      )
    }
    if (is.null(found)) {
      return(first)
    }
    if (!found$is_sound || (round == 2L && gains(raw, found, settings))) {
      return(set_aside(first, found, settings, meets_curves(found, prepare)))
    }
    raw <- after_run(raw, found)
    x <- raw$par[seq_along(x)]
    if (raw$outcome != "optimal") break
  }
  with_kink_hessian(raw, problem, settings, function(problem, settings) {
    solve(problem, settings, recordings[[1L]], prepare)
  })
}

# Whether a run stopped for kinks, or may have been stopped by one.
meets_kinks <- function(raw, recordings, settings) {
  if (raw$is_ordinary && !raw$is_abandoned) {
    return(FALSE)
  }
  causes <- field_of(recordings, "cause")
  is_stopped <- raw$outcome %in% kink_outcomes ||
    (raw$is_abandoned && any(causes %in% kink_causes))
  "kinks" %in% causes ||
    (is_stopped && !is.na(raw$value) && settings$method == "accelerated")
}

kink_outcomes <- c("on_kink", "near_kink", "stalled")

# The run stops for kinks only once. Returns whether it did.
forget_kinks <- function(recordings) {
  stopped <- "kinks" %in% field_of(recordings, "cause")
  for (recording in Filter(Negate(is.null), recordings)) {
    recording$may_lift <- FALSE
    if (identical(recording$cause, "kinks")) {
      recording$cause <- recording$reason <- NULL
    }
  }
  stopped
}

fits_limits <- function(lifting, problem, settings) {
  n <- length(problem$par) + length(lifting$start)
  !is.null(lifting) &&
    (settings$projection != "active_set" || n <= size_limits[["active_set"]])
}

gains <- function(before, after, settings) {
  abs(before$value - after$value) >
    settings$tol * kink_agreement * abs(before$value)
}

# Two values agree if they differ by this share of `tol`.
kink_agreement <- 1e-3

meets_curves <- function(raw, prepare) {
  is.null(prepare) || (!is.null(raw$curves) && !any(raw$curves$broken))
}

# The first run, with the work of one that is of no use. Its point is kept if it
# is lower, and sure to be feasible.
set_aside <- function(first, found, settings, is_feasible) {
  first$counts <- first$counts + found$counts
  first$statistics$seconds <- first$statistics$seconds +
    found$statistics$seconds
  is_lower <- isTRUE((first$value - found$value) / settings$fnscale > 0)
  has_run_away <- found$outcome == "unbounded" || any(found$runaway)
  if (first$is_abandoned && is_feasible && is_lower && !has_run_away) {
    first$par <- found$par
  }
  first
}

# There is a Hessian only if no kink is met at the answer. A run from there, of
# the problem as it was written, then gives it.
with_kink_hessian <- function(raw, problem, settings, solve) {
  if (!settings$hessian && is.null(settings[["stated"]])) {
    return(raw)
  }
  if (raw$kinks == 0L && raw$outcome == "optimal") {
    problem$par[] <- raw$par
    again <- solve(problem, left_after(raw, settings))
    if (again$outcome == "optimal" && !again$is_abandoned) {
      return(after_run(raw, again))
    }
  }
  raw$kinks <- max(raw$kinks, 1L)
  n <- length(raw$par)
  labels <- if (!is.null(names(raw$par))) rep(list(names(raw$par)), 2L)
  with_remark(raw, "hessian", if (n <= size_limits[["hessian"]]) {
    matrix(NA_real_, n, n, dimnames = labels)
  })
}

# The answer for `problem`, and whether it `is_sound`.
solve_lifted <- function(lifting, problem, settings, frame, recordings, prepare,
                         solve) {
  lifted <- lifted_problem(problem, lifting)
  settings[c("hessian", "stated", "prepared")] <- list(FALSE, NULL, NULL)
  if (!is.null(settings$parscale)) {
    sizes <- abs(lifting$start)
    settings$parscale <- append(
      settings$parscale, replace(sizes, sizes == 0, max(sizes, 1)),
      lifted$lifted[1L] - 1L
    )
  }
  layout <- NULL
  lay_out <- function(x) {
    layout <<- if (is.null(prepare)) list(first = 0L) else prepare(x)
    if (!is.null(layout)) lifted_layout(layout, lifting)
  }
  has_curves <- !is.null(prepare) || length(lifting$curved) > 0L
  raw <- solve(
    lifted, settings, c(lifting$recording[[1L]], recordings[[1L]])[[1L]],
    if (has_curves) lay_out
  )
  unlifted(raw, lifting, lifted, problem, layout, settings, frame)
}

lifted_problem <- function(problem, lifting) {
  n <- length(visible_par(problem))
  count <- length(lifting$start)
  width <- length(problem$par) + count
  problem$par <- append(problem$par, lifting$start, n)
  problem$lower <- append(problem$lower, rep(-Inf, count), n)
  problem$upper <- append(problem$upper, rep(Inf, count), n)
  rows <- list(A = problem[["A"]], Aeq = problem$Aeq)
  problem[names(rows)] <- lapply(rows, function(x) {
    if (!is.null(x)) with_columns(past_lifted(as_triplets(x), n, count), width)
  })
  problem$lifted <- n + seq_len(count)
  problem$start_hints <- NULL
  add_rows(problem, lifting$rows)
}

past_lifted <- function(x, n, count) {
  x$j <- x$j + count * (x$j > n)
  x
}

# The blocks of curved pieces come last. Only their tapes can evaluate them.
lifted_layout <- function(layout, lifting) {
  is_lifted <- lengths(lifting$recording[-1L]) > 0L
  layout$recordings[which(is_lifted)] <- lifting$recording[-1L][is_lifted]
  if (!is.null(layout$hidden)) {
    layout$hidden$j <- layout$hidden$j + length(lifting$start)
  }
  sizes <- lengths(lapply(lifting$curved, `[[`, "of"))
  added <- list(
    functions = lapply(sizes, function(m) function(x) rep(NaN, m)),
    has_jacobian = logical(length(sizes)),
    first = length(layout$rhs) + cumsum(sizes), rhs = numeric(sum(sizes)),
    sense = rep(1L, sum(sizes)), recordings = lifting$curved
  )
  layout[names(added)] <- Map(c, layout[names(added)], added)
  layout
}
