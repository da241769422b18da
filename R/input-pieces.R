# The maxima in a constraint, from abs(), max(), min(), pmax() and pmin(). Each
# is the greatest of some affine pieces, and becomes a hidden variable that is
# at least each piece.

# The variables follow the n parameters, in a batch for each call. A batch has
# its `pieces`, the variable that each is `of`, the `count` of its variables and
# the number that come `before` them. Pieces may use earlier batches.
new_hidden_variables <- function(n) {
  list2env(list(n = n, batches = list()))
}

variable_count <- function(batches, n) {
  n + sum(field_of(batches, "count"))
}

# Adds the maxima of an affine form, whose terms are its rows `after` the
# outputs. False if one is not convex.
add_batches <- function(form, after, hidden) {
  batches <- hidden$batches
  for (sizes in split(form$sizes, form$batch)) {
    pieces <- rows_of_form(form, after, sum(sizes))
    check_data(pieces$constant, pieces$v, 1L)
    if (any(pieces$v[pieces$j > hidden$n] < 0) || any(pieces$constant == Inf)) {
      return(FALSE)
    }
    batches <- c(batches, list(list(
      pieces = pieces, of = rep(seq_along(sizes), sizes), count = length(sizes),
      before = variable_count(batches, hidden$n)
    )))
    after <- after + sum(sizes)
  }
  hidden$batches <- batches
  TRUE
}

# The place of the greatest value in each group.
greatest <- function(values, group) {
  sorted <- order(group, -values)
  sorted[!duplicated(group[sorted])]
}

# The parameters x, followed by the least values of the hidden variables.
with_least_hidden <- function(x, batches) {
  for (batch in batches) {
    values <- affine_value(batch$pieces, x)
    x <- c(x, values[greatest(values, batch$of)])
  }
  x
}

# The same for sizes: the sum of the terms in each variable's largest piece.
with_hidden_sizes <- function(size, batches) {
  with_least_hidden(size, lapply(batches, function(batch) {
    constant <- batch$pieces$constant
    batch$pieces$constant <- ifelse(is.finite(constant), abs(constant), 0)
    batch$pieces$v <- abs(batch$pieces$v)
    batch
  }))
}

# piece - variable <= 0, for each piece of a batch.
defining_part <- function(batch) {
  x <- batch$pieces
  list(
    constant = x$constant, i = c(x$i, seq_along(batch$of)),
    j = c(x$j, batch$before + batch$of),
    v = c(x$v, rep(-1, length(batch$of))), sense = 1L, block = NA
  )
}
