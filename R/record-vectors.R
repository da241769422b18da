# Formulas for R's functions of each entry, and its sums. Each is used only if
# an argument is recorded, and is then recorded itself.

scalar_rules <- list(
  log = function(x, base = NULL) {
    if (is.null(base)) operate("log", x) else log(x) / log(base)
  },
  logb = function(x, base = NULL) log(x, base),
  abs = function(x) {
    like(x, group_maxima(rbind(c(x), -c(x)), rep(2L, length(x))))
  },
  sign = function(x) operate("less", 0, x) - operate("less", x, 0),
  sinpi = function(x) sin(pi * x),
  cospi = function(x) cos(pi * x),
  tanpi = function(x) tan(pi * x),
  atan2 = function(y, x) operate("atan2", y, x),
  digamma = function(x) operate("polygamma", x, 0),
  trigamma = function(x) operate("polygamma", x, 1),
  psigamma = function(x, deriv = 0L) operate("polygamma", x, whole(deriv)),
  besselI = function(x, nu, expon.scaled = FALSE) {
    operate("scaled_bessel_i", x, whole(nu)) * if (expon.scaled) 1 else exp(x)
  },
  besselK = function(x, nu, expon.scaled = FALSE) {
    operate("scaled_bessel_k", x, whole(nu)) * if (expon.scaled) 1 else exp(-x)
  },
  lbeta = function(a, b) operate("log_beta", a, b),
  beta = function(a, b) exp(lbeta(a, b)),
  factorial = function(x) gamma(x + 1),
  lfactorial = function(x) lgamma(x + 1),
  lchoose = function(n, k) -log(n + 1) - lbeta(n - whole(k) + 1, k + 1),
  choose = function(n, k) exp(lchoose(n, k)),
  is.nan = function(x) is.na(x) & is.nan(value_of(x)),
  is.infinite = function(x) !is.finite(x) & !is.na(x),
  anyNA = function(x, recursive = FALSE) any(is.na(unlist(x))),
  na.omit = function(object) {
    stopifnot(is.null(dim(object)), is.numeric(object))
    object[!is.na(object)]
  },
  all.equal = function(target, current, tolerance = 1.5e-8) {
    stopifnot(length(target) == 1L, is.null(attributes(c(target, current))))
    size <- if (abs(target) > tolerance) abs(target) else 1
    if (abs(target - current) < tolerance * size) TRUE else "They differ"
  },
  `storage.mode<-` = function(x, value) {
    stopifnot(value %in% c("double", "numeric"))
    x
  },
  pmax = function(..., na.rm = FALSE) parallel_maxima(list(...), na.rm),
  pmin = function(..., na.rm = FALSE) {
    -parallel_maxima(lapply(list(...), `-`), na.rm)
  }
)
scalar_rules[c("pmax.int", "pmin.int")] <- scalar_rules[c("pmax", "pmin")]

# A count or an order, which cannot vary smoothly.
whole <- function(k) {
  if (is_recorded(k)) refuse("it uses a parameter as a count or an order")
  k
}

parallel_maxima <- function(parts, na.rm) {
  count <- max(lengths(parts)) * all(lengths(parts) > 0L)
  terms <- do.call(rbind, lapply(parts, rep_len, count))
  if (na.rm) {
    is_missing <- is.na(terms)
    has_other <- colSums(!is_missing) > 0L
    terms[is_missing & has_other[col(terms)]] <- -Inf
  }
  out <- group_maxima(terms, rep(length(parts), count))
  if (length(parts[[1L]]) == count) like(parts[[1L]], out) else out
}

# The numbers in all the arguments.
all_numbers <- function(...) {
  parts <- lapply(list(...), function(x) if (isS4(x)) as.vector(x) else x)
  unlist(parts, use.names = FALSE)
}

pooled <- function(..., na.rm = FALSE) {
  x <- all_numbers(...)
  if (na.rm) x[!is.na(x)] else x
}

total <- function(x) {
  group_sums(x, length(x))
}

# The sums of x within the groups 1 to `count`.
sums_by <- function(x, group, count) {
  group_sums(x[order(group)], tabulate(group, count))
}

margin_sums <- function(x, na.rm, dims, by_row, is_mean) {
  x <- if (is.data.frame(x)) as.matrix(x) else x
  shape <- if (by_row) rowSums else colSums
  shape <- shape(array(0, dim(x), dimnames(x)), dims = dims)
  x <- matrix(x, prod(dim(x)[seq_len(dims)]))
  x <- if (by_row) t(x) else x
  sizes <- if (na.rm) colSums(!is.na(x)) else rep(nrow(x), ncol(x))
  out <- group_sums(if (na.rm) x[!is.na(x)] else x, sizes)
  like(shape, if (is_mean) out / c(sizes) else out)
}

covariance <- function(x, y = NULL, use = "everything", method = "pearson") {
  if (method != "pearson" || anyNA(x) || anyNA(y)) {
    refuse("it takes a covariance of ranks, or with missing values")
  }
  centred <- function(x) {
    x <- as.matrix(x)
    x - rep(colMeans(x), each = nrow(x))
  }
  a <- centred(x)
  out <- crossprod(a, if (is.null(y)) a else centred(y)) / (nrow(a) - 1)
  if (is.null(dim(x)) && is.null(dim(y))) out[[1L]] else out
}

summary_rules <- list(
  sum = function(..., na.rm = FALSE) total(pooled(..., na.rm = na.rm)),
  prod = function(..., na.rm = FALSE) {
    x <- pooled(..., na.rm = na.rm)
    is_plain <- are_plain(x)
    rest <- x[!is_plain]
    prod(x[is_plain]) * if (length(rest) == 1L) rest else rev(cumprod(rest))[1L]
  },
  max = function(..., na.rm = FALSE) {
    x <- pooled(..., na.rm = na.rm)
    group_maxima(x, length(x))
  },
  min = function(..., na.rm = FALSE) -max(-pooled(..., na.rm = na.rm)),
  range = function(..., na.rm = FALSE) {
    c(min(..., na.rm = na.rm), max(..., na.rm = na.rm))
  },
  mean = function(x, trim = 0, na.rm = FALSE, ...) {
    stopifnot(is.numeric(x), trim < 0.5)
    x <- pooled(x, na.rm = na.rm)
    cut <- floor(length(x) * trim)
    x <- if (cut > 0) sort(x)[(cut + 1):(length(x) - cut)] else x
    total(x) / length(x)
  },
  weighted.mean = function(x, w = rep(1, length(x)), ..., na.rm = FALSE) {
    stopifnot(length(w) == length(x))
    kept <- if (na.rm) !is.na(x) else TRUE
    sum(x[kept] * w[kept]) / sum(w[kept])
  },
  var = function(x, y = NULL, na.rm = FALSE, use = "everything") {
    covariance(if (na.rm && is.null(dim(x))) x[!is.na(x)] else x, y)
  },
  sd = function(x, na.rm = FALSE) sqrt(var(as.vector(x), na.rm = na.rm)),
  cov = covariance,
  cor = function(x, y = NULL, ...) {
    spread <- function(x) apply(as.matrix(x), 2L, sd)
    cov(x, y, ...) / c(outer(spread(x), spread(if (is.null(y)) x else y)))
  },
  rowSums = function(x, na.rm = FALSE, dims = 1L, ...) {
    margin_sums(x, na.rm, dims, TRUE, FALSE)
  },
  colSums = function(x, na.rm = FALSE, dims = 1L, ...) {
    margin_sums(x, na.rm, dims, FALSE, FALSE)
  },
  rowMeans = function(x, na.rm = FALSE, dims = 1L, ...) {
    margin_sums(x, na.rm, dims, TRUE, TRUE)
  },
  colMeans = function(x, na.rm = FALSE, dims = 1L, ...) {
    margin_sums(x, na.rm, dims, FALSE, TRUE)
  },
  rowsum = function(x, group, reorder = TRUE, na.rm = FALSE, ...) {
    x <- as.matrix(x)
    shape <- rowsum(array(0, dim(x), dimnames(x)), whole(group), reorder)
    if (na.rm) x[is.na(x)] <- 0
    at <- match(as.character(group), rownames(shape))
    like(shape, sums_by(x, at + nrow(shape) * (col(x) - 1L), length(shape)))
  }
)
