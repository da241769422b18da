# The point with x >= 0 and sum(x) <= total that is nearest to `target`.
nearest <- function(target, total, gradient = TRUE, sparse = FALSE) {
  .Call("client_nearest", target, total, gradient, sparse, PACKAGE = "lcclient")
}
