# Reads an R expression as an affine array. A `scope` holds the flat `par`, its
# `shape`, the `names` that stand for parameters, and the caller's `data`. A
# reader adds a function `extend(expr, values)`, which reads a call that is not
# linear as further variables, or returns NULL.

new_scope <- function(par, shape, data) {
  named <- if (is.null(shape)) names(par) else names(shape$places)
  list(par = par, shape = shape, names = c("par", named), data = data)
}

# The variables of an expression, apart from the fields in `x$field`, and the
# arguments of functions that it defines.
free_names <- function(expr) {
  if (!any(all.names(expr) %in% c("$", "@", "::", ":::", "function"))) {
    return(all.vars(expr))
  }
  if (!is.call(expr)) {
    return(NULL)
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
  text <- deparse(expr, 500L, nlines = 2L)
  if (length(text) > 1L) {
    text <- paste(trimws(text), collapse = " ")
  }
  if (nchar(text) > 70L) paste0(substr(text, 1L, 67L), "...") else text
}

curved <- structure(list(), class = "curved")

is_curved <- function(x) {
  inherits(x, "curved")
}

# An affine array, `curved`, or the plain value of an expression with no
# parameters.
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
    return(curved)
  }
  # An empty index, as in `P[1, ]`, takes everything.
  values <- lapply(as.list(expr)[-1L], function(part) {
    if (is_empty(part)) TRUE else read_term(part, scope)
  })
  if (any(vapply(values, is_curved, NA))) {
    return(curved)
  }
  # A function of the shape alone, such as `1:length(x)`, is a constant.
  if (!any(vapply(values, is_affine, NA))) {
    return(do.call(called_function(expr, scope), values))
  }
  rule <- if (nzchar(name)) linear_rules[[name]]
  value <- if (!is.null(rule)) rule(name, values)
  if (is.null(value)) {
    value <- scope$extend(expr, values)
  }
  if (is.null(value)) curved else value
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
  if (is.double(x) && is.null(attributes(x))) {
    return(x)
  }
  if (is.null(x)) {
    return(numeric())
  }
  if (!is_numbers(as_plain(x, "data"))) {
    stop("it has ", describe(x), " where it needs numbers")
  }
  as_part(x, "data")
}
