# Work shared among the workers of a cluster.

# A function that evaluates fn at each of a list of points.
cluster_evaluator <- function(cl, frame) {
  fn <- bound_fn(frame)
  function(points) {
    results <- parallel::parLapply(cl, points, value_or_error, fn)
    for (result in results) {
      if (inherits(result, "error")) stop(result)
    }
    results
  }
}

# parallel would replace the user's error with one of its own.
value_or_error <- function(x, fn) {
  tryCatch(fn(x), error = identity)
}
