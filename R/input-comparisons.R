# From the arguments of lc_constraints() to a list of comparisons, each with the
# data that it had when it was written.

# Whether this is a set of written constraints, or a list of them.
is_written <- function(x) {
  inherits(x, "lc_constraints") || (is.list(x) && !is.object(x) &&
    any(lengths(x) > 0L) && all(vapply(x[lengths(x) > 0L], is_written, NA)))
}

# One set, or NULL.
as_constraints <- function(x) {
  if (inherits(x, "lc_constraints") || is.null(x)) {
    return(x)
  }
  is_list <- is.list(x) && !is.object(x)
  if (!is_list || !(is_written(x) || all(lengths(x) == 0L))) {
    stop_input(
      "`constraints` must come from `lc_constraints()`, not be ", describe(x),
      "."
    )
  }
  if (is_written(x)) joined(lapply(unname(x[lengths(x) > 0L]), as_constraints))
}

# The data of the first set serve for all but the comparisons that have others.
joined <- function(sets) {
  data <- if (length(sets) > 0L) sets[[1L]]$data else emptyenv()
  comparisons <- unlist(recursive = FALSE, lapply(sets, function(set) {
    lapply(set$comparisons, function(comparison) {
      if (is.null(comparison$data) && !identical(set$data, data)) {
        comparison$data <- set$data
      }
      comparison
    })
  }))
  comparisons <- as.list(comparisons)
  names(comparisons) <- make.unique(as.character(names(comparisons)))
  `class<-`(list(comparisons = comparisons, data = data), "lc_constraints")
}

# For each argument in the `...` of a frame, the environment in which it was
# written. It may have come through the `...` of other calls.
argument_callers <- function(frame) {
  caller <- do.call(parent.frame, list(), envir = sys.frame(frame))
  call <- sys.call(frame)
  callers <- list()
  for (k in seq_along(call)[-1L]) {
    is_dots <- identical(call[[k]], quote(...))
    callers <- c(callers, if (is_dots) dots_callers(caller) else caller)
  }
  formals <- names(formals(sys.function(frame)))
  if (identical(formals, "...")) {
    return(callers)
  }
  numbered <- match.call(function(...) NULL, call, envir = caller)
  numbered[-1L] <- as.list(seq_along(callers))
  callers[unlist(match.call(sys.function(frame), numbered, FALSE)$...)]
}

dots_callers <- function(scope) {
  while (!exists("...", scope, inherits = FALSE)) {
    scope <- parent.env(scope)
  }
  frame <- Position(function(frame) identical(frame, scope), sys.frames())
  if (is.na(frame)) {
    stop_input(
      "These constraints came through the `...` of a function that has ",
      "returned, so their data cannot be found. Call `lc_constraints()` ",
      "there, and pass on its result."
    )
  }
  argument_callers(frame)
}

# The data and functions as they are now, so that a loop can make several sets
# of constraints.
data_now <- function(expr, caller) {
  data <- new.env(parent = caller)
  for (name in setdiff(all.names(expr), c(names(senses), "..."))) {
    scope <- caller
    while (!exists(name, scope, inherits = FALSE) && !is_outermost(scope)) {
      scope <- parent.env(scope)
    }
    if (exists(name, scope, inherits = FALSE)) {
      tryCatch(data[[name]] <- get(name, scope), error = identity)
    }
  }
  data
}

is_outermost <- function(scope) {
  identical(scope, emptyenv()) || identical(scope, topenv(scope))
}

senses <- c("<=" = 1L, "<" = 1L, ">=" = -1L, ">" = -1L, "==" = 0L)

# A named list of comparisons. Each has its `text`, a `left` side, and one or
# two `limits` with their `senses`.
as_comparisons <- function(expr, label, caller) {
  expr <- without_brackets(expr)
  if (is.null(expr)) {
    return(list())
  }
  name <- operator(expr)
  parts <- switch(name,
    `&` = ,
    `&&` = {
      chain <- left_chain(expr, c("&", "&&"))
      c(chain[[1L]][[2L]], lapply(chain, `[[`, 3L))
    },
    all = as.list(expr)[-1L],
    `if` = list(chosen_branch(expr, caller))
  )
  if (!is.null(parts)) {
    return(unlist(lapply(unname(parts), as_comparisons, label, caller), FALSE))
  }
  sides <- as_sides(expr, label)
  if (is.null(sides)) {
    return(given_comparisons(expr, label, caller))
  }
  sides$text <- expression_text(expr)
  `names<-`(list(sides), if (nzchar(label)) label else sides$text)
}

chosen_branch <- function(expr, caller) {
  test <- attempt(eval(expr[[2L]], caller))
  if (!isTRUE(test) && !isFALSE(test)) {
    stop_input(
      "In the constraint ", code(expression_text(expr)), ", the condition ",
      "must be TRUE or FALSE, and cannot use the parameters."
    )
  }
  if (test) expr[[3L]] else if (length(expr) == 4L) expr[[4L]]
}

# NULL if the expression does not end in a comparison.
as_sides <- function(expr, label) {
  name <- operator(expr)
  last <- length(expr)
  if (name %in% c("{", "with", "local") && last > 1L) {
    sides <- as_sides(without_brackets(expr[[last]]), label)
    within <- function(side) {
      if (is.language(side)) replace(expr, last, list(side)) else side
    }
    return(if (!is.null(sides)) {
      sides$limits <- lapply(sides$limits, within)
      replace(sides, "left", list(within(sides$left)))
    })
  }
  terms <- if (name == "between") {
    between_terms(expr)
  } else if (name %in% names(senses)) {
    as.list(expr)[-1L]
  }
  if (is.null(terms)) {
    return(NULL)
  }
  if (operator(without_brackets(terms[[1L]])) %in% names(senses)) {
    stop_not_comparison(expr, label)
  }
  terms <- lapply(unname(terms), with_short_sums)
  list(
    left = terms[[1L]], limits = terms[-1L],
    senses = if (name == "between") c(-1L, 1L) else senses[[name]]
  )
}

# The limits may also have the names that dplyr and data.table give them.
between_terms <- function(expr) {
  aliases <- c(left = "low", lower = "low", right = "high", upper = "high")
  is_alias <- names(expr) %in% names(aliases)
  if (any(is_alias)) {
    names(expr)[is_alias] <- aliases[names(expr)[is_alias]]
  }
  matched <- attempt(match.call(function(x, low, high) NULL, expr))
  if (length(matched) == 4L) as.list(matched)[-1L]
}

# An argument may also be constraints that were written before, or NULL.
given_comparisons <- function(expr, label, caller) {
  is_value <- is.name(expr) || is.list(expr) ||
    operator(expr) %in% c("$", "[[", "lc_constraints")
  value <- if (is_value) attempt(eval(expr, caller)) else NA
  if (!is.null(value) && !is_written(value)) {
    stop_not_comparison(expr, label)
  }
  nobody <- list(comparisons = list(), data = emptyenv())
  joined(list(nobody, as_constraints(value)))$comparisons
}

without_brackets <- function(expr) {
  if (operator(expr) == "(") without_brackets(expr[[2L]]) else expr
}

stop_not_comparison <- function(expr, label) {
  stop_input(
    code(expression_text(expr)), " is not a constraint. ",
    if (is.character(expr)) {
      "Text is never run as code: remove the quotes."
    } else if (nzchar(label) && !operator(expr) %in% names(senses)) {
      paste0("For an equality, write `", label, " == ...` with two signs.")
    } else {
      "Use one `<=`, `>=` or `==`, or else `between(x, low, high)`."
    }
  )
}
