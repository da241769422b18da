# Stand-ins for the functions that are one operation of the tape. They are
# called most, so each is a single step. R's own function is also applied, to
# the recorded numbers as they are, for the attributes and the errors.

unary_rule <- function(operation) {
  force(operation)
  function(real, name) {
    force(real)
    function(x) {
      if (is.list(x) && is_recorded(x)) {
        return(on_objects(sys.function(), real, list(x)))
      }
      .Call(ffi_elementwise, recorder$tape, operation, real(x), x, NULL, NULL)
    }
  }
}

binary_rule <- function(operation, alone = NULL) {
  force(operation)
  force(alone)
  function(real, name) {
    force(real)
    alone <- if (is.null(alone)) real else unary_rule(alone)(real, name)
    function(e1, e2) {
      if (missing(e2)) {
        return(alone(e1))
      }
      if ((is.object(e1) || is.object(e2)) && needs_plain(list(e1, e2))) {
        return(on_objects(sys.function(), real, list(e1, e2)))
      }
      .Call(
        ffi_elementwise, recorder$tape, operation, real(e1, e2), e1, e2, NULL
      )
    }
  }
}

# The same for `-` and `*`, with which people write a maximum as a test.
switching_rule <- function(operation, alone = NULL) {
  make <- binary_rule(operation, alone)
  function(real, name) {
    rule <- make(real, name)
    function(e1, e2) {
      if (is.logical(e1)) e1 <- unguarded(e1, substitute(e1))
      if (missing(e2)) {
        return(rule(e1))
      }
      if (is.logical(e2)) e2 <- unguarded(e2, substitute(e2))
      if (is.object(e1) || is.object(e2) || recorder$has_indicator) {
        return(as_hinges(rule(e1, e2)))
      }
      .Call(
        ffi_elementwise, recorder$tape, operation, real(e1, e2), e1, e2, NULL
      )
    }
  }
}

# The operation for each, and whether it takes the two sides in the other order.
comparisons <- list(
  `<` = list("less", FALSE), `>` = list("less", TRUE),
  `<=` = list("at_most", FALSE), `>=` = list("at_most", TRUE),
  `==` = list("equal", FALSE), `!=` = list("unequal", FALSE)
)

compare <- function(name, e1, e2, apply) {
  how <- comparisons[[name]]
  if (how[[2L]]) apply(how[[1L]], e2, e1) else apply(how[[1L]], e1, e2)
}

comparison_rule <- function(real, name) {
  force(real)
  force(name)
  function(e1, e2) {
    recorder$is_guarded <- is_recorded(list(e1, e2))
    if (!recorder$is_guarded) {
      return(real(e1, e2))
    }
    if ((is.object(e1) || is.object(e2)) && needs_plain(list(e1, e2))) {
      return(on_objects(sys.function(), real, list(e1, e2)))
    }
    if (!recorder$may_branch) {
      refuse("it compares the parameters")
    }
    compare(name, e1, e2, function(operation, a, b) {
      .Call(ffi_elementwise, recorder$tape, operation, real(e1, e2), a, b, NULL)
    })
  }
}

number_rule <- function(real, name) {
  function(x, ...) {
    real(if (is.logical(x)) unguarded(x, substitute(x)) else x, ...)
  }
}

# Whether recorded numbers meet a class whose arithmetic is not that of vectors.
needs_plain <- function(operands) {
  if (!is_recorded(operands)) {
    return(FALSE)
  }
  times <- lapply(operands, stats::tsp)
  if (all(lengths(times) > 0L) && !identical(times[[1L]], times[[2L]])) {
    refuse("it aligns two time series")
  }
  classes <- unlist(lapply(operands, oldClass))
  !all(classes %in% vector_classes)
}

vector_classes <- c(
  "array", "AsIs", "by", "dist", "matrix", "mts", "table", "ts", "xtabs"
)

on_objects <- function(rule, real, operands) {
  value <- do.call(rule, lapply(operands, function(x) {
    if (is.data.frame(x) || isS4(x)) {
      return(as.matrix(x))
    }
    if (is.object(x) || is.list(x)) {
      refuse("it combines the parameters with ", describe(x))
    }
    x
  }))
  is_table <- any(vapply(operands, is.data.frame, NA)) && !is.logical(value)
  if (is_table) as.data.frame(value) else value
}

operator_rules <- c(
  list(
    `+` = binary_rule("add"), `-` = switching_rule("subtract", "negate"),
    `*` = switching_rule("multiply"), `/` = binary_rule("divide"),
    `^` = binary_rule("power"), is.finite = unary_rule("is_finite"),
    is.na = unary_rule("is_nan"), as.numeric = number_rule,
    as.double = number_rule
  ),
  lapply(comparisons, function(how) comparison_rule),
  sapply(simplify = FALSE, FUN = unary_rule, c(
    "sqrt", "exp", "expm1", "log2", "log10", "log1p", "sin", "cos", "tan",
    "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
    "gamma", "lgamma"
  ))
)
