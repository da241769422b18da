# abs(), max(), min(), pmax() and pmin() of affine arrays. Each entry of the
# result is the greatest of some affine pieces, or minus that, and becomes a
# hidden variable that is at least each piece.

piece_functions <- c("abs", "max", "min", "pmax", "pmin")

# The variables follow the n parameters, in a batch for each call. A batch has
# its `pieces`, the variable that each is `of`, the `count` of its variables and
# the number that come `before` them. Pieces may use earlier batches.
new_hidden_variables <- function(n) {
  list2env(list(n = n, batches = list()))
}

variable_count <- function(batches, n) {
  n + sum(field_of(batches, "count"))
}

# NULL if the call is of another function, or is neither convex nor concave.
read_pieces <- function(expr, values, hidden) {
  name <- operator(expr)
  if (!name %in% piece_functions) {
    return(NULL)
  }
  values$na.rm <- NULL
  values <- lapply(unname(values), as_affine)
  if (min(lengths(lapply(values, `[[`, "constant"))) == 0L) {
    return(NULL)
  }
  if (name == "abs") {
    values[[2L]] <- affine_times(values[[1L]], -1)
  }
  shape <- 0
  if (!name %in% c("max", "min")) {
    shape <- Reduce(
      function(shape, x) elementwise(`+`, shape, x$constant), values, 0
    )
    values <- lapply(values, function(x) {
      recycled(x, rep_len(x$constant, length(shape)))
    })
  }
  sign <- if (endsWith(name, "min")) -1 else 1
  pieces <- affine_times(rearranged(c, values), sign)
  check_data(pieces$constant, pieces$v, 1L)
  if (any(pieces$v[pieces$j > hidden$n] < 0) || any(pieces$constant == Inf)) {
    return(NULL)
  }
  before <- variable_count(hidden$batches, hidden$n)
  hidden$batches <- c(hidden$batches, list(list(
    pieces = pieces, of = rep_len(seq_along(shape), length(pieces$constant)),
    count = length(shape), before = before
  )))
  affine_times(affine_parameters(shape, before + seq_along(shape)), sign)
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
