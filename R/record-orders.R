# Formulas for sorting and for order statistics.

# The order, with guards that keep it so.
guarded_order <- function(x, decreasing = FALSE) {
  at <- order(value_of(x), decreasing = decreasing)
  x[at[-1L]] < x[at[-length(at)]]
  at
}

sorted <- function(x, decreasing = FALSE, ...) {
  if (!is.null(names(x))) {
    return(x[guarded_order(x, decreasing)])
  }
  x <- x[!is.na(x)]
  x <- dense_step("sort", length(x), x)
  if (decreasing) rev(x) else x
}

order_rules <- list(
  sort = sorted,
  sort.int = sorted,
  order = function(..., decreasing = FALSE) {
    stopifnot(...length() == 1L)
    guarded_order(..1, decreasing)
  },
  which.max = function(x) {
    at <- which.max(value_of(x))
    x[-at] < x[[at]]
    at
  },
  which.min = function(x) which.max(-x),
  median = function(x, na.rm = FALSE, ...) quantile(x, 0.5, na.rm, FALSE),
  quantile = function(x, probs = seq(0, 1, 0.25), na.rm = FALSE, names = TRUE,
                      type = 7, ...) {
    stopifnot(type == 7, na.rm || !anyNA(x))
    x <- sort(as.vector(x))
    at <- quantile(seq_along(x), whole(probs), names = names)
    (1 - at %% 1) * x[floor(at)] + at %% 1 * x[ceiling(at)]
  }
)
