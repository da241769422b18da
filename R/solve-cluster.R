# Work shared among the workers of a cluster.

# The results of work(run, done, ...) for runs of the jobs, joined in order.
# `work` returns a list with an entry for each job, and calls done() after each.
# A cluster takes runs of up to `longest` in rounds, so that progress can be
# shown.
share_jobs <- function(jobs, longest, cl, line, noun, work, ...) {
  count <- 0L
  done <- function(more = 1L) {
    count <<- count + more
    line$show(paste(count, "of", length(jobs), noun, "done"))
  }
  done(0L)
  if (is.null(cl)) {
    return(work(jobs, done, ...))
  }
  in_groups <- function(x, size) split(x, (seq_along(x) - 1L) %/% size)
  runs <- in_groups(jobs, min(ceiling(length(jobs) / length(cl)), longest))
  results <- list()
  for (round in in_groups(runs, length(cl))) {
    found <- parallel::clusterApply(cl, unname(round), work, invisible, ...)
    results <- c(results, do.call(c, found))
    done(sum(lengths(round)))
  }
  results
}

# A function that evaluates fn at each of a list of points. `log` is NULL, or
# takes the errors.
cluster_evaluator <- function(cl, frame, log) {
  fn <- bound_fn(frame)
  function(points) {
    results <- parallel::parLapply(cl, points, evaluate_on_worker, fn)
    lapply(results, function(result) {
      if (!is.null(log)) {
        return(log$take(result))
      }
      if (inherits(result, "error")) stop(result) else result
    })
  }
}

# parallel would replace the user's error with one of its own.
evaluate_on_worker <- function(x, fn) {
  value_or_error(fn(x))
}
