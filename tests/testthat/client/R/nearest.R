# The point with x >= 0 and sum(x) <= total that is nearest to `target`.
nearest <- function(target, total, gradient = TRUE, sparse = FALSE,
                    hessian = FALSE, version = 2L) {
  .Call("client_nearest", target, total, gradient, sparse, hessian, version,
    PACKAGE = "lcclient"
  )
}
