# What the names in a written constraint stand for. A `scope` holds the flat
# `par`, its `shape`, the `names` that stand for parameters, and the caller's
# `data`. It may also have `results`: arrays that count as further parameters.

new_scope <- function(par, shape, data) {
  named <- if (is.null(shape)) names(par) else names(shape$places)
  list(par = par, shape = shape, names = c("par", named), data = data)
}

# A comparison has data of its own if it was written apart from the first.
scope_of <- function(comparison, scope) {
  if (!is.null(comparison$data)) {
    scope$data <- comparison$data
  }
  scope
}

# The variables of an expression, apart from the fields in `x$field`, and those
# that it defines. With `is_sure`, only those that R must find in the caller.
free_names <- function(expr, is_sure = FALSE) {
  skipped <- c("$", "@", "::", ":::", "function", if (is_sure) masking)
  if (!any(all.names(expr) %in% c(skipped, assignments))) {
    return(all.vars(expr))
  }
  if (!is.call(expr)) {
    return(NULL)
  }
  parts <- as.list(expr)[-1L]
  name <- operator(expr)
  inner <- function(parts) unique(unlist(lapply(parts, free_names, is_sure)))
  if (is_sure && name %in% masking) {
    return(NULL)
  }
  found <- switch(name,
    `$` = ,
    `@` = inner(parts[1L]),
    `::` = ,
    `:::` = NULL,
    `function` = setdiff(inner(parts[2L]), names(parts[[1L]])),
    inner(parts)
  )
  if (is_sure) setdiff(found, assigned_names(expr)) else found
}

assignments <- c("<-", "=", "for")

# These look names up in data of their own, or not at all.
masking <- c(
  "with", "within", "subset", "transform", "~", "quote", "bquote", "evalq",
  "expression", "substitute"
)

assigned_names <- function(expr) {
  if (is.call(expr) && any(all.names(expr) %in% assignments)) {
    is_target <- operator(expr) %in% assignments && is.name(expr[[2L]])
    c(
      if (is_target) as.character(expr[[2L]]),
      unlist(lapply(as.list(expr)[-1L], assigned_names))
    )
  }
}

has_parameters <- function(expr, scope) {
  any(free_names(expr) %in% scope$names)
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

is_empty <- function(expr) {
  is.name(expr) && !nzchar(as.character(expr))
}

# The calls down the left of a chain such as a + b - c, from the innermost.
left_chain <- function(expr, operators) {
  chain <- list()
  while (length(expr) == 3L && operator(expr) %in% operators) {
    chain[[length(chain) + 1L]] <- expr
    expr <- expr[[2L]]
  }
  rev(chain)
}

# R's stack holds a sum of this many terms, however it is evaluated.
longest_sum <- 32L

# A longer one is added up by statements, in the same order.
with_short_sums <- function(expr) {
  if (!is.call(expr) || length(all.names(expr)) <= longest_sum) {
    return(expr)
  }
  chain <- left_chain(expr, c("+", "-"))
  if (length(chain) < longest_sum) {
    for (k in which(vapply(as.list(expr), is.call, NA))) {
      expr[[k]] <- with_short_sums(expr[[k]])
    }
    return(expr)
  }
  steps <- lapply(chain, function(link) {
    more <- list(link[[1L]], quote(.sum), with_short_sums(link[[3L]]))
    call("<-", quote(.sum), as.call(more))
  })
  first <- call("<-", quote(.sum), with_short_sums(chain[[1L]][[2L]]))
  call("local", as.call(c(quote(`{`), first, steps)))
}

# The places of the parameters that a name stands for, in their shape.
named_places <- function(name, scope) {
  shape <- scope$shape
  if (name %in% names(scope$results)) {
    k <- match(name, names(scope$results))
    before <- length(scope$par) + sum(lengths(scope$results)[seq_len(k - 1L)])
    return(like(scope$results[[k]], before + seq_along(scope$results[[k]])))
  }
  if (name %in% names(shape$places)) {
    return(like(shape$template[[name]], shape$places[[name]]))
  }
  at <- if (is.null(shape)) which(names(scope$par) == name)
  if (length(at) > 0L) {
    return(at)
  }
  whole <- if (is.array(shape$template)) shape$template else scope$par
  like(whole, seq_along(whole))
}

# An expression as a function of the flat parameters.
as_function <- function(expr, scope) {
  shape <- scope$shape
  if (!is.null(shape$places) && !"par" %in% names(shape$places)) {
    expr <- with_list_par(expr, scope, TRUE)
  }
  used <- all.vars(expr)
  used <- used[used %in% scope$names]
  if (is.null(c(shape, scope$results)) && !any(used %in% names(scope$par))) {
    return(as.function(c(formals(function(par) NULL), expr), scope$data))
  }
  bindings <- lapply(used, function(name) {
    at <- named_places(name, scope)
    value <- call("[[", quote(.x), at)
    if (length(at) != 1L || !is.null(attributes(at))) {
      value <- as.call(list(like, at, call("[", quote(.x), as.vector(at))))
    }
    call("<-", as.name(name), value)
  })
  body <- as.call(c(quote(`{`), bindings, expr))
  as.function(c(formals(function(.x) NULL), body), scope$data)
}

# `par` is the list that `fn` gets. Where only numbers will do, it and its parts
# are one vector.
with_list_par <- function(expr, scope, needs_numbers) {
  if (identical(expr, quote(par)) && !needs_numbers) {
    return(as.call(list(to_shape, expr, scope$shape)))
  }
  if (!is.call(expr) || !"par" %in% all.vars(expr)) {
    return(expr)
  }
  name <- operator(expr)
  is_part <- is_list_par(expr)
  inside <- if (name == "(") needs_numbers else takes_numbers(name, scope)
  is_code <- function(part) is.call(part) || identical(part, quote(par))
  at <- which(vapply(as.list(expr), is_code, NA) & is_argument(expr))
  expr[at] <- lapply(as.list(expr)[at], with_list_par, scope, inside)
  if (is_part && needs_numbers) as.call(list(unlist, expr)) else expr
}

# The head of a call counts only if it is itself a call.
is_argument <- function(expr) {
  seq_along(expr) > 1L | is.call(expr[[1L]])
}

list_selectors <- c("[", "head", "tail", "rev")

is_list_par <- function(expr) {
  identical(expr, quote(par)) ||
    (operator(expr) %in% list_selectors && is_list_par(expr[[2L]]))
}

takes_numbers <- function(name, scope) {
  f <- if (nzchar(name)) get0(name, scope$data, mode = "function")
  takes_lists <- c(
    list_selectors, assignments, "[[", "$", "{", "function", "if", "length",
    "list", "names", "seq_along"
  )
  !is.null(f) && !name %in% takes_lists && !is.null(own_name(f, name)) &&
    (is.primitive(f) || name %in% c(
      names(formula_rules()), "as.vector", "cbind", "diag", "drop",
      "matrix", "rbind", "t", "unlist", "unname"
    ))
}
