# Formulas for R's tools for models: links, interpolation, distances and tables.

# The links that stats has in compiled code. Beyond this size they are constant.
largest_logit <- 30

compiled_rules <- list(
  logit_link = function(mu) log(mu / (1 - mu)),
  logit_linkinv = function(eta) {
    eps <- .Machine$double.eps
    odds <- ifelse(eta < -largest_logit, eps, exp(pmin(eta, largest_logit)))
    odds <- ifelse(eta > largest_logit, 1 / eps, odds)
    odds / (1 + odds)
  },
  logit_mu_eta = function(eta) {
    ifelse(eta^2 > largest_logit^2, .Machine$double.eps, dlogis(eta))
  },
  binomial_dev_resids = function(y, mu, wt) {
    2 * wt * (times_log(y, y) - times_log(y, mu) +
      times_log(1 - y, 1 - y) - times_log(1 - y, 1 - mu))
  }
)

# f(y), for a function that is known to be linear.
through_basis <- function(f, y) {
  images <- lapply(seq_along(y), function(k) f(as.numeric(seq_along(y) == k)))
  c(do.call(cbind, images) %*% as.vector(y))
}

interpolated <- function(f, x, y, ...) {
  if (is_recorded(list(x, ...)) || anyNA(y)) {
    refuse("it interpolates between places that depend on the parameters")
  }
  zero <- f(x, numeric(length(y)), ...)
  values <- through_basis(function(y) f(x, y, ...)$y - zero$y, y)
  list(x = zero$x, y = zero$y + values)
}

model_rules <- list(
  approx = function(x, y, ...) {
    stopifnot(!"ties" %in% ...names())
    interpolated(approx, x, y, ...)
  },
  spline = function(x, y, n = 3 * length(x), method = "fmm", ...) {
    stopifnot(method %in% c("fmm", "natural"), !"ties" %in% ...names())
    interpolated(spline, x, y, n, method, ...)
  },
  dist = function(x, method = "euclidean", ...) {
    shape <- dist(value_of(as.matrix(x)), method, ...)
    pairs <- which(lower.tri(diag(NROW(x))), arr.ind = TRUE)
    x <- unname(as.matrix(x))
    gaps <- x[pairs[, 1L], , drop = FALSE] - x[pairs[, 2L], , drop = FALSE]
    like(shape, switch(attr(shape, "method"),
      euclidean = sqrt(rowSums(gaps^2)),
      manhattan = rowSums(abs(gaps)),
      refuse("it takes a ", attr(shape, "method"), " distance")
    ))
  },
  xtabs = function(formula, data = NULL) {
    stopifnot(length(formula) == 3L)
    y <- eval(formula[[2L]], as.list(data), environment(formula))
    groups <- model.frame(formula[-2L], data)
    stopifnot(nrow(groups) == length(y))
    sums <- tapply(y, groups, sum, default = 0)
    structure(sums, class = c("xtabs", "table"))
  }
)

# as.matrix() would add the two triangles of a "dist".
as_full_matrix <- function(x, ...) {
  if (!inherits(x, "dist")) {
    return(as.matrix(x, ...))
  }
  places <- as.matrix(filled(x, seq_along(x)))
  like(places, c(0, x)[places + 1L])
}
