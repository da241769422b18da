# Reads an R expression as an affine array. A `scope` holds the flat `par`, its
# `shape`, the `names` that stand for parameters, and the caller's `data`.

new_scope <- function(par, shape, data) {
  named <- if (is.null(shape)) names(par) else names(shape$places)
  list(par = par, shape = shape, names = c("par", named), data = data)
}

# The variables of an expression, apart from the fields in `x$field`, and the
# arguments of functions that it defines.
free_names <- function(expr) {
  if (!is.call(expr)) {
    return(if (is.name(expr)) setdiff(as.character(expr), ""))
  }
  parts <- as.list(expr)[-1L]
  switch(operator(expr),
    `$` = ,
    `@` = free_names(parts[[1L]]),
    `::` = ,
    `:::` = NULL,
    `function` = setdiff(free_names(parts[[2L]]), names(parts[[1L]])),
    unique(unlist(lapply(parts, free_names)))
  )
}

# The name of the function that is called, less any package, or else "".
operator <- function(expr) {
  head <- if (is.call(expr)) expr[[1L]]
  if (is.call(head) && identical(head[[1L]], quote(`::`)) &&
    as.character(head[[2L]]) %in% c("base", "Matrix", "utils")) {
    head <- head[[3L]]
  }
  if (is.name(head)) as.character(head) else ""
}

expression_text <- function(expr) {
  text <- paste(trimws(deparse(expr, 500L, nlines = 2L)), collapse = " ")
  if (nchar(text) > 70L) paste0(substr(text, 1L, 67L), "...") else text
}

stop_not_linear <- function(expr) {
  abort(
    c("lcoptim_not_linear", "lcoptim_bad_input"),
    code(expression_text(expr)), " is not linear in the parameters, or uses a ",
    "function that is not listed in `?lc_constraints`."
  )
}

# An affine array, or else the plain value of an expression with no parameters.
read_term <- function(expr, scope) {
  if (!any(free_names(expr) %in% scope$names)) {
    return(eval(expr, scope$data))
  }
  if (is.name(expr)) {
    return(named_parameters(as.character(expr), scope))
  }
  if (is_part_of_par(expr, scope)) {
    part <- expr[[3L]]
    part <- if (operator(expr) == "$") part else read_term(part, scope)
    return(named_part(as.character(part), scope$shape))
  }
  read_call(expr, scope)
}

is_part_of_par <- function(expr, scope) {
  operator(expr) %in% c("$", "[[") && identical(expr[[2L]], quote(par)) &&
    !is.null(scope$shape$places)
}

read_call <- function(expr, scope) {
  name <- operator(expr)
  if (name %in% c("function", "{", "$", "@")) {
    stop_not_linear(expr)
  }
  # An empty index, as in `P[1, ]`, takes everything.
  values <- lapply(as.list(expr)[-1L], function(part) {
    if (is_empty(part)) TRUE else read_term(part, scope)
  })
  # A function of the shape alone, such as `1:length(x)`, is a constant.
  if (!any(vapply(values, is_affine, NA))) {
    return(do.call(called_function(expr, scope), values))
  }
  rule <- if (nzchar(name)) linear_rules[[name]]
  value <- if (!is.null(rule)) rule(name, values)
  if (is.null(value)) stop_not_linear(expr) else value
}

called_function <- function(expr, scope) {
  head <- expr[[1L]]
  if (is.name(head)) {
    return(get(as.character(head), scope$data, mode = "function"))
  }
  eval(head, scope$data)
}

is_empty <- function(expr) {
  is.name(expr) && !nzchar(as.character(expr))
}

named_parameters <- function(name, scope) {
  shape <- scope$shape
  if (!is.null(shape) && name %in% names(shape$places)) {
    return(named_part(name, shape))
  }
  at <- if (is.null(shape)) which(names(scope$par) == name)
  if (length(at) > 0L) {
    return(affine_parameters(numeric(length(at)), at))
  }
  whole <- if (is.array(shape$template)) shape$template else scope$par
  affine_parameters(whole, seq_along(whole))
}

named_part <- function(part, shape) {
  if (is.null(shape$places[[part]])) {
    stop("`par` has no element ", quoted(part))
  }
  affine_parameters(shape$template[[part]], shape$places[[part]])
}

as_affine <- function(x) {
  if (is_affine(x)) x else affine(as_constant(x))
}

as_constant <- function(x) {
  if (is.null(x)) {
    return(numeric())
  }
  if (!is_numbers(as_plain(x, "data"))) {
    stop("it has ", describe(x), " where it needs numbers")
  }
  as_part(x, "data")
}

# Each rule takes the name of a function and its arguments, of which some are
# affine. It returns NULL if the result is not.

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
      f(
        name, values[[1L]], values[-1L]
      )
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
  each <- if (startsWith(name, "row")) {
    1L
  } else {
    length(
      x$constant
    ) / length(constant)
  }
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
    stats::setNames(
      rep(list(rule), ...length()), c(...)
    )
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
