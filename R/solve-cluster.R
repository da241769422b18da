# Work shared among the workers of a cluster.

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
