# Reads one side of a written constraint, by recording it. Whatever proves to be
# linear, or made of linear pieces, becomes an affine array.

curved <- structure(list(), class = "curved")

is_curved <- function(x) {
  inherits(x, "curved")
}

# An affine array, `curved`, or the plain value of an expression with no
# parameters. Maxima become `hidden` variables, or without those are curved.
read_term <- function(expr, scope, hidden = NULL) {
  if (!has_parameters(expr, scope)) {
    return(eval(expr, scope$data))
  }
  tape <- .Call(ffi_new_tape)
  on.exit(.Call(ffi_free_tape, tape))
  complaints <- new.env(parent = emptyenv())
  f <- checked <- as_function(expr, scope)
  environment(checked) <-
    with_checked_operators(scope$data, all.names(expr), complaints)
  run <- function(x) as_side(stand_in(checked)(x))
  # Nothing linear depends on the point, and nothing that branches is linear.
  zero <- c(filled(scope$par, 0), numeric(sum(lengths(scope$results))))
  patternless <- zero + sin(seq_along(zero))
  made <- record(tape, run, zero, may_branch = FALSE)
  if (!is.null(made$error) && uses_only_r(made)) {
    error <- suppressWarnings(value_or_error(f(patternless)))
    if (inherits(error, "error")) {
      stop(c(complaints$first, conditionMessage(error))[1L], call. = FALSE)
    }
  }
  form <- if (identical(made$branches, 0L)) .Call(ffi_affine_form, tape, FALSE)
  x <- if (!is.null(form)) from_form(form, made$value, length(zero), hidden)
  if (!is.null(x) && !is.null(complaints$first)) {
    stop(complaints$first, call. = FALSE)
  }
  if (is.null(x) || contradicts(f, x, patternless, hidden)) curved else x
}

# Whether the function itself differs from the affine array x. Products
# with slam's matrices exist only here.
contradicts <- function(f, x, at, hidden) {
  value <- attempt(as_side(f(at)))
  at <- with_least_hidden(unname(at), hidden$batches)
  if (length(value) != length(x$constant)) {
    return(!identical(value, NaN))
  }
  sizes <- affine_value(affine(abs(x$constant), x$i, x$j, abs(x$v)), abs(at))
  miss <- abs(as.vector(value) - affine_value(x, at))
  # Terms that cancel leave their rounding, but no size in their own entry.
  size <- max(sizes[is.finite(sizes)], 1)
  any(miss > sqrt(.Machine$double.eps) * size, na.rm = TRUE)
}

# An error in the user's own function may only mean that the point was a bad
# one.
uses_only_r <- function(made) {
  is_own <- vapply(made$read, function(item) {
    !.Call(ffi_holds_code, item$value) || is_matrix_object(item$value) ||
      (is.function(item$value) && !is.null(own_name(item$value, item$name)))
  }, NA)
  all(is_own) && !inherits(made$error, "lcoptim_refusal")
}

as_side <- function(value) {
  if (is.data.frame(value) || isS4(value)) {
    value <- as.matrix(value)
  }
  if (!is.numeric(value)) {
    refuse("it gives ", describe(value))
  }
  kept <- intersect(c("names", "dim", "dimnames"), names(attributes(value)))
  `attributes<-`(as.double(value), attributes(value)[kept])
}

# R only warns of lengths that do not fit, and says nothing of names that do
# not. The operators in the constraint itself note the `first` such complaint.
with_checked_operators <- function(data, used, complaints) {
  checked <- new.env(parent = data)
  for (name in c("+", "-", "*", "/", "%*%")) {
    f <- if (name %in% used) get(name, data, mode = "function")
    if (is.primitive(f)) {
      checked[[name]] <- checked_operator(f, name, complaints)
    }
  }
  checked
}

checked_operator <- function(f, name, complaints) {
  rule <- stand_in(f, name)
  structure(stands_in = TRUE, function(e1, e2) {
    if (missing(e2)) {
      return(rule(e1))
    }
    if (is.null(complaints$first) && length(e1) > 1L && length(e2) > 1L) {
      complaints$first <- if (name == "%*%") {
        order_complaint(
          if (is.null(dim(e1))) names(e1) else colnames(e1),
          if (is.null(dim(e2))) names(e2) else rownames(e2)
        )
      } else {
        pairing_complaint(e1, e2)
      }
    }
    rule(e1, e2)
  })
}

# NULL if the maxima are neither convex nor concave, or are not wanted.
from_form <- function(form, value, n, hidden) {
  if (length(form$sizes) > 0L && is.null(hidden)) {
    return(NULL)
  }
  before <- variable_count(hidden$batches, n)
  is_hidden <- form$j > n
  form$j[is_hidden] <- form$j[is_hidden] - n + before
  if (length(form$sizes) > 0L && !add_batches(form, length(value), hidden)) {
    return(NULL)
  }
  x <- rows_of_form(form, 0L, length(value))
  x$constant <- like(value, x$constant)
  x
}

rows_of_form <- function(form, after, count) {
  kept <- form$i > after & form$i <= after + count
  merged(affine(
    form$constant[after + seq_len(count)], form$i[kept] - after, form$j[kept],
    form$v[kept]
  ))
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
