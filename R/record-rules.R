# The functions that keep an expression linear. Each rule takes the name of one
# and its arguments, of which some are affine. It returns NULL if the result is
# not.

rule_sum <- function(name, values) {
  values <- lapply(values, as_affine)
  if (length(values) == 1L) {
    values <- c(list(affine(0)), values)
  }
  affine_sum(values[[1L]], values[[2L]], if (name == "-") -1 else 1)
}

rule_scale <- function(name, values) {
  varies <- vapply(values, is_affine, NA)
  if (all(varies) || (name != "*" && varies[2L])) {
    return(NULL)
  }
  factor <- as_constant(values[!varies][[1L]])
  switch(name,
    `*` = affine_times(values[varies][[1L]], factor),
    `/` = affine_times(values[[1L]], 1 / factor),
    `^` = if (all(factor == 1)) affine_times(values[[1L]], factor)
  )
}

# For a function whose first argument alone may vary.
on_first <- function(f) {
  function(name, values) {
    if (!any(vapply(values[-1L], is_affine, NA))) {
      f(name, values[[1L]], values[-1L])
    }
  }
}

rule_move <- on_first(function(name, x, others) {
  if (name == "diag" && length(x$constant) == 1L && !is.matrix(x$constant)) {
    return(NULL)
  }
  rearranged(
    get(name, asNamespace("utils"), mode = "function"), list(x), others
  )
})

rule_join <- function(name, values) {
  rearranged(name, lapply(values, as_affine))
}

rule_total <- function(name, values) {
  values$na.rm <- NULL
  if (name == "mean" && length(values) > 1L) {
    return(NULL)
  }
  x <- rule_join("c", values)
  total <- do.call(name, list(x$constant))
  grouped(x, total, rep(1L, length(x$constant)), name == "mean")
}

rule_margin <- on_first(function(name, x, others) {
  constant <- do.call(name, c(list(x$constant), others))
  by_row <- startsWith(name, "row")
  each <- if (by_row) 1L else length(x$constant) / length(constant)
  group <- rep_len(rep(seq_along(constant), each = each), length(x$constant))
  grouped(x, constant, group, endsWith(name, "Means"))
})

rule_product <- function(name, values) {
  varies <- vapply(values, is_affine, NA)
  if (all(varies)) {
    return(NULL)
  }
  sides <- lapply(values, function(x) {
    if (!is_affine(x) && is_matrix_object(x)) x else as_affine(x)$constant
  })
  turn <- c(name == "crossprod", name == "tcrossprod")
  as_row <- vectors_as_rows(sides, turn)
  # A product with the constant on the right is worked out transposed.
  flip <- xor(xor(turn, as_row), varies[1L])
  x <- rearranged(
    function(x) if (flip[varies]) t(as.matrix(x)) else as.matrix(x),
    values[varies]
  )
  M <- sides[!varies][[1L]]
  M <- as_triplets(
    as_matrix(if (is.null(dim(M))) as.matrix(M) else M, "data", TRUE)
  )
  product <- affine_product(if (flip[!varies]) transposed(M) else M, x)
  if (varies[1L]) rearranged(t, list(product)) else product
}

# Whether each side of a product is a vector that R would read as a row, before
# any transposing.
vectors_as_rows <- function(sides, turn) {
  is_vector <- vapply(sides, function(x) length(dim(x)) < 2L, NA)
  inner <- function(k) {
    size <- if (is_vector[k]) c(length(sides[[k]]), 1L) else dim(sides[[k]])
    size[if (xor(k == 1L, turn[k])) 2L else 1L]
  }
  if (inner(1L) == inner(2L) || !any(is_vector)) {
    return(c(FALSE, FALSE))
  }
  c(is_vector[1L] && !turn[1L], is_vector[2L] && (!is_vector[1L] || turn[1L]))
}

rule_shape <- on_first(function(name, x, others) {
  do.call(name, c(list(x$constant), others))
})

linear_rules <- local({
  all_of <- function(rule, ...) {
    stats::setNames(rep(list(rule), ...length()), c(...))
  }
  list2env(parent = emptyenv(), c(
    all_of(function(name, values) values[[1L]], "("),
    all_of(rule_sum, "+", "-"),
    all_of(rule_scale, "*", "/", "^"),
    all_of(
      rule_move, "[", "[[", "t", "diag", "rev", "rep", "head", "tail", "drop",
      "as.vector", "as.numeric", "matrix", "unlist", "unname"
    ),
    all_of(rule_join, "c", "cbind", "rbind"),
    all_of(rule_total, "sum", "mean"),
    all_of(rule_margin, "rowSums", "colSums", "rowMeans", "colMeans"),
    all_of(on_first(function(name, x, others) affine_cumsum(x)), "cumsum"),
    all_of(on_first(function(name, x, others) {
      do.call(affine_diff, c(list(x), others))
    }), "diff"),
    all_of(rule_product, "%*%", "crossprod", "tcrossprod"),
    all_of(
      rule_shape, "length", "dim", "nrow", "ncol", "names", "rownames",
      "colnames", "seq_along", "row", "col", "upper.tri", "lower.tri"
    )
  ))
})
