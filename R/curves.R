# Turns curved comparisons into functions for the C core. Their sizes, and which
# of them have Jacobians, are learnt at the first point that meets the linear
# constraints.

# C calls `prepare(x)` until it gives a layout. Afterwards `blocks()` has the
# blocks, or `undefined()` the text of a constraint that was not finite.
new_curves <- function(nonlinear) {
  blocks <- undefined <- NULL
  prepare <- function(x) {
    found <- lay_out_curves(nonlinear$curves, nonlinear$scope, x)
    undefined <<- Find(function(block) !block$is_finite, found)$text
    if (!is.null(undefined)) {
      return(NULL)
    }
    blocks <<- found
    sizes <- lengths(lapply(found, `[[`, "rhs"))
    list(
      functions = lapply(found, `[[`, "evaluate"),
      has_jacobian = field_of(found, "has_jacobian"),
      first = c(0L, cumsum(sizes)), rhs = field_of(found, "rhs"),
      sense = rep(field_of(found, "sense"), sizes),
      hidden = if (!is.null(nonlinear$pieces)) hidden_terms(found)
    )
  }
  list(
    prepare = prepare, blocks = function() blocks,
    undefined = function() undefined
  )
}

# The terms that the blocks have in hidden variables, as triplets.
hidden_terms <- function(blocks) {
  x <- rearranged(c, lapply(blocks, function(block) {
    if (is.null(block$hidden)) affine(numeric(length(block$rhs))) else block$hidden
  }))
  affine_matrix(x, max(x$j, 0L))
}

# A block for each chosen limit: `evaluate(x)` (sense) `rhs`. Its `sign` is -1
# if that has the two sides in the other order.
lay_out_curves <- function(curves, scope, x) {
  unlist(lapply(unname(curves), function(curve) {
    if (!is.null(curve$split)) {
      curve$terms <- curve$split$smooth
    }
    values <- lapply(curve$terms, function(term) {
      if (is.language(term)) as_function(term, scope)(x) else term
    })
    plain <- lapply(values, as_constraint_value, curve$text)
    template <- with_comparison(
      curve$text, Reduce(function(a, b) elementwise(`+`, a, b), plain)
    )
    curve$template <- filled(template, NA)
    lapply(curve$chosen, new_block, curve, values, plain, scope, x)
  }), FALSE)
}

as_constraint_value <- function(value, text) {
  if (isS4(value) && methods::is(value, "Matrix")) {
    value <- as.matrix(value)
  }
  if (!is_numbers(value) || (is.logical(value) && !anyNA(value))) {
    abort(
      "lcoptim_bad_return", "Each side of the constraint ", code(text),
      " must give numbers, but one gave ", describe(value), "."
    )
  }
  as_part(value, "constraint")
}

new_block <- function(k, curve, values, plain, scope, x) {
  m <- length(curve$template)
  at <- c(1L, k + 1L)
  varies <- vapply(curve$terms[at], is.language, NA)
  sign <- if (varies[1L]) 1L else -1L
  rhs <- rep_len(if (all(varies)) 0 else plain[[at[!varies]]], m)
  at <- at[varies]
  expr <- Reduce(function(a, b) call("-", a, b), curve$terms[at])
  value <- Reduce(function(a, b) elementwise(`-`, a, b), plain[at])
  if (length(value) != m) {
    expr <- call("rep", expr, length.out = m)
  }
  is_finite <- all(is.finite(value) | is.infinite(rhs))
  returned <- if (length(at) == 1L) values[[at]]
  evaluate <- if (is_finite) with_jacobian(expr, returned, curve$text, scope, x)
  list(
    evaluate = if (is.null(evaluate)) as_function(expr, scope) else evaluate,
    has_jacobian = !is.null(evaluate), is_finite = is_finite, rhs = rhs,
    sense = sign * curve$senses[[k]], sign = sign, block = curve$block,
    template = curve$template, text = curve$text,
    hidden = if (!is.null(curve$split)) {
      recycled(curve$split$hidden, numeric(m), sign)
    }
  )
}

# An expression as a function of the flat parameters.
as_function <- function(expr, scope) {
  shape <- scope$shape
  if (!is.null(shape$places)) {
    expr <- with_list_par(expr, shape)
  }
  used <- intersect(all.vars(expr), scope$names)
  bindings <- lapply(used, function(name) {
    x <- named_parameters(name, scope)
    if (name != "par" || !is.null(shape) || "par" %in% names(scope$par)) {
      call("<-", as.name(name), as.call(list(
        like, x$constant, call("[", quote(.x), x$j)
      )))
    } else {
      quote(par <- .x)
    }
  })
  as.function(
    c(alist(.x = ), as.call(c(quote(`{`), bindings, expr))), scope$data
  )
}

# To arithmetic `par` is one vector, and to other functions the list that `fn`
# gets.
with_list_par <- function(expr, shape) {
  name <- operator(expr)
  head <- if (nzchar(name)) get0(name, baseenv(), mode = "function")
  is_arithmetic <- !name %in% c("$", "[[") && nzchar(name) &&
    (is.primitive(head) || !is.null(linear_rules[[name]]))
  for (k in seq_along(expr)[-1L]) {
    if (is.call(expr[[k]])) {
      expr[[k]] <- with_list_par(expr[[k]], shape)
    } else if (!is_arithmetic && identical(expr[[k]], quote(par))) {
      expr[[k]] <- as.call(list(to_shape, quote(par), shape))
    }
  }
  expr
}
