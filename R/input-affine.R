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

# Called from C.
stop_too_many_terms <- function(most) {
  abort(
    "lcoptim_too_large", "A constraint may have up to ", big_number(most),
    " terms, and one here needs more. For a long cumsum(), make the running ",
    "totals the parameters, and use diff()."
  )
}

# The array whose entry to[k] is the sum of weight[k] times entry from[k] of x.
combine <- function(x, constant, to, from, weight = 1) {
  count <- tabulate(x$i, length(x$constant))
  taken <- count[from]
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
  complaint <- pairing_complaint(a, b)
  if (!is.null(complaint)) {
    stop(complaint)
  }
  op(a, b)
}

pairing_complaint <- function(a, b) {
  sizes <- c(length(a), length(b))
  if (max(sizes) > 0L && !isTRUE(max(sizes) %% min(sizes) == 0L)) {
    return(paste("its parts have", sizes[1L], "and", sizes[2L], "entries"))
  }
  order_complaint(names(drop(a)), names(drop(b)))
}

# R pairs entries by position, whatever their names.
order_complaint <- function(one, other) {
  if (length(one) > 1L && !identical(one, other) && setequal(one, other)) {
    paste0(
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
