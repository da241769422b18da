# Turns curved comparisons into functions for the C core. Their sizes, and which
# of them have Jacobians, are learnt at the first point that meets the linear
# constraints.

# C calls `prepare(x)` until it gives a layout. Afterwards `blocks()` has the
# blocks, or `undefined()` the text of a constraint that was not finite.
new_curves <- function(nonlinear, settings) {
  blocks <- undefined <- NULL
  recordings <- list()
  prepare <- function(x) {
    found <- lay_out_curves(nonlinear$curves, nonlinear$scope, x)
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
lay_out_curves <- function(curves, common, x) {
  blocks <- list()
  for (curve in curves) {
    scope <- scope_of(curve, common)
    if (!is.null(curve$split)) {
      curve$terms <- curve$split$smooth
    }
    sides <- lapply(curve$terms, read_side, curve$text, scope, x)
    shape <- sides[[1L]]$value
    for (side in sides[-1L]) {
      shape <- with_comparison(curve$text, elementwise(`+`, shape, side$value))
    }
    curve$template <- filled(shape, NA)
    for (k in curve$chosen) {
      block <- new_block(sides[c(1L, k + 1L)], curve$senses[k], curve, scope, x)
      blocks <- c(blocks, list(block))
    }
  }
  blocks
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

new_block <- function(sides, sense, curve, scope, x) {
  m <- length(curve$template)
  sign <- if (is.null(sides[[1L]]$expr)) -1L else 1L
  side <- sides[[1L + (sign < 0L)]]
  other <- sides[[2L - (sign < 0L)]]
  rhs <- rep_len(if (is.null(other$expr)) other$value else 0, m)
  is_finite <- all(
    is.finite(rep_len(side$value, m) - rep_len(other$value, m)) |
      is.infinite(rhs)
  )
  if (!is.null(other$expr) || length(side$value) != m) {
    expr <- side$expr
    expr <- if (is.null(other$expr)) expr else call("-", expr, other$expr)
    expr <- call("rep", expr, length.out = m)
    side <- list(expr = expr, evaluate = as_function(expr, scope))
  }
  evaluate <- if (is_finite) with_jacobian(side, curve$text, scope, x)
  list(
    evaluate = if (is.null(evaluate)) side$evaluate else evaluate,
    has_jacobian = !is.null(evaluate), is_finite = is_finite, rhs = rhs,
    sense = sign * sense, sign = sign, block = curve$block,
    template = curve$template, text = curve$text,
    hidden = if (!is.null(curve$split)) {
      recycled(curve$split$hidden, numeric(m), sign)
    }
  )
}
