# Turns curved comparisons into functions for the C core. Their sizes, and which
# of them have Jacobians, are learnt at the first point that meets the linear
# constraints.

# C calls `prepare(x)` until it gives a layout. Afterwards `blocks()` has the
# blocks, or `undefined()` the text of a constraint that was not finite.
new_curves <- function(nonlinear, settings) {
  blocks <- undefined <- NULL
  recordings <- list()
  longest <- integer(length(nonlinear$curves))
  resize <- function(value, k) {
    block <- if (k <= length(blocks)) blocks[[k]]
    if (!isTRUE(block$may_vary) || is_failure(value)) {
      return(value)
    }
    longest[block$curve] <<- max(length(value), length(block$rhs))
    most_binding(value, block)
  }
  prepare <- function(x) {
    found <- lay_out_curves(nonlinear$curves, nonlinear$scope, x, longest)
    layout <- list(first = 0L)
    for (block in found) {
      undefined <<- if (!block$is_finite) block$text
      if (!block$is_finite) {
        return(NULL)
      }
      layout <- list(
        functions = c(layout$functions, block$evaluate),
        has_jacobian = c(layout$has_jacobian, block$has_jacobian),
        first = c(layout$first, length(layout$rhs) + length(block$rhs)),
        rhs = c(layout$rhs, block$rhs),
        sense = c(layout$sense, rep(block$sense, length(block$rhs)))
      )
    }
    blocks <<- found
    if (length(recordings) == 0L) {
      recordings <<- lapply(found, block_recording, settings)
    }
    layout$recordings <- lapply(recordings, if_alive)
    layout$resize <- resize
    layout$hidden <- if (!is.null(nonlinear$pieces)) hidden_terms(found)
    layout
  }
  list(
    prepare = prepare, blocks = function() blocks,
    undefined = function() undefined, recordings = function() recordings
  )
}

block_recording <- function(block, settings) {
  if (!block$has_jacobian) {
    run <- function(x) as_side(stand_in(block$evaluate)(x))
    new_recording(run, block$text, settings, block$sense)
  }
}

# The terms that the blocks have in hidden variables, as triplets.
hidden_terms <- function(blocks) {
  x <- rearranged(c, lapply(blocks, function(block) {
    terms <- block$hidden
    if (is.null(terms)) affine(numeric(length(block$rhs))) else terms
  }))
  affine_matrix(x, max(x$j, 0L))
}

# A block for each chosen limit: `evaluate(x)` (sense) `rhs`. Its `sign` is -1
# if that has the two sides in the other order.
lay_out_curves <- function(curves, common, x, longest) {
  blocks <- list()
  for (i in seq_along(curves)) {
    curve <- curves[[i]]
    scope <- scope_of(curve, common)
    if (!is.null(curve$split)) {
      curve$terms <- curve$split$smooth
    }
    sides <- lapply(curve$terms, read_side, curve$text, scope, x)
    values <- lapply(sides, `[[`, "value")
    is_fixed <- vapply(sides, function(side) is.null(side$expr), NA)
    curve$may_vary <- all(lengths(values[is_fixed]) == 1L) &&
      is.null(curve$split)
    curve$varies <- curve$may_vary &&
      (longest[i] > 0L || any(lengths(values) == 0L))
    curve$template <- if (curve$varies) {
      rep(NA_real_, max(longest[i], lengths(values), 1L))
    } else {
      filled(with_comparison(curve$text, Reduce(paired_sum, values)), NA)
    }
    for (k in curve$chosen) {
      block <- new_block(sides[c(1L, k + 1L)], curve$senses[k], curve, scope, x)
      blocks <- c(blocks, list(c(block, curve = i)))
    }
  }
  blocks
}

paired_sum <- function(a, b) {
  elementwise(`+`, a, b)
}

# The entries of a value whose length varies have no lasting order, as roots do
# not. So they are sorted, and any that are missing count as met.
most_binding <- function(value, block) {
  if (!is.numeric(value) || anyNA(value)) {
    return(value)
  }
  limit <- block$rhs[1L]
  is_equal <- block$sense == 0L
  excess <- if (is_equal) abs(value - limit) else block$sense * value
  met <- if (is_equal) limit else -block$sense * Inf
  c(value[order(-excess)], rep(met, length(block$rhs)))[seq_along(block$rhs)]
}

# The `value` of a side at x. If it varies, also its `expr`, the function to
# `evaluate` it, and what that `returned`.
read_side <- function(term, text, scope, x) {
  if (!is.language(term)) {
    return(list(value = term))
  }
  evaluate <- as_function(term, scope)
  returned <- evaluate(x)
  list(
    value = as_constraint_value(returned, text), expr = term,
    evaluate = evaluate, returned = returned
  )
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

# A side less the `other` if that varies, and recycled to `m` values unless that
# is NULL.
less_other_side <- function(side, other, m, scope) {
  expr <- side$expr
  size <- length(side$value)
  if (!is.null(other$expr)) {
    expr <- call("-", expr, other$expr)
    size <- max(size, length(other$value))
  }
  if (!is.null(m) && size != m) {
    expr <- call("rep", expr, length.out = m)
  }
  if (identical(expr, side$expr)) {
    return(side)
  }
  list(expr = expr, evaluate = as_function(expr, scope))
}

new_block <- function(sides, sense, curve, scope, x) {
  m <- length(curve$template)
  sign <- if (is.null(sides[[1L]]$expr)) -1L else 1L
  side <- sides[[1L + (sign < 0L)]]
  other <- sides[[2L - (sign < 0L)]]
  rhs <- rep_len(if (is.null(other$expr)) other$value else 0, m)
  excess <- sign * sense * (c(side$value) - c(other$value))
  is_finite <- all(is.finite(excess) | is.infinite(rhs) | excess %in% -Inf)
  side <- less_other_side(side, other, if (!curve$varies) m, scope)
  evaluate <- if (is_finite) with_jacobian(side, curve$text, scope, x)
  block <- list(
    may_vary = curve$may_vary && is.null(evaluate),
    evaluate = if (is.null(evaluate)) side$evaluate else evaluate,
    has_jacobian = !is.null(evaluate), is_finite = is_finite, rhs = rhs,
    sense = sign * sense, sign = sign, block = curve$block,
    template = curve$template, text = curve$text,
    hidden = if (!is.null(curve$split)) {
      recycled(curve$split$hidden, numeric(m), sign)
    }
  )
  if (curve$varies && block$may_vary) {
    block$evaluate <- function(x) {
      value <- side$evaluate(x)
      if (length(value) > m) value else most_binding(value, block)
    }
  }
  block
}
