# Formulas for running totals, sequences and filters.

running <- function(x, step, start) {
  terms <- c(rbind(earlier_results(length(x), start), as.vector(x)))
  `names<-`(step(terms, rep(2L, length(x))), names(x))
}

sequence_of <- function(from, to, by, length.out, along.with) {
  if (nargs() == 1L && !missing(along.with)) {
    return(seq_along(along.with))
  }
  if (nargs() == 1L && length(from) > 1L) {
    return(seq_along(from))
  }
  count <- if (missing(along.with)) whole(length.out) else length(along.with)
  steps <- seq_len(count) - 1
  from + steps * if (missing(by)) (to - from) / max(steps, 1) else by
}

moving_filter <- function(x, weights, sides, circular) {
  n <- length(x)
  shift <- if (sides == 2L) length(weights) %/% 2L else 0L
  at <- outer(1L - seq_along(weights) + shift, seq_len(n), `+`)
  at <- if (circular) (at - 1L) %% n + 1L else replace(at, at < 1L | at > n, NA)
  kept <- !is.na(colSums(at))
  sums <- group_sums(x[at[, kept]] * weights, rep(length(weights), sum(kept)))
  replace(rep(NA_real_, n), kept, sums)
}

recursive_filter <- function(x, weights, init) {
  lags <- seq_along(weights)
  if (!is_recorded(weights)) {
    past <- lapply(lags, function(k) earlier_results(length(x), rev(init), k))
    terms <- rbind(x, do.call(rbind, past))
    return(group_sums(terms, rep(nrow(terms), length(x)), c(1, weights)))
  }
  y <- c(rev(init), x)
  for (t in length(lags) + seq_along(x)) {
    y[t] <- total(c(y[t], weights * y[t - lags]))
  }
  y[-lags]
}

series_rules <- list(
  cumsum = function(x) running(x, group_sums, 0),
  cummax = function(x) running(x, group_maxima, -Inf),
  cummin = function(x) -cummax(-x),
  cumprod = function(x) {
    x <- c(x)
    operate("multiply", earlier_results(length(x), 1), x)
  },
  diff = function(x, lag = 1L, differences = 1L, ...) {
    shape <- diff(value_of(x), lag, differences)
    x <- unclass(x)
    for (k in seq_len(differences)) {
      at <- seq_len(max((if (is.matrix(x)) nrow(x) else length(x)) - lag, 0L))
      x <- if (is.matrix(x)) {
        x[at + lag, , drop = FALSE] - x[at, , drop = FALSE]
      } else {
        x[at + lag] - x[at]
      }
    }
    like(shape, x)
  },
  seq = sequence_of,
  seq.int = sequence_of,
  filter = function(x, filter, method = c("convolution", "recursive"),
                    sides = 2L, circular = FALSE, init = NULL) {
    stopifnot(is.null(dim(x)))
    lags <- length(filter)
    out <- if (match.arg(method) == "recursive") {
      recursive_filter(c(x), filter, c(init, if (is.null(init)) numeric(lags)))
    } else {
      moving_filter(c(x), filter, sides, circular)
    }
    like(as.ts(x), out)
  }
)
