# The Jacobian of a curved expression, from the "gradient" attributes of the
# user's functions. R carries an attribute unchanged through arithmetic, so that
# of the whole expression cannot be trusted.

# For a `side` as from read_side(), a function whose value has its Jacobian, or
# else NULL.
with_jacobian <- function(side, text, scope, x) {
  if (is_plain_call(side$expr, scope)) {
    slopes <- attr(side$returned, "gradient")
    if (is.null(slopes)) {
      return(NULL)
    }
    labels <- column_labels(slopes)
    is_in_order <- is.null(labels) || identical(labels, names(x))
    if (is_in_order && !is.list(slopes)) {
      return(side$evaluate)
    }
  }
  with_chained_jacobian(side$expr, text, scope, x)
}

# The expression must be linear in the parameters and in such functions of them,
# whose values are read as further parameters.
with_chained_jacobian <- function(expr, text, scope, x) {
  calls <- list()
  wider <- scope
  replaced <- function(expr) {
    if (!is_open_call(expr, scope)) {
      return(expr)
    }
    if (!is_users_function(expr, scope)) {
      for (k in which(vapply(as.list(expr), is.call, NA))) {
        expr[[k]] <- replaced(expr[[k]])
      }
      return(expr)
    }
    found <- read_user_call(expr, text, scope, x)
    if (is.null(found)) {
      return(expr)
    }
    calls[[length(calls) + 1L]] <<- found
    name <- paste0(".call", length(calls))
    wider$results[[name]] <<- found$shape
    as.name(name)
  }
  expr <- replaced(expr)
  wider$names <- c(wider$names, names(wider$results))
  outer <- if (length(calls) > 0L) read_term(expr, wider)
  if (is_affine(outer)) by_chain_rule(outer, calls)
}

# A call with parameters, whose parts can be evaluated on their own.
is_open_call <- function(expr, scope) {
  is.call(expr) && has_parameters(expr, scope) &&
    !operator(expr) %in% c("function", "{", masking)
}

column_labels <- function(slopes) {
  if (is.null(dim(slopes))) names(slopes) else dimnames(slopes)[[2L]]
}

# A closure whose only varying argument is `par`.
is_plain_call <- function(expr, scope) {
  if (!is.call(expr) || !is_users_function(expr, scope)) {
    return(FALSE)
  }
  varying <- list()
  for (k in seq_along(expr)[-1L]) {
    if (any(free_names(expr[[k]]) %in% scope$names)) {
      varying <- c(varying, expr[[k]])
    }
  }
  identical(varying, list(quote(par))) && !"par" %in% names(scope$par)
}

called_function <- function(expr, scope) {
  head <- expr[[1L]]
  if (is.name(head)) {
    return(get(as.character(head), scope$data, mode = "function"))
  }
  eval(head, scope$data)
}

is_users_function <- function(expr, scope) {
  operator(expr[[1L]]) != "function" &&
    is.null(own_name(called_function(expr, scope), operator(expr)))
}

# NULL, or a list of the function to `evaluate`, the `shape` of its value, and
# the affine `inputs` to which the columns of its Jacobian belong.
read_user_call <- function(expr, text, scope, x) {
  evaluate <- as_function(expr, scope)
  value <- evaluate(x)
  slopes <- attr(value, "gradient")
  if (is.null(slopes)) {
    return(NULL)
  }
  values <- lapply(as.list(expr)[-1L], function(part) {
    if (has_parameters(part, scope)) read_term(part, scope) else 0
  })
  if (any(vapply(values, is_curved, NA))) {
    return(NULL)
  }
  shape <- as_constraint_value(value, text)
  list(
    evaluate = evaluate, shape = shape, par_shape = scope$shape,
    inputs = jacobian_inputs(slopes, length(shape), expr, values, scope)
  )
}

# Columns are matched by name to the arguments or the parameters. Unnamed ones
# follow the varying arguments, or else all the parameters.
jacobian_inputs <- function(slopes, m, expr, values, scope) {
  varies <- vapply(values, is_affine, NA)
  inputs <- rearranged(c, unname(values[varies]))
  labels <- column_labels(slopes)
  numbered <- as.call(c(expr[[1L]], replace(values, TRUE, seq_along(values))))
  places <- as.list(match.call(called_function(expr, scope), numbered))
  named <- values[unlist(places[intersect(labels, names(places))])]
  par <- scope$par
  if (is_matrix_object(slopes) || !is.list(slopes)) {
    width <- prod(if (is.null(dim(slopes))) length(slopes) else dim(slopes)) / m
    if (length(named) == width) {
      return(rearranged(c, lapply(unname(named), as_affine)))
    }
    if (length(labels) == width && all(labels %in% names(par))) {
      return(affine_parameters(match(labels, names(par))))
    }
    if (width != length(par) || width == length(inputs$constant)) {
      return(inputs)
    }
  }
  affine_parameters(seq_along(par))
}

affine_parameters <- function(at) {
  affine(numeric(length(at)), seq_along(at), at, rep(1, length(at)))
}

# The attribute is a function here, since most values need no Jacobian.
by_chain_rule <- function(outer, calls) {
  outer$constant <- as.vector(outer$constant)
  function(x) {
    returned <- lapply(calls, function(call) call$evaluate(x))
    values <- Map(function(value, call) {
      as_returned(list(value, "constraint", length(call$shape)))
    }, returned, calls)
    structure(affine_value(outer, c(x, unlist(values))), gradient = function() {
      if (length(calls) > 0L) {
        inner <- rearranged(c, Map(call_slopes, returned, calls))
        outer <- substituted(outer, length(x), inner)
      }
      affine_matrix(outer, length(x))
    })
  }
}

call_slopes <- function(value, call) {
  slopes <- attr(value, "gradient")
  if (is.list(slopes) && !is_matrix_object(slopes)) {
    attr(value, "gradient") <- from_shape(slopes, call$par_shape, "gradient")
  }
  size <- c(length(call$shape), length(call$inputs$constant))
  J <- as_returned_jacobian(value, size)
  combine(call$inputs, numeric(size[1L]), J$i, J$j, J$v)
}

# Also called from C, with whatever is not a plain dense or sparse matrix.
as_returned_jacobian <- function(value, size) {
  slopes <- attr(value, "gradient")
  if (is.function(slopes)) {
    return(slopes())
  }
  if (is.null(slopes) || (is.atomic(slopes) && is_failure(slopes))) {
    return(triplets(1L, 1L, NaN, size))
  }
  if (is_matrix_object(slopes) && identical(dim(slopes), size)) {
    return(as_triplets(as_matrix(slopes, "gradient", FALSE)))
  }
  as_triplets(as_dense_jacobian(slopes, size))
}

as_dense_jacobian <- function(slopes, size) {
  if (is_matrix_object(slopes) && min(size) == 1L) {
    slopes <- as.matrix(slopes)
  }
  sides <- dim(slopes)
  if (!is_numbers(slopes) || length(slopes) != prod(size) ||
    (min(size) > 1L && !identical(sides, size))) {
    abort(
      "lcoptim_bad_return", "The \"gradient\" attribute of a constraint must ",
      "be a matrix of ", big_number(size[1L]), " by ", big_number(size[2L]),
      ", with a row for each value and a column for each parameter, but is ",
      if (is.null(sides)) describe(slopes) else paste(sides, collapse = " by "),
      "."
    )
  }
  matrix(as.double(slopes), size[1L])
}
