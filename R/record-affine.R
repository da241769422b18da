# Arrays whose entries are affine in the parameters. Entry i[k] has the term
# v[k] * par[j[k]], and `constant` holds the rest, in the shape of the array.

affine <- function(constant, i = integer(), j = integer(), v = numeric()) {
  `class<-`(list(constant = constant, i = i, j = j, v = v), "affine")
}

is_affine <- function(x) {
  inherits(x, "affine")
}

# Unlike replace(), this leaves an empty array empty.
filled <- function(x, values) {
  x[] <- values
  x
}

# The parameters at these places, in the shape of `template`.
affine_parameters <- function(template, at) {
  affine(filled(template, 0), seq_along(at), at, rep(1, length(at)))
}

# Past this many terms the rows would take gigabytes.
most_terms <- 5e7

check_terms <- function(count) {
  if (count > most_terms) {
    abort(
      "lcoptim_too_large", "A constraint may have up to ",
      big_number(most_terms), " terms, and one here needs ", big_number(count),
      ". For a long cumsum(), make the running totals the parameters, and use ",
      "diff()."
    )
  }
}

# The array whose entry to[k] is the sum of weight[k] times entry from[k] of x.
combine <- function(x, constant, to, from, weight = 1) {
  count <- tabulate(x$i, length(x$constant))
  taken <- count[from]
  check_terms(sum(as.double(taken)))
  at <- order(x$i)[sequence(taken, (cumsum(count) - count + 1L)[from])]
  weight <- rep.int(rep_len(weight, length(from)), taken)
  merged(affine(constant, rep.int(to, taken), x$j[at], weight * x$v[at]))
}

# Sums the terms in the same parameter, and drops those that are zero.
merged <- function(x) {
  sorted <- order(x$i, x$j)
  x[c("i", "j", "v")] <- lapply(x[c("i", "j", "v")], `[`, sorted)
  first <- c(TRUE, diff(x$i) != 0L | diff(x$j) != 0L)[seq_along(x$i)]
  if (!all(first)) {
    x$v <- unname(rowsum(x$v, cumsum(first), reorder = FALSE)[, 1L])
  }
  kept <- is.na(x$v) | x$v != 0
  affine(x$constant, x$i[first][kept], x$j[first][kept], x$v[kept])
}

# What R's arithmetic makes of two constants, which it must not merely warn of.
elementwise <- function(op, a, b) {
  a <- if (length(a) == 1L && length(b) != 1L) as.vector(a) else a
  b <- if (length(b) == 1L && length(a) != 1L) as.vector(b) else b
  sizes <- c(length(a), length(b))
  if (max(sizes) > 0L && !isTRUE(max(sizes) %% min(sizes) == 0L)) {
    stop("its parts have ", sizes[1L], " and ", sizes[2L], " entries")
  }
  check_order(names(drop(a)), names(drop(b)))
  op(a, b)
}

# R pairs entries by position, whatever their names.
check_order <- function(one, other) {
  if (length(one) > 1L && !identical(one, other) && setequal(one, other)) {
    stop(
      "its parts have the same names in different orders, and R would pair ",
      "them by position. Index one by the names of the other"
    )
  }
}

# weight * x, recycled to the shape of `constant`.
recycled <- function(x, constant, weight = 1) {
  at <- seq_along(constant)
  combine(x, constant, at, rep_len(seq_along(x$constant), length(at)), weight)
}

affine_sum <- function(a, b, sign = 1) {
  constant <- elementwise(`+`, a$constant, sign * b$constant)
  a <- recycled(a, constant)
  b <- recycled(b, constant, sign)
  merged(affine(constant, c(a$i, b$i), c(a$j, b$j), c(a$v, b$v)))
}

affine_times <- function(x, factor) {
  recycled(x, elementwise(`*`, x$constant, factor), as.vector(factor))
}

# One field of each of some lists, end to end.
field_of <- function(lists, field) {
  unlist(lapply(lists, `[[`, field), use.names = FALSE)
}

# Applies a function that only moves entries about, such as `[` or c(), by
# applying it to their numbers. Number 0, which diag() adds, is a zero.
rearranged <- function(f, arrays, others = list()) {
  sizes <- vapply(arrays, function(x) length(x$constant), 0L)
  offsets <- cumsum(sizes) - sizes
  numbers <- Map(function(x, offset) {
    filled(x$constant, offset + seq_along(x$constant))
  }, arrays, offsets)
  from <- do.call(f, c(numbers, others))
  if (anyNA(from)) {
    stop("an index is out of range")
  }
  terms <- vapply(arrays, function(x) length(x$i), 0L)
  all <- affine(
    field_of(arrays, "constant"), field_of(arrays, "i") + rep(offsets, terms),
    field_of(arrays, "j"), field_of(arrays, "v")
  )
  constant <- filled(from, c(0, all$constant)[from + 1])
  combine(all, constant, which(from > 0), from[from > 0])
}

# Sums, or with `mean` averages, the entries that `group` gives the same number.
grouped <- function(x, constant, group, mean = FALSE) {
  weight <- if (mean) length(constant) / length(x$constant) else 1
  combine(x, constant, as.vector(group), seq_along(x$constant), weight)
}

affine_cumsum <- function(x) {
  at <- seq_along(x$constant)
  check_terms(length(at) * (length(at) + 1) / 2)
  combine(x, cumsum(x$constant), rep.int(at, at), sequence(at))
}

affine_diff <- function(x, lag = 1L, differences = 1L) {
  diff(numeric(), lag, differences) # R checks the arguments.
  for (k in seq_len(differences)) {
    count <- max(NROW(x$constant) - lag, 0L)
    rows <- function(x, at) if (is.matrix(x)) x[at, , drop = FALSE] else x[at]
    later <- rearranged(rows, list(x), list(lag + seq_len(count)))
    earlier <- rearranged(rows, list(x), list(seq_len(count)))
    earlier$constant <- unname(earlier$constant)
    x <- affine_sum(later, earlier, -1)
  }
  x
}

# M %*% x, for M as triplets and an affine matrix x.
affine_product <- function(M, x) {
  size <- dim(x$constant)
  if (M$ncol != size[1L]) {
    stop("the dimensions of the product do not conform")
  }
  check_order(M$dimnames[[2L]], rownames(x$constant))
  constant <- vapply(seq_len(size[2L]), function(k) {
    matrix_times(M, x$constant[, k])
  }, numeric(M$nrow))
  constant <- matrix(constant, M$nrow, size[2L],
    dimnames = list(M$dimnames[[1L]], colnames(x$constant))
  )
  if (is.null(unlist(dimnames(constant)))) {
    dimnames(constant) <- NULL
  }
  column <- rep(seq_len(size[2L]) - 1L, each = length(M$i))
  combine(x, constant, M$i + M$nrow * column, M$j + size[1L] * column, M$v)
}

affine_matrix <- function(x, n) {
  triplets(x$i, x$j, x$v, c(length(x$constant), n))
}

affine_value <- function(x, at) {
  as.vector(x$constant) + matrix_times(affine_matrix(x, length(at)), at)
}

# The vector x, with the entries of the affine vector `by` in place of the
# variables after `before`.
substituted <- function(x, before, by) {
  late <- x$j > before
  weights <- affine(x$constant, x$i[late], x$j[late] - before, x$v[late])
  constant <- affine_value(weights, by$constant)
  added <- combine(by, constant, weights$i, weights$j, weights$v)
  merged(affine(
    constant, c(x$i[!late], added$i), c(x$j[!late], added$j),
    c(x$v[!late], added$v)
  ))
}
